"""Collision freedom as a formula, so that every back end and export can check it."""

from dataclasses import replace
from itertools import combinations

from mrrc_verify.formula.mission import Mission
from mrrc_verify.formula.syntax import Atom, Formula, conjunction, op
from mrrc_verify.problem.run import Run


def forbid_collisions(mission: Mission, run: Run) -> Mission:
    """The mission, and also: no two robots in one cell, and no swap across a facet.

    Only the run's own swaps need a conjunct. Two robots that swap at any other time are not tied
    by a strong moment, so one of them could go first and meet the other in its cell.
    """
    regions = dict(mission.regions)

    def at(robot: int, cell: str) -> Atom:
        name = f"cell {cell}"
        while regions.setdefault(name, frozenset([cell])) != {cell}:
            name += "'"
        return Atom(name, mission.robots[robot])

    rules: list[Formula] = []
    for cell, visitors in run.visitors.items():
        for i, j in combinations(visitors, 2):
            rules.append(op("G", op("!", op("&", at(i, cell), at(j, cell)))))
    for moment in run.moments:
        for i, j in swaps(run, moment):
            here, there = run.at(moment)[i], run.at(moment)[j]
            before, after = op("&", at(i, here), at(j, there)), op("&", at(i, there), at(j, here))
            rules.append(op("G", op("!", op("&", before, op("U", before, after)))))
    return replace(mission, formula=conjunction([mission.formula, *rules]), regions=regions)


def swaps(run: Run, moment: int) -> list[tuple[int, int]]:
    """The pairs of robots that exchange cells in the step after this moment."""
    here, there = run.at(moment), run.at(moment + 1)
    pairs = combinations(run.movers(moment), 2)
    return [(i, j) for i, j in pairs if (here[i], here[j]) == (there[j], there[i])]
