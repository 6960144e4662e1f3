"""What a plan of signals is compared with."""

from typing import NamedTuple

from mrrc_verify.problem.run import Traffic


class Baseline(NamedTuple):
    """The dependency graph beside a plan. Times are of arrival, or of a lap if the run repeats."""

    messages: Traffic
    rings: int
    time: float
    plan_time: float

    @property
    def delay(self) -> float:
        return self.plan_time / self.time - 1 if self.time else 0.0
