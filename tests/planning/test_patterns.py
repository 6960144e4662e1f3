"""The parts of a formula that errands are made of, and the needs that they become."""

from mrrc_verify.planning.errands import transitive_closure
from mrrc_verify.planning.normalized import NormalizedMission
from mrrc_verify.planning.patterns import as_until, final_part, present_part
from mrrc_verify.planning.terrain import Areas
from tests.planning.examples import problem_of, task_of


def normal(formula):
    return NormalizedMission(problem_of(formula, "a").mission, Areas("abcde")).formula


def test_an_until_has_a_hold_and_a_goal():
    assert as_until(normal("!p.b U p.a")) == (normal("!p.b"), normal("p.a"))
    assert as_until(normal("G p.a")) is None


def test_the_present_part_drops_what_comes_later():
    assert present_part(normal("p.a & F p.b")) == normal("p.a")


def test_the_final_part_is_what_holds_of_parked_robots():
    assert final_part(normal("F p.b & G F p.c")) == normal("p.c")


def test_a_count_needs_different_robots():
    first, second = task_of("F (count(c) >= 2)", "abe").errands.needs
    assert first.errand == second.errand
    assert first.excludes(second)


def test_a_named_robot_counts_once_towards_a_count():
    needs = task_of("F (p.c & count(c) >= 2)", "abe").errands.needs
    assert [need.robots for need in needs] == [{0}, {0, 1, 2}]


def test_the_closure_follows_chains_of_links():
    assert transitive_closure([[], [0], [1], []], 2) == {0, 1}
