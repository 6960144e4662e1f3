"""A formula's tableau as Promela statements, of a size linear in the formula.

SPIN's own translator can need minutes for three nested operators. Such formulas get this instead.
"""

from collections.abc import Callable, Iterable, Iterator

from mrrc_verify.formula import Formula, Op
from mrrc_verify.formula.rewriting import normal_form
from mrrc_verify.formula.syntax import is_temporal, op, subformulas

_STATEMENTS_PER_ROW = 32  # each may hold several assignments


def unmerged(statements: Iterable[str]) -> Iterator[str]:
    """SPIN merges a row of assignments, and fails past 256 of them. A `skip` ends the row."""
    for number, statement in enumerate(statements, 1):
        if number % _STATEMENTS_PER_ROW == 0:
            yield f"skip; {statement}"
        else:
            yield statement


class Monitor:
    """Guesses how the word breaks the formula. A wrong guess blocks, or is unfair.

    Each temporal subformula of the negation has a flag, which says that it must hold from here on.
    """

    def __init__(self, formula: Formula, expression: Callable[[Formula], str]) -> None:
        self._expression = expression
        self._negation = normal_form(op("!", formula))
        # Outer ones come first, since they pass obligations to their operands within one instant.
        outer_first = reversed(subformulas(self._negation))
        self._nodes = [node for node in outer_first if isinstance(node, Op) and is_temporal(node)]
        self._flags: dict[Formula, str] = {
            node: f"owed{number}" for number, node in enumerate(self._nodes, 1)
        }
        self.fairness = [f"!{self._flags[node]}" for node in self._nodes if node.operator == "U"]
        """Conditions that must each hold again and again, or an until is put off for ever."""

    def variables(self) -> Iterator[str]:
        yield "bool broken;  /* the guess that this execution breaks the claim, by owing: */"
        for node in self._nodes:
            meaning = f" {node.operator} ".join(self._name(operand) for operand in node.operands)
            yield f"bool {self._flags[node]};  /* {meaning} */"

    def start(self) -> str:
        return f"if :: {self._require(self._negation)}; broken = true :: skip fi;"

    def step(self) -> Iterator[str]:
        yield "/* What is owed is paid now, or passed on to its parts or to the next instant. */"
        for node in self._nodes:
            yield f"if :: {self._flags[node]} -> {self._expansion(node)} :: else fi;"

    def _expansion(self, node: Op) -> str:
        operands = [self._require(operand) for operand in node.operands]
        discharge = f"{self._flags[node]} = false"
        if node.operator == "&":
            return "; ".join(unmerged([*operands, discharge]))
        if node.operator == "|":
            return f"if :: {' :: '.join(operands)} fi; {discharge}"
        hold, goal = operands  # of an until, strong or weak
        return f"if :: {goal}; {discharge} :: {hold} fi"

    def _name(self, node: Formula) -> str:
        if node in self._flags:
            return self._flags[node]
        return self._expression(node)

    def _require(self, node: Formula) -> str:
        """A statement that sets the subformula's flag, or else blocks unless it holds now."""
        if node in self._flags:
            return f"{self._flags[node]} = true"
        return f"({self._expression(node)})"
