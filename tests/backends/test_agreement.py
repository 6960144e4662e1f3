"""Each real checker, on the whole query."""

import random

import pytest

import mrrc_verify as mv
from mrrc_verify.conformance import failures
from mrrc_verify.fuzzing import fuzz
from tests.support import BACKENDS, MODELS, model, needs_shared, require_backend, shared_cases


def test_conformance(backend):
    assert list(failures(backend)) == []


@needs_shared
@pytest.mark.parametrize("name", ["verify", "verify_teams"])
@pytest.mark.slow
def test_shared_cases(backend, name):
    cases = shared_cases(name)
    for problem, case in random.Random(0).sample(cases, 15) if backend == "spin" else cases:
        assert mv.verify(problem, backend=backend).verdict == case["verdict"], case


def test_the_papers_moments(backend):
    assert mv.synchronize(model("paper_run"), backend=backend).sync == (mv.Moment(8), mv.Moment(12))


def test_against_interleaving(backend):
    examples = 12 if backend == "spin" else 60
    campaign = fuzz(examples=examples, backend=backend, properties=["verdict", "agreement"])
    assert (campaign.findings, campaign.coverage["cut short by a limit"]) == ([], 0)


@pytest.mark.slow
def test_all_at_once(cli):
    for name in BACKENDS:
        require_backend(name)
    result = cli("verify", MODELS / "stuck_automaton.yaml", "--backend", "all", "--json")
    assert (result.status, result.json()["opinions"]) == (1, dict.fromkeys(BACKENDS, "violated"))


def test_spot_takes_more_robots_than_it_has_acceptance_sets():
    require_backend("spot")
    rows = [["a"] * done + ["x"] * (34 - done) for done in range(35)]
    problem = mv.Problem(
        formula="F G (count(a) == 34)",
        regions={"a": ["a"]},
        run=mv.Run(rows[:-1], rows[-1:]),
        sync=[mv.Moment(at) for at in range(1, 35) if at != 2],
    )
    assert mv.verify(problem, backend="spot")
