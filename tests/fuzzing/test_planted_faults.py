"""Each is found, and shrunk, by a campaign of the default size."""

import shlex

import pytest

import mrrc_verify as mv
from mrrc_verify.dispatching.freshness import Freshness
from mrrc_verify.dispatching.locator import RouteLocator
from mrrc_verify.dispatching.precedence import MovePrecedence
from mrrc_verify.fuzzing import fuzz, interleave, interleaving, replay
from mrrc_verify.planning import router
from mrrc_verify.planning.precision import Precision
from mrrc_verify.verification import separation
from tests.fuzzing import faults
from tests.support import bare, require_backend

pytestmark = pytest.mark.slow


def assert_small(finding):
    run = mv.Problem.from_dict(finding.example).run
    assert len(run.at(1)) <= 2 and len(run.tuples) <= 4, finding


@pytest.mark.parametrize("checker", [faults.LiteralRuleC, faults.OneAtATime, faults.StrongAsWeak])
def test_faulty_checkers(checker, tmp_path):
    (finding,) = fuzz(backend=checker()).findings
    assert_small(finding)
    finding.save(saved := tmp_path / "finding.yaml")
    assert replay(saved, finding.property, backend=checker())
    assert replay(saved, finding.property) is None


def test_a_queue_that_goes_by_individual_indices(monkeypatch):
    monkeypatch.setattr(interleaving, "queues", faults.queues_by_individual_index)
    (finding,) = fuzz().findings
    assert "deadlock" in finding.complaint
    assert_small(finding)


def test_a_synchronizer_that_drops_its_last_moment(cli, tmp_path):
    result = cli(
        "fuzz", "--synchronizer", "tests.fuzzing.faults:drops_its_last_moment", "-o", "my findings"
    )
    (saved,) = (tmp_path / "my findings").iterdir()
    again = shlex.split(result.out.splitlines()[-1])[1:]
    assert (result.status, len(mv.load(saved).team)) == (1, 2)
    assert (cli(*again).status, cli(*again[:-2]).status) == (1, 0)


def test_a_deadlock_of_some_robots_is_reported_while_others_go_on():
    problem = bare("true", "xyz ayz | abz abc", mv.Moment(2, "weak", ("r1", "r2")))
    assert interleave(problem) is None
    assert interleave(problem, faults.queues_by_individual_index(problem)).kind == "deadlock"


@pytest.mark.parametrize("checker", [faults.SendsAfterItsStep, faults.ForgetsTheLap])
def test_checkers_that_misread_signals(checker):
    require_backend("spot")
    (finding,) = fuzz(backend=checker(), properties=["signals"]).findings
    # About one campaign in three ends with a third robot that no single step can take out.
    run = mv.Problem.from_dict(finding.example).run
    assert len(run.tuples) * len(run.at(1)) <= 9, finding
    assert 1 <= len(finding.example["signals"]) <= 3


@pytest.mark.parametrize(
    ("place", "name", "fault"),
    [
        (separation, "handovers", faults.handovers_of_the_prefix_only),
        (separation, "handovers", faults.handovers_without_swaps),
        (separation.Clocks, "known", faults.clocks_that_count_the_next_step),
        (interleaving, "queues", faults.queues_that_take_any_laps_message),
    ],
    ids=lambda each: getattr(each, "__name__", ""),
)
def test_faults_in_the_clocks_and_in_the_robots(monkeypatch, place, name, fault):
    monkeypatch.setattr(place, name, fault)
    (finding,) = fuzz(properties=["clocks"]).findings
    assert_small(finding)


def test_a_synchronizer_that_drops_a_signal():
    (finding,) = fuzz(synchronizer=faults.drops_a_signal_sent_once).findings
    assert_small(finding)


@pytest.mark.parametrize(
    ("place", "name", "fault"),
    [
        (MovePrecedence, "needs", faults.needs_without_relays),
        (RouteLocator, "claimed_node", faults.claim_on_setting_off),
        (Freshness, "believes", faults.believes_any_state),
    ],
    ids=lambda each: getattr(each, "__name__", ""),
)
def test_faults_in_dispatch(monkeypatch, place, name, fault):
    monkeypatch.setattr(place, name, fault)
    (finding,) = fuzz(properties=["dispatch"]).findings
    assert finding.complaint.startswith(("Disobeyed", "InternalError"))


@pytest.mark.parametrize(
    ("place", "name", "fault", "complaint"),
    [
        (Precision, "__init__", faults.tolerance_for_whole_weights, "is said to cost less than"),
        (router._ClosedWalks, "_costs", faults.laps_that_never_stand_still, "IndexError"),
    ],
    ids=["a tolerance for whole weights", "laps that never stand still"],
)
def test_faults_in_the_planner(monkeypatch, tmp_path, place, name, fault, complaint):
    with monkeypatch.context() as planted:
        planted.setattr(place, name, fault)
        (finding,) = fuzz(properties=["errands"]).findings
        assert complaint in finding.complaint
        finding.save(saved := tmp_path / "finding.yaml")
        assert replay(saved, "errands")
    assert replay(saved, "errands") is None
    assert len(finding.example["robots"]) <= 2
