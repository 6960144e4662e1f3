"""How a sync plan is sought."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from mrrc_verify.base.errors import ProblemError

Method: TypeAlias = Literal["minimum", "paper"]


@dataclass(frozen=True)
class SyncSettings:
    method: Method = "minimum"
    """`minimum` proves its plan cheapest. `paper`, Algorithm 1, is slower and does not."""
    subteams: bool = False
    """Leave out the robots that a moment can spare: fewer messages, for more checks."""
    weak_only: bool = False
    """Allow no strong moment: safe under any latency, but dearer, and not always possible."""
    weak_weight: float = 1
    strong_weight: float = 2
    """What each kind of moment costs. A dearer strong one is traded for more weak ones."""

    def __post_init__(self) -> None:
        if self.method not in ("minimum", "paper"):
            raise ProblemError(f"the method is 'minimum' or 'paper', not {self.method!r}")
        if not all(
            0.001 <= weight <= 1000 and round(weight, 3) == weight for weight in self.weights
        ):
            raise ProblemError("a weight lies between 0.001 and 1000, with at most three decimals")

    @property
    def weights(self) -> tuple[float, float]:
        return self.weak_weight, self.strong_weight
