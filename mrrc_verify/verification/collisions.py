"""Collision freedom as a formula, so that every back end and export can check it."""

from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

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


def forbid_collisions(mission: Mission, run: Run) -> Mission:
    """The mission, and also: no two robots in one cell, and no swap across a facet.

    Only the run's own swaps need a conjunct. Two robots that swap at any other time are not tied
    by a strong moment, so one of them could go first and meet the other in its cell.
    """
    regions = dict(mission.regions)

    def at(robot: int, cell: str) -> Atom:
        name = _PREFIX + cell
        while regions.setdefault(name, frozenset([cell])) != {cell}:
            name += "'"
        return Atom(name, mission.robots[robot])

    rules: list[Formula] = []
    for cell, visitors in run.visitors.items():
        for i, j in combinations(visitors, 2):
            rules.append(_apart(at(i, cell), at(j, cell)))
    for moment in run.moments:
        for i, j in swaps(run, moment):
            rules.append(_no_swap(at(i, run.at(moment)[i]), at(j, run.at(moment)[j])))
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


def swaps(run: Run, moment: int) -> list[tuple[int, int]]:
    """The pairs of robots that exchange cells in the step after this moment."""
    here, there = run.at(moment), run.at(moment + 1)
    pairs = combinations(run.movers(moment), 2)
    return [(i, j) for i, j in pairs if (here[i], here[j]) == (there[j], there[i])]
