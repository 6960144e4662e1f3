"""A path-finding problem: where each robot starts, the areas that it must pass, and where it ends.

Cells are numbers here.
"""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import numpy as np

from mrrc_verify.planning.task import Task
from mrrc_verify.planning.terrain import Area, Terrain
from mrrc_verify.planning.walking import area_of

Steps: TypeAlias = list[list[tuple[int, float]]]
Path: TypeAlias = list[int]
"""A robot's cell at each time, until its last move."""


class Stage(NamedTuple):
    errand: int
    """-1 for the last, in whose area the robot stays."""
    inside: Sequence[bool]
    to_go: Sequence[float]
    """From each cell, the least cost of this stage and the later ones."""


class Course(NamedTuple):
    start: int
    steps: Steps
    stages: list[Stage]

    @property
    def least(self) -> float:
        return self.stages[0].to_go[self.start]

    def onward(self, stage: Stage, cell: int) -> list[int]:
        """The next cells on a shortest way; none where it ends."""
        to_go = stage.to_go
        return [c for c, w in self.steps[cell] if w + to_go[c] <= to_go[cell] > to_go[c]]

    def cost(self, path: Path) -> float:
        moves = pairwise(path)
        return sum(w for a, b in moves if a != b for cell, w in self.steps[a] if cell == b)


class Solution(NamedTuple):
    paths: list[Path]
    times: dict[int, int]
    """When each errand is done."""


class Instance:
    def __init__(self, floor: "Floor", courses: list[Course], order: Sequence[int]) -> None:
        self.courses, self.size, self.areas = courses, floor.size, floor.task.router.areas
        self.before = floor.task.errands.before
        self.capacities = [capacity for _, capacity in floor.task.errands.zones]
        self.zones = floor.zones
        self.parties: dict[int, list[tuple[int, int]]] = {}
        """For each errand, its robots, and its stage in their courses."""
        for robot, course in enumerate(courses):
            for number, stage in enumerate(course.stages[:-1]):
                self.parties.setdefault(stage.errand, []).append((robot, number))
        self.order = [errand for errand in order if errand in self.parties]


class Floor:
    """Makes courses. A move that is free counts a little, so that every step leads somewhere."""

    def __init__(self, task: Task) -> None:
        self.task, self._areas = task, task.router.areas
        self.size = len(self._areas.cells)
        graphs = {id(system.successors): system.successors for system in task.systems}
        weights = (w for graph in graphs.values() for out in graph.values() for w in out.values())
        tiny = min(filter(None, weights), default=1) / 1024
        tiny = max(tiny, math.ulp(0))  # the least weights have no smaller fraction
        self._graphs = {
            key: {cell: {c: w or tiny for c, w in out.items()} for cell, out in graph.items()}
            for key, graph in graphs.items()
        }
        self._back = {key: Terrain(g, self._areas, reverse=True) for key, g in self._graphs.items()}
        self._steps: dict[tuple[int, Area], Steps] = {}
        self.zones: dict[int, list[int]] = {}
        """The zones of each cell that is in any."""
        for zone, (cells, _) in enumerate(task.errands.zones):
            for cell in cells:
                self.zones.setdefault(self._areas.index[cell], []).append(zone)

    def course(self, robot: int, start: int, needs: Sequence[int], end: Area) -> Course:
        task, masks = self.task, self._areas.masks
        task.deadline.check()
        graph, allowed = id(task.systems[robot].successors), task.allowed[robot]
        if (graph, allowed) not in self._steps:
            self._steps[graph, allowed] = self._list_steps(self._graphs[graph], allowed)
        goals = [(task.errands.needs[need].errand, area_of(task, robot, need)) for need in needs]
        stages, to_go = [], np.zeros(self.size)
        for errand, area in reversed([*goals, (-1, end)]):
            to_go = self._back[graph].spread(np.where(masks[area], to_go, math.inf), allowed)
            stages.append(Stage(errand, memoryview(masks[area]), memoryview(to_go)))  # type: ignore[arg-type]
        return Course(start, self._steps[graph, allowed], stages[::-1])

    def _list_steps(self, graph: Mapping[str, Mapping[str, float]], allowed: Area) -> Steps:
        index, mask = self._areas.index, self._areas.masks[allowed].tolist()
        return [
            [(index[other], w) for other, w in graph.get(cell, {}).items() if mask[index[other]]]
            for cell in self._areas.cells
        ]
