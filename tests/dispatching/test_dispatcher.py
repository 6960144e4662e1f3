"""The state machine alone, with no broker and no clock."""

import gc
import tracemalloc

import pytest

import mrrc_verify as mv
from mrrc_verify.dispatching import audit
from mrrc_verify.dispatching.dispatcher import Dispatcher
from mrrc_verify.dispatching.holdups import Holdups
from mrrc_verify.dispatching.messages import DriveBegun, InstantAction, NodeState, Order, OrderId
from mrrc_verify.dispatching.precedence import MovePrecedence
from mrrc_verify.dispatching.resumption import fingerprint
from mrrc_verify.dispatching.settings import DispatchSettings
from tests.dispatching.plans import IDLE, junction, patrol, run_of, team

ANN, BOB, CYD = range(3)


class Desk:
    """Types in states by hand."""

    def __init__(self, problem, **settings):
        self.problem, self.now, self.header, self.asked, self.orders = problem, 100.0, 0, {}, {}
        self.dispatcher = Dispatcher(problem, DispatchSettings(**settings), "token", self.now)
        self.wait(0)

    def _note(self, outputs):
        self.asked |= {each.robot: each.id for each in outputs if isinstance(each, InstantAction)}
        self.orders |= {each.robot: each for each in outputs if isinstance(each, Order)}
        return outputs

    def wait(self, seconds):
        self.now += seconds
        return self._note(self.dispatcher.tick(self.now))

    def say(self, robot, answering=True, **fields):
        """If the state raises a question, the vehicle answers with the same."""
        for _ in range(1 + answering):
            self.header += 1
            answers = frozenset([self.asked[robot]] * answering)
            state = IDLE._replace(header_id=self.header, time=self.now, action_ids=answers)
            outputs = self._note(self.dispatcher.report(robot, state._replace(**fields), self.now))
            if not self.dispatcher.sessions[robot].freshness.in_doubt:
                break
        return outputs

    def line_up(self):
        for robot, cell in enumerate(self.problem.run.at(1)):
            self.say(robot, position=self.problem.positions[cell])
        return self

    def arrive(self, robot, node, order=None, **fields):
        order, cell = order or self.orders[robot], self.dispatcher.vehicles[robot].route[node]
        origin, later = order.id.origin, range(node + 1, order.horizon_end + 1)
        fields = {
            "order_id": str(order.id),
            "update_id": order.update_id,
            "last_cell": cell,
            "last_node": node - origin,
            "node_states": tuple(NodeState(n - origin, n <= order.base_end) for n in later),
            "position": self.problem.positions[cell],
        } | fields
        return self.say(robot, **fields)

    @property
    def released(self):
        return [vehicle.released for vehicle in self.dispatcher.vehicles]

    @property
    def troubles(self):
        return list(Holdups(self.dispatcher, self.problem.team, self.now).troubles().values())


def earlier(problem, robot, node, base, last):
    """An order of the dispatcher before."""
    return Order(robot, OrderId(fingerprint(problem), "old", 0, "x"), 7, node, base, last)


def test_nothing_is_released_until_every_vehicle_is_found():
    desk = Desk(junction())
    desk.say(ANN, position=(-4, 0))
    desk.say(CYD, position=(0, 20))
    desk.wait(4)
    assert desk.released == [0, 0, 0]
    assert desk.troubles == [
        "bob has not reported where it is (are its `vehicle` and --interface right?); "
        "it holds up ann, cyd"
    ]
    desk.arrive(BOB, 0, position=None, answering=False)  # taking the order shows where it is
    for robot in (ANN, CYD):
        desk.arrive(robot, 0)
    assert desk.released == [4, 1, 3]


def test_an_update_waits_for_the_last_to_be_confirmed_which_is_sent_again_unchanged():
    desk = Desk(junction()).line_up()
    first = desk.orders[BOB]
    desk.arrive(ANN, 3)
    assert [each for each in desk.wait(0.6) if each == first] and desk.orders[BOB] == first
    desk.arrive(BOB, 0)
    assert desk.orders[BOB] == Order(BOB, first.id, 1, first=1, base_end=3, horizon_end=3)


def test_the_last_node_of_the_order_before_is_no_progress():
    desk = Desk(junction()).line_up()
    desk.arrive(BOB, 0)
    desk.arrive(ANN, 3, position=None, node_states=tuple(NodeState(n, True) for n in range(5)))
    assert desk.released[BOB] == 1


@pytest.mark.parametrize("lie", [{"last_cell": "w1"}, {"position": (-4, 0)}, {"localized": False}])
def test_a_report_that_contradicts_itself_is_no_progress(lie):
    desk = Desk(junction()).line_up()
    desk.arrive(BOB, 0)
    desk.arrive(ANN, 3, **lie)
    assert desk.released[BOB] == 1


def test_a_vehicle_that_overruns_its_base_stops_the_fleet():
    desk = Desk(junction()).line_up()
    desk.arrive(BOB, 2, answering=False)
    assert not desk.dispatcher.deviated  # one such state may be a stale one
    desk.arrive(BOB, 2)
    desk.arrive(ANN, 4)
    assert (desk.released[BOB], desk.dispatcher.deviated) == (1, {BOB})
    assert desk.troubles == ["bob claims x, which was not released; it holds up nobody"]


@pytest.mark.parametrize(("point", "released"), [((9, 9), [4, 1, 0]), ((4, 0.1), [0, 0, 0])])
def test_a_vehicle_off_its_route_that_the_formula_sees_holds_up_everyone(point, released):
    desk = Desk(junction(formula="F G ann.east & G !cyd.east"))
    for robot, position in enumerate([(-4, 0), (0, -4), point]):
        desk.say(robot, position=position)
    assert desk.released == released


