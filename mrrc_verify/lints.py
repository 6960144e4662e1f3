"""Warnings about problems that are valid, but probably not what was meant."""

from collections.abc import Iterator
from random import Random

from mrrc_verify.formula import Atom, Const, Count, Formula, Mission, propositions
from mrrc_verify.formula.semantics import Evaluator
from mrrc_verify.formula.syntax import op, substitute
from mrrc_verify.formula.tableau import satisfiable


def lints(mission: Mission) -> Iterator[str]:
    for name, cells in mission.regions.items():
        if not cells:
            yield f"region {name!r} has no cell, so no robot is ever in it"
    if _always_true(mission):
        yield "the formula is always true, whatever the robots do"


def _always_true(mission: Mission) -> bool:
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
