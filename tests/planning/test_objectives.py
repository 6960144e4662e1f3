import json

import pytest

import mrrc_verify as mv
from mrrc_verify import Graph, Problem, Robot
from tests.support import needs_shared, shared_cases


def errands(**more):
    """To and fro between two neighbours, four times: a lap of two moves does it."""
    return Problem(
        formula="F (a & F (b & F (a & F (b & F a))))",
        graph=Graph(["sa", "ab"]),
        regions={"a": ["a"], "b": ["b"]},
        robots=[Robot("r", "s")],
        **more,
    )


def race(**more):
    """One robot is on the way to both places; the other is nearer to one than that robot is."""
    return Problem(
        formula="F a & F b",
        graph=Graph([("s", "a", 2), ("a", "b", 2), ("t", "b", 3)]),
        regions={"a": ["a"], "b": ["b"]},
        robots=[Robot("one", "s"), Robot("two", "t")],
        **more,
    )


@needs_shared
@pytest.mark.parametrize(("objective", "key"), [("moves", "moves"), ("time", "steps")])
def test_every_parked_case(objective, key):
    for problem, case in shared_cases("parked"):
        found = mv.plan(problem, objective=objective)
        assert (len(found.run.suffix), found.optimal) == (1, True), case
        assert (found.moves if key == "moves" else len(found.run.prefix)) == case[key], case
        assert problem.mission.satisfied_by(found.run.prefix, found.run.suffix), case


def test_robots_park_unless_the_papers_cost_is_asked_for():
    parked, circling = mv.plan(errands()), mv.plan(errands(), objective="paper")
    assert (parked.moves, len(parked.run.suffix), parked.optimal) == (5, 1, True)
    assert (circling.moves, len(circling.run.suffix), circling.optimal) == (3, 2, True)


def test_a_mission_that_cannot_end_gets_the_cheapest_lap():
    found = mv.plan(errands().replace(formula="G F a & G F b"))
    assert (found.moves, len(found.run.suffix), found.optimal) == (3, 2, True)


def test_a_step_lasts_as_long_as_its_heaviest_move():
    cheap, quick = mv.plan(race()), mv.plan(race(objective="time"))
    assert (cheap.moves, cheap.time) == (4, 4)
    assert quick.to_dict()["result"] == {"moves": 5, "time": 3, "optimal": True}
    assert "3 time units (proven quickest), total weight 5" in str(quick)


def test_the_flag_replaces_the_files_objective_and_is_recorded(cli):
    race(objective="paper").save("p.yaml")
    data = json.loads(cli("plan", "p.yaml", "--objective", "time", "--json").out)
    assert (data["version"], data["objective"], data["result"]["time"]) == (2, "time", 3)
    race().save("p.yaml")
    data = json.loads(cli("plan", "p.yaml", "--json").out)
    assert (data["version"], "objective" in data) == (1, False)


def test_an_unknown_objective_is_named(cli):
    with pytest.raises(mv.ProblemError, match="did you mean 'time'"):
        mv.plan(race(), objective="times")
    with open("p.json", "w") as file:
        json.dump(race().to_dict() | {"objective": "fast"}, file)
    result = cli("plan", "p.json")
    assert (result.status, "objective" in result.err) == (2, True)


def test_a_stored_run_is_kept(caplog):
    stored = mv.plan(errands(), objective="paper").problem.replace(objective=None)
    assert mv.deploy(stored).problem.run == stored.run
    assert mv.deploy(stored, objective="time").problem.run == stored.run
    assert "keeping the given run" in caplog.text


def test_deploy_does_not_trade_time_for_quiet():
    problem = race(objective="time").replace(formula="F a & F b & (!b U a)")
    assert mv.deploy(problem).planning.time == mv.plan(problem).time == 3
