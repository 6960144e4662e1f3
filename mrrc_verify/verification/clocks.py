"""Vector clocks: what is sure to have happened, under every timing, when a robot has got so far.

A robot's vector clock has one entry for each robot: the number of steps that this one must have
taken by then. One step precedes another in every execution exactly when the clocks say so.
"""

from functools import cached_property
from typing import Any, TypeAlias

from mrrc_verify.problem.numbering import RobotIndex, StepCount
from mrrc_verify.verification.unfolding import Unfolding, Walk

_Vector: TypeAlias = Any
"""A numpy array with a `StepCount` for each robot. numpy is loaded only once one is needed."""


class Clocks:
    """The vector clocks of an unfolding. Each is worked out when it is first asked for."""

    def __init__(self, unfolding: Unfolding) -> None:
        self.unfolding = unfolding
        self._walk = Walk(unfolding)

    @cached_property
    def _vectors(self) -> list[list[_Vector]]:
        """`_vectors[robot][n]` is the robot's clock after n steps.

        Its entry for the robot itself is not kept up to date, so a move needs no new vector.
        """
        import numpy as np

        start = np.zeros(len(self.unfolding.team), np.int32)
        return [[start] for _ in self.unfolding.team]

    def known(self, robot: RobotIndex, count: StepCount, other: RobotIndex) -> StepCount:
        """The least number of steps that `other` has taken, once `robot` has taken `count`."""
        if other == robot:
            return count
        if count >= len(self._vectors[robot]):
            self._advance(robot, count)
        return int(self._vectors[robot][count][other])

    def _advance(self, robot: RobotIndex, count: StepCount) -> None:
        """Work out the clock after each step that the robot needs in order to take `count`."""
        import numpy as np

        unfolding = self.unfolding
        vectors = self._vectors
        for actor, number in self._walk.reach(robot, count):
            step = unfolding.step(actor, number)
            clock = vectors[actor][number]
            for other, others_count in unfolding.needs(step):
                clock = np.maximum(clock, vectors[other][others_count])
                if step.kind != "await":
                    others_count += 1  # the other robot takes the handshake too
                clock[other] = max(clock[other], others_count)
            for member in step.party:
                vectors[member].append(clock)
