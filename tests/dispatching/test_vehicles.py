"""Independent vehicles, through a real broker. Each order is checked against its schema."""

import json
import signal
import threading

import pytest

import mrrc_verify as mv
from benchmarks.yard.__main__ import SPEEDS
from benchmarks.yard.mosquitto import Listener
from mrrc_verify.fuzzing.virtual_vehicle import VirtualVehicle
from tests.dispatching.plans import junction, patrol
from tests.support import eventually, model

pytestmark = [pytest.mark.slow, pytest.mark.timeout(120)]


@pytest.fixture(scope="module")
def crossing():
    return mv.deploy(model("crossing"), signals=True, weak_only=True).problem


def held_at_the_junction(yard, *flags):
    """Ann has her order and does not move, so bob waits."""
    fleet = yard.open(junction()).bring()
    fleet.do("stall", "ann", True)
    yard.start(*flags)
    yard.reach("w2", "s1", "p3")
    return fleet


@pytest.mark.parametrize("speeds", [SPEEDS, SPEEDS[::-1]])
def test_four_cross_a_grid(yard, crossing, speeds):
    yard.open(crossing).bring(speeds)
    yard.start()
    yard.finish()
    reached = [(e["robot"], e["cell"]) for e in yard.log if e["event"] == "reached"]
    for robot, name in enumerate(crossing.team):
        cells = [cell for who, cell in reached if who == name]
        assert tuple(cells) == crossing.run.individual(robot).cells[1:]
    assert "and satisfy the formula" in yard.said


def test_lost_repeated_and_late_messages(yard, crossing):
    yard.open(crossing).bring(SPEEDS).do("faults", value=0.25)
    yard.start()
    yard.finish()


def test_the_broker_restarts(yard):
    fleet = held_at_the_junction(yard)
    yard.broker.close()
    yard.hear("is gone")
    fleet.do("stall", "ann", False)
    yard.reach("e2", "s1", "p3")  # and nobody hears of it
    yard.broker.start()
    yard.finish()


@pytest.mark.parametrize(
    ("command", "ill", "well", "words"),
    [
        ("radio", False, True, "ann is offline"),
        ("error", True, False, "ann reports an error (motorFault)"),
        ("mode", "MANUAL", "AUTOMATIC", "ann is in MANUAL mode"),
        ("stall", True, False, "ann stands still short of w1"),
    ],
)
def test_a_vehicle_fails_and_recovers(yard, command, ill, well, words):
    fleet = held_at_the_junction(yard)
    fleet.do(command, "ann", ill)
    yard.hear(f"{words}; it holds up bob\n")
    assert yard.released("bob") == {"s2", "s1"}
    fleet.do(command, "ann", well)
    fleet.do("stall", "ann", False)
    yard.finish()


def test_a_rejected_order(yard):
    fleet = yard.open(junction()).bring()
    fleet.do("charge", "ann", True)
    yard.start()
    yard.hear(
        "ann rejects its order (orderError: order is not executable while charging); "
        "it holds up bob"
    )
    yard.reach("", "s1", "p3")
    fleet.do("charge", "ann", False)
    yard.finish()


def test_a_vehicle_is_left_between_two_nodes(yard):
    fleet = held_at_the_junction(yard)
    fleet.do("mode", "ann", "MANUAL")
    fleet.do("place", "ann", [-3, 0])
    fleet.do("mode", "ann", "AUTOMATIC")
    fleet.do("stall", "ann", False)
    yard.finish()
    first = yard.messages("/ann/order")[-1][1]["nodes"][0]
    assert (first["nodeId"], first["nodePosition"]["allowedDeviationXY"]) == ("w2", 1.1)


def test_a_vehicle_that_starts_in_anothers_way(yard):
    fleet = yard.open(junction()).bring(places={"bob": (0, 0)})
    yard.start()
    where = "it is at (0.00, 0.00), and belongs at s2 (0.00, -4.00)"
    yard.hear(f"bob is not where the plan starts: {where}; it holds up ann")
    yard.reach("w1", "", "p3")
    assert (yard.released("ann"), yard.released("bob")) == ({"w2", "w1"}, set())
    yard.until(lambda: "strayed" in [entry["event"] for entry in yard.log])
    yard.process.kill()  # the next one never sees bob astray, but finds that in the log
    yard.process.wait()
    fleet.do("place", "bob", [0, -4])
    yard.start()
    yard.finish("unknown")


