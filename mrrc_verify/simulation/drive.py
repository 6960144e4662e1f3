"""One drive of a problem's run under some sync plan: unicycles on a map, and otherwise tokens."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from statistics import fmean

from mrrc_verify.base.deadline import Deadline
from mrrc_verify.execution.executor import Pose
from mrrc_verify.execution.queues import queues
from mrrc_verify.execution.strategy import Strategy, moves_after
from mrrc_verify.problem import Problem
from mrrc_verify.problem.durations import Durations
from mrrc_verify.problem.numbering import RobotIndex
from mrrc_verify.problem.run import Plan
from mrrc_verify.problem.specification import radii_of
from mrrc_verify.simulation.disturbances import Disturbances
from mrrc_verify.simulation.engine import EventLoop, check_size
from mrrc_verify.simulation.settings import DriveSettings
from mrrc_verify.simulation.trace import Trace, placed
from mrrc_verify.simulation.trial import Trial, judge
from mrrc_verify.simulation.vehicles import TokenVehicle, UnicycleVehicle

_REMINDERS_PER_MOVE = 4  # so that a lost signal costs only a part of a move
_LATENCIES_PER_REMINDER = 4  # more than the slowest signal and its answer take together


def drive(
    problem: Problem,
    planned: Sequence[Strategy],
    plan: Plan,
    settings: DriveSettings,
    deadline: Deadline,
) -> Trial:
    """Drive the planned strategies with the queues of `plan`, and judge by the problem's plan."""
    _check_expected_size(problem, planned, plan, settings.laps)
    strategies = [
        replace(strategy, queue=queued.queue, overrun=queued.overrun)
        for strategy, queued in zip(planned, queues(problem, plan), strict=True)
    ]
    if strategies[0].unicycle is None:
        trace = _drive_tokens(problem, strategies, settings, deadline)
    else:
        trace = _drive_unicycles(problem, strategies, settings, deadline)
    return judge(trace, problem, plan, planned, settings.laps)


def _check_expected_size(
    problem: Problem, planned: Sequence[Strategy], plan: Plan, laps: int
) -> None:
    traffic = problem.require_run().messages(plan.sync, plan.signals)
    messages = traffic.once + laps * traffic.per_lap
    # Every robot has a sample at every move of any robot.
    samples = len(planned) * sum(moves_after(strategy, laps) for strategy in planned)
    check_size(max(messages, samples))


def _drive_tokens(
    problem: Problem, strategies: Sequence[Strategy], settings: DriveSettings, deadline: Deadline
) -> Trace:
    durations = Durations(problem)
    move_times = [
        durations.of_move(robot, source, target)
        for robot, strategy in enumerate(strategies)
        for source, target in strategy.steps()
    ]
    typical_move = _typical(move_times)
    resend = _resend_interval(settings.disturbances, typical_move)
    has_bodies = any(radii_of(problem))
    vehicles = []
    for robot, strategy in enumerate(strategies):
        duration = partial(durations.of_move, robot)
        token = TokenVehicle(strategy, duration, typical_move, settings.laps, resend, has_bodies)
        vehicles.append(token)
    trace = EventLoop(vehicles, settings, typical_move, resend, deadline).run()
    positions = problem.positions
    if not positions:
        return trace
    tracks = [
        placed(track, strategy, positions)
        for track, strategy in zip(trace.tracks, strategies, strict=True)
    ]
    return replace(trace, tracks=tracks)


def _drive_unicycles(
    problem: Problem, strategies: Sequence[Strategy], settings: DriveSettings, deadline: Deadline
) -> Trace:
    move_times = [
        _time_between_resting_points(strategy, source, target)
        for strategy in strategies
        for source, target in strategy.steps()
    ]
    typical_move = _typical(move_times)
    resend = _resend_interval(settings.disturbances, typical_move)
    vehicles = [
        UnicycleVehicle(strategy, _start_pose(problem, robot, strategy), settings.laps, resend)
        for robot, strategy in enumerate(strategies)
    ]
    trace = EventLoop(vehicles, settings, typical_move, resend, deadline).run()
    unicycle = strategies[0].unicycle
    assert unicycle is not None
    return replace(trace, nose=unicycle.nose)


def _time_between_resting_points(strategy: Strategy, source: str, target: str) -> float:
    """An estimate that only scales the disturbances. The kinematics give a move its true time."""
    assert strategy.unicycle is not None
    distance = math.dist(strategy.cells[source].stay.origin, strategy.cells[target].stay.origin)
    return distance / strategy.unicycle.top_speed


def _start_pose(problem: Problem, robot: RobotIndex, strategy: Strategy) -> Pose:
    """The robot's start if that is a point, and otherwise the resting point of its first cell."""
    start = problem.robots[robot].start if problem.robots else None
    if not isinstance(start, tuple):
        start = strategy.cells[strategy.cell(0)].stay.origin
    x, y, *heading = start
    return Pose(x, y, heading[0] if heading else 0.0)


def _typical(move_times: Sequence[float]) -> float:
    """The mean time of a move, or one second if there is no move that takes any."""
    return fmean(move_times) if any(move_times) else 1.0


def _resend_interval(disturbances: Disturbances, typical_move: float) -> float | None:
    if not disturbances.loss:
        return None
    return max(typical_move / _REMINDERS_PER_MOVE, _LATENCIES_PER_REMINDER * disturbances.latency)
