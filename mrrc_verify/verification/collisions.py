"""Collision freedom as a formula, so that every back end and export can check it."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, combinations
from typing import NamedTuple, TypeAlias

from mrrc_verify.formula.mission import Mission
from mrrc_verify.formula.syntax import Atom, Formula, conjunction, op, propositions
from mrrc_verify.problem.run import Run

_PREFIX = "cell "


class Collision(NamedTuple):
    robots: tuple[str, str]
    cells: tuple[str, ...]
    """The cell that they share, or the two that they swap."""

    def __str__(self) -> str:
        where = "in cell" if len(self.cells) == 1 else "as they swap cells"
        return f"{' and '.join(self.robots)} collide {where} {' and '.join(self.cells)}"


_Places: TypeAlias = tuple[tuple[int, str], tuple[int, str]]
"""Two robots with their cells: one that they share, or two that they swap."""


def forbid_collisions(mission: Mission, run: Run) -> Mission:
    """The mission, and also: no two robots in one cell, and no swap across a facet.

    Only the run's own swaps need a conjunct. Two robots that swap at any other time are not tied
    by a strong moment, so one of them could go first and meet the other in its cell.
    """
    shared = (
        ((i, cell), (j, cell))
        for cell, visitors in run.visitors.items()
        for i, j in combinations(visitors, 2)
    )
    return _forbid(mission, chain(shared, *(_swaps(run, moment) for moment in run.moments)))


def forbid_first(mission: Mission, *words: Run) -> Mission:
    """The mission with a ban on the first collision in each word. On them, that says as much."""
    return _forbid(mission, filter(None, map(first_collision, words)))


def first_collision(word: Run) -> _Places | None:
    for moment, cells in enumerate(word.tuples, 1):
        if len(set(cells)) < len(cells):
            j, cell = next((j, c) for j, c in enumerate(cells) if cells.index(c) < j)
            return (cells.index(cell), cell), (j, cell)
        if swap := next(_swaps(word, moment), None):
            return swap
    return None


def _forbid(mission: Mission, collisions: Iterable[_Places]) -> Mission:
    regions = dict(mission.regions)

    def at(robot: int, cell: str) -> Atom:
        name = _PREFIX + cell
        while regions.setdefault(name, frozenset([cell])) != {cell}:
            name += "'"
        return Atom(name, mission.robots[robot])

    rules = [(_apart if a[1] == b[1] else _no_swap)(at(*a), at(*b)) for a, b in collisions]
    return replace(mission, formula=conjunction([mission.formula, *rules]), regions=regions)


def banned_by(rule: Formula, mission: Mission) -> Collision | None:
    """The collision that this conjunct bans, if `forbid_collisions` has added it."""
    atoms = [atom for atom in propositions(rule) if isinstance(atom, Atom)][:2]
    if len(atoms) < 2 or not all(atom.robot and atom.region.startswith(_PREFIX) for atom in atoms):
        return None
    first, second = atoms
    if rule != (_apart if first.region == second.region else _no_swap)(first, second):
        return None
    cells = {cell: None for atom in atoms for cell in sorted(mission.regions[atom.region])}
    return Collision((str(first.robot), str(second.robot)), tuple(cells))


def _apart(first: Atom, second: Atom) -> Formula:
    return op("G", op("!", op("&", first, second)))


def _no_swap(first: Atom, second: Atom) -> Formula:
    before = op("&", first, second)
    after = op("&", Atom(second.region, first.robot), Atom(first.region, second.robot))
    return op("G", op("!", op("&", before, op("U", before, after))))


def _swaps(run: Run, moment: int) -> Iterator[_Places]:
    """The pairs of robots that exchange cells in the step after this moment."""
    movers: dict[tuple[str, str], list[int]] = {}
    for robot, (here, there) in enumerate(zip(run.at(moment), run.at(moment + 1), strict=True)):
        if here != there:
            yield from (((other, there), (robot, here)) for other in movers.get((there, here), ()))
            movers.setdefault((here, there), []).append(robot)
