"""Plans with signals, and with several parties at one moment."""

import json

import pytest

import mrrc_verify as mv
from benchmarks.fleets import fleet
from mrrc_backends.reference import ReferenceBackend
from mrrc_verify import Moment, Verdict
from mrrc_verify.conformance import failures
from mrrc_verify.fuzzing import fuzz
from mrrc_verify.fuzzing.interleaving import InterleavedStateSpace
from tests.support import SHARED, bare, needs_shared, require_backend, signals


def outcome(data, **options):
    try:
        result = mv.verify(mv.Problem.from_dict(data), **options)
    except mv.ProblemError as error:
        assert "any number of laps ahead" in error.cause and error.path[0] == "signals"
        return "unbounded"
    return "deadlock" if result.deadlock else result.verdict.value


def shared_lines():
    return list(map(json.loads, (SHARED / "cases/signals.jsonl").read_text().splitlines()))


@needs_shared
@pytest.mark.slow
def test_every_shared_case(backend):
    for case in shared_lines()[:: 8 if backend == "spin" else 1]:
        assert outcome(case["problem"], backend=backend) == case["verdict"], case


@needs_shared
@pytest.mark.slow
@pytest.mark.parametrize("symbolic", [False, True])
@pytest.mark.parametrize("without", ["implied", "projection"])
def test_every_shared_case_with_each_of_spots_engines(symbolic, without):
    require_backend("spot")
    from mrrc_backends.spot import SpotBackend

    for case in shared_lines():
        found = outcome(case["problem"], backend=SpotBackend(symbolic), without=[without])
        assert found == case["verdict"], case


def test_a_deadlock_is_violated_whatever_the_formula_and_is_told(cli):
    cycle = signals("r1 2 r2 1", "r2 3 r3 1", "r3 2 r1 1")
    bare("true", "xyz abc | abc", signals=cycle).save("p.yaml")
    told = cli("verify", "p.yaml", "--report", "page.html")
    assert told.status == 1
    assert "r1 waits in x, at moment 1, for the signal that r3 sends at 2" in told.out
    assert told.out.count(" waits in ") == 3
    data = cli("verify", "p.yaml", "--json").json()
    assert (data["verdict"], data["deadlock"], data["counterexample"]) == ("violated", True, None)
    for words in (["export", "--format", "smv"], ["deploy", "-o", "out"], ["simulate"]):
        refused = cli(words[0], "p.yaml", *words[1:])
        assert (refused.status, "in a deadlock" in refused.err) == (1, True)


@pytest.mark.parametrize(
    "problem",
    [
        bare("true", "xy | ab", Moment(1), signals=signals("r1 2 r2 1")),
        bare("true", "xy | ab", signals=signals("r1 3 r2 2", "r2 3 r1 2")),
        bare("true", "| xy ab", signals=signals("r1 4 r2 1", "r2 2 r1 3")),
    ],
    ids=["through a handshake", "among parked robots", "across laps"],
)
def test_other_deadlocks(problem):
    assert "in a deadlock" in mv.verify(problem).deadlock


def test_a_senders_first_lap_may_lack_a_wait_of_its_later_ones(backend):
    plan = signals("r2 5 r1 4", "r2 3 r1 3", "r2 4 r1 5", "r1 3 r2 6")
    assert mv.verify(bare("G F a", "xy xz | xb ab", signals=plan), backend=backend, without="all")


@pytest.mark.parametrize("relays", [1, 4])
def test_an_order_that_unseen_robots_relay_survives_the_projection(relays):
    rest = "z" * relays
    run = " ".join([f"xy{rest}", *[f"ay{rest}"] * (relays + 1), f"| ab{rest}"])
    way = ["r1", *(f"r{n + 3}" for n in range(relays)), "r2"]
    chain = signals(*(f"{way[n]} {n + 2} {way[n + 1]} {n + 2}" for n in range(relays + 1)))
    assert mv.verify(bare("!b U a", run, signals=chain))
    assert mv.verify(bare("!b U a", run, signals=chain[1:])).verdict is Verdict.VIOLATED


