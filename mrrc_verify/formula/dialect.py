"""Writes formulas for model checkers."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from mrrc_verify.formula.syntax import Const, Formula, Op, Proposition


@dataclass(frozen=True)
class Dialect:
    """A checker's spelling: a template for each operator that differs from Spot's.

    `{0}` and `{1}` stand for the operands, so a template may spell out an operator that the
    checker lacks. For `&` and `|` the entry is the sign alone.
    """

    operators: Mapping[str, str]
    true: str = "1"
    false: str = "0"


def render(formula: Formula, dialect: Dialect, name: Callable[[Proposition], str]) -> str:
    """The formula in a checker's dialect, fully parenthesized, with atoms written by `name`."""
    if isinstance(formula, Const):
        return dialect.true if formula.value else dialect.false
    if not isinstance(formula, Op):
        return name(formula)
    operator = formula.operator
    parts = [render(operand, dialect, name) for operand in formula.operands]
    if operator in ("&", "|"):
        return "(" + f" {dialect.operators.get(operator, operator)} ".join(parts) + ")"
    default = f"{operator} {{0}}" if len(parts) == 1 else f"{{0}} {operator} {{1}}"
    return "(" + dialect.operators.get(operator, default).format(*parts) + ")"
