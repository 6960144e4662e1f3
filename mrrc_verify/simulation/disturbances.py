"""What keeps robots and their signals from being on time."""

import math
from dataclasses import dataclass
from random import Random

from mrrc_verify.base.errors import ProblemError


@dataclass(frozen=True, kw_only=True)
class Disturbances:
    """What keeps simulated robots and their signals from being on time."""

    slowdown: float = 0.6
    """For spells of random length, a robot loses a random share of its speed, up to this."""
    pauses: float = 0.15
    """The share of those spells in which it stands still."""
    latency: float = 0.0
    """A signal takes between a half and one and a half times so many seconds."""
    loss: float = 0.0
    """The share of signals that never arrive."""

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            most = math.inf if name == "latency" else 1
            if not 0 <= value < most:
                raise ProblemError(f"{name} must be at least 0 and below {most}, not {value}")

    @property
    def delays_signals(self) -> bool:
        return bool(self.latency or self.loss)


class Pace:
    """One robot's share of its speed over time. It depends on the seed alone, not on the plan."""

    def __init__(self, disturbances: Disturbances, seed: str, spell: float) -> None:
        self._disturbances, self._random, self._spell = disturbances, Random(seed), spell
        self._share = 1.0
        self.until = 0.0

    def at(self, now: float) -> float:
        while self.until <= now:
            self.until += self._spell * self._random.uniform(0.5, 3)
            self._share = 1 - self._disturbances.slowdown * self._random.random()
            if self._random.random() < self._disturbances.pauses:
                self._share = 0.0
        return self._share
