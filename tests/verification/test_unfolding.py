"""The steps of each robot, their order, and deadlocks."""

import pytest

from mrrc_verify import Moment, Run
from mrrc_verify.verification.unfolding import Deadlock, Step, Walk
from tests.verification.examples import R1, R2, run_of, unfold


def kinds_and_moments(unfolding, robot, count):
    steps = [unfolding.step(robot, index) for index in range(count)]
    return [(step.kind, step.moment) for step in steps]


def test_within_a_moment_a_robot_awaits_then_joins_the_handshake_then_moves():
    unfolding = unfold("ax | by", Moment(1), "r2 1 r1 1")
    assert kinds_and_moments(unfolding, R1, 3) == [("await", 1), ("weak", 1), ("move", 1)]


def test_a_strong_step_includes_the_moves_of_its_party():
    unfolding = unfold("ax | bx", Moment(1, "strong"))
    step = unfolding.step(R1, 0)
    assert step == Step("strong", 1, (R1, R2))
    assert unfolding.stem == [1, 1]
    assert unfolding.move(R1, step) == ("a", "b")
    assert unfolding.move(R2, step) is None


def test_moments_count_on_through_the_laps():
    unfolding = unfold("s | a a b")
    assert (unfolding.stem, unfolding.period) == ([1], [2])
    moments = [unfolding.step(R1, index).moment for index in range(9)]
    assert moments == [1, 3, 4, 6, 7, 9, 10, 12, 13]
    assert [unfolding.steps_before(R1, moment) for moment in moments] == list(range(9))
    assert unfolding.steps_through_block(3) == [7]


def test_a_repeating_signal_comes_a_lap_later_each_time():
    unfolding = unfold("| ax by", "r1 2 r2 1", "r2 1 r1 4")
    steps = [unfolding.step(R2, index) for index in range(12)]
    waits = [(step.sent, step.moment) for step in steps if step.kind == "await"]
    assert waits == [(2, 1), (4, 3), (6, 5), (8, 7)]


def test_a_wait_needs_the_steps_that_bring_its_sender_to_the_moment():
    unfolding = unfold("ax bx | cy", "r1 3 r2 2")
    assert unfolding.needs(unfolding.step(R2, 0)) == [(R1, 2)]


def test_a_handshake_has_its_own_index_in_each_program():
    unfolding = unfold("ax bx | cy", Moment(2))
    assert unfolding.events(R2, 0) == [(R1, 1), (R2, 0)]


def test_a_walk_takes_only_the_steps_that_its_goal_needs():
    walk = Walk(unfold("ax by | cy", "r1 2 r2 1"))
    assert walk.reach(R2, 2) == [(R1, 0), (R2, 0), (R2, 1)]
    assert walk.done == [1, 2]
    assert walk.reach(R2, 2) == []


def test_an_execution_makes_each_move_as_early_as_it_can():
    assert unfold("ax | by").execution() == run_of("ax | by")
    assert unfold("ax | by", "r1 2 r2 1").execution() == run_of("ax bx | by")


def test_an_execution_reaches_its_goals_first():
    assert unfold("ax | by").execution((R2, 1)) == run_of("ax ay | by")


def test_an_execution_can_take_two_steps_together():
    unfolding = unfold("ax bx | cy")
    assert unfolding.execution(together=[(R1, 1), (R2, 0)]) == run_of("ax bx | cy")


def test_components_are_the_robots_that_wait_for_each_other_in_every_lap():
    once = Moment(1)
    each_lap = Moment(2, "weak", ("r1", "r3"))
    assert unfold("apx | bqy crz", once, each_lap).components == ((0, 2), (1,))


def test_a_deadlock_names_each_wait():
    with pytest.raises(Deadlock) as raised:
        unfold("ax | by", Moment(1), "r1 2 r2 1")
    assert str(raised.value).splitlines() == [
        "robots wait for each other in a deadlock.",
        "  r1 waits in a, at moment 1, for r2 to join the weak moment",
        "  r2 waits in x, at moment 1, for the signal that r1 sends at 2",
    ]


def test_a_long_deadlock_is_abridged():
    run = Run([["here"] * 30], [["there"] * 30])
    ring = [f"r{n % 30 + 1} 2 r{n} 1" for n in range(1, 31)]
    with pytest.raises(Deadlock, match="through 12 more robots") as raised:
        unfold(run, *ring)
    assert str(raised.value).count(" waits in ") == 18
