"""The simulated bodies: a true unicycle on a map, and a token on a graph."""

import math
from collections.abc import Callable
from typing import Protocol

from mrrc_verify.deployment.coordinator import Coordinator, Signal
from mrrc_verify.deployment.executor import Executor, Facet, Pose, Reminder, facets_of
from mrrc_verify.deployment.strategy import Strategy
from mrrc_verify.errors import InternalError

_TURN = 0.25  # radians a step at most
_SETTLING = 0.05  # a token's time in a cell before it says that it is there, in spells


class Vehicle(Protocol):
    coordinator: Coordinator

    def act(self, now: float, received: list[Signal], pace: float) -> list[Signal]:
        """Choose the command for the next step."""

    def horizon(self) -> float:
        """For how long the command may be held: no further than to the next crossing."""

    def advance(self, time: float) -> None: ...

    def sample(self) -> tuple[float, ...]:
        """x, y, θ, v and ω, if the vehicle has them."""


class UnicycleVehicle:
    """Holds v and ω over a step, so that it moves on an exact arc."""

    def __init__(self, strategy: Strategy, start: Pose, laps: int, resend: float | None) -> None:
        assert strategy.unicycle is not None
        self._executor = Executor(strategy, resend=resend, laps=laps)
        self.coordinator = self._executor.coordinator
        self._cells, self._nose = strategy.cells, strategy.unicycle.nose
        self._facets = {name: facets_of(cell) for name, cell in strategy.cells.items()}
        self._pose, self._v, self._omega = start, 0.0, 0.0
        self._speed = strategy.unicycle.top_speed
        # A cell that is small for the robot needs short steps.
        self._longest = {
            name: _TURN * min(self._nose, math.dist(min(c.corners), max(c.corners))) / self._speed
            for name, c in strategy.cells.items()
        }

    def act(self, now: float, received: list[Signal], pace: float) -> list[Signal]:
        v, omega, signals = self._executor.step(now, self._pose, received)
        self._v, self._omega = pace * v, pace * omega
        return signals

    def sample(self) -> tuple[float, ...]:
        return *self._pose, self._v, self._omega

    def advance(self, time: float) -> None:
        if self._v or self._omega:
            self._pose = self._after(time)

    def _after(self, time: float) -> Pose:
        x, y, theta = self._pose
        half = self._omega * time / 2
        chord = self._v * time * (math.sin(half) / half if half else 1)
        swing = 2 * self._nose * math.sin(half)
        cos, sin = math.cos(theta + half), math.sin(theta + half)
        return Pose(x + chord * cos - swing * sin, y + chord * sin + swing * cos, theta + 2 * half)

    def horizon(self) -> float:
        if not (self._v or self._omega):
            return math.inf
        coordinator, pose = self.coordinator, self._pose
        walls, door = list(self._facets[coordinator.cell]), None
        if coordinator.order != "stay":
            door = walls.pop(self._cells[coordinator.cell].exits[coordinator.target].facet)
        cos, sin, across = math.cos(pose.theta), math.sin(pose.theta), self._omega * self._nose
        u_x, u_y = self._v * cos - across * sin, self._v * sin + across * cos
        time = self._longest[coordinator.cell]
        for _ in range(60):
            end = self._after(time)
            if door and door.depth(end) < 0 and door.depth(pose) > door.rounding:
                time = self._crossing(door, time)
                end = self._after(time)
            # An arc lies between its chord and its tangent, so both ends must keep their distance.
            ahead = Pose(pose.x + u_x * time, pose.y + u_y * time, 0)
            kept = [*walls, door] if door and door.depth(pose) <= door.rounding else walls
            if all(_keeps_off(wall, pose, end, ahead) for wall in kept):
                return time
            time /= 2
        raise InternalError(f"a simulated robot cannot keep inside cell {coordinator.cell!r}")

    def _crossing(self, door: Facet, late: float) -> float:
        early = 0.0
        for _ in range(80):
            depth = door.depth(self._after(middle := (early + late) / 2))
            if abs(depth) <= door.rounding / 2:
                break
            early, late = (middle, late) if depth > 0 else (early, middle)
        return middle


def _keeps_off(wall: Facet, start: Pose, *ends: Pose) -> bool:
    depth = wall.depth(start)
    least = depth / 4 if depth > 2 * wall.rounding else min(0, depth) - wall.rounding
    return all(wall.depth(end) >= least for end in ends)


class TokenVehicle:
    """Takes `duration(cell, next)` seconds for a move, and changes cell at its end."""

    def __init__(
        self,
        strategy: Strategy,
        duration: Callable[[str, str], float],
        spell: float,
        laps: int,
        resend: float | None,
    ) -> None:
        self.coordinator = Coordinator(strategy, laps)
        self._reminder = Reminder(self.coordinator, resend)
        self._duration, self._settling = duration, _SETTLING * spell
        self._unsettled, self._travelled, self._pace = 0.0, 0.0, 1.0

    def _left(self) -> float:
        """The time, at full pace, until the robot has done as ordered."""
        coordinator = self.coordinator
        if coordinator.order == "stay":
            return self._unsettled
        travel = max(self._settling, self._duration(coordinator.cell, coordinator.target))
        return travel - self._travelled

    def act(self, now: float, received: list[Signal], pace: float) -> list[Signal]:
        coordinator, self._pace = self.coordinator, pace
        signals = [answer for signal in received for answer in coordinator.receive(signal)]
        while self._left() < 1e-9 * self._settling:
            if coordinator.order == "move":
                self._unsettled, self._travelled = self._settling, 0.0
                signals += coordinator.moved()
            elif announced := coordinator.in_position():
                signals += announced
            else:
                break
        return signals + self._reminder.due(now)

    def horizon(self) -> float:
        left = self._left()
        return left / self._pace if self._pace and left >= 1e-9 * self._settling else math.inf

    def advance(self, time: float) -> None:
        if self.coordinator.order != "stay":
            self._travelled += min(time * self._pace, self._left())
        self._unsettled = max(0.0, self._unsettled - time * self._pace)

    def sample(self) -> tuple[float, ...]:
        return ()
