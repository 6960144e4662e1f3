import json

import pytest

import mrrc_verify as mv
from benchmarks import families
from mrrc_verify import Moment
from mrrc_verify.base.deadline import Deadline
from mrrc_verify.synchronization.minimum import MinimumSearch
from tests.support import SHARED, bare, model, needs_shared, require_backend, shared_cases


@pytest.mark.parametrize("method", ["minimum", "paper"])
def test_the_papers_run_needs_two_weak_moments(method):
    found = mv.synchronize(model("paper_run"), method=method)
    assert found.sync == (Moment(8, "weak"), Moment(12, "weak"))
    assert found.optimal == (method == "minimum")
    assert found.to_dict()["result"]["checks"] == found.checks > 0


@needs_shared
@pytest.mark.slow
def test_every_shared_case():
    for problem, case in shared_cases("sync"):
        assert mv.synchronize(problem).handshakes._asdict() == case["handshakes"], case


@needs_shared
@pytest.mark.parametrize(
    "name", ["convoy_8x40", "convoy_40x200", "rendezvous_8x40", "rendezvous_24x100"]
)
def test_shared_benchmarks(name):
    require_backend("spot")
    found = mv.synchronize(mv.load(SHARED / "bench" / f"{name}.json"))
    answers = json.loads((SHARED / "bench/answers.json").read_text())
    assert (found.handshakes._asdict(), found.optimal) == (answers[name]["handshakes"], True)
    assert mv.verify(found.problem)


def test_weights_choose_between_one_strong_and_two_weak_moments():
    problem = bare("G (r1.a | r2.b) & F (r1.c & r2.b)", "ay ab cb cb | xb")
    tight = bare("F (a & b) & F (c & b)", "xy ab cb | zw")
    assert mv.synchronize(problem).handshakes == (0, 1)
    assert [m.type for m in mv.synchronize(tight, strong_weight=3).sync] == ["weak", "weak"]
    assert [m.type for m in mv.synchronize(tight, strong_weight=1.5).sync] == ["strong"]


def test_a_run_that_fails_in_lockstep(cli):
    bare("G !a", "x | a").save("p.yaml")
    result = cli("sync", "p.yaml", "-o", "out.yaml")
    assert (result.status, "even in lockstep" in result.err) == (1, True)


def test_subteams_leave_the_parked_robot_out():
    found = mv.synchronize(model("paper_run"), subteams=True)
    assert found.sync == tuple(Moment(at, "weak", ("r2", "r3")) for at in (8, 12))
    assert (found.messages, found.messages_saved) == ((4, 0), (8, 0))


@needs_shared
def test_no_participant_of_the_convoy_can_be_spared(cli):
    result = cli("sync", SHARED / "bench/convoy_8x40.json", "--subteams", "--json").json()
    problem, counts = mv.Problem.from_dict(result), result["result"]
    assert counts["messages"]["per_lap"] + counts["messages_saved"]["per_lap"] == 2 * 8 * 7
    for moment in problem.sync:
        party, others = moment.robots or problem.team, set(problem.sync) - {moment}
        for robot in party:
            fewer = Moment(moment.at, moment.type, [r for r in party if r != robot])
            assert mv.verify(problem.replace(sync=[*others, fewer])).verdict == "violated"


@pytest.mark.parametrize("method", ["minimum", "paper"])
def test_weak_only(method):
    tight = bare("F (a & b) & F (c & b)", "xy ab cb | zw")
    found = mv.synchronize(tight, weak_only=True, strong_weight=1, method=method)
    assert found.sync == (Moment(2), Moment(3))
    with pytest.raises(mv.InfeasibleError, match="weak moments alone"):
        mv.synchronize(bare("G (a <-> b)", "xy | ab"), weak_only=True, method=method)


def test_at_the_timeout_a_verified_plan_is_returned(monkeypatch):
    monkeypatch.setattr(MinimumSearch, "run", lambda self: Deadline(0).check())
    found = mv.synchronize(model("paper_run"), timeout=600)
    assert mv.verify(found.problem)
    assert found.to_dict()["result"].items() >= {"optimal": False, "lower_bound": 0}.items()
    assert found.handshakes < (8, 0)


@pytest.mark.slow
def test_32_goals_in_strict_order():
    require_backend("spot")
    rows = [[f"s{t}" if t % 3 == r else f"{r}_{t}" for r in range(3)] for t in range(-1, 32)]
    problem = mv.Problem(
        formula=families.sequence(32).formula,
        regions={f"s{t}": [f"s{t}"] for t in range(32)},
        run=mv.Run(rows[:-1], rows[-1:]),
    )
    found = mv.synchronize(problem)
    assert (found.handshakes, found.optimal) == ((0, 31), True)
