"""The simulated bodies: a true unicycle on a map, and a token on a graph."""

import math
from collections.abc import Callable
from typing import Protocol

from mrrc_verify.execution.coordinator import Coordinator, Signal
from mrrc_verify.execution.executor import Executor, Pose, Reminder, facets_of
from mrrc_verify.execution.strategy import Strategy

_STRIDE = 0.25  # the longest step, in noses
_SETTLING = 0.05  # a token's time in a cell before it says that it is there, in spells


class Vehicle(Protocol):
    coordinator: Coordinator

    def act(self, now: float, received: list[Signal], pace: float) -> list[Signal]:
        """Choose the command for the next step."""

    def horizon(self) -> float:
        """For how long the command may be held: no further than to the next crossing."""

    @property
    def at_rest(self) -> bool:
        """Whether it would stand still even at full pace."""

    def advance(self, time: float) -> None: ...

    def sample(self) -> tuple[float, ...]:
        """x, y, θ, v and ω, if the vehicle has them."""


class UnicycleVehicle:
    """The unicycle's kinematics in closed form.

    Within a step v and ω follow the heading, as under a fast control loop, so the nose keeps the
    velocity that the executor gave it and the axle trails it on a tractrix.
    """

    def __init__(self, strategy: Strategy, start: Pose, laps: int, resend: float | None) -> None:
        assert strategy.unicycle is not None
        self._executor = Executor(strategy, resend=resend, laps=laps)
        self.coordinator = self._executor.coordinator
        self._cells, self._nose = strategy.cells, strategy.unicycle.nose
        self._facets = {name: facets_of(cell) for name, cell in strategy.cells.items()}
        self._pose, self._v, self._omega, self._velocity = start, 0.0, 0.0, (0.0, 0.0)
        self.at_rest = False
        sizes = {name: math.dist(min(c.corners), max(c.corners)) for name, c in self._cells.items()}
        self._longest = {
            name: _STRIDE * min(self._nose, size / 3) / strategy.unicycle.top_speed
            for name, size in sizes.items()
        }

    def act(self, now: float, received: list[Signal], pace: float) -> list[Signal]:
        v, omega, signals = self._executor.step(now, self._pose, received)
        self._v, self._omega, self.at_rest = pace * v, pace * omega, not (v or omega)
        cos, sin = math.cos(self._pose.theta), math.sin(self._pose.theta)
        across = self._omega * self._nose
        self._velocity = self._v * cos - across * sin, self._v * sin + across * cos
        return signals

    def sample(self) -> tuple[float, ...]:
        return *self._pose, self._v, self._omega

    def advance(self, time: float) -> None:
        if self._v or self._omega:
            (x, y, theta), (u_x, u_y) = self._pose, self._velocity
            # The angle a from the heading to the velocity obeys a' = -|u| sin(a) / nose.
            angle = math.atan2(self._omega * self._nose, self._v)
            decay = math.exp(-math.hypot(u_x, u_y) * time / self._nose)
            turn = angle - 2 * math.atan2(decay * math.sin(angle / 2), math.cos(angle / 2))
            self._pose = Pose(x + u_x * time, y + u_y * time, theta + turn)

    def horizon(self) -> float:
        if not (self._v or self._omega):
            return math.inf
        coordinator, (u_x, u_y) = self.coordinator, self._velocity
        cell, door = coordinator.cell, None
        if coordinator.order != "stay":
            door = self._cells[cell].exits[coordinator.target].facet
        time = self._longest[cell]
        for number, facet in enumerate(self._facets[cell]):
            closing = -u_x * facet.inward_x - u_y * facet.inward_y
            if closing > 0 and (depth := facet.depth(self._pose)) > facet.rounding:
                # Up to the door exactly; the field turns away from a wall before it is reached.
                time = min(time, depth / closing / (1 if number == door else 2))
        return time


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
        while self.at_rest:
            if coordinator.order == "move":
                self._unsettled, self._travelled = self._settling, 0.0
                signals += coordinator.moved()
                continue
            passed, announced = coordinator.passed, coordinator.in_position()
            signals += announced
            if not announced and passed == coordinator.passed:
                break
        return signals + self._reminder.due(now)

    @property
    def at_rest(self) -> bool:
        return self._left() < 1e-9 * self._settling

    def horizon(self) -> float:
        return self._left() / self._pace if self._pace and not self.at_rest else math.inf

    def advance(self, time: float) -> None:
        if self.coordinator.order != "stay":
            self._travelled += min(time * self._pace, self._left())
        self._unsettled = max(0.0, self._unsettled - time * self._pace)

    def sample(self) -> tuple[float, ...]:
        return ()
