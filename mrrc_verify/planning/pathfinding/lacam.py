"""First paths, by LaCAM (Okumura, AAAI 2023): depth-first search over the fleet's configurations.

A configuration is each robot's cell and stage. PIBT proposes one successor at a time. A
configuration that is met again gets the next of its growing constraints on where some robots go, so
in the end every successor is tried.
"""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field
from random import Random
from typing import TypeAlias

from mrrc_verify.base.deadline import Deadline
from mrrc_verify.planning.numbering import CellIndex, ErrandIndex
from mrrc_verify.planning.pathfinding.instance import (
    NO_ERRAND,
    CourseStage,
    FleetPaths,
    Instance,
    StageIndex,
    without_final_waits,
)
from mrrc_verify.planning.pathfinding.pibt import FixedMove, PibtStep
from mrrc_verify.planning.work import PER_SECOND
from mrrc_verify.problem.numbering import RobotIndex

_MOST_KEPT = 5_000_000  # robots' positions, for the sake of memory; the search then starts again

# Work is counted, in rough microseconds, so that results do not depend on the clock.
_WORK_PER_STEP = 30
_WORK_PER_ROBOT = 4
_WORK_PER_CORRIDOR_CELL = 0.5

_Cells: TypeAlias = tuple[CellIndex, ...]
_Stages: TypeAlias = tuple[StageIndex, ...]
_Constraint: TypeAlias = tuple[FixedMove, ...]


@dataclass
class _LacamNode:
    cells: _Cells
    stages: _Stages
    priorities: list[int]
    """For how many steps each robot has been on its way to the area of its stage."""
    parent: "_LacamNode | None"
    constraints: deque[_Constraint] = field(default_factory=lambda: deque([()]))
    """Those that are yet to be tried. The first fixes no move."""


