"""Writes formulas, for people and for model checkers."""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass

from mrrc_verify.formula.parser import CONSTANTS, PRECEDENCE
from mrrc_verify.formula.syntax import Atom, Const, Count, Formula, Op, Proposition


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


def to_text(formula: Formula, regions: Collection[str] = ()) -> str:
    """Text that `parse` reads back as the same tree, given the same declared regions."""
    match formula:
        case Const(value):
            return next(s for s in CONSTANTS if CONSTANTS[s] == value and s not in regions)
        case Atom(region, robot):
            return _name(region) if robot is None else f"{_name(robot)}.{_name(region)}"
        case Count(region, relation, bound):
            return f"count({_name(region)}) {relation} {bound}"
    unary = len(formula.operands) == 1
    parts = [
        f"({to_text(f, regions)})"
        if (isinstance(f, Op) and len(f.operands) > 1) or (unary and isinstance(f, Count))
        else to_text(f, regions)
        for f in formula.operands
    ]
    if unary:
        return f"!{parts[0]}" if formula.operator == "!" else f"{formula.operator} {parts[0]}"
    return f" {formula.operator} ".join(parts)


def _name(name: str) -> str:
    reserved = name in PRECEDENCE or name in ("V", "count") or name.lower() in CONSTANTS
    if re.fullmatch(r"[^\W\d]\w*", name) and name.strip("FGX") and not reserved:
        return name
    return '"' + name.replace("\\", "\\\\").replace('"', '\\"') + '"'
