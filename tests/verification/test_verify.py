from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given
from hypothesis import strategies as st

import mrrc_verify as mv
from mrrc_verify import Moment, Verdict
from mrrc_verify.fuzzing import runs, sync_plans
from tests.support import MODELS, SHARED, bare, model, needs_shared, require_backend, shared_cases


def automaton(problem, sync, acceptance="fair"):
    return mv.TeamAutomaton(problem.run, sync, problem.team, acceptance)


def test_the_papers_individual_runs():
    runs = automaton(model("paper_run"), ()).individual_runs
    assert [(" ".join(run.prefix), " ".join(run.suffix)) for run in runs] == [
        ("c7 c2 c1 c10 c9 c18 c16", "c31"),
        ("c4 c3 c6 c8 c17 c11", "c12 c11 c17 c8 c6 c8 c17 c11"),
        ("c28 c25 c26 c24", "c38 c24 c27 c20 c27 c24"),
    ]
    assert [[run.cells[run.beta[at - 1] - 1] for run in runs] for at in (8, 12)] == [
        ["c31", "c12", "c38"],
        ["c31", "c6", "c20"],
    ]


def test_the_small_run_has_four_by_three_states():
    free = automaton(model("small_run"), ())
    assert sorted(map(free.positions, free.states())) == [
        (i, j) for i in (1, 2, 3, 4) for j in (1, 2, 3)
    ]


def test_the_papers_final_sets():
    problem = model("small_run")
    synced = automaton(problem, problem.sync, "paper")
    final = {
        (mark, synced.positions(a)) for a, b in synced.transitions() for mark in synced.marks(a, b)
    }
    assert final == {(0, (2, 2)), (1, (4, 3))}


def test_a_cell_held_over_two_moments_does_not_empty_the_language(cli):
    result = cli("verify", MODELS / "stuck_automaton.yaml")
    assert result.status == 1
    for part in ("G !(a & b)", "r2 runs ahead of r1", "A weak moment at 4 would rule"):
        assert part in result.out


def test_independent_patrols_need_a_handshake_only_under_the_papers_acceptance():
    problem = bare("G F a & G F b", "| ab xy")
    assert mv.synchronize(problem).sync == ()
    assert mv.synchronize(problem, acceptance="paper").handshakes == (1, 0)


def test_a_counterexample_is_in_the_users_cells_and_its_remedy_excludes_it():
    from mrrc_verify.fuzzing.interleaving import Schedules

    problem = model("paper_run").replace(sync=[Moment(8)])
    found = mv.verify(problem).counterexample
    assert found.prefix[0] == problem.run.at(1)
    assert not problem.mission.satisfied_by(found.prefix, found.cycle)
    assert Schedules(problem).allows(found)
    assert not Schedules(problem.replace(sync=[Moment(8), found.remedy])).allows(found)


@needs_shared
@pytest.mark.parametrize("name", ["verify", "verify_teams"])
@pytest.mark.parametrize("way", ["reduced", "unreduced", "symbolic"])
def test_every_shared_case_with_spot(name, way):
    require_backend("spot")
    from mrrc_backends.spot import SpotBackend

    backend = SpotBackend(symbolic=way == "symbolic" or None)
    for problem, case in shared_cases(name):
        result = mv.verify(problem, backend=backend, without="all" if way == "unreduced" else ())
        assert result.verdict == case["verdict"], case


@needs_shared
def test_the_shared_stuck_automaton():
    assert mv.verify(mv.load(SHARED / "cases/stuck_automaton.yaml")).verdict is Verdict.VIOLATED


@pytest.mark.parametrize(
    ("run", "sync", "holds"),
    [
        ("xy yz | zw", (), False),
        ("xy xz | yz", [Moment(2)], True),
        ("xy | yz", [Moment(1, "strong")], True),
        ("xy | yx", [Moment(1, "strong")], False),
    ],
    ids=["catches up", "waits", "follows at once", "swaps"],
)
def test_collisions(backend, run, sync, holds):
    result = mv.verify(bare("true", run, *sync, avoid_collisions=True), backend=backend)
    assert result.verdict is (Verdict.HOLDS if holds else Verdict.VIOLATED)


def test_an_owned_region_counts_for_its_owner_alone():
    robots = [mv.Robot("x", owns=["a"]), mv.Robot("y")]
    assert mv.verify(bare("F a", "| az", robots=robots))
    assert not mv.verify(bare("F a | F y.a", "| za", robots=robots))
    with pytest.raises(mv.ProblemError, match="cannot be counted"):
        bare("count(a) > 0", "| az", robots=robots)


def test_more_than_32_acceptance_sets():
    require_backend("spot")
    laps = [[f"{r}_{t}" for r in range(40)] for t in range(2)]
    regions = {f"g{r}": [f"{r}_1"] for r in range(40)}
    formula = " & ".join(f"G F g{r}" for r in range(40))
    problem = mv.Problem(formula=formula, regions=regions, run=mv.Run([], laps))
    assert mv.verify(problem, without=["conjuncts", "projection"])
    assert mv.verify(problem.replace(formula=f"!({formula})")).verdict is Verdict.VIOLATED


def test_only_holds_is_true():
    assert [bool(verdict) for verdict in Verdict] == [True, False, False]


@given(
    st.data(),
    st.sampled_from(
        ["count(a) <= 1", "!(a & b)", "count(a) < 3 | r1.b", "!(count(a) > 0 & !c)", "!a"]
    ),
)
def test_a_ban_split_by_witnesses_keeps_its_verdict_and_its_minimum(data, rule):
    run = data.draw(runs(max_robots=4, max_moments=4))
    regions = {name: [data.draw(st.sampled_from(list(run.visitors)))] for name in "abc"}
    problem = mv.Problem(
        formula=f"G ({rule})", regions=regions, run=run, sync=data.draw(sync_plans(run))
    )
    assert mv.verify(problem).verdict == mv.verify(problem, without=["witnesses"]).verdict
    if problem.mission.satisfied_by(run.prefix, run.suffix):
        assert (
            len({mv.synchronize(problem, without=off).handshakes for off in ((), "witnesses")}) == 1
        )


def test_threads_get_the_same_verdicts():
    problems = [
        model("paper_run").replace(sync=[Moment(at), Moment(12)]) for at in range(1, 12)
    ] * 4
    with ThreadPoolExecutor(4) as threads:
        verdicts = [result.verdict for result in threads.map(mv.verify, problems)]
    assert verdicts == [mv.verify(problem).verdict for problem in problems]
