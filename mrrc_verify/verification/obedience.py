"""Finds the whole-team moments that would rule an execution out, from the times of its moves.

An execution obeys a weak moment if no robot leaves its cell of that moment before all have arrived.
It obeys a strong one if those that move also leave together. Otherwise it breaches the moment.

The run and the execution both repeat, so a few laps decide this. The exception is an execution in
which one robot gains on another with every lap. That one breaches every moment of the suffix.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from mrrc_verify.problem.laps import Timeline, last_moment
from mrrc_verify.problem.numbering import MomentNumber, MoveCount, RobotIndex
from mrrc_verify.problem.run import SYNC_TYPES, Moment, Run
from mrrc_verify.verification.backend import Execution

_Times: TypeAlias = Mapping[RobotIndex, float]
"""An instant of the execution for each robot. It is infinite for what never happens."""

_Timelines: TypeAlias = Mapping[RobotIndex, Timeline]

# A margin, since the cycle of an execution need not begin where a lap of the run does.
_SPARE_LAPS = 2


class Breach(NamedTuple):
    """At `step`, robot `ahead` leaves its cell of the moment, too early for robot `behind`."""

    moment: Moment
    step: float
    """An instant of the execution, or infinite if `ahead` gains on `behind` with every lap."""
    ahead: RobotIndex
    behind: RobotIndex


def breaches(
    run: Run, execution: Execution, robots: Sequence[RobotIndex] | None = None
) -> dict[Moment, Breach]:
    """Each moment that would rule the execution out, judged among these robots (default all)."""
    if robots is None:
        robots = range(len(run.at(1)))
    actual = {robot: Timeline(execution.prefix, execution.cycle, robot) for robot in robots}
    planned = {robot: Timeline(run.prefix, run.suffix, robot) for robot in robots}
    pace = _laps_per_cycle(actual, planned)

    found: dict[Moment, Breach] = {}
    for breach in _breaches_within(run, actual, _laps_to_judge(actual, planned, pace)):
        found.setdefault(breach.moment, breach)
    if len(set(pace.values())) > 1:
        for breach in _breaches_by_lapping(run, pace):
            found.setdefault(breach.moment, breach)
    return found


def _laps_per_cycle(actual: _Timelines, planned: _Timelines) -> dict[RobotIndex, Fraction]:
    """For each robot that never parks, the laps of the run that it does in one cycle."""
    pace = {}
    for robot, timeline in planned.items():
        if timeline.repeated:
            pace[robot] = Fraction(len(actual[robot].repeated), len(timeline.repeated))
    return pace


def _laps_to_judge(
    actual: _Timelines, planned: _Timelines, pace: Mapping[RobotIndex, Fraction]
) -> int:
    """After so many laps all robots are in the execution's cycle, and have been round it once."""
    laps = 0
    for robot, laps_per_cycle in pace.items():
        extra_moves = max(0, len(actual[robot].once) - len(planned[robot].once))
        laps_before_cycle = extra_moves / len(planned[robot].repeated)
        laps = max(laps, math.ceil(laps_before_cycle + laps_per_cycle))
    return laps + _SPARE_LAPS


def _breaches_within(run: Run, actual: _Timelines, laps: int) -> Iterator[Breach]:
    """Follow the run through its prefix and so many laps, and judge each moment on the way."""
    made: dict[RobotIndex, MoveCount] = dict.fromkeys(actual, 0)
    arrives = {robot: timeline.time(0) for robot, timeline in actual.items()}
    leaves = {robot: timeline.time(1) for robot, timeline in actual.items()}
    for moment in range(1, last_moment(run, laps) + 1):
        here = run.at(moment)
        there = run.at(moment + 1)
        movers = [robot for robot in actual if here[robot] != there[robot]]
        yield from _breaches_at(run.wrap(moment), arrives, leaves, movers)
        for robot in movers:
            made[robot] += 1
            arrives[robot] = leaves[robot]
            leaves[robot] = actual[robot].time(made[robot] + 1)


def _breaches_at(
    at: MomentNumber, arrives: _Times, leaves: _Times, movers: list[RobotIndex]
) -> Iterator[Breach]:
    """Judge one moment by the times at which the robots enter and leave their cells of it."""
    first_to_leave = min(leaves, key=lambda robot: leaves[robot])
    last_to_arrive = max(arrives, key=lambda robot: arrives[robot])
    if leaves[first_to_leave] <= arrives[last_to_arrive]:
        for kind in SYNC_TYPES:
            yield Breach(Moment(at, kind), leaves[first_to_leave], first_to_leave, last_to_arrive)
        return
    if not movers:
        return
    # At a strong moment the movers all leave in one instant, and the others only after it.
    last_mover = max(movers, key=lambda robot: leaves[robot])
    joint_step = leaves[last_mover]
    for robot, step in leaves.items():
        if step < joint_step or (step == joint_step and robot not in movers):
            yield Breach(Moment(at, "strong"), step, robot, last_mover)


def _breaches_by_lapping(run: Run, pace: Mapping[RobotIndex, Fraction]) -> Iterator[Breach]:
    """The fastest robot laps the slowest sooner or later, which no moment of the suffix allows."""
    fastest = max(pace, key=lambda robot: pace[robot])
    slowest = min(pace, key=lambda robot: pace[robot])
    for at in range(run.suffix_start, last_moment(run, 1) + 1):
        for kind in SYNC_TYPES:
            yield Breach(Moment(at, kind), math.inf, fastest, slowest)
