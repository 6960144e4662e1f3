"""How a sync plan is sought."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from mrrc_verify.base.errors import ProblemError

Method: TypeAlias = Literal["minimum", "paper"]

DEFAULT_WEIGHTS = (1, 2)
"""Of a weak and a strong moment: the handshakes that each takes."""
WEIGHT_DECIMALS = 3
"""Weights have so many decimals at most, so that they scale to whole numbers."""
_LEAST_WEIGHT = 0.001
_GREATEST_WEIGHT = 1000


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
    signals: bool = False
    """Seek the fewest messages, mostly one-way signals, in place of the fewest handshakes."""
    max_delay: float | None = None
    """With signals, the delay allowed over the dependency graph. More of it saves messages."""
    exact: bool = True
    """With signals, go on to the fewest for a small run. That can take some seconds."""

    def __post_init__(self) -> None:
        if self.method not in ("minimum", "paper"):
            raise ProblemError(f"the method is 'minimum' or 'paper', not {self.method!r}")
        if not all(map(_is_valid_weight, self.weights)):
            raise ProblemError("a weight lies between 0.001 and 1000, with at most three decimals")
        if self.signals and (self.method != "minimum" or self.weights != DEFAULT_WEIGHTS):
            raise ProblemError(
                "--signals counts messages; --method and the weights are for moments"
            )
        if self.max_delay is not None and not self.signals:
            raise ProblemError("--max-delay needs --signals")
        if self.max_delay is not None and not self.max_delay >= 0:  # this refuses NaN too
            raise ProblemError(f"the delay is a share from 0, such as 0.05, not {self.max_delay}")

    @property
    def weights(self) -> tuple[float, float]:
        return self.weak_weight, self.strong_weight


def _is_valid_weight(weight: float) -> bool:
    return _LEAST_WEIGHT <= weight <= _GREATEST_WEIGHT and round(weight, WEIGHT_DECIMALS) == weight
