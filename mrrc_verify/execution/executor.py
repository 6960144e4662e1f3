"""What runs on a unicycle: pose and signals go in; v, ω and signals come out."""

import math
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from mrrc_verify.base.errors import ProblemError
from mrrc_verify.execution.coordinator import Coordinator, Signal
from mrrc_verify.execution.strategy import Cell, Exit, Feedback, Strategy, waypoint

# Shares of the way from a facet to the point that the cell's `stay` converges to.
_INSIDE, _AT_REST = 0.1, 0.7
_BRAKING = 0.5  # in noses: how far from a point of its way a robot slows down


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


class Facet(NamedTuple):
    x: float
    y: float
    inward_x: float
    inward_y: float
    height: float
    """How far inside the cell's resting point lies."""

    def depth(self, pose: Pose) -> float:
        return (pose.x - self.x) * self.inward_x + (pose.y - self.y) * self.inward_y

    @property
    def rounding(self) -> float:
        """A point so near to the facet is on it."""
        return 1e-9 * self.height + 8 * math.ulp(abs(self.x) + abs(self.y))


def facets_of(cell: Cell) -> list[Facet]:
    facets = []
    for (x, y), (end_x, end_y) in pairwise((*cell.corners, cell.corners[0])):
        length = math.hypot(end_x - x, end_y - y)
        facet = Facet(x, y, (y - end_y) / length, (end_x - x) / length, 0)
        facets.append(facet._replace(height=facet.depth(Pose(*cell.stay.origin, 0))))
    return facets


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
        self._unicycle, self._cells = strategy.unicycle, strategy.cells
        self._facets = {name: facets_of(cell) for name, cell in strategy.cells.items()}
        self._margin = margin
        self._reminder = Reminder(self.coordinator, resend)
        self._clear = False  # of the facet to leave by; it may be the one just come in by
        first = self.coordinator.cell
        self._aimed = -1, self._cells[first], self._facets[first]

    def step(self, now: float, pose: Pose, received: Iterable[Signal] = ()) -> Command:
        """The command to hold until the next call. `now` is in seconds, on any steady clock."""
        pose, coordinator = Pose(*pose), self.coordinator
        signals = [answer for signal in received for answer in coordinator.receive(signal)]
        while True:
            before = coordinator.moves, coordinator.passed, coordinator.order
            feedback = self._decide(pose, signals)
            if before == (coordinator.moves, coordinator.passed, coordinator.order):
                break
        signals += self._reminder.due(now)
        if feedback is None:
            return Command(0.0, 0.0, signals)
        (u_x, u_y), cos, sin = feedback(pose.x, pose.y), math.cos(pose.theta), math.sin(pose.theta)
        # Outside its cell the field may leave U.
        scale = self._unicycle.top_speed / max(self._unicycle.top_speed, math.hypot(u_x, u_y))
        v, across = scale * (u_x * cos + u_y * sin), scale * (u_y * cos - u_x * sin)
        return Command(v, across / self._unicycle.nose, signals)

    def _decide(self, pose: Pose, signals: list[Signal]) -> Feedback | None:
        """Tell the coordinator what the pose means, and choose the controller, if any."""
        coordinator, order = self.coordinator, self.coordinator.order
        cell, facets = self._here()
        if order == "stay":
            inside = min(facet.depth(pose) / facet.height for facet in facets)
            if inside >= _INSIDE:
                signals += coordinator.in_position()
            return None if inside >= _AT_REST else cell.stay
        way = cell.exits[coordinator.target]
        door = facets[way.facet]
        depth = door.depth(pose)
        self._clear = self._clear or depth >= _INSIDE * door.height
        if not self._clear:
            return cell.stay
        if order == "approach" and depth <= door.rounding + self._margin:
            signals += coordinator.in_position()
            return None
        if order == "move" and depth <= door.rounding:
            self._clear = False
            signals += coordinator.moved()
        return way.feedback

    def _here(self) -> tuple[Cell, list[Facet]]:
        """The robot's cell. On a short way, its fields lead straight to the way's points."""
        own, moves, name = self.coordinator.strategy, self.coordinator.moves, self.coordinator.cell
        if not own.way:
            return self._cells[name], self._facets[name]
        if self._aimed[0] != moves:
            rate = self._unicycle.top_speed / (_BRAKING * self._unicycle.nose)
            stay, onward = (
                Feedback(waypoint(own, n), ((-rate, 0.0), (0.0, -rate)), (0.0, 0.0))
                for n in (moves, moves + 1)
            )
            exits = {c: Exit(each.facet, onward) for c, each in self._cells[name].exits.items()}
            cell = Cell(self._cells[name].corners, stay, exits)
            self._aimed = moves, cell, facets_of(cell)
        return self._aimed[1:]


class Reminder:
    """Repeats a waiting robot's signal at intervals."""

    def __init__(self, coordinator: Coordinator, interval: float | None) -> None:
        self._coordinator = coordinator
        self._interval = math.inf if interval is None else interval
        self._wait: tuple[int, int] | None = None
        self._since = 0.0

    def due(self, now: float) -> list[Signal]:
        coordinator = self._coordinator
        wait = (coordinator.moves, coordinator.passed) if coordinator.waiting else None
        if wait != self._wait:
            self._wait, self._since = wait, now
        if wait is None or now < self._since + self._interval:
            return []
        self._since = now
        return coordinator.remind()
