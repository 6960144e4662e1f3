from concurrent.futures import ThreadPoolExecutor

import pytest

import mrrc_verify as mv
from mrrc_verify import Moment, Verdict
from tests.support import MODELS, SHARED, bare, model, needs_shared, require_backend, shared_cases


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
    from mrrc_verify.fuzzing.interleaving import InterleavedStateSpace

    problem = model("paper_run").replace(sync=[Moment(8)])
    found = mv.verify(problem).counterexample
    assert found.prefix[0] == problem.run.at(1)
    assert not problem.mission.satisfied_by(found.prefix, found.cycle)
    assert InterleavedStateSpace(problem).allows(found)
    assert not InterleavedStateSpace(problem.replace(sync=[Moment(8), found.remedy])).allows(found)


@needs_shared
@pytest.mark.parametrize("name", ["verify", "verify_teams"])
@pytest.mark.parametrize(
    "way", ["reduced", pytest.param("unreduced", marks=pytest.mark.slow), "symbolic"]
)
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


def test_threads_get_the_same_verdicts():
    problems = [
        model("paper_run").replace(sync=[Moment(at), Moment(12)]) for at in range(1, 12)
    ] * 4
    with ThreadPoolExecutor(4) as threads:
        verdicts = [result.verdict for result in threads.map(mv.verify, problems)]
    assert verdicts == [mv.verify(problem).verdict for problem in problems]
