"""Handovers of a place from one robot to the next, and whether they are safe."""

from mrrc_verify import Moment
from mrrc_verify.verification.clocks import Clocks
from mrrc_verify.verification.exclusion import Exclusion
from mrrc_verify.verification.separation import Handover, colliding, handovers, separated
from tests.verification.examples import R1, R2, run_of, unfold

CELLS = Exclusion(cells=True, regions={})
FOLLOWING = "ba | cb"  # r2 enters b as r1 leaves it


def is_safe(run, *entries, exclusion=CELLS):
    return separated(Clocks(unfold(run, *entries)), exclusion)


def test_a_handover_tells_who_came_and_left_and_who_entered():
    assert list(handovers(unfold(FOLLOWING), CELLS)) == [
        Handover(cell="b", moment=1, came=(R1, 0), left=(R1, 1), entered=(R2, 1))
    ]


def test_a_robot_that_comes_back_hands_nothing_over():
    assert list(handovers(unfold("| ax by"), CELLS)) == []


def test_the_follower_must_be_sure_that_the_leader_has_left():
    assert not is_safe(FOLLOWING)
    assert not is_safe(FOLLOWING, Moment(1, "weak"))
    assert not is_safe(FOLLOWING, "r1 1 r2 1")
    assert is_safe(FOLLOWING, "r1 2 r2 1")
    assert is_safe(FOLLOWING, Moment(1, "strong"))


def test_a_collision_is_shown_by_an_execution():
    assert colliding(Clocks(unfold(FOLLOWING)), CELLS) == run_of("ba bb | cb")
    assert colliding(Clocks(unfold(FOLLOWING, "r1 2 r2 1")), CELLS) is None


def test_a_swap_collides_even_at_a_strong_moment():
    unfolding = unfold("ab | ba", Moment(1, "strong"))
    assert [handover.swap for handover in handovers(unfolding, CELLS)] == [True, True]
    assert not separated(Clocks(unfolding), CELLS)


def test_robots_may_collide_at_the_start_or_with_one_that_never_leaves():
    assert not is_safe("aa | bc", Moment(1, "strong"))
    (handover,) = handovers(unfold("ab | aa"), CELLS)
    assert handover.left is None


def test_the_handover_into_the_next_lap_counts_too():
    turns = "| mx ax am ax"  # r1 and r2 take turns in m
    assert not is_safe(turns, Moment(2))
    assert is_safe(turns, Moment(2), Moment(4))


def test_a_region_is_one_place_whatever_its_cells():
    hall = Exclusion(cells=False, regions={"hall": frozenset("gh")})
    assert not is_safe("gx | ah", exclusion=hall)
    assert is_safe("gx | ah", "r1 2 r2 1", exclusion=hall)
