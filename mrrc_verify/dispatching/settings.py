"""How a plan is dispatched."""

import math
from dataclasses import dataclass

from mrrc_verify.base.errors import ProblemError

MOST_AHEAD = 1000


@dataclass(frozen=True)
class DispatchSettings:
    laps: int | None = None
    """None patrols for ever."""
    ahead: int | None = None
    """The most nodes in a vehicle's order. More bridge a longer outage; fewer stop it sooner."""
    deviation: float = 0.1
    """Metres within which a node counts as reached. More cuts corners, and eats into the radius."""
    map_id: str = "map"
    """For the cells that `map_ids` leaves out."""

    def __post_init__(self) -> None:
        if self.laps is not None and not (isinstance(self.laps, int) and 1 <= self.laps <= 10**9):
            raise ProblemError(f"laps are a whole number from 1 to 1e9, not {self.laps!r}")
        if self.ahead is not None and self.ahead not in range(1, MOST_AHEAD + 1):
            raise ProblemError(f"--ahead is from 1 to {MOST_AHEAD} nodes, not {self.ahead!r}")
        if not 0 < self.deviation < math.inf:
            raise ProblemError(f"--deviation is a positive length, not {self.deviation!r}")

    def ahead_on(self, moves: int) -> int:
        """By default a short patrol is not released many laps ahead, so Ctrl-C soon ends it."""
        return int(self.ahead or min(32, max(8, moves)))
