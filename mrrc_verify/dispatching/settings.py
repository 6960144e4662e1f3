"""How a plan is dispatched."""

import math
from dataclasses import dataclass

from mrrc_verify.base.errors import ProblemError
from mrrc_verify.problem.numbering import MoveCount

MOST_AHEAD = 1000
"""No order releases more nodes in advance, which bounds what a resumed drive must search."""

_MOST_LAPS = 10**9
_LEAST_DEFAULT_AHEAD = 8
_MOST_DEFAULT_AHEAD = 32


@dataclass(frozen=True)
class DispatchSettings:
    laps: int | None = None
    """None patrols for ever."""
    ahead: int | None = None
    """The most nodes in a vehicle's order. More bridge a longer outage; fewer stop it sooner."""
    deviation: float = 0.1
    """Metres within which a node counts as reached. More cuts corners, and eats into the radius."""
    map_id: str = "map"
    """The map of the cells that `map_ids` leaves out."""

    def __post_init__(self) -> None:
        are_laps_valid = isinstance(self.laps, int) and 1 <= self.laps <= _MOST_LAPS
        if self.laps is not None and not are_laps_valid:
            raise ProblemError(f"laps are a whole number from 1 to 1e9, not {self.laps!r}")
        if self.ahead is not None and self.ahead not in range(1, MOST_AHEAD + 1):
            raise ProblemError(f"--ahead is from 1 to {MOST_AHEAD} nodes, not {self.ahead!r}")
        if not 0 < self.deviation < math.inf:
            raise ProblemError(f"--deviation is a positive length, not {self.deviation!r}")

    def nodes_ahead(self, moves_through_first_lap: MoveCount) -> int:
        """By default a short patrol is not released many laps ahead, so Ctrl-C soon ends it."""
        if self.ahead is not None:
            return int(self.ahead)
        return min(_MOST_DEFAULT_AHEAD, max(_LEAST_DEFAULT_AHEAD, moves_through_first_lap))