def test_vehicles_on_another_map(yard):
    yard.open(junction()).bring(map_id="hall")
    yard.start("--timeout", 6)
    assert yard.process.wait() == 3
    assert "ann is on the map 'hall', not 'map'; see `map_ids` and --map-id" in yard.said
    assert not yard.messages("/order")
    yard.start("--map-id", "hall")
    yard.finish()


def test_states_of_an_earlier_drive_and_garbage(yard):
    yard.open(junction()).bring()
    yard.start()
    yard.finish()
    yard.fleet.close()
    old = [state for _, state in yard.messages("/ann/state") if state["lastNodeId"] == "e2"][-1]
    topic = "uagv/v2/acme/ann/state"
    yard.listener.publish(topic, json.dumps(old), retain=True).wait_for_publish()
    fleet = yard.bring()
    fleet.do("stall", "ann", True)
    yard.listener.heard.clear()
    yard.start()
    yard.reach("w2", "s1", "p3")

    present = fleet.state("ann")
    lies = [old | {"headerId": 10**6}, old | {"orderId": present["orderId"], "nodeStates": 7}]
    garbage = [b"\xff{", b"[" * 10**5, b"null", b" " * 20 * 2**20 + json.dumps(old).encode()]
    for payload in [*garbage, *map(json.dumps, lies)]:
        yard.listener.publish(topic, payload).wait_for_publish()
    yard.hear("a state message of ann is ignored: it is not JSON")
    yard.hear("ann stands still")
    assert yard.released("bob") == {"s2", "s1"}
    fleet.do("stall", "ann", False)
    yard.finish()
    assert [e["event"] for e in yard.log if "drive" in e] == ["begun", "begun"]


def test_killed_again_and_again(yard):
    fleet = yard.open(patrol()).bring([1, 3])
    for moves in (1, 4, 7):
        yard.start("--laps", 3)
        yard.until(lambda moves=moves: fleet.state("ann")["lastNodeSequenceId"] >= 2 * moves)
        yard.process.kill()
        yard.process.wait()
    yard.start("--laps", 3)
    yard.finish()
    assert [fleet.state(name)["lastNodeSequenceId"] for name in ("ann", "bob")] == [24, 24]
    assert len({order["orderId"] for _, order in yard.messages("/order")}) == 2
    assert "after resuming" in yard.said


def test_ctrl_c_and_then_another_plan(yard):
    fleet = held_at_the_junction(yard)
    yard.process.send_signal(signal.SIGINT)
    assert yard.process.wait() == 130
    assert "ann at e2; bob at s1; cyd at p3" in yard.said
    assert (yard.log[-1]["outcome"], yard.log[-1]["verdict"]) == ("stopped", "unknown")
    fleet.do("stall", "ann", False)
    eventually(lambda: fleet.cells() == ("e2", "s1", "p3"))

    # Bob still holds the rest of his order, unreleased.
    back = mv.Run([("e2", "s1", "p3")], [("e1", "s2", "p2")])
    yard.problem = junction(formula="true", run=back, signals=[])
    yard.problem.save(yard.folder / "plan.yaml")
    yard.start()
    yard.finish()
    assert [e["robot"] for e in yard.log if e["event"] == "cancelled"][:1] == ["bob"]


def test_the_library_speaks_2_1_0_and_stops_when_told(yard):
    problem, stop = patrol(), threading.Event()
    yard.open(problem)
    starts = zip(problem.robots, problem.run.at(1), strict=True)
    vehicles = {r.vehicle: VirtualVehicle(r.vehicle, problem.positions[cell]) for r, cell in starts}

    def hear(topic, payload):
        vehicle = vehicles["/".join(topic.split("/")[2:4])]
        vehicle.receive(topic, payload)
        while vehicle.can_drive:
            vehicle.drive()
        while vehicle.outbox:
            radio.publish(f"site/v2/{vehicle.name}/state", state := vehicle.outbox.pop(0))
            if json.loads(state)["lastNodeSequenceId"] > 100:
                stop.set()

    topics = "site/v2/+/+/order", "site/v2/+/+/instantActions"
    radio = yard.keep(Listener(yard.broker.port, *topics, hear=hear))
    result = mv.dispatch(problem, yard.broker.address, version="2.1.0", interface="site", stop=stop)
    assert (result.outcome, bool(result), result.moves > 90) == ("stopped", False, True)
    orders = [order for _, order in yard.messages("/order")]
    assert {order["version"] for order in orders} == {"2.1.0"}
    assert max(len(order["nodes"]) for order in orders) <= 10  # however long the patrol goes on
