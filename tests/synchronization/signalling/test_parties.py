"""Many robots that move in one step of the run, and what is claimed if they have to."""

import random
from itertools import permutations

import pytest

import mrrc_verify as mv
from mrrc_verify.base.deadline import NEVER
from mrrc_verify.fuzzing import interleave
from mrrc_verify.pipeline.alternatives import best_of_alternatives
from mrrc_verify.problem.run import with_cell
from mrrc_verify.synchronization import interleaving
from mrrc_verify.synchronization.settings import SyncSettings
from mrrc_verify.verification.settings import CheckSettings
from tests.support import bare, require_backend


@pytest.fixture(autouse=True)
def _spot():
    require_backend("spot")


def signalled(problem, **options):
    return mv.synchronize(problem, signals=True, **options)


def party(formula, cells):
    """All go from x to these cells in one step."""
    return bare(formula, f"{'x' * len(cells)} | {cells}")


@pytest.mark.parametrize("weak_only", [True, False])
@pytest.mark.parametrize(
    ("formula", "cells"),
    [
        ("!b U r1.a", "abbbbbb"),
        ("!b U r1.a", "abbbbbbbbbbb"),
        ("!b U r5.a", "bbbbabb"),
        ("!b U (r2.a & r8.a)", "babbbbba"),
        ("!b U count(a) >= 3", "bababab"),
        ("!r1.a U count(b) >= 6", "abbbbbb"),
        ("(!b U count(a) >= 2) & (!c U count(b) >= 3)", "cbacbacb"),
        pytest.param("!b U r9.a", "b" * 8 + "a" + "b" * 25, marks=pytest.mark.slow),
    ],
)
def test_a_signal_a_robot_replaces_the_strong_moment(formula, cells, weak_only):
    found = signalled(party(formula, cells), weak_only=weak_only)
    assert (found.messages, found.sync) == ((0, len(cells) - 1), ())
    assert found.optimal


def test_followers_wait_for_their_leader_and_not_for_each_other():
    found = signalled(party("!b U r3.a", "bbabbbb"))
    assert {signal.sender for signal in found.signals} == {"r3"}


@pytest.mark.parametrize("robots", [7, pytest.param(14, marks=pytest.mark.slow)])
def test_a_chain_in_one_conjunct(robots):
    links = " & ".join(f"(r{n}.b -> r{n + 1}.b)" for n in range(1, robots))
    found = signalled(party(f"G ({links}) | G a", "b" * robots), weak_only=True)
    expected = {(f"r{n + 1}", f"r{n}") for n in range(1, robots)}
    assert {(signal.sender, signal.receiver) for signal in found.signals} == expected


def test_a_robot_that_could_go_first_but_must_not():
    rule = "G (r1.b -> (r2.b <-> r3.b)) & G (r3.b -> r2.b) & (!b U r7.a)"
    found = signalled(bare(f"({rule}) | G c", "| xxxxxxx bbbbbba"), weak_only=True)
    assert found.sync == ()


@pytest.mark.parametrize("weak_only", [True, False])
def test_a_run_that_repeats(weak_only):
    problem = bare("G (count(b) == 0 | r3.a)", "yyyyyyy | xxxxxxx bbabbbb")
    found = signalled(problem, weak_only=weak_only)
    assert (found.sync, found.messages, found.optimal) == ((), (7, 0), True)
    prompt = signalled(problem, weak_only=weak_only, max_delay=0)
    assert (prompt.sync, prompt.messages) == ((), (12, 0))


def test_only_those_who_must_move_together_keep_a_strong_moment():
    found = signalled(party("G (r1.a <-> r2.a) & (!b U r1.a)", "aabbbbbb"))
    assert found.sync == (mv.Moment(1, "strong", ("r1", "r2")),)
    assert found.messages == (0, 4 + 6)


def test_signals_may_order_the_moves_otherwise_than_the_run():
    problem = bare("G (r1.a | count(b) == 0 | count(b) == 6)", "xxxxxxx xbbbbbb | abbbbbb")
    with pytest.raises(mv.InfeasibleError, match="weak moments alone"):
        mv.synchronize(problem, weak_only=True)
    assert signalled(problem, weak_only=True).messages == (0, 6)


def test_a_ring_is_avoided_if_one_robot_can_pass_early():
    problem = bare("true", "xbc1234 abc1234 bca1234 | ycz1234", avoid_collisions=True)
    found = signalled(problem, weak_only=True)
    assert found.sync == () and interleave(found.problem) is None


@pytest.mark.parametrize(
    ("problem", "reason"),
    [
        (party("G !(count(b) == 9)", "b" * 18), "they break G !"),
        (bare("G (b -> count(b) >= 7)", "| xxxxxxx bbbbbbb"), "they break G"),
        (bare("true", "abcdefg | bcdefga", avoid_collisions=True), "they collide"),
    ],
)
def test_status_1_comes_with_its_proof(problem, reason):
    with pytest.raises(mv.InfeasibleError, match=f"one at a time, in any order, {reason}"):
        signalled(problem, weak_only=True)


@pytest.mark.parametrize("words", [["sync", "--signals"], ["deploy", "-o", "out"]])
def test_a_search_that_gives_up_is_status_3(cli, monkeypatch, words):
    party("G !(count(b) == 4)", "b" * 8).replace(sync=None).save("p.yaml")
    assert cli(*words, "p.yaml", "--weak-only").status == 1
    monkeypatch.setattr(interleaving, "_WORK_OF_A_SEARCH", 0)
    result = cli(*words, "p.yaml", "--weak-only")
    assert result.status == 3 and "--weak-only" in result.err


def test_a_proof_for_one_planned_run_is_none_for_the_mission():
    problem = party("G (r1.a <-> r2.b)", "ab")
    arguments = problem, [problem.run], 0, SyncSettings(weak_only=True), CheckSettings(), NEVER
    with pytest.raises(mv.InfeasibleError):
        best_of_alternatives(*arguments)
    with pytest.raises(mv.LimitError, match="there may be one"):
        best_of_alternatives(*arguments, planned=True)


def test_the_lower_bound_is_a_number(cli):
    party("G !(count(b) == 4)", "b" * 8).save("p.yaml")
    assert "(not proven least, at least 1)" in cli("sync", "p.yaml", "--signals").out
    bound = cli("sync", "p.yaml", "--signals", "--json").json()["result"]["lower_bound"]
    assert type(bound) is int


def some_order_holds(problem):
    start, end = problem.run.tuples
    for order in permutations(range(len(start))):
        rows = [start]
        for robot in order:
            rows.append(with_cell(rows[-1], robot, end[robot]))
        if problem.mission.satisfied_by(rows[:-1], rows[-1:]):
            return True
    return False


@pytest.mark.slow
def test_against_every_order_of_the_moves():
    chance, outcomes = random.Random(0), []
    while len(outcomes) < 12:
        states = [
            f"(count(a) == {chance.randint(1, 3)} & {chance.choice('! ')}r{chance.randint(1, 7)}.b)"
            for _ in range(chance.randint(2, 6))
        ]
        problem = party(f"G !({' | '.join(states)}) | G c", "aaaabbb")
        outcomes.append(some_order_holds(problem))
        if outcomes[-1]:
            assert signalled(problem, weak_only=True).sync == ()
        else:
            with pytest.raises(mv.InfeasibleError):
                signalled(problem, weak_only=True)
    assert set(outcomes) == {True, False}
