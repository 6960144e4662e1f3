import pytest

import mrrc_verify as mv
from mrrc_verify.fuzzing.brute_force import collide, every_plan
from tests.support import bare


@pytest.mark.parametrize(
    ("here", "there", "collides"),
    [("ab", "bc", False), ("ab", "cc", True), ("ab", "ba", True), ("abc", "bca", False)],
    ids=["following", "one cell", "a swap", "a ring"],
)
def test_collisions_of_points(here, there, collides):
    problem = bare("true", f"| {here}").replace(avoid_collisions=True)
    assert collide(problem, tuple(here), tuple(there)) == collides


def test_bodies_collide_where_their_edges_cross():
    square = {"a": (0, 0), "b": (1, 0), "c": (1, 1), "d": (0, 1)}
    problem = bare("true", "| ab").replace(avoid_collisions=True, positions=square, radius=0.1)
    assert collide(problem, ("a", "b"), ("c", "d"))
    assert not collide(problem, ("a", "b"), ("d", "c"))


def test_each_moment_is_unmarked_weak_or_strong():
    plans = list(every_plan(bare("true", "xy | ab").run))
    assert len(set(plans)) == 9
    assert (mv.Moment(1, "strong"), mv.Moment(2, "weak")) in plans