def test_a_robot_sends_before_it_awaits_so_it_relays_nothing_within_a_moment():
    problem = bare("!b U a", "xyz ayz | abz", signals=signals("r1 2 r3 2", "r3 2 r2 2"))
    assert mv.verify(problem).verdict is Verdict.VIOLATED


@pytest.mark.parametrize(
    ("run", "plan", "holds"),
    [
        ("xy | yz", ["r2 2 r1 1"], True),
        ("xy | yz", ["r2 1 r1 1"], False),
        ("xy cy zc | zw", ["r2 4 r1 1"], True),
        ("xy cc | zw", ["r1 3 r2 1"], True),
        ("| xy cy xy xc", ["r1 3 r2 3", "r2 1 r1 1"], True),
        ("| xy cy xy xc", ["r1 3 r2 3", "r2 1 r1 5"], False),
    ],
    ids=["follows", "too early", "other order", "not in lockstep", "laps", "only in the first lap"],
)
@pytest.mark.parametrize("without", [(), "clocks"])
def test_collisions(run, plan, holds, without):
    problem = bare("true", run, signals=signals(*plan), avoid_collisions=True)
    assert mv.verify(problem, without=without).verdict == ("holds" if holds else "violated")


def test_the_checker_is_not_given_the_collisions():
    class Watched(ReferenceBackend):
        def check(self, query, timeout):
            seen.append(len(query.mission.robots))
            return super().check(query, timeout)

    seen, problem = [], mv.synchronize(fleet(20, 10), signals=True).problem
    assert mv.verify(problem, backend=Watched(), reduce=True)
    assert set(seen) == {1}


def test_each_missing_signal_of_a_fleet_is_noticed_and_the_advice_mends_it():
    problem = mv.synchronize(fleet(12, 8, seed=1), signals=True, max_delay=0).problem
    assert len(problem.signals) > 15
    for gone in problem.signals:
        rest = problem.replace(signals=[s for s in problem.signals if s != gone])
        found = mv.verify(rest).counterexample
        assert " collide in cell " in found.story and "A signal that " in found.story


def test_a_one_robot_region_for_many_needs_no_checker():
    ring = [[f"c{(t + 2 * r) % 300}" for r in range(150)] for t in range(300)]
    gate = {"formula": "G (count(gate) <= 1)", "regions": {"gate": ["c0"]}}
    found = mv.synchronize(mv.Problem(**gate, run=mv.Run([], ring)), signals=True)
    assert (found.messages, found.optimal, found.checks) == ((150, 0), True, 0)


def test_a_counterexample_obeys_the_signals():
    plan = signals("r1 2 r3 1", "r3 2 r1 2", "r3 1 r2 2", "r2 1 r3 2")
    problem = bare("G F (a & b)", "| abc xyz", signals=plan)
    assert InterleavedStateSpace(problem).allows(mv.verify(problem).counterexample)


class Released(ReferenceBackend):
    """It models the robots from `sync` alone, with one party a moment."""

    name, understands = "released", ()

    def check(self, query, timeout):
        assert not query.signals and len({m.at for m in query.sync}) == len(query.sync)
        return super().check(query, timeout)


def test_a_back_end_gets_only_what_it_declares():
    parties = Moment(1, "weak", ("r1",)), Moment(1, "weak", ("r2",))
    for problem, lacking in (
        (bare("!b U a", "xy | ab", signals=signals("r1 2 r2 1")), "signals"),
        (bare("!b U a", "xy | ab", *parties), "several parties"),
    ):
        result = mv.verify(problem, backend=Released())
        assert result.verdict is Verdict.UNKNOWN and f"understands {lacking}" in result.reason


@pytest.mark.slow
def test_such_a_back_end_still_passes_the_suite_and_the_fuzzer():
    assert list(failures(Released())) == []
    campaign = fuzz(examples=40, backend=Released())
    assert not campaign.findings and "signals" not in campaign.examples


def test_the_papers_acceptance_knows_no_signals():
    with pytest.raises(mv.ProblemError, match="whole-team moments only"):
        mv.verify(bare("true", "xy | ab", signals=signals("r1 2 r2 1")), acceptance="paper")
