from mrrc_verify import Moment
from mrrc_verify.synchronization.thinning import (
    fewer_moments,
    fewer_participants,
    last_of,
    removals,
)


def test_removals_grow_until_only_what_is_needed_is_left():
    assert list(removals("abcd", lambda removed: "c" not in removed)) == [set("ab"), set("abd")]


def test_of_two_items_that_stand_in_for_each_other_the_earlier_one_goes():
    assert last_of(set(), removals("abcd", lambda removed: not removed >= set("bc"))) == set("abd")


def test_a_strong_moment_is_weakened_if_it_cannot_be_dropped():
    plan = Moment(1, "strong"), Moment(2, "strong")
    smaller = fewer_moments(plan, lambda sync: any(moment.at == 2 for moment in sync))
    assert last_of(plan, smaller) == (Moment(2, "weak"),)


def test_a_participant_that_is_not_needed_is_left_out():
    def holds(sync):
        return any({"ann", "cy"}.issubset(moment.robots) for moment in sync)

    smaller = fewer_participants((Moment(1),), ["ann", "bob", "cy"], holds)
    assert list(smaller) == [(Moment(1, "weak", ("ann", "cy")),)]
