"""Warnings about problems that are valid, but probably not what was meant."""

import re
from collections.abc import Collection, Iterable, Iterator
from itertools import islice
from random import Random

from mrrc_verify.formula import Atom, Const, Count, Formula, Mission, propositions
from mrrc_verify.formula.semantics import Evaluator
from mrrc_verify.formula.syntax import op, substitute
from mrrc_verify.formula.tableau import satisfiable
from mrrc_verify.problem.spelling import alike, slips

_MOST = 10  # of one kind; a fault in a generated file may repeat a million times


def lints(mission: Mission, world: Iterable[str], visited: Collection[str]) -> Iterator[str]:
    """`world` has the cells of the map or graphs. Without any, nothing vouches for `visited`."""
    cells = list(world)
    listed = {cell: name for name, region in mission.regions.items() for cell in sorted(region)}
    for what, names in (
        ("cells", cells or [*visited, *listed]),
        ("regions", mission.regions),
        ("robots", mission.robots),
    ):
        yield from _few(_doubled(what, *pair) for pair in alike(names))
    if not cells:
        yield from _few(_misspelt(mission, listed, visited))
    yield from _few(
        f"region {name!r} has no cell, so no robot is ever in it"
        for name, region in mission.regions.items()
        if not region
    )
    if mission.formula != Const(True) and _always_true(mission):
        yield "the formula is always true, whatever the robots do"


def _few(warnings: Iterator[str]) -> Iterator[str]:
    yield from islice(warnings, _MOST)
    if next(warnings, None):
        yield "there are more of that kind"


def _doubled(what: str, first: str, second: str) -> str:
    codes = "" if (first + second).isascii() else f" ({first!a} and {second!a})"
    return (
        f"{first!r} and {second!r}{codes} count as two {what}, but differ only in case, spacing "
        "or Unicode form; if they are one, spell them alike"
    )


def _misspelt(mission: Mission, listed: dict[str, str], visited: Collection[str]) -> Iterator[str]:
    for cell, other, slip in slips(listed, visited):
        if other in mission.regions[region := listed[cell]]:
            continue
        if cell not in visited:
            yield (
                f"region {region!r} lists {cell!r}, which the run never enters, but the run has "
                f"{other!r}; if they are one cell, spell them alike"
            )
        # With both in use the evidence is weaker: `dock` and `deck` are often both meant.
        elif other not in listed and slip != "substitution":
            yield (
                f"the run has {other!r}, which is in no region, and {cell!r}, which is in "
                f"{region!r}; if they are one cell, spell them alike"
            )
    for cell, region in listed.items():
        parts = re.split(r"[\s,;，、]+", cell)
        if cell not in visited and len(parts) > 1 and all(part in visited for part in parts):
            yield (
                f"region {region!r} lists the one cell {cell!r}, but the run has "
                f"{' and '.join(map(repr, parts))}; put commas between a list's cells"
            )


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
