"""Orders sub-teams by how likely their robots are to rule each other out. It proves nothing."""

import math
from collections import Counter
from itertools import combinations, pairwise
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy.sparse.csgraph import breadth_first_order

from mrrc_verify.formula import Atom, propositions
from mrrc_verify.planning.conflicts.topology import CellPair, Topology
from mrrc_verify.planning.numbering import CellIndex
from mrrc_verify.problem import Problem
from mrrc_verify.problem.numbering import RobotIndex
from mrrc_verify.problem.specification import requirements_of

Team: TypeAlias = tuple[RobotIndex, ...]

_MOST_PAIRS = 500
_MOST_TEAMS = 150  # of each larger size
_MOST_NAMED = 4  # a requirement that names more robots says little about any two of them
_POINTS = 100  # for each sign that two robots are in each other's way


class _Way(NamedTuple):
    """A robot's shortest paths from its start to the regions in which the mission names it."""

    goals: set[CellIndex]
    narrow_cells: set[CellIndex]
    bridges: set[CellPair]
    bridges_reversed: set[CellPair]


class Suspects:
    def __init__(self, problem: Problem, topology: Topology) -> None:
        self._size = len(problem.team)
        self._scores: Counter[Team] = Counter()
        number = {name: robot for robot, name in enumerate(problem.team)}
        regions: list[set[frozenset[str]]] = [set() for _ in problem.team]
        for requirement in requirements_of(problem):
            named = set()
            for atom in propositions(requirement.formula):
                if isinstance(atom, Atom) and atom.robot is not None:
                    named.add(number[atom.robot])
                    regions[number[atom.robot]].add(problem.mission.regions[atom.region])
            if len(named) <= _MOST_NAMED:
                self._scores.update(dict.fromkeys(combinations(sorted(named), 2), _POINTS))
        if problem.avoid_collisions:
            ways = {robot: _way(topology, robot, goals) for robot, goals in enumerate(regions)}
            for first, second in combinations(ways, 2):
                if score := _rivalry(ways[first], ways[second]):
                    self._scores[first, second] += score

    def teams(self, size: int) -> list[Team]:
        """The likeliest teams of so many robots, the likeliest of them first."""
        robots = range(self._size)
        if size < 2:
            return list(combinations(robots, size))
        pairs = [pair for pair, _ in self._scores.most_common(_MOST_PAIRS)]
        most = _MOST_PAIRS if size == 2 else _MOST_TEAMS
        pool = list(dict.fromkeys([*(robot for pair in pairs for robot in pair), *robots]))
        while math.comb(len(pool), size) > most:
            pool.pop()
        teams = list(combinations(sorted(pool), size))
        if size == 2:
            teams = list(dict.fromkeys(pairs + teams))
        return sorted(teams, key=self._score, reverse=True)

    def _score(self, team: Team) -> int:
        return sum(self._scores[pair] for pair in combinations(team, 2))


def _way(topology: Topology, robot: RobotIndex, regions: set[frozenset[str]]) -> _Way:
    start = topology.starts[robot]
    index = topology.areas.index
    nearest_first, parents = breadth_first_order(topology.edges[robot].matrix(topology.size), start)
    goals: set[CellIndex] = set()
    steps: set[CellPair] = set()
    for region in regions:
        reachable = nearest_first[np.isin(nearest_first, [index[cell] for cell in region])]
        path = reachable[:1].tolist()
        goals.update(path)
        while path and path[-1] != start:
            path.append(int(parents[path[-1]]))
        steps.update(pairwise(reversed(path)))
    cells = {start, *(cell for _, cell in steps)}
    bridges = steps & topology.bridge_steps
    return _Way(goals, cells & topology.narrow_cells, bridges, {(b, a) for a, b in bridges})


def _rivalry(first: _Way, second: _Way) -> int:
    """Points for a common goal, for meeting head-on, and for one way lying within the other."""
    score = 0
    if not first.goals.isdisjoint(second.goals):
        score += _POINTS
    if not first.bridges.isdisjoint(second.bridges_reversed):
        score += _POINTS
    if shared := first.narrow_cells & second.narrow_cells:
        score += _POINTS * len(shared) // min(len(first.narrow_cells), len(second.narrow_cells))
    return score
