"""Vector clocks: what is sure to have happened, under every timing, when a robot has got so far.

It takes an unfolding, and gives for any place in a robot's program the steps that each other robot
must have taken. One step precedes another in every execution exactly when the clocks say so.
"""

from functools import cached_property
from typing import Any

from mrrc_verify.verification.unfolding import Unfolding, Walk


class Clocks:
    """Each is worked out when it is first asked for."""

    def __init__(self, unfolding: Unfolding) -> None:
        self.unfolding = unfolding
        self._walk = Walk(unfolding)

    @cached_property
    def _clocks(self) -> list[list[Any]]:
        """By robot and steps taken. A robot's own entry is not kept up, so moves share a vector."""
        import numpy as np

        start = np.zeros(len(self.unfolding.team), np.int32)
        return [[start] for _ in self.unfolding.team]

    def known(self, robot: int, count: int, other: int) -> int:
        """The steps that `other` has taken at least, once `robot` has taken `count`."""
        if other == robot:
            return count
        if count >= len(self._clocks[robot]):
            self._advance(robot, count)
        return int(self._clocks[robot][count][other])

    def _advance(self, robot: int, count: int) -> None:
        import numpy as np

        unfolding, clocks = self.unfolding, self._clocks
        for actor, number in self._walk.reach(robot, count):
            step, clock = unfolding.step(actor, number), clocks[actor][number]
            for other, steps in unfolding.needs(step):
                clock = np.maximum(clock, clocks[other][steps])
                clock[other] = max(clock[other], steps + (step.kind != "await"))
            for mate in step.party:
                clocks[mate].append(clock)
