"""Recognizes the parts of a formula in normal form that errands are made of."""

from collections.abc import Sequence
from typing import NamedTuple

from mrrc_verify.formula import Formula, Op
from mrrc_verify.formula.rewriting import at_rest
from mrrc_verify.formula.syntax import (
    FALSE,
    TRUE,
    conjunction,
    disjunction,
    is_temporal,
    operands_of,
)


class UntilPattern(NamedTuple):
    """`hold U goal`"""

    hold: Formula
    goal: Formula


class ResponsePattern(NamedTuple):
    """`trigger -> reaction`, where the reaction is an until, such as `F q`."""

    trigger: Formula
    reaction: Formula


def and_parts(formula: Formula) -> Sequence[Formula]:
    """The operands of a conjunction. `true` has none, and any other formula is its only part."""
    if formula == TRUE:
        return ()
    return operands_of("&", formula) or (formula,)


def as_until(formula: Formula) -> UntilPattern | None:
    """An until that the formula implies. Of a choice among untils, some goal must come."""
    cases = operands_of("|", formula) or (formula,)
    untils = [operands_of("U", case) for case in cases]
    if not all(untils):
        return None
    some_goal = disjunction(goal for _, goal in untils)
    if len(untils) > 1:
        return UntilPattern(TRUE, some_goal)
    hold, _ = untils[0]
    return UntilPattern(hold, some_goal)


def as_response(formula: Formula) -> ResponsePattern | None:
    """The formula as a response, which in normal form is `!trigger | reaction`."""
    cases = operands_of("|", formula)
    if len(cases) != 2:
        return None
    condition, reaction = sorted(cases, key=is_temporal)
    negated = operands_of("!", condition)
    if negated and as_until(reaction):
        return ResponsePattern(negated[0], reaction)
    return None


def present_part(formula: Formula) -> Formula:
    """What the formula says of the present alone."""
    if not is_temporal(formula):
        return formula
    match formula:
        case Op("&", operands):
            return conjunction(map(present_part, operands))
        case Op("|", operands):
            return disjunction(map(present_part, operands))
    return TRUE


def final_part(formula: Formula) -> Formula:
    """What the formula says of where the robots stay, in a run in which they all park."""
    if not is_temporal(formula):
        return FALSE if formula == FALSE else TRUE
    assert isinstance(formula, Op)
    if formula.operator == "&":
        return conjunction(map(final_part, formula.operands))
    if formula.operator == "|":
        return disjunction(map(final_part, formula.operands))
    hold, goal = formula.operands
    after_goal = final_part(goal)
    if formula.operator == "U":
        return after_goal
    return disjunction([at_rest(hold), after_goal])  # a weak until may hold for ever instead
