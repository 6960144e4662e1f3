"""Warnings about problems that are valid, but probably not what was meant."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import islice

from mrrc_verify.formula import Const, Mission
from mrrc_verify.formula.parser import Parsed
from mrrc_verify.problem.formula_lints import always_true, misreadings
from mrrc_verify.problem.spelling import alike, slips
from mrrc_verify.world import Graph

_MOST = 10  # of one kind; a fault in a generated file may repeat a million times


def name_lints(mission: Mission, world: Iterable[str], visited: Collection[str]) -> Iterator[str]:
    """`world` has the cells of the map or graphs. Without any, the run's cells may be misspelt."""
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


def mission_lints(mission: Mission, texts: Mapping[str | None, Parsed]) -> Iterator[str]:
    """`texts` has each requirement under its name, and the `formula` under None."""
    yield from _few(
        warning if name is None else f"requirement {name!r}: {warning}"
        for name, parsed in texts.items()
        for warning in misreadings(parsed)
    )
    if mission.formula != Const(True) and always_true(mission):
        yield "the formula is always true, whatever the robots do"


def blank_lints(keys: Iterable[str]) -> Iterator[str]:
    return _few(
        f"`{key}` is blank, and so counts as not given; fill it in, or delete it" for key in keys
    )


def weight_lints(graphs: Iterable[Graph]) -> Iterator[str]:
    return _few(warning for graph in graphs for warning in _idle_weights(graph))


def _idle_weights(graph: Graph) -> Iterator[str]:
    for source, target, weight in graph.edges:
        if source == target:
            if weight not in (0, 1):
                yield (
                    f"the edge from {source!r} to itself has the weight {weight:g}, which has no "
                    "effect: a robot waits in any cell at no cost, and for no fixed time"
                )
        elif (least := graph.successors[source][target]) < weight:
            remedy = "" if graph.directed else "; for a weight each way, set `directed: true`"
            yield (
                f"the edge from {source!r} to {target!r} has the weight {weight:g}, which has no "
                f"effect, because it is also listed with {least:g}{remedy}"
            )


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
        region = listed[cell]
        if other in mission.regions[region]:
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