class Lacam:
    def __init__(self, instance: Instance, may_use_rings: bool, deadline: Deadline) -> None:
        """With `may_use_rings`, it turns to rings when it finds nothing without."""
        self._instance = instance
        self._courses = instance.courses
        self._may_use_rings = may_use_rings
        self._deadline = deadline
        self._random = Random(0)
        self._robots = instance.longest_first()  # which breaks ties of priority
        self._explored: dict[tuple[_Cells, _Stages], _LacamNode] = {}
        self._open: list[_LacamNode] = []
        self.uses_rings = False
        self._restart()

    @property
    def exhausted(self) -> bool:
        return not self._open and not self._can_turn_to_rings()

    def advance(self, effort: float, stuck: bool) -> FleetPaths | None:
        """Search on for about `effort` seconds' worth. `stuck` says that it is time for rings."""
        if (stuck or not self._open) and self._can_turn_to_rings():
            self.uses_rings = True
            self._restart()
        team_size = len(self._courses)
        budget = effort * PER_SECOND
        while self._open and budget > 0:
            self._deadline.check()
            if len(self._explored) * team_size > _MOST_KEPT:
                self._restart()
            budget -= _WORK_PER_STEP + _WORK_PER_ROBOT * team_size
            node = self._open[-1]
            stages = [c.stages[n] for c, n in zip(self._courses, node.stages, strict=True)]
            if _is_goal(node.cells, stages):
                return self._solution(node)
            if node.constraints:
                budget -= self._try_next_constraint(node, stages)
            else:
                self._open.pop()
        return None

    def _can_turn_to_rings(self) -> bool:
        return self._may_use_rings and not self.uses_rings

    def _restart(self) -> None:
        self._explored = {}
        self._open = []
        self._visit(tuple(course.start for course in self._courses), parent=None)

    def _try_next_constraint(self, node: _LacamNode, stages: Sequence[CourseStage]) -> float:
        """Visit the successor that PIBT finds under it. Returns the work spent on corridors."""
        order = self._priority_order(node)
        constraint = node.constraints.popleft()
        if len(constraint) < len(order):
            robot = order[len(constraint)]
            for cell in self._possible_cells(robot, node.cells[robot], stages[robot]):
                node.constraints.append((*constraint, (robot, cell)))
        step = PibtStep(self._instance, node.cells, stages, self.uses_rings, self._random)
        next_cells = step.take(constraint, order)
        if next_cells is not None:
            self._visit(tuple(next_cells), node)
        return _WORK_PER_CORRIDOR_CELL * step.cells_examined

    def _priority_order(self, node: _LacamNode) -> list[RobotIndex]:
        priorities = node.priorities
        order = sorted(self._robots, key=lambda robot: -priorities[robot])
        zones = self._instance.zones
        if zones:
            # Robots on their way through a zone go first: those who wait at it must let them out.
            order.sort(key=lambda robot: node.cells[robot] not in zones or priorities[robot] == 0)
        return order

    def _possible_cells(
        self, robot: RobotIndex, here: CellIndex, stage: CourseStage
    ) -> list[CellIndex]:
        """The next cells from which the robot can still finish its course, in random order."""
        neighbours = self._courses[robot].neighbours[here]
        cells = [here] + [cell for cell, _ in neighbours if stage.cost_to_go[cell] < math.inf]
        return self._random.sample(cells, len(cells))

    def _visit(self, cells: _Cells, parent: _LacamNode | None) -> None:
        stages_before = parent.stages if parent else (0,) * len(cells)
        stages = self._stages_after_errands(cells, stages_before)
        node = self._explored.get((cells, stages))
        if node is None:
            node = _LacamNode(cells, stages, self._priorities(cells, stages, parent), parent)
            self._explored[cells, stages] = node
        self._open.append(node)

    def _priorities(self, cells: _Cells, stages: _Stages, parent: _LacamNode | None) -> list[int]:
        priorities = [0] * len(cells)
        for robot, course in enumerate(self._courses):
            stage = stages[robot]
            if course.stages[stage].inside[cells[robot]]:
                continue
            if parent is not None and parent.stages[robot] == stage:
                priorities[robot] = parent.priorities[robot] + 1
            else:
                priorities[robot] = 1
        return priorities

    def _stages_after_errands(self, cells: _Cells, stages_before: _Stages) -> _Stages:
        """The stages after every errand that can be done in these cells."""
        participants = self._instance.participants
        if not participants:
            return stages_before
        stages = list(stages_before)
        pending = list(range(len(cells)))
        while pending:
            robot = pending.pop()
            errand = self._courses[robot].stages[stages[robot]].errand
            if errand != NO_ERRAND and self._can_be_done(errand, cells, stages):
                for participant in participants[errand]:
                    stages[participant.robot] += 1
                pending = list(range(len(cells)))  # another errand may have waited for this one
        return tuple(stages)

    def _can_be_done(self, errand: ErrandIndex, cells: _Cells, stages: list[StageIndex]) -> bool:
        """Whether its robots are there and can go on from there, and all before it is done."""
        participants = self._instance.participants
        for robot, stage in participants[errand]:
            course_stages = self._courses[robot].stages
            cell = cells[robot]
            if stages[robot] != stage or not course_stages[stage].inside[cell]:
                return False
            if course_stages[stage + 1].cost_to_go[cell] == math.inf:
                return False
        for earlier in self._instance.predecessors[errand]:
            if any(stages[robot] <= stage for robot, stage in participants[earlier]):
                return False
        return True

    def _solution(self, goal: _LacamNode) -> FleetPaths:
        nodes = [goal]
        while nodes[-1].parent is not None:
            nodes.append(nodes[-1].parent)
        nodes.reverse()
        cells_by_robot = zip(*(node.cells for node in nodes), strict=True)
        paths = [without_final_waits(cells) for cells in cells_by_robot]
        errand_times = {}
        for errand, participants in self._instance.participants.items():
            robot, stage = participants[0]
            times_done = (time for time, node in enumerate(nodes) if node.stages[robot] > stage)
            errand_times[errand] = next(times_done)
        return FleetPaths(paths, errand_times)


def _is_goal(cells: _Cells, stages: Sequence[CourseStage]) -> bool:
    """Whether every robot has done its errands, and is where it may stay."""
    pairs = zip(stages, cells, strict=True)
    return all(stage.errand == NO_ERRAND and stage.inside[cell] for stage, cell in pairs)
