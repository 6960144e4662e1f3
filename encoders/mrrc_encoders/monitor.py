"""A formula's tableau as Promela statements, of a size linear in the formula.

SPIN's own translator can need minutes for three nested operators. Such formulas get this instead.
"""

from collections.abc import Callable, Iterable, Iterator

from mrrc_verify.formula import Formula, Op
from mrrc_verify.formula.rewriting import normal_form
from mrrc_verify.formula.syntax import is_temporal, op, subformulas


def unmerged(statements: Iterable[str]) -> Iterator[str]:
    """SPIN merges a row of assignments, and fails past 256 of them. A `skip` ends the row."""
    for number, statement in enumerate(statements, 1):
        yield statement if number % 32 else f"skip; {statement}"


class Monitor:
    """Blocks, or leaves a duty undone for ever, unless the word breaks the formula."""

    def __init__(self, formula: Formula, expression: Callable[[Formula], str]) -> None:
        self._expression = expression
        self._root = normal_form(op("!", formula))
        nodes = [
            f for f in reversed(subformulas(self._root)) if isinstance(f, Op) and is_temporal(f)
        ]
        self._nodes = [(node, f"owed{n}") for n, node in enumerate(nodes, 1)]
        self._flags = dict[Formula, str](self._nodes)
        self.duties = [f"!{flag}" for node, flag in self._nodes if node.operator == "U"]
        """Conditions that must each hold again and again."""

    def variables(self) -> Iterator[str]:
        yield "bool broken;  /* the guess that this execution breaks the claim, by owing: */"
        for node, flag in self._nodes:
            parts = (self._flags.get(part) or self._expression(part) for part in node.operands)
            yield f"bool {flag};  /* {f' {node.operator} '.join(parts)} */"

    def start(self) -> str:
        return f"if :: {self._demand(self._root)}; broken = true :: skip fi;"

    def step(self) -> Iterator[str]:
        yield "/* What is owed is paid now, or passed on to its parts or to the next instant. */"
        for node, flag in self._nodes:
            parts = list(map(self._demand, node.operands))
            if node.operator == "&":
                action = "; ".join(unmerged([*parts, f"{flag} = false"]))
            elif node.operator == "|":
                action = f"if :: {' :: '.join(parts)} fi; {flag} = false"
            else:
                action = f"if :: {parts[1]}; {flag} = false :: {parts[0]} fi"
            yield f"if :: {flag} -> {action} :: else fi;"

    def _demand(self, node: Formula) -> str:
        if node in self._flags:
            return f"{self._flags[node]} = true"
        return f"({self._expression(node)})"
