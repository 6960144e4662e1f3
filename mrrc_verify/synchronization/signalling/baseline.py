"""What a plan of signals is compared with."""

from typing import NamedTuple

from mrrc_verify.problem.run import Traffic


class Baseline(NamedTuple):
    """The run's dependency graph beside a plan.

    A time is the robots' mean time of arrival, or the lap time if the run repeats.
    """

    messages: Traffic
    """Those of the dependency graph."""
    rings: int
    """The strong moments of the dependency graph."""
    time: float
    """Under the dependency graph."""
    plan_time: float
    """Under the plan."""

    @property
    def delay(self) -> float:
        """How much longer the plan takes, as a share."""
        if not self.time:
            return 0.0
        return self.plan_time / self.time - 1
