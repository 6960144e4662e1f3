from random import Random

from mrrc_verify.planning.routing.insertion import CheapestInsertion
from mrrc_verify.planning.routing.routes import Routes
from mrrc_verify.planning.routing.ruin_and_recreate import RuinAndRecreate
from mrrc_verify.problem.durations import Durations
from tests.planning.tasks import evaluator_on_a_line, stops_at


def inserted(evaluator, *cells):
    """The cells of each prefix and of each lap, after these are inserted in turn."""
    routes = Routes.empty(evaluator.table.team_size)
    insertion = CheapestInsertion(evaluator, Random(0))
    for stop in stops_at(evaluator, *cells):
        assert insertion.insert(routes, [stop])

    def cells_of(route):
        return [int(min(evaluator.table.places[stop].cells)) for stop in route]

    return Routes(list(map(cells_of, routes.prefixes)), list(map(cells_of, routes.laps)))


def test_a_stop_goes_where_it_adds_least():
    evaluator = evaluator_on_a_line([0, 10], "F c1 & F c2 & F c3 & F c9")
    assert inserted(evaluator, 3, 1, 9, 2).prefixes == [[1, 2, 3], [9]]


def test_the_order_of_the_mission_is_kept():
    evaluator = evaluator_on_a_line([0], "F (c8 & F c2)")
    assert inserted(evaluator, 8, 2).prefixes == [[8, 2]]
    assert inserted(evaluator, 2, 8).prefixes == [[8, 2]]


def test_a_meeting_takes_two_robots():
    evaluator = evaluator_on_a_line([0, 10], "F (c1 & c2)")
    assert inserted(evaluator, 1, 2).prefixes == [[1], [2]]


def test_a_robot_that_stays_for_good_goes_there_last_and_gets_no_lap():
    evaluator = evaluator_on_a_line([0, 10], "F G r0.c1 & F c3 & G F c2", parked=False)
    assert inserted(evaluator, 1, 3, 2) == Routes([[3, 1], []], [[], [2]])


def test_a_stop_without_a_gap_changes_nothing():
    evaluator = evaluator_on_a_line([0, 10], "F (c1 & r0.c2)")
    first, second = stops_at(evaluator, 1, 2)
    routes = Routes([[first], []], [[], []])
    assert not CheapestInsertion(evaluator, Random(0)).insert(routes, [second])
    assert routes == Routes([[first], []], [[], []])


def test_the_time_objective_shares_the_work():
    for objective, expected in ("moves", [[4, 6], []]), ("time", [[4], [6]]):
        evaluator = evaluator_on_a_line([0, 10], "F c4 & F c6", objective=objective)
        assert inserted(evaluator, 4, 6).prefixes == expected


def test_a_slow_robot_is_passed_over(monkeypatch):
    monkeypatch.setattr(Durations, "of_way", lambda self, robot, weight: weight * (1, 10)[robot])
    evaluator = evaluator_on_a_line([0, 10], "F c8", objective="time")
    assert inserted(evaluator, 8).prefixes == [[8], []]


def test_ruin_and_recreate_mends_bad_routes():
    evaluator = evaluator_on_a_line([0, 10], "F c1 & F c2 & F c8 & F c9")
    crossed = Routes([stops_at(evaluator, 9, 1), stops_at(evaluator, 2, 8)], [[], []])
    improved = RuinAndRecreate(evaluator).improved(crossed, effort=0.002)
    assert improved.prefixes == [stops_at(evaluator, 1, 2), stops_at(evaluator, 9, 8)]
