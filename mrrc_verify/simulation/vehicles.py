"""The simulated vehicles: a true unicycle on a map, and a token on a graph."""

import math
from collections.abc import Callable
from typing import Protocol

from mrrc_verify.execution.coordinator import Coordinator, Signal
from mrrc_verify.execution.executor import Executor, Pose
from mrrc_verify.execution.facets import facets_of
from mrrc_verify.execution.reminder import Reminder
from mrrc_verify.execution.strategy import FacetIndex, Strategy
from mrrc_verify.problem.numbering import MoveCount
from mrrc_verify.simulation.trace import State, advanced

_STRIDE = 0.25  # the longest step, in noses or in thirds of the cell
_CRUISING_STRIDE = 1.5  # in noses, for a robot that heads for its exit and hardly turns
_ALIGNED = 0.1  # the angle between heading and velocity up to which it hardly turns, in radians
_SETTLING = 0.05  # a token's time in a cell before it says that it is there, in typical moves
_NEGLIGIBLE = 1e-9  # of that time; less is left over only by rounding


class SimulatedVehicle(Protocol):
    """What the event loop needs of a vehicle."""

    coordinator: Coordinator
    steered: bool
    """Whether its command changes all the time, and not only at events."""

    def act(self, now: float, pace: float) -> list[Signal]:
        """Choose the command for the next step, at this share of the full speed."""

    def hold_time(self) -> float:
        """For how long the command may be held: no further than to the next crossing."""

    def advance(self, time: float) -> None:
        """Follow the command for so many seconds."""

    @property
    def at_rest(self) -> bool:
        """Whether it would stand still even at full pace."""

    @property
    def moves(self) -> MoveCount:
        """The changes of cell that an observer has counted."""

    @property
    def state(self) -> State: ...


class UnicycleVehicle:
    """The unicycle's kinematics. Within a step the nose keeps the velocity that it was given."""

    steered = True

    def __init__(self, strategy: Strategy, start: Pose, laps: int, resend: float | None) -> None:
        assert strategy.unicycle is not None
        self._executor = Executor(strategy, resend=resend, laps=laps)
        self.coordinator = self._executor.coordinator
        self.at_rest = False
        self._nose = strategy.unicycle.nose
        self._top_speed = strategy.unicycle.top_speed
        self._cells = strategy.cells
        self._facets = {name: facets_of(cell) for name, cell in strategy.cells.items()}
        self._cell_sizes = {
            name: math.dist(min(cell.corners), max(cell.corners))
            for name, cell in strategy.cells.items()
        }
        self._pose = start
        self._v = 0.0
        self._omega = 0.0
        self._paced_top_speed = 0.0

    def act(self, now: float, pace: float) -> list[Signal]:
        v, omega, signals = self._executor.step(now, self._pose)
        self.at_rest = v == 0 and omega == 0
        self._v = pace * v
        self._omega = pace * omega
        self._paced_top_speed = pace * self._top_speed
        return signals

    def hold_time(self) -> float:
        if self._v == 0 and self._omega == 0:
            return math.inf
        x, y, theta = self._pose
        sideways = self._omega * self._nose
        cos, sin = math.cos(theta), math.sin(theta)
        u_x = self._v * cos - sideways * sin
        u_y = self._v * sin + sideways * cos

        cell = self.coordinator.cell
        exit_facet = self._exit_facet(cell)
        time = math.inf
        stride = _STRIDE
        for index, facet in enumerate(self._facets[cell]):
            approach_speed = -u_x * facet.inward_x - u_y * facet.inward_y
            if approach_speed <= 0:
                continue
            depth = facet.depth(x, y)
            if depth <= facet.tolerance:
                continue
            if index == exit_facet:
                time = min(time, depth / approach_speed)
                if abs(sideways) < _ALIGNED * self._v:
                    stride = _CRUISING_STRIDE
            else:  # only half-way, since the field turns away from a wall before it is reached
                time = min(time, depth / approach_speed / 2)
        longest_step = min(stride * self._nose, _STRIDE * self._cell_sizes[cell] / 3)
        return min(time, longest_step / self._paced_top_speed)

    def _exit_facet(self, cell: str) -> FacetIndex | None:
        if self.coordinator.order == "stay":
            return None
        return self._cells[cell].exits[self.coordinator.target].facet

    def advance(self, time: float) -> None:
        x, y, theta, _, _ = advanced(self.state, time, self._nose)
        self._pose = Pose(x, y, theta)

    @property
    def moves(self) -> MoveCount:
        return self.coordinator.moves

    @property
    def state(self) -> State:
        x, y, theta = self._pose
        return x, y, theta, self._v, self._omega


class TokenVehicle:
    """Takes `duration(cell, next)` seconds for a move, and changes cell at its end.

    At a strong moment a point goes to the end of its edge and waits there. A body waits at its
    node, as the proof assumes; its party's one instant is then the departure.
    """

    steered = False

    def __init__(
        self,
        strategy: Strategy,
        duration: Callable[[str, str], float],
        typical_move: float,
        laps: int,
        resend: float | None,
        has_body: bool,
    ) -> None:
        self.coordinator = Coordinator(strategy, laps)
        self._reminder = Reminder(self.coordinator, resend)
        self._duration = duration
        self._has_body = has_body
        self._pace = 1.0
        # The times below are at full pace.
        self._settling_time = _SETTLING * typical_move
        # A departure that counts as a crossing must not hide the start.
        self._settling_left = self._settling_time if has_body else 0.0
        self._edge_time = 0.0  # what the whole edge takes; 0 at a node
        self._time_on_edge = 0.0

    def act(self, now: float, pace: float) -> list[Signal]:
        self._pace = pace
        coordinator = self.coordinator
        signals: list[Signal] = []
        while True:
            order = coordinator.order
            if order == "move" or (order == "approach" and not self._has_body):
                duration = self._duration(coordinator.cell, coordinator.target)
                self._edge_time = max(self._settling_time, duration)
            if not self.at_rest:
                break
            if order == "move":
                signals += self._arrive()
                continue
            passed_before = coordinator.passed
            announced = coordinator.in_position()
            signals += announced
            if not announced and coordinator.passed == passed_before:
                break
        return signals + self._reminder.due(now)

    def _arrive(self) -> list[Signal]:
        self._settling_left = self._settling_time
        self._edge_time = 0.0
        self._time_on_edge = 0.0
        return self.coordinator.moved()

    def _time_left(self) -> float:
        """The time, at full pace, until the robot has done as ordered."""
        if self._edge_time:
            return self._edge_time - self._time_on_edge
        return self._settling_left

    @property
    def at_rest(self) -> bool:
        return self._time_left() < _NEGLIGIBLE * self._settling_time

    def hold_time(self) -> float:
        if self._pace == 0 or self.at_rest:
            return math.inf
        return self._time_left() / self._pace

    def advance(self, time: float) -> None:
        if self._edge_time:
            self._time_on_edge += min(time * self._pace, self._time_left())
        self._settling_left = max(0.0, self._settling_left - time * self._pace)

    @property
    def moves(self) -> MoveCount:
        # On an edge only a strong moment can be due, and there a body crosses as it departs.
        if self._has_body and self._edge_time > 0 and self.coordinator.due is not None:
            return self.coordinator.moves + 1
        return self.coordinator.moves

    @property
    def state(self) -> State:
        if not self._edge_time:
            return self.coordinator.moves, 0.0, 0.0
        share = self._time_on_edge / self._edge_time
        rate = 0.0 if self.at_rest else self._pace / self._edge_time
        return self.coordinator.moves, share, rate
