"""What runs on a unicycle: pose and signals go in; v, ω and signals come out."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from mrrc_verify.base.errors import ProblemError
from mrrc_verify.execution.coordinator import Coordinator, Signal
from mrrc_verify.execution.facets import Facet, facets_of
from mrrc_verify.execution.reminder import Reminder
from mrrc_verify.execution.strategy import Cell, Exit, Feedback, Strategy, waypoint
from mrrc_verify.problem.numbering import MoveCount
from mrrc_verify.world.polygon import Point

# These two are shares of the way from a facet to the cell's resting point.
_INSIDE = 0.1  # from here on the robot is safely in the cell
_AT_REST = 0.7  # and here it stops, since the field would never quite reach that point
_BRAKING_NOSES = 0.5  # how far from a waypoint a robot slows down


class Pose(NamedTuple):
    """The reference point, at the nose, and the heading in radians."""

    x: float
    y: float
    theta: float


class Command(NamedTuple):
    """The speed and the turn rate to hold, and the signals to send."""

    v: float
    omega: float
    signals: list[Signal]


class Executor:
    """Drives one robot along its strategy. It does no input or output of its own.

    A robot that waits repeats its signal every `resend` seconds; None suits a link that loses
    nothing. At a strong moment it stops `margin` before the facet: allow its braking distance.
    With `laps` it comes to rest after so many.
    """

    def __init__(
        self,
        strategy: Strategy,
        *,
        resend: float | None = 1.0,
        margin: float = 0.0,
        laps: int | None = None,
    ) -> None:
        if strategy.unicycle is None:
            raise ProblemError("this strategy has no map to drive on; use a Coordinator")
        self.coordinator = Coordinator(strategy, laps)
        self._unicycle = strategy.unicycle
        self._cells = strategy.cells
        self._facets = {name: facets_of(cell) for name, cell in strategy.cells.items()}
        self._margin = margin
        self._reminder = Reminder(self.coordinator, resend)
        # A robot may leave by the facet that it has just come in by. It must get clear of it first.
        self._is_clear_of_exit = False
        # With waypoints, a cell's controllers differ by visit. Those of the latest are kept.
        self._latest_visit: dict[MoveCount, tuple[Cell, list[Facet]]] = {}

    def step(self, now: float, pose: Pose, received: Iterable[Signal] = ()) -> Command:
        """The command to hold until the next call. `now` is in seconds, on any steady clock."""
        pose = Pose(*pose)
        coordinator = self.coordinator
        signals: list[Signal] = []
        for signal in received:
            signals += coordinator.receive(signal)
        # One pose may end several entries of the queue, so go on until nothing changes.
        while True:
            before = coordinator.moves, coordinator.passed, coordinator.order
            feedback = self._choose_controller(pose, signals)
            if before == (coordinator.moves, coordinator.passed, coordinator.order):
                break
        signals += self._reminder.due(now)
        if feedback is None:
            return Command(0.0, 0.0, signals)
        v, omega = self._steer(feedback, pose)
        return Command(v, omega, signals)

    def _steer(self, feedback: Feedback, pose: Pose) -> tuple[float, float]:
        """The v and ω that give the reference point the feedback's velocity."""
        u_x, u_y = feedback(pose.x, pose.y)
        # Outside its cell the field may be faster than the limits allow.
        top_speed = self._unicycle.top_speed
        scale = top_speed / max(top_speed, math.hypot(u_x, u_y))
        cos, sin = math.cos(pose.theta), math.sin(pose.theta)
        forward = scale * (u_x * cos + u_y * sin)
        sideways = scale * (u_y * cos - u_x * sin)
        return forward, sideways / self._unicycle.nose

    def _choose_controller(self, pose: Pose, signals: list[Signal]) -> Feedback | None:
        """Tell the coordinator what the pose means, and add its answers to `signals`.

        Without a controller, the robot stands still.
        """
        coordinator = self.coordinator
        order = coordinator.order
        cell, facets = self._current_cell()
        x, y, _ = pose
        if order == "stay":
            inside = min(facet.depth(x, y) / facet.height for facet in facets)
            if inside >= _INSIDE:
                signals += coordinator.in_position()
            return None if inside >= _AT_REST else cell.stay

        way_out = cell.exits[coordinator.target]
        facet = facets[way_out.facet]
        depth = facet.depth(x, y)
        if depth >= _INSIDE * facet.height:
            self._is_clear_of_exit = True
        if not self._is_clear_of_exit:
            return cell.stay
        if order == "approach" and depth <= facet.tolerance + self._margin:
            signals += coordinator.in_position()
            return None
        if order == "move" and depth <= facet.tolerance:
            self._is_clear_of_exit = False
            signals += coordinator.moved()
        return way_out.feedback

    def _current_cell(self) -> tuple[Cell, list[Facet]]:
        """The robot's cell with the controllers to use in it, and its facets."""
        coordinator = self.coordinator
        if not coordinator.strategy.way:
            name = coordinator.cell
            return self._cells[name], self._facets[name]
        moves = coordinator.moves
        if moves not in self._latest_visit:
            cell = self._aimed_at_waypoints(self._cells[coordinator.cell], moves)
            self._latest_visit = {moves: (cell, facets_of(cell))}
        return self._latest_visit[moves]

    def _aimed_at_waypoints(self, cell: Cell, moves: MoveCount) -> Cell:
        """The cell with controllers that lead straight to this waypoint, or on to the next."""
        strategy = self.coordinator.strategy
        stay = self._straight_to(waypoint(strategy, moves))
        onward = self._straight_to(waypoint(strategy, moves + 1))
        exits = {name: Exit(way_out.facet, onward) for name, way_out in cell.exits.items()}
        return Cell(cell.corners, stay, exits)

    def _straight_to(self, point: Point) -> Feedback:
        rate = self._unicycle.top_speed / (_BRAKING_NOSES * self._unicycle.nose)
        return Feedback(origin=point, gain=((-rate, 0.0), (0.0, -rate)), offset=(0.0, 0.0))
