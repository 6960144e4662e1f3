import json
import math

import pytest

import mrrc_verify as mv
from benchmarks.fleets import arrival, fleet
from benchmarks.floors import shelves
from mrrc_verify.fuzzing import interleave
from tests.support import (
    MODELS,
    ROOT,
    SHARED,
    bare,
    model,
    needs_shared,
    require_backend,
    shared_cases,
    signals,
)


def signalled(problem, **options):
    return mv.synchronize(problem, signals=True, **options)


@needs_shared
@pytest.mark.slow
def test_every_shared_case():
    for problem, case in shared_cases("fewest_signals"):
        found = signalled(problem)
        assert found.lower_bound <= found.messages <= mv.Traffic(**case["messages_at_most"]), case
        assert interleave(found.problem) is None, case


@needs_shared
@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "grid", "share"),
    [
        ("lacam_30", "random-32-32-10", 0.6),
        ("smart_paths_xy", "random-32-32-20", 0.6),
        ("lacam_100", "random-32-32-10", 0.65),
        ("lacam_400", "random-32-32-10", 0.8),
    ],
)
def test_the_shared_solutions_beside_their_dependency_graphs(name, grid, share):
    files = [SHARED / "public" / each for each in (f"{grid}.map", f"{name}.txt")]
    result = signalled(mv.import_files(files).to_problem()).to_dict()["result"]
    known = json.loads((SHARED / "bench/answers.json").read_text())[name]["dependency_graph"]
    graph = result["dependency_graph"]
    assert (graph["messages"]["once"], graph["rings"]) == (known["messages"], known["rings"])
    assert graph["arrival"] == pytest.approx(known["arrival"], rel=0.03)
    assert result["messages"]["once"] <= share * known["messages"] and result["delay"] <= 0.05


@pytest.mark.slow
def test_more_delay_buys_fewer_messages_and_the_bound_is_kept_under_other_samples():
    problem = fleet(40, 22, shelves)
    bounds = 0, 0.01, None, 0.3, math.inf
    plans = [signalled(problem, max_delay=bound) for bound in bounds]
    counts, times = [p.messages.once for p in plans], [arrival(p.problem) for p in plans]
    assert counts == sorted(set(counts), reverse=True) and counts[2] < 0.75 * counts[0]
    for time, bound in zip(times[1:], (0.01, 0.05, 0.3), strict=False):
        assert 0.5 * bound < time / times[0] - 1 <= bound
    assert signalled(problem).problem == plans[2].problem


def test_the_delay_goes_by_the_weights():
    def messages(weight):
        """With one signal, r2 makes its heavy move after r1's, and not at the same time."""
        lane = [("p", "q"), ("q", "r"), ("r", "s", weight), ("s", "t"), ("o", "p", weight)]
        edges = [*lane, ("u", "v", 200), ("v", "o")]
        rows = ["pu", "qu", "rv", "so", "tp", "tq", "tr", "ts"]
        run = mv.Run(rows[:-1], rows[-1:])
        graph = mv.Graph(edges)
        return signalled(mv.Problem(formula="true", graph=graph, run=run, avoid_collisions=True))

    assert messages(1).messages == (0, 1)
    assert messages(2000).messages.once > 1


@pytest.mark.slow
def test_the_warehouse():
    problem = mv.load(ROOT / "tests/released/v1/warehouse/plan.yaml")
    found = signalled(problem, max_delay=math.inf)
    assert found.messages.per_lap <= 8 and found.sync == ()


def test_the_case_study_needs_two_messages_a_lap_in_place_of_twelve(backend):
    found = signalled(model("paper_run"))
    assert (found.messages, found.optimal, found.sync) == ((2, 0), True, ())
    assert "2 messages a lap (proven least)" in str(found)
    assert mv.verify(found.problem, backend=backend, reduce=True)


def test_a_signal_serves_where_moments_need_a_strong_one():
    problem = bare("G !(a & b)", "ay | xb")
    assert mv.synchronize(problem).sync == (mv.Moment(1, "strong"),)
    assert signalled(problem).signals == tuple(signals("r1 2 r2 1"))


