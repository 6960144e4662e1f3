"""Checks the reported moves against the plan and the mission, by other means than released them.

Each move is replayed in the plan's unfolding, where it must need no move that is not yet reported,
and is checked for collisions. At the end the formula is evaluated on the moves in the order of
their reports, with the plan's own continuation after them.
"""

from collections.abc import Iterable, Sequence

from mrrc_verify.base.errors import InternalError
from mrrc_verify.dispatching.precedence import MovePrecedence
from mrrc_verify.formula.mission import evaluator_of
from mrrc_verify.problem import Problem
from mrrc_verify.problem.run import with_cell
from mrrc_verify.problem.specification import bodies_of
from mrrc_verify.verification.contacts import contact_in
from mrrc_verify.verification.unfolding import Event

MOST_MOVES = 100_000
"""Of a longer drive only the moves are checked, so that the memory stays bounded."""


class Audit:
    """It raises `InternalError` at a finding, since the plan was verified."""

    def __init__(self, problem: Problem, precedence: MovePrecedence, nodes: Sequence[int]) -> None:
        self._problem, self._precedence, self._unfolding = problem, precedence, precedence.unfolding
        self._walk, taken = precedence.walk_to(nodes)
        self._word = self._moves(taken)
        self._cells = tuple(route[n] for route, n in zip(precedence.routes, nodes, strict=True))

    def _moves(self, events: Iterable[Event]) -> list[tuple[int, str]]:
        moves = ((r, self._unfolding.move(r, self._unfolding.step(r, n))) for r, n in events)
        return [(robot, move[1]) for robot, move in moves if move]

    def record(self, robot: int, node: int) -> None:
        problem, cell = self._problem, self._precedence.routes[robot][node]
        moves = self._moves(self._walk.reach(robot, self._precedence.steps(robot, node)))
        if moves != [(robot, cell)]:
            raise InternalError(f"{problem.team[robot]} has entered {cell} before the plan allows")
        here, self._cells = self._cells, with_cell(self._cells, robot, cell)
        if problem.avoid_collisions and contact_in(here, self._cells, bodies_of(problem)):
            raise InternalError(f"{problem.team[robot]} has met another robot at {cell}")
        if len(self._word) <= MOST_MOVES:
            self._word += moves

    def conclude(self) -> bool:
        """Evaluate the formula, and say whether the drive was short enough for that."""
        if len(self._word) > MOST_MOVES:
            return False
        prefix = self._word + self._moves(self._walk.reach_all(self._lap_ends(0)))
        lap = self._moves(self._walk.reach_all(self._lap_ends(1)))
        length, mission = len(prefix) + max(1, len(lap)), self._problem.mission
        stays = [[(0, cell)] for cell in self._unfolding.run.at(1)]
        for position, (robot, cell) in enumerate(prefix + lap, 1):
            stays[robot].append((position, cell))

        def inside(robot: int, cells: frozenset[str]) -> int:
            ends = [*(start for start, _ in stays[robot][1:]), length]
            spans = zip(stays[robot], ends, strict=True)
            return sum((1 << end) - (1 << start) for (start, cell), end in spans if cell in cells)

        if not evaluator_of(mission, inside, length, len(prefix)).holds(mission.formula):
            raise InternalError("the reported moves follow the plan, and yet break the mission")
        return True

    def _lap_ends(self, more: int) -> list[int]:
        """The steps with which each crew has finished its present block, and so many more."""
        stem, period, ends = self._unfolding.stem, self._unfolding.period, list(self._walk.done)
        for crew in self._unfolding.components:
            laps = max([0, *(-((stem[r] - ends[r]) // period[r]) for r in crew if period[r])])
            for robot in crew:
                ends[robot] = stem[robot] + (laps + more) * period[robot]
        return ends
