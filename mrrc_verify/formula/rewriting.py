"""Rewritings that keep a formula's meaning."""

from collections.abc import Callable
from functools import cache

from mrrc_verify.formula.syntax import (
    FALSE,
    TRUE,
    Atom,
    Const,
    Count,
    Formula,
    Op,
    conjunction,
    disjunction,
    is_temporal,
    op,
    operands_of,
    substitute,
)

_DUAL_PAIRS = ("&", "|"), ("F", "G"), ("U", "R"), ("W", "M"), ("<->", "xor")
_DUALS = dict(_DUAL_PAIRS) | {second: first for first, second in _DUAL_PAIRS}
"""What an operator becomes when a negation is pushed through it."""


def conjuncts(formula: Formula) -> list[Formula]:
    """Formulas, as small as simple laws make them, that all hold exactly when this one does."""
    return list(dict.fromkeys(_split(formula)))


def _split(formula: Formula) -> list[Formula]:
    match formula:
        case Op("&", parts):
            return [piece for part in parts for piece in _split(part)]
        case Op("!", (Op("!", (inner,)),)):
            return _split(inner)
        case Op("!", (Op("|", parts),)):
            return _split(conjunction(op("!", part) for part in parts))
        case Op("!", (Op("->", (premise, conclusion)),)):
            return _split(op("&", premise, op("!", conclusion)))
        case Op("!", (Op("F", (inner,)),)):
            return _split(op("G", op("!", inner)))
        case Op("G", (inner,)):
            return [op("G", part) for part in _split(inner)]
        case Op("F", (Op("G", (inner,)),)):
            return [op("F", op("G", part)) for part in _split(inner)]
        case Op("->" | "R" as operator, (left, right)):
            return [op(operator, left, part) for part in _split(right)]
    return [formula]


def invariant(formula: Formula) -> Formula | None:
    """The p of `G p`, if p has no temporal operator."""
    body = operands_of("G", formula)
    return body[0] if body and not is_temporal(body[0]) else None


def state_predicates(formula: Formula) -> list[Formula]:
    """The largest subformulas without a temporal operator; a translator needs no more."""
    found: dict[Formula, None] = {}

    def note(node: Formula) -> Formula | None:
        if is_temporal(node):
            return None
        if not isinstance(node, Const):
            found[node] = None
        return node

    substitute(formula, note)
    return list(found)


def with_counts(formula: Formula, capacity: Callable[[str], int]) -> Formula:
    """The formula with `count(region) >= k` for every atom that names no robot.

    `capacity` gives the most robots that can be in a region.
    """

    def at_least(region: str, bound: int) -> Formula:
        return Count(region, ">=", bound) if 0 < bound <= capacity(region) else Const(bound <= 0)

    def counted(node: Formula) -> Formula | None:
        match node:
            case Atom(region, None):
                return at_least(region, 1)
            case Count(region, "==", bound):
                return op("&", at_least(region, bound), op("!", at_least(region, bound + 1)))
            case Count(region, ">=", bound):
                return at_least(region, bound)
            case Count(region, ">", bound):
                return at_least(region, bound + 1)
            case Count(region, "<", bound):
                return op("!", at_least(region, bound))
            case Count(region, "<=", bound):
                return op("!", at_least(region, bound + 1))
        return None

    return substitute(formula, counted)


def normal_form(formula: Formula) -> Formula:
    """The negation normal form: it has only `& | U W`, and `!` on atoms alone.

    `F p` becomes `1 U p`, and `G p` becomes `p W 0`.
    """

    @cache
    def push(node: Formula, positive: bool) -> Formula:
        """The normal form of the node, or unless `positive`, of its negation."""
        if isinstance(node, Const):
            return Const(node.value == positive)
        if not isinstance(node, Op):
            return node if positive else op("!", node)
        first, last = node.operands[0], node.operands[-1]
        if node.operator == "!":
            return push(first, not positive)
        if node.operator == "->":
            return push(op("|", op("!", first), last), positive)
        operator = node.operator if positive else _DUALS[node.operator]
        if operator in ("<->", "xor"):
            alike = operator == "<->"
            with_first = conjunction([push(first, True), push(last, alike)])
            without_first = conjunction([push(first, False), push(last, not alike)])
            return disjunction([with_first, without_first])
        return _rebuilt(operator, [push(operand, positive) for operand in node.operands])

    return push(formula, True)


def _rebuilt(operator: str, operands: list[Formula]) -> Formula:
    """The operator on operands that are in normal form, itself in normal form."""
    match operator:
        case "&":
            return conjunction(operands)
        case "|":
            return disjunction(operands)
        case "F":
            return _until("U", TRUE, operands[0])
        case "G":
            return _until("W", operands[0], FALSE)
        case "R":
            return _until("W", operands[1], conjunction(operands))
        case "M":
            return _until("U", operands[1], conjunction(operands))
    return _until(operator, operands[0], operands[1])


def _until(operator: str, hold: Formula, goal: Formula) -> Formula:
    if goal == TRUE or hold == FALSE:
        return goal
    if operator == "U" and goal == FALSE:
        return FALSE
    if operator == "W" and hold == TRUE:
        return TRUE
    return op(operator, hold, goal)


def eventuality(formula: Formula) -> Formula | None:
    """The p of `F p` in normal form."""
    parts = operands_of("U", formula)
    return parts[1] if parts and parts[0] == TRUE else None


def permanence(formula: Formula) -> Formula | None:
    """The p of `G p` in normal form."""
    parts = operands_of("W", formula)
    return parts[0] if parts and parts[1] == FALSE else None


def at_rest(formula: Formula) -> Formula:
    """What a formula in normal form says of a word that never changes."""
    if not isinstance(formula, Op) or not is_temporal(formula):
        return formula
    if formula.operator == "U":  # only its goal can make it true
        return at_rest(formula.operands[1])
    parts = [at_rest(part) for part in formula.operands]
    return conjunction(parts) if formula.operator == "&" else disjunction(parts)
