"""How a plan is driven."""

from dataclasses import dataclass

from mrrc_verify.base.errors import ProblemError
from mrrc_verify.simulation.disturbances import Disturbances


@dataclass(frozen=True)
class DriveSettings:
    laps: int
    """More laps show more drift, and take longer."""
    seed: int
    """The same seed gives the same delays, whichever plan is driven."""
    disturbances: Disturbances
    """Harsher ones test the plan harder, and make the drive longer."""

    def __post_init__(self) -> None:
        if not (isinstance(self.laps, int) and self.laps >= 1):
            raise ProblemError(f"laps is a whole number from 1, not {self.laps!r}")
