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
    """The formula with only `& | U W`, and `!` on atoms alone. F p is `1 U p`; G p is `p W 0`."""

    @cache
    def push(node: Formula, positive: bool) -> Formula:
        if isinstance(node, Const):
            return Const(node.value == positive)
        if not isinstance(node, Op):
            return node if positive else op("!", node)
        a, b = node.operands[0], node.operands[-1]
        match node.operator:
            case "!":
                return push(a, not positive)
            case "&" | "|":
                join = conjunction if (node.operator == "&") == positive else disjunction
                return join(push(part, positive) for part in node.operands)
            case "->":
                return push(op("|", op("!", a), b), positive)
            case "<->" | "xor":
                alike = (node.operator == "<->") == positive
                cases = [(True, alike), (False, not alike)]
                return disjunction(conjunction([push(a, x), push(b, y)]) for x, y in cases)
        if node.operator in "FG":
            inner = push(a, positive)
            eventually = (node.operator == "F") == positive
            return _until("U", TRUE, inner) if eventually else _until("W", inner, FALSE)
        operator = (
            node.operator if positive else {"U": "R", "R": "U", "W": "M", "M": "W"}[node.operator]
        )
        left, right = push(a, positive), push(b, positive)
        if operator in "UW":
            return _until(operator, left, right)
        return _until("W" if operator == "R" else "U", right, conjunction([left, right]))

    return push(formula, True)


def _until(operator: str, hold: Formula, goal: Formula) -> Formula:
    if goal == TRUE or hold == FALSE or (operator, goal) == ("U", FALSE):
        return goal
    return TRUE if (operator, hold) == ("W", TRUE) else op(operator, hold, goal)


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
    parts = [at_rest(part) for part in formula.operands[formula.operator == "U" :]]
    return conjunction(parts) if formula.operator == "&" else disjunction(parts)
