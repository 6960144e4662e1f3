from mrrc_verify.planning.routing.evaluation import INFEASIBLE, LapEntry, RouteCost
from mrrc_verify.planning.routing.routes import Routes
from mrrc_verify.problem.durations import Durations
from tests.planning.tasks import evaluator_on_a_line, stops_at


def prefixes(evaluator, *cells_by_robot):
    routes = [stops_at(evaluator, *cells) for cells in cells_by_robot]
    return Routes(routes, [[] for _ in routes])


def test_the_distances_of_all_robots_add_up():
    evaluator = evaluator_on_a_line([0, 10], "F c2 & F c4 & F c9")
    assert evaluator.cost(prefixes(evaluator, [2, 4], [9])) == RouteCost(5, 5)
    assert evaluator.cost(prefixes(evaluator, [4, 2], [9])) == RouteCost(7, 7)


def test_the_last_robot_sets_the_time():
    evaluator = evaluator_on_a_line([0, 10], "F c4 & F c9", objective="time")
    assert evaluator.cost(prefixes(evaluator, [4], [9])) == RouteCost(objective=4, distance=5)


def test_a_robot_waits_for_an_earlier_errand_of_another():
    evaluator = evaluator_on_a_line([0, 10], "F (c4 & F c9) & F c7", objective="time")
    # r1 is at cell 9 after 1, waits there until 4, and takes 2 more.
    assert evaluator.cost(prefixes(evaluator, [4], [9, 7])) == RouteCost(objective=6, distance=7)


def test_routes_that_deadlock_are_infeasible():
    evaluator = evaluator_on_a_line([0, 10], "F (c1 & c9) & F (c2 & c8)")
    assert evaluator.cost(prefixes(evaluator, [1, 2], [9, 8])) == RouteCost(4, 4)
    assert evaluator.cost(prefixes(evaluator, [1, 2], [8, 9])) == INFEASIBLE


def test_a_lap_is_closed_and_entered_where_that_is_cheapest():
    evaluator = evaluator_on_a_line([0], "G F c3 & G F c7", parked=False)
    routes = Routes([[]], [stops_at(evaluator, 7, 3)])
    assert evaluator.lap_entry(routes, 0) == LapEntry(distance=3, position=0)
    assert evaluator.cost(routes).distance == 3 + 4 + 4


def test_times_come_from_the_durations(monkeypatch):
    monkeypatch.setattr(Durations, "of_way", lambda self, robot, weight: weight * (1, 10)[robot])
    evaluator = evaluator_on_a_line([0, 10], "F c4 & F c9", objective="time")
    assert evaluator.cost(prefixes(evaluator, [4], [9])) == RouteCost(objective=10, distance=5)
    patrol = evaluator_on_a_line([0, 10], "G F c7 & G F c9", parked=False, objective="time")
    routes = Routes([[], []], [[], stops_at(patrol, 9, 7)])
    assert patrol.cost(routes) == RouteCost(objective=50, distance=5)


def test_needs_get_their_nearest_stops():
    evaluator = evaluator_on_a_line([6], "F dock", regions={"dock": [1, 8]})
    assert evaluator.routes_for([[0]], [[]]) == prefixes(evaluator, [8])


def test_each_need_must_be_met_once_and_in_its_own_part():
    evaluator = evaluator_on_a_line([0], "F c5")
    assert evaluator.routes_for([[]], [[]]) is None
    assert evaluator.routes_for([[0, 0]], [[]]) is None
    assert evaluator.routes_for([[]], [[0]]) is None
