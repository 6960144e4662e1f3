"""What keeps robots and their signals from being on time."""

import math
from dataclasses import dataclass
from random import Random

from mrrc_verify.base.errors import ProblemError

# How long a robot keeps one pace, in typical moves.
_SHORTEST = 0.5
_LONGEST = 3


@dataclass(frozen=True, kw_only=True)
class Disturbances:
    """What keeps simulated robots and their signals from being on time."""

    slowdown: float = 0.6
    """For periods of random length, a robot loses a random share of its speed, up to this."""
    pauses: float = 0.15
    """The share of those periods in which it stands still."""
    latency: float = 0.0
    """A signal takes between a half and one and a half times so many seconds."""
    loss: float = 0.0
    """The share of signals that never arrive."""

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            limit = math.inf if name == "latency" else 1
            if not 0 <= value < limit:
                raise ProblemError(f"{name} must be at least 0 and below {limit}, not {value}")

    @property
    def delays_signals(self) -> bool:
        return bool(self.latency or self.loss)


class Pace:
    """One robot's share of its speed over time. It depends on the seed alone, not on the plan."""

    def __init__(self, disturbances: Disturbances, seed: str, typical_move: float) -> None:
        self._disturbances = disturbances
        self._random = Random(seed)
        self._typical_move = typical_move
        self._share = 1.0
        self.until = 0.0
        """The time at which the share next changes."""

    def at(self, now: float) -> float:
        """The share at this time, which must not lie before one that was asked for earlier."""
        while self.until <= now:
            self.until += self._typical_move * self._random.uniform(_SHORTEST, _LONGEST)
            self._share = 1 - self._disturbances.slowdown * self._random.random()
            if self._random.random() < self._disturbances.pauses:
                self._share = 0.0
        return self._share
