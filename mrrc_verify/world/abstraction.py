"""The transition system T_i of one robot."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Abstraction:
    """Where one robot starts and can step. Waiting is always possible, and is not listed."""

    robot: str
    start: str
    successors: Mapping[str, Mapping[str, float]]
    """Every cell open to the robot, with its neighbours and the weight of the step to each.

    Robots that move alike share one such object.
    """
