"""Warnings about formulas that probably do not say what was meant."""

from collections.abc import Iterator, Sequence
from random import Random

from mrrc_verify.base.display import shortened
from mrrc_verify.formula import Atom, Const, Count, Formula, Mission, Op, propositions
from mrrc_verify.formula.parser import Parsed
from mrrc_verify.formula.semantics import Evaluator
from mrrc_verify.formula.syntax import (
    TEMPORAL,
    grouped,
    is_temporal,
    op,
    operands_of,
    substitute,
    written_conjuncts,
)
from mrrc_verify.formula.tableau import satisfiable

_LOOSER_THAN_AND = ("->", "<->", "|", "xor")


def misreadings(parsed: Parsed) -> Iterator[str]:
    """Where precedence, or a missing G, gives the text a meaning that few would expect."""
    if warning := _swallowed(parsed.formula, parsed):
        yield warning
        return
    parts = written_conjuncts(parsed.formula)
    for number, part in enumerate(parts):
        if atoms := _untimed_atoms(part):
            yield _first_instant_only(parts, number, atoms[0])
        elif warning := _always_as_premise(part, parsed):
            yield warning


def _swallowed(formula: Formula, parsed: Parsed) -> str | None:
    """For a list of tasks that an `->` or the like takes as one operand, with no parentheses."""
    if not (isinstance(formula, Op) and formula.operator in _LOOSER_THAN_AND):
        return None
    for position, operand in enumerate(formula.operands):
        if operand in parsed.parenthesized:
            continue
        if _is_list_of_tasks(formula, position):
            return _swallowed_warning(formula, position)
        if warning := _swallowed(operand, parsed):
            return warning
    return None


def _is_list_of_tasks(formula: Op, position: int) -> bool:
    tasks = operands_of("&", formula.operands[position])
    if not any(map(is_temporal, tasks)):
        return False
    if formula.operator == "->" and position == 0:
        return True
    if formula.operator == "|" and len(set(map(_patterns, formula.operands))) == 1:
        return False  # alternatives that mirror each other: `F a & G !b | F b & G !a`
    # Two tasks of one kind belong together, as in `F a -> F b & F c`.
    return len(tasks) > 2 or len(set(map(_pattern, tasks))) > 1


def _patterns(formula: Formula) -> tuple[str, ...]:
    return tuple(map(_pattern, written_conjuncts(formula)))


def _pattern(formula: Formula) -> str:
    """The leading operators, such as `GF`."""
    if not isinstance(formula, Op):
        return ""
    if len(formula.operands) > 1:
        return formula.operator
    return formula.operator + _pattern(formula.operands[0])


def _swallowed_warning(formula: Op, position: int) -> str:
    sign = formula.operator
    count = len(operands_of("&", formula.operands[position]))
    role = "one side"
    if sign == "->":
        role = "its premise" if position == 0 else "its conclusion"
    grouping = f" {sign} ".join(f"({_abridged(operand)})" for operand in formula.operands)
    last_before = written_conjuncts(formula.operands[0])[-1]
    first_after = written_conjuncts(formula.operands[-1])[0]
    nearest = Op(sign, (last_before, *formula.operands[1:-1], first_after))
    return (
        f"`{sign}` binds less tightly than `&`, so it takes {count} conjuncts as {role}, and none "
        f"of them is required by itself. The grouping is `{shortened(grouping, 300)}`. If that is "
        f"meant, write these parentheses; if not, write `({shortened(nearest, 150)})`"
    )


def _abridged(formula: Formula) -> str:
    parts = operands_of("&", formula)
    if len(parts) > 3:
        return f"{_as_conjunct(parts[0])} & ... & {_as_conjunct(parts[-1])}"
    return shortened(formula, 120)


def _as_conjunct(formula: Formula) -> str:
    text = shortened(formula, 60)
    return f"({text})" if isinstance(formula, Op) and len(formula.operands) > 1 else text


def _untimed_atoms(formula: Formula) -> list[Formula]:
    """The atoms that no temporal operator stands over."""
    if isinstance(formula, Atom | Count):
        return [formula]
    if isinstance(formula, Const) or formula.operator in TEMPORAL:
        return []
    return [atom for operand in formula.operands for atom in _untimed_atoms(operand)]


def _first_instant_only(parts: Sequence[Formula], number: int, atom: Formula) -> str:
    part = shortened(parts[number])
    if is_temporal(parts[number]):
        fault = f"in `{part}`, `{atom}` has no G or F over it, so only the first instant counts"
    else:
        fault = f"`{part}` has no G or F over it, so it constrains only the first instant"
    shown = [f"({shortened(grouped(each))})" for each in parts[max(0, number - 1) : number + 1]]
    if number > 1:
        shown.insert(0, "...")
    if number + 1 < len(parts):
        shown.append("...")
    remedy = f"For all times, write `G ({part})`"
    if number > 0:
        remedy += "; if it belongs to the part before it, use parentheses"
    return f"{fault}. The grouping is `{' & '.join(shown)}`. {remedy}"


def _always_as_premise(part: Formula, parsed: Parsed) -> str | None:
    """For `G call -> F answer`, whose G ends before the arrow."""
    match part:
        case Op("->", (Op("G", (Atom() | Count() as call,)) as premise, conclusion)):
            if premise not in parsed.parenthesized:
                rule = op("->", call, conclusion)
                return (
                    f"G binds more tightly than `->`, so the grouping is "
                    f"`{shortened(grouped(part))}`, which asks nothing unless `{call}` holds for "
                    "ever. If that is meant, write these parentheses; if not, write "
                    f"`G ({shortened(rule)})`"
                )
    return None


def always_true(mission: Mission) -> bool:
    def fixed(node: Formula) -> Formula | None:
        if not isinstance(node, Atom | Count):
            return None
        most = len(mission.robots) if mission.regions[node.region] else 0
        values = {node.accepts(inside) for inside in range(most + 1)}
        return Const(values.pop()) if len(values) == 1 else node

    formula, random = substitute(mission.formula, fixed), Random(0)
    # A few short words refute nearly every formula, and spare the tableau.
    for length in (1, 2, 3, 5) * 4:
        word = {atom: random.getrandbits(length) for atom in propositions(formula)}
        if not Evaluator(length, length // 2, word.__getitem__).holds(formula):
            return False
    return satisfiable(op("!", formula)) is False
