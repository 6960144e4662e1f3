"""Finds the weak moments that a plan's signals amount to, for the robots that a formula sees.

It takes a projection and the plan's clocks, and gives moments of the reduced run. They allow every
execution that the plan does, and are far cheaper to check, so if they hold there is no more to do.
"""

import math
from itertools import permutations
from typing import NamedTuple

from mrrc_verify.problem.laps import Timeline, laps_later
from mrrc_verify.problem.numbering import MomentNumber, MoveCount, RobotIndex, StepCount
from mrrc_verify.problem.run import Moment, SyncPlan
from mrrc_verify.verification.clocks import Clocks
from mrrc_verify.verification.reductions.projection import Projection


class _ReducedStay(NamedTuple):
    """A robot's stay in one cell of the reduced run, by its steps in the whole plan."""

    robot: RobotIndex
    arrived: StepCount
    """Its steps up to and with the visible move that begins the stay; 0 if it starts there."""
    left: StepCount | None
    """Its steps up to and with the visible move that ends the stay; None if it stays for good."""


def implied_moments(projection: Projection, clocks: Clocks) -> SyncPlan:
    """The weak moments of the reduced run that every execution of the plan obeys."""
    test = _ImplicationTest(projection, clocks)
    return tuple(Moment(at) for at in projection.run.moments if test.is_implied(at))


class _ImplicationTest:
    def __init__(self, projection: Projection, clocks: Clocks) -> None:
        self._projection = projection
        self._clocks = clocks
        run = projection.run
        self._timelines = {
            robot: Timeline(run.prefix, run.suffix, index)
            for index, robot in enumerate(projection.robots)
        }

    def is_implied(self, moment: MomentNumber) -> bool:
        """Whether, in each lap, no robot can leave its cell of the moment before all arrive."""
        run = self._projection.run
        at = moment
        while True:
            stays = [self._stay(robot, at) for robot in self._timelines]
            if not self._all_arrive_before_any_leaves(stays):
                return False
            if moment < run.suffix_start or self._are_past_stem(stays):
                return True
            at = laps_later(run, at, 1)

    def _stay(self, robot: RobotIndex, at: MomentNumber) -> _ReducedStay:
        timeline = self._timelines[robot]
        made = timeline.made(at - 1)
        arrived = 0 if made == 0 else self._steps_through(robot, made)
        if timeline.time(made + 1) == math.inf:
            return _ReducedStay(robot, arrived, None)
        return _ReducedStay(robot, arrived, self._steps_through(robot, made + 1))

    def _steps_through(self, robot: RobotIndex, move: MoveCount) -> StepCount:
        """The robot's steps up to and with this one of its visible moves."""
        reduced_moment = int(self._timelines[robot].time(move))
        moment = self._projection.origin(reduced_moment)
        return self._clocks.unfolding.steps_before(robot, moment + 1)

    def _all_arrive_before_any_leaves(self, stays: list[_ReducedStay]) -> bool:
        known = self._clocks.known
        for arriving, leaving in permutations(stays, 2):
            if leaving.left is None:
                continue
            if known(leaving.robot, leaving.left, arriving.robot) < arriving.arrived:
                return False
        return True

    def _are_past_stem(self, stays: list[_ReducedStay]) -> bool:
        """Once all stays that end have begun past the stem, every later lap is the same."""
        stem = self._clocks.unfolding.stem
        return all(stay.left is None or stay.arrived > stem[stay.robot] for stay in stays)