def test_a_strong_moment_stays_where_signals_cannot_serve_and_only_for_those_who_need_it():
    problem = bare("G (r1.a <-> r3.b)", "xyz | awb")
    found = signalled(problem)
    assert (found.sync, found.signals) == ((mv.Moment(1, "strong", ("r1", "r3")),), ())
    assert found.to_dict()["version"] == 1
    with pytest.raises(mv.InfeasibleError, match="r1, r3 move in one instant at moment 1"):
        signalled(problem, weak_only=True)


def test_two_rings_in_one_step_get_a_party_each():
    found = signalled(bare("true", "abcdefgh | bcaefdgi", avoid_collisions=True))
    assert [m.robots for m in found.sync] == [("r1", "r2", "r3"), ("r4", "r5", "r6")]
    assert (found.messages, found.optimal) == ((0, 24), False)
    assert "not proven least, at least 4" in str(found)


def test_conjuncts_that_want_opposite_orders_get_a_group():
    rows = "ay" + "z" * 5, "xb" + "z" * 5
    found = signalled(bare("G !(a & b) & G (a | b)", " | ".join(rows)))
    assert found.sync == (mv.Moment(1, "strong", ("r1", "r2")),)


def test_a_meeting_of_many_costs_two_messages_a_robot_at_most():
    require_backend("spot")
    lap = [[f"{robot}_{t}" for robot in range(9)] for t in range(4)]
    formula = f"G F ({' & '.join(f'g{robot}' for robot in range(9))})"
    regions = {f"g{robot}": [f"{robot}_2"] for robot in range(9)}
    found = signalled(mv.Problem(formula=formula, regions=regions, run=mv.Run([], lap)))
    assert found.messages <= (16, 0) and not found.optimal


@pytest.mark.parametrize(
    ("run", "per_lap"), [("cy | xy xc xd xc", 0), ("cd | dx dc dy dc", 2)], ids=["early", "circle"]
)
def test_a_cell_left_in_the_prefixs_last_step(run, per_lap):
    """With five robots more, the run is too large for the exact search."""
    wide = " ".join(word if word == "|" else word + "12345" for word in run.split())
    found = signalled(bare("true", wide, avoid_collisions=True))
    assert found.messages.per_lap == per_lap and interleave(found.problem) is None


def test_a_formula_that_needs_more_delay_than_is_allowed_says_so(caplog):
    problem = bare("!b U a", "xy py qy ay | ab", avoid_collisions=True)
    assert signalled(problem).messages == (0, 1)
    assert "by themselves" in caplog.text


def test_a_run_that_fails_in_lockstep_is_refused():
    with pytest.raises(mv.InfeasibleError, match="r1 and r2 collide in cell c"):
        signalled(bare("true", "xy cc | ab", avoid_collisions=True))


@pytest.mark.parametrize(
    "flags",
    [
        "--max-delay 0.1",
        "--signals --max-delay -1",
        "--signals --max-delay nan",
        "--signals --max-delay soon",
        "--signals --method paper",
        "--signals --acceptance paper",
    ],
)
def test_flags_that_do_not_fit(cli, flags):
    assert cli("sync", MODELS / "paper_run.yaml", *flags.split()).status == 2


def test_each_stage_replaces_the_signals_that_it_outdates(cli):
    assert "--signals finds" in cli("deploy", MODELS / "paper_map.yaml", "-o", "moments").out
    found = cli("deploy", "moments/plan.yaml", "--signals", "-o", "out", "--json")
    assert "replacing the given plan" in found.err and found.json()["signals"]
    assert cli("deploy", "out/plan.yaml", "-o", "b", "--json").json()["signals"]
    for command in ("sync", "plan"):
        data = cli(command, "out/plan.yaml", "--json").json()
        assert (data["version"], "signals" in data) == (1, False)


@pytest.mark.slow
def test_a_fleet_that_goes_to_and_fro_after_a_prefix():
    rows = (problem := fleet(30, 20)).run.tuples
    run = mv.Run(rows[:5], [*rows[5:], *rows[-2:5:-1]])
    result = signalled(problem.replace(formula="true", run=run)).to_dict()["result"]
    graph = result["dependency_graph"]
    assert result["messages"]["per_lap"] < 0.75 * graph["messages"]["per_lap"]
    assert graph["lap_time"] < result["lap_time"] <= 1.05 * graph["lap_time"]
