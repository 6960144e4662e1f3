"""Faults in the search for signals that show only on parties of more than six robots."""

import pytest

import mrrc_verify as mv
from mrrc_verify.fuzzing import fuzz, interleave
from mrrc_verify.fuzzing.large_parties import only_execution
from mrrc_verify.synchronization.sequential import SequentialSearch
from mrrc_verify.synchronization.signalling import search
from mrrc_verify.synchronization.signalling.bounds import message_lower_bound
from mrrc_verify.synchronization.signalling.sufficient import OrderSearch
from tests.support import bare, require_backend, signals


@pytest.mark.parametrize(
    ("run", "plan", "word"),
    [
        ("xy | ab", ["r2 2 r1 1"], "xy xb ab"),
        ("| xy ab", ["r1 2 r2 1", "r2 3 r1 2"], "xy ay ab ay xy ay"),
    ],
)
def test_the_judge_follows_the_only_execution(run, plan, word):
    problem = bare("true", run, signals=signals(*plan))
    execution, rows = only_execution(problem), word.split()
    assert ["".join(execution.at(at + 1)) for at in range(len(rows))] == rows
    assert interleave(problem) is None


@pytest.mark.parametrize("plan", [[], ["r1 2 r2 1", "r2 2 r1 1"]], ids=["free", "circle"])
def test_the_judge_declines_other_plans(plan):
    assert only_execution(bare("true", "xy | ab", signals=signals(*plan))) is None


def found_fault():
    require_backend("spot")
    (finding,) = fuzz(examples=20, properties=["large-parties"]).findings
    assert len(mv.Problem.from_dict(finding.example).team) > 6
    return finding.complaint


@pytest.mark.slow
def test_a_search_that_gives_up_and_calls_it_a_proof(monkeypatch):
    monkeypatch.setattr(OrderSearch, "_better", lambda self, order, other: order)
    monkeypatch.setattr(SequentialSearch, "obstacle", lambda self, parties: "none was found")
    assert "no plan is said to exist" in found_fault()


@pytest.mark.slow
def test_a_bound_that_is_too_high_for_a_large_party(monkeypatch):
    def one_too_many(checker, eventual):
        per_lap, once = message_lower_bound(checker, eventual)
        return mv.Traffic(per_lap, once + 1 if once >= 6 else once)

    monkeypatch.setattr(search, "message_lower_bound", one_too_many)
    assert "the lower bound is" in found_fault()
