"""A formula that says something else than it seems to is never silent, and a sound one is."""

import pytest

import mrrc_verify as mv
from tests.support import bare


def warnings(formula):
    return bare(formula, "| xy").warnings


@pytest.mark.parametrize(
    ("formula", "grouping"),
    [
        ("G F a & G F b & F c -> F r1.a", "(G F a & G F b & F c) -> (F r1.a)"),
        ("G !a & G F r2.b & G F b & F c -> F r1.a", "(G !a & ... & F c) -> (F r1.a)"),
        ("F a -> F b & G !c", "(F a) -> (F b & G !c)"),
        ("G !c & F a | F b", "(G !c & F a) | (F b)"),
        ("G !c & F a <-> F b", "(G !c & F a) <-> (F b)"),
        ("G !c & F a | F b -> F r1.c", "(G !c & F a) | (F b)"),
        ("[]<> a && <> b -> <> c", "(G F a & F b) -> (F c)"),
        ("G a -> F b", "(G a) -> (F b)"),
    ],
)
def test_precedence_that_swallows_a_task(formula, grouping):
    (warning,) = warnings(formula)
    assert f"grouping is `{grouping}`" in warning


@pytest.mark.parametrize(
    ("formula", "grouping"),
    [
        ("G F a & count(b) <= 1", "(G F a) & (count(b) <= 1)"),
        ("!c & G F a", "(!c) & ..."),
        ("G !a & !b", "(G !a) & (!b)"),
        ("F c & !a U r1.b & r2.b", "... & ((!a) U r1.b) & (r2.b)"),
        ("G F c & (a -> F b)", "(G F c) & (a -> (F b))"),
    ],
)
def test_a_rule_for_the_first_instant_only(formula, grouping):
    (warning,) = warnings(formula)
    assert "first instant" in warning and f"grouping is `{grouping}`" in warning


@pytest.mark.parametrize(
    "formula",
    [
        "(G F a & G F b) -> G F c",
        "G F a & (F b -> F c)",
        "G (a & b -> F c)",
        "G F a -> G F b",
        "F a -> F b & F c",
        "(G a) -> F b",
        "F a | F b",
        "F a & G !b | F b & G !a",
        "!a U b & F c & true",
        "F (a & F (b & F c))",
    ],
)
def test_a_sound_mission_is_quiet(formula):
    assert warnings(formula) == ()


def test_a_warning_names_its_requirement():
    (warning,) = bare("F a", "| xy", requirements={"room": "count(b) <= 1"}).warnings
    assert warning.startswith("requirement 'room': `count(b) <= 1` has no G")


@pytest.mark.parametrize(
    "formula",
    [
        "F[0,60] a",
        "G (a -> F_[0, 5] b)",
        "a U[1:3] b",
        "<>[0,9] a",
        "GF<=60 a",
        "F{<5} a",
        "F(0,6) a",
    ],
)
def test_time_bounds_are_refused_as_such(formula):
    with pytest.raises(mv.FormulaError, match="time bounds are not supported"):
        warnings(formula)


def test_other_brackets_are_not_taken_for_time_bounds():
    assert warnings("F[] a") == ()
    with pytest.raises(mv.FormulaError, match=r"unexpected '\['"):
        warnings("F a[1]")
