"""The immutable syntax tree, and its text."""

import operator
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

from mrrc_verify.formula.lexicon import CONSTANTS, quoted_if_needed

TEMPORAL = frozenset("GFURWM")
RELATIONS: dict[str, Callable[[int, int], bool]] = {
    ">=": operator.ge,
    "<=": operator.le,
    "==": operator.eq,
    "<": operator.lt,
    ">": operator.gt,
}


class _Printable:
    def __str__(self: Any) -> str:
        return to_text(self)


@dataclass(frozen=True)
class Const(_Printable):
    """`true` or `false`."""

    value: bool


@dataclass(frozen=True)
class Atom(_Printable):
    """`robot` is in the region; without a name, some robot is."""

    region: str
    robot: str | None = None

    def accepts(self, inside: int) -> bool:
        """The truth value when so many of the robots concerned are in the region."""
        return inside > 0


@dataclass(frozen=True)
class Count(_Printable):
    """The number of robots in the region stands in `relation` to `bound`."""

    region: str
    relation: str
    bound: int

    def accepts(self, inside: int) -> bool:
        """The truth value when so many robots are in the region."""
        return RELATIONS[self.relation](inside, self.bound)


@dataclass(frozen=True)
class Op(_Printable):
    """`! G F` on one operand, `U R W M xor -> <->` on two, `& |` on two or more."""

    operator: str
    operands: tuple["Formula", ...]

    @cached_property
    def _hash(self) -> int:
        return hash((self.operator, self.operands))

    @cached_property
    def _temporal(self) -> bool:
        return self.operator in TEMPORAL or any(map(is_temporal, self.operands))

    def __hash__(self) -> int:
        return self._hash

    def __reduce__(self) -> tuple[Any, ...]:
        # A string's hash differs between processes, so the cached one must not travel.
        return Op, (self.operator, self.operands)


Proposition: TypeAlias = Atom | Count
Formula: TypeAlias = Const | Atom | Count | Op

TRUE = Const(True)
FALSE = Const(False)


def to_text(formula: Formula, regions: Collection[str] = ()) -> str:
    """Text that `parse` reads back as the same tree, given the same declared regions."""
    match formula:
        case Const(value):
            return next(s for s in CONSTANTS if CONSTANTS[s] == value and s not in regions)
        case Atom(region, robot):
            return (
                quoted_if_needed(region)
                if robot is None
                else f"{quoted_if_needed(robot)}.{quoted_if_needed(region)}"
            )
        case Count(region, relation, bound):
            return f"count({quoted_if_needed(region)}) {relation} {bound}"
    parts = []
    for operand in formula.operands:
        text = to_text(operand, regions)
        parts.append(f"({text})" if _needs_parentheses(operand, formula) else text)
    return _joined(formula.operator, parts)


def _needs_parentheses(operand: Formula, parent: Op) -> bool:
    if isinstance(operand, Count):
        return len(parent.operands) == 1
    return isinstance(operand, Op) and len(operand.operands) > 1


def _joined(operator: str, parts: list[str]) -> str:
    if len(parts) > 1:
        return f" {operator} ".join(parts)
    return f"!{parts[0]}" if operator == "!" else f"{operator} {parts[0]}"


def grouped(formula: Formula) -> str:
    """The text with enough parentheses that a reader needs no rule of precedence."""
    if not isinstance(formula, Op):
        return to_text(formula)
    parts = []
    for operand in formula.operands:
        is_compound = isinstance(operand, Op | Count) and len(formula.operands) > 1
        enclosed = is_compound or _needs_parentheses(operand, formula)
        parts.append(f"({grouped(operand)})" if enclosed else grouped(operand))
    return _joined(formula.operator, parts)


def op(operator: str, *operands: Formula) -> Op:
    return Op(operator, operands)


def conjunction(parts: Iterable[Formula]) -> Formula:
    return _junction("&", parts, TRUE, FALSE)


def disjunction(parts: Iterable[Formula]) -> Formula:
    return _junction("|", parts, FALSE, TRUE)


def _junction(operator: str, parts: Iterable[Formula], unit: Const, zero: Const) -> Formula:
    flat: dict[Formula, None] = {}
    for part in parts:
        flat.update(dict.fromkeys(operands_of(operator, part) or (part,)))
    flat.pop(unit, None)
    if zero in flat:
        return zero
    if len(flat) > 1:
        return Op(operator, tuple(flat))
    return next(iter(flat), unit)


def operands_of(operator: str, formula: Formula) -> tuple[Formula, ...]:
    """The operands if the formula has this operator on top, and otherwise none."""
    return formula.operands if isinstance(formula, Op) and formula.operator == operator else ()


def written_conjuncts(formula: Formula) -> list[Formula]:
    """The parts between the outermost `&` signs, each left as it is."""
    if parts := operands_of("&", formula):
        return [conjunct for part in parts for conjunct in written_conjuncts(part)]
    return [formula]


def subformulas(formula: Formula) -> list[Formula]:
    """Each distinct subformula once, operands before their operator."""
    seen: dict[Formula, None] = {}

    def visit(node: Formula) -> None:
        if node in seen:
            return
        if isinstance(node, Op):
            for operand in node.operands:
                visit(operand)
        seen[node] = None

    visit(formula)
    return list(seen)


def propositions(formula: Formula) -> list[Proposition]:
    """The distinct atoms and counts, from left to right."""
    return [node for node in subformulas(formula) if isinstance(node, Atom | Count)]


def is_temporal(formula: Formula) -> bool:
    return isinstance(formula, Op) and formula._temporal


def substitute(formula: Formula, replace: Callable[[Formula], Formula | None]) -> Formula:
    """Rewrite from the top down; where `replace` gives None, go on into the operands."""
    if (replacement := replace(formula)) is not None:
        return replacement
    if isinstance(formula, Op):
        return Op(formula.operator, tuple(substitute(f, replace) for f in formula.operands))
    return formula
