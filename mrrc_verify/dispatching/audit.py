"""Checks the reported moves against the plan and the mission, by other means than released them.

Each move is replayed in the plan's unfolding, where it must need no move that is not yet reported,
and is checked for collisions. At the end the formula is evaluated on the moves in the order of
their reports, with the plan's own continuation after them.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from mrrc_verify.base.errors import InternalError
from mrrc_verify.dispatching.messages import NodeNumber
from mrrc_verify.dispatching.precedence import MovePrecedence
from mrrc_verify.formula.mission import evaluator_of
from mrrc_verify.problem import Problem
from mrrc_verify.problem.numbering import Instant, RobotIndex, StepCount
from mrrc_verify.problem.run import with_cell
from mrrc_verify.problem.specification import bodies_of
from mrrc_verify.verification.contacts import contact_in
from mrrc_verify.verification.unfolding import Event

MOST_MOVES = 100_000
"""Of a longer drive only the moves are checked, so that the memory stays bounded."""


class _AuditedMove(NamedTuple):
    robot: RobotIndex
    target: str


class _CellVisit(NamedTuple):
    """A robot is in the cell from the instant `start` until just before `end`."""

    cell: str
    start: Instant
    end: Instant


class Audit:
    """Follows a drive from these nodes. A finding is an `InternalError`: the plan was verified."""

    def __init__(
        self, problem: Problem, precedence: MovePrecedence, nodes: Sequence[NodeNumber]
    ) -> None:
        self._problem = problem
        self._precedence = precedence
        self._unfolding = precedence.unfolding
        self._walk, taken = precedence.walk_to(nodes)
        self._history = self._moves_among(taken)
        routes = precedence.routes
        self._cells = tuple(route[node] for route, node in zip(routes, nodes, strict=True))

    def _moves_among(self, events: Iterable[Event]) -> list[_AuditedMove]:
        moves = []
        for robot, number in events:
            edge = self._unfolding.move(robot, self._unfolding.step(robot, number))
            if edge is not None:
                _, target = edge
                moves.append(_AuditedMove(robot, target))
        return moves

    def record(self, robot: RobotIndex, node: NodeNumber) -> None:
        """Check the robot's move to this node."""
        problem = self._problem
        name = problem.team[robot]
        cell = self._precedence.routes[robot][node]
        taken = self._walk.reach(robot, self._precedence.steps(robot, node))
        moves = self._moves_among(taken)
        if moves != [_AuditedMove(robot, cell)]:
            raise InternalError(f"{name} has entered {cell} before the plan allows")

        before = self._cells
        self._cells = with_cell(before, robot, cell)
        if problem.avoid_collisions and contact_in(before, self._cells, bodies_of(problem)):
            raise InternalError(f"{name} has met another robot at {cell}")
        if len(self._history) <= MOST_MOVES:
            self._history += moves

    def conclude(self) -> bool:
        """Evaluate the formula, and return whether the drive was short enough for that."""
        if len(self._history) > MOST_MOVES:
            return False
        prefix = self._history + self._continue_to_lap_end(further_laps=0)
        cycle = self._continue_to_lap_end(further_laps=1)
        length = len(prefix) + max(1, len(cycle))
        visits = self._visits(prefix + cycle, length)

        def instants_inside(robot: RobotIndex, cells: frozenset[str]) -> int:
            return sum(_instant_mask(visit) for visit in visits[robot] if visit.cell in cells)

        mission = self._problem.mission
        evaluator = evaluator_of(mission, instants_inside, length, len(prefix))
        if not evaluator.holds(mission.formula):
            raise InternalError("the reported moves follow the plan, and yet break the mission")
        return True

    def _continue_to_lap_end(self, further_laps: int) -> list[_AuditedMove]:
        """Walk on until each component has finished its present lap, and so many more."""
        stem = self._unfolding.stem
        period = self._unfolding.period
        goals: list[StepCount] = list(self._walk.done)
        for component in self._unfolding.components:
            laps = max(self._laps_begun(robot) for robot in component) + further_laps
            for robot in component:
                goals[robot] = stem[robot] + laps * period[robot]
        return self._moves_among(self._walk.reach_all(goals))

    def _laps_begun(self, robot: RobotIndex) -> int:
        """The laps after the stem of which the robot has taken at least one step."""
        steps = self._walk.done[robot] - self._unfolding.stem[robot]
        period = self._unfolding.period[robot]
        if steps <= 0 or period == 0:
            return 0
        return (steps + period - 1) // period

    def _visits(self, moves: list[_AuditedMove], length: int) -> list[list[_CellVisit]]:
        """Each robot's visits in the execution that makes one of these moves an instant."""
        cells = list(self._unfolding.run.at(1))
        entered_at: list[Instant] = [0] * len(cells)
        visits: list[list[_CellVisit]] = [[] for _ in cells]
        for instant, (robot, target) in enumerate(moves, 1):
            visits[robot].append(_CellVisit(cells[robot], entered_at[robot], instant))
            cells[robot] = target
            entered_at[robot] = instant
        for robot, cell in enumerate(cells):
            visits[robot].append(_CellVisit(cell, entered_at[robot], length))
        return visits


def _instant_mask(visit: _CellVisit) -> int:
    """The integer in which bit i is set for each instant i of the visit."""
    return (1 << visit.end) - (1 << visit.start)
