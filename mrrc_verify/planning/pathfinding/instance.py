"""A path-finding problem: where each robot starts, the areas that it must pass, and where it ends.

Cells are numbers here.
"""

import math
from collections.abc import Mapping, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple, TypeAlias, cast

import numpy as np

from mrrc_verify.planning.numbering import CellIndex, ErrandIndex, NeedIndex
from mrrc_verify.planning.pathfinding.time_sets import TimeStep
from mrrc_verify.planning.task import Task
from mrrc_verify.planning.terrain import Area, Terrain
from mrrc_verify.planning.walking import area_of
from mrrc_verify.problem.numbering import RobotIndex

ZoneIndex: TypeAlias = int
"""A position in `Errands.zones`. A zone is a set of cells that holds only so many robots."""

StageIndex: TypeAlias = int
"""A position in `Course.stages`."""

Neighbours: TypeAlias = list[list[tuple[CellIndex, float]]]
"""For each cell, the cells that one move leads to, each with the move's weight."""

Path: TypeAlias = list[CellIndex]
"""A robot's cell at each time step, until its last move."""

_Successors: TypeAlias = Mapping[str, Mapping[str, float]]

NO_ERRAND = -1
_FREE_MOVE_DIVISOR = 1024  # a move without weight gets the least weight, divided by this


class CourseStage(NamedTuple):
    """The part of a course that leads to one area."""

    errand: ErrandIndex
    """What the robot does in the area. `NO_ERRAND` for the last stage, in whose area it stays."""
    inside: Sequence[bool]
    """For each cell, whether it is in the area."""
    cost_to_go: Sequence[float]
    """From each cell, the least cost of this stage and the later ones, without other robots."""


class Course(NamedTuple):
    """What one robot must do, and where it may move."""

    start: CellIndex
    neighbours: Neighbours
    stages: list[CourseStage]

    @property
    def least_cost(self) -> float:
        return self.stages[0].cost_to_go[self.start]

    @property
    def errands(self) -> list[ErrandIndex]:
        return [stage.errand for stage in self.stages[:-1]]

    def best_next_cells(self, stage: CourseStage, cell: CellIndex) -> list[CellIndex]:
        """The next cells on a shortest way through the stage; none where that way ends."""
        to_go = stage.cost_to_go
        from_here = to_go[cell]
        return [
            other
            for other, weight in self.neighbours[cell]
            if weight + to_go[other] <= from_here and to_go[other] < from_here
        ]

    def cost(self, path: Path) -> float:
        weights = []
        for here, there in pairwise(path):
            if here != there:
                for cell, weight in self.neighbours[here]:
                    if cell == there:
                        weights.append(weight)
        return sum(weights)


class ErrandParticipant(NamedTuple):
    """A robot that takes part in an errand, and the stage of its course in which it does."""

    robot: RobotIndex
    stage: StageIndex


class FleetPaths(NamedTuple):
    """A solution of an instance."""

    paths: list[Path]
    errand_times: dict[ErrandIndex, TimeStep]


class Instance:
    def __init__(self, task: Task, courses: list[Course], order: Sequence[ErrandIndex]) -> None:
        """`order` lists the errands in an order that fits the courses."""
        self.courses = courses
        self.areas = task.router.areas
        self.cell_count = len(self.areas.cells)
        self.predecessors = task.errands.before
        """For each errand, those that must not come later."""
        self.capacities = [capacity for _, capacity in task.errands.zones]
        """For each zone, the most robots that may be in it."""
        self.zones = zones_by_cell(task)
        self.participants: dict[ErrandIndex, list[ErrandParticipant]] = {}
        for robot, course in enumerate(courses):
            for stage, errand in enumerate(course.errands):
                self.participants.setdefault(errand, []).append(ErrandParticipant(robot, stage))
        self.order = [errand for errand in order if errand in self.participants]

    def longest_first(self) -> list[RobotIndex]:
        """The robots, by falling cost of their courses."""
        return sorted(range(len(self.courses)), key=lambda robot: -self.courses[robot].least_cost)


class CourseBuilder:
    """Makes courses. Robots on one graph share its searches and its lists of neighbours."""

    def __init__(self, task: Task) -> None:
        self._task = task
        self._areas = task.router.areas
        graphs = {id(system.successors): system.successors for system in task.systems}
        self._graphs = _without_free_moves(graphs)
        self._reversed = {
            key: Terrain(graph, self._areas, reverse=True) for key, graph in self._graphs.items()
        }
        self._neighbours: dict[tuple[int, Area], Neighbours] = {}

    def course(
        self, robot: RobotIndex, start: CellIndex, needs: Sequence[NeedIndex], end: Area
    ) -> Course:
        """The course from the start, through the needs in turn, to anywhere in the end area."""
        task = self._task
        task.deadline.check()
        key = id(task.systems[robot].successors)
        allowed = task.allowed[robot]
        if (key, allowed) not in self._neighbours:
            self._neighbours[key, allowed] = self._list_neighbours(self._graphs[key], allowed)
        goals = [(task.errands.needs[need].errand, area_of(task, robot, need)) for need in needs]
        goals.append((NO_ERRAND, end))
        stages = []
        to_go = np.zeros(len(self._areas.cells))
        for errand, area in reversed(goals):
            mask = self._areas.masks[area]
            to_go = self._reversed[key].spread(np.where(mask, to_go, math.inf), allowed)
            # A memory view gives single values far faster than an array, and copies nothing.
            inside = cast(Sequence[bool], mask.data)
            stages.append(CourseStage(errand, inside, cast(Sequence[float], to_go.data)))
        stages.reverse()
        return Course(start, self._neighbours[key, allowed], stages)

    def _list_neighbours(self, graph: _Successors, allowed: Area) -> Neighbours:
        index = self._areas.index
        is_allowed = self._areas.masks[allowed].tolist()
        neighbours = []
        for cell in self._areas.cells:
            moves = graph.get(cell, {}).items()
            neighbours.append(
                [(index[to], weight) for to, weight in moves if is_allowed[index[to]]]
            )
        return neighbours


def zones_by_cell(task: Task) -> dict[CellIndex, list[ZoneIndex]]:
    """The zones of each cell that is in any."""
    zones: dict[CellIndex, list[ZoneIndex]] = {}
    for zone, (cells, _) in enumerate(task.errands.zones):
        for cell in cells:
            zones.setdefault(task.router.areas.index[cell], []).append(zone)
    return zones


def without_final_waits(cells: Sequence[CellIndex]) -> Path:
    """A robot's cells up to its last move."""
    _, final_stay = next(groupby(reversed(cells)))
    waits = len(list(final_stay)) - 1
    return list(cells[: len(cells) - waits])


def _without_free_moves(graphs: Mapping[int, _Successors]) -> dict[int, _Successors]:
    """The graphs with a little weight on each free move, so that every step leads somewhere."""
    weights: list[float] = []
    for graph in graphs.values():
        for moves in graph.values():
            weights += moves.values()
    least = min((weight for weight in weights if weight > 0), default=1)
    tiny = max(least / _FREE_MOVE_DIVISOR, math.ulp(0))  # the least floats have no fraction

    def weighted(moves: Mapping[str, float]) -> dict[str, float]:
        return {to: weight if weight > 0 else tiny for to, weight in moves.items()}

    return {
        key: {cell: weighted(moves) for cell, moves in graph.items()}
        for key, graph in graphs.items()
    }
