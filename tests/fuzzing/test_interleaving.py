"""The judge, on runs that are small enough to follow by hand."""

import mrrc_verify as mv
from mrrc_verify.fuzzing.interleaving import InterleavedStateSpace, interleave
from tests.support import bare


def test_robots_that_do_not_wait_may_arrive_in_either_order():
    refutation = interleave(bare("!b U a", "xy ay | ab"))
    assert refutation.kind == "violation"
    assert ("x", "b") in refutation.execution.prefix + refutation.execution.cycle


def test_a_weak_moment_orders_the_arrivals():
    assert interleave(bare("!b U a", "xy ay | ab", mv.Moment(2, "weak"))) is None


def test_only_a_strong_moment_makes_two_moves_one():
    assert interleave(bare("G (a <-> b)", "xy | ab", mv.Moment(1, "weak")))
    assert interleave(bare("G (a <-> b)", "xy | ab", mv.Moment(1, "strong"))) is None


def test_a_follower_may_run_into_its_leader():
    refutation = interleave(bare("true", "ba | cb").replace(avoid_collisions=True))
    assert refutation.kind == "collision"
    assert refutation.execution.prefix == (("b", "a"), ("b", "b"))


def test_no_robot_that_can_move_stands_still_for_ever():
    schedules = InterleavedStateSpace(bare("true", "xy | ab"))
    assert schedules.allows(mv.Execution((("x", "y"), ("a", "y")), (("a", "b"),)))
    assert not schedules.allows(mv.Execution((("x", "y"),), (("a", "y"),)))