def test_a_detour_cannot_cut_off_nodes():
    desk = Desk(junction()).line_up()
    desk.arrive(BOB, 0)
    desk.arrive(ANN, 0)
    desk.say(ANN, position=(-3, 3), automatic=False, trouble="is in MANUAL mode")
    desk.say(ANN, position=(4, 0))
    assert (desk.released[BOB], "belongs at w2" in desk.troubles[0]) == (1, True)


def test_a_vehicle_that_restarts_goes_on_from_where_it_stands():
    desk = Desk(junction()).line_up()
    desk.arrive(BOB, 0)
    desk.arrive(ANN, 0)
    desk.wait(1)
    desk.say(ANN, position=(2, 0), header_id=0)
    assert (desk.orders[ANN].id.origin, desk.orders[ANN].update_id) == (3, 0)
    assert desk.released[BOB] == 1  # a position alone may be a stale one
    desk.arrive(ANN, 3)
    assert (desk.released[BOB], desk.dispatcher.deviated) == (3, set())


def test_a_restart_within_a_released_loop_is_a_deviation():
    desk = Desk(
        patrol().replace(robots=team("ann"), run=run_of("a b c d", lap=4), sync=[], formula="true")
    )
    desk.line_up().arrive(ANN, 1)
    desk.say(ANN, position=(2, 0), header_id=0)
    assert desk.dispatcher.deviated == {ANN}


def test_another_masters_order_is_neither_cancelled_nor_replaced():
    desk = Desk(junction())
    desk.say(ANN, position=(-4, 0), order_id="theirs", node_states=(NodeState(1, False),))
    desk.say(BOB, position=(0, -4))
    desk.say(CYD, position=(0, 20))
    types = {each.type for each in desk.wait(2) if isinstance(each, InstantAction)}
    assert (types, desk.released) == ({"stateRequest"}, [0, 1, 3])
    assert desk.troubles == ["ann holds another order, 'theirs', which must end; it holds up bob"]


def test_stale_states_resume_nothing():
    desk = Desk(problem := junction())
    for _ in range(4):
        for robot, node in enumerate((4, 1, 3)):
            old = earlier(problem, robot, node, node, node + robot % 2)
            desk.arrive(robot, node, old, answering=False, time=desk.now - 60)
        desk.wait(1)
    assert desk.dispatcher.begun is None
    assert (desk.line_up().dispatcher.begun.resumed, desk.released) == (False, [4, 1, 3])


def test_vehicles_that_were_silent_at_first_and_answer_no_request_are_resumed():
    desk = Desk(problem := junction())
    desk.wait(3)
    for _ in range(2):
        for robot, order in enumerate([(2, 4, 4), (1, 1, 3), (3, 3, 3)]):
            desk.arrive(robot, order[0], earlier(problem, robot, *order), answering=False)
        desk.wait(1)
    assert (desk.dispatcher.begun, desk.released) == (DriveBegun("old", True, (2, 1, 3)), [4, 1, 3])


def test_vehicles_that_are_carried_back_begin_anew():
    desk = Desk(problem := junction())
    for robot, order in enumerate([(4, 4, 4), (1, 1, 3), (3, 3, 3)]):
        start = problem.positions[problem.run.at(1)[robot]]
        desk.arrive(robot, order[0], earlier(problem, robot, *order), position=start)
    actions = [each[:2] for each in desk.wait(2) if isinstance(each, InstantAction)]
    assert (desk.dispatcher.begun.resumed, desk.released) == (False, [4, 0, 3])
    assert [robot for robot, kind in actions if kind == "cancelOrder"] == [BOB]


def test_resuming_after_a_million_laps():
    desk, node = Desk(problem := patrol()), 4 * 10**6
    for robot in (ANN, BOB):
        desk.arrive(robot, node, earlier(problem, robot, node, node, node + 5))
    assert desk.released == [node + 1] * 2
    checked = audit.Audit(problem, desk.dispatcher.precedence, [node] * 2)
    checked.record(ANN, node + 1)
    assert checked.conclude()


def test_an_endless_patrol_stays_small(monkeypatch):
    monkeypatch.setattr(audit, "MOST_MOVES", 100)
    desk, sizes = Desk(problem := patrol(), ahead=6).line_up(), []
    checked = audit.Audit(problem, desk.dispatcher.precedence, [0, 0])
    tracemalloc.start()
    for node in range(1, 1501):
        for robot in (ANN, BOB):
            desk.arrive(robot, node - 1)
            desk.arrive(robot, node)
            checked.record(robot, node)
            assert desk.orders[robot].horizon_end - desk.orders[robot].first <= 7
        if node in (500, 1500):
            gc.collect()
            sizes.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert (desk.released, checked.conclude()) == ([1501, 1501], False)
    assert sizes[1] - sizes[0] < 4000  # under two bytes a move


@pytest.mark.parametrize(
    ("changes", "moves", "words"),
    [
        ({}, "11", "bob has entered x before the plan allows"),
        ({"signals": []}, "0011", "bob has met another robot at x"),
        ({"formula": "!bob.north U ann.east"}, "000111", "and yet break the mission"),
    ],
)
def test_the_audit_finds(changes, moves, words):
    checked = audit.Audit(problem := junction(**changes), MovePrecedence(problem), [0, 0, 0])
    with pytest.raises(mv.InternalError, match=words):
        for number, robot in enumerate(moves, 1):
            checked.record(int(robot), moves[:number].count(robot))
        checked.conclude()
