"""One drive of a problem's run under some sync plan: unicycles on a map, and otherwise tokens."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from statistics import fmean

from mrrc_verify.base.deadline import Deadline
from mrrc_verify.execution.executor import Pose
from mrrc_verify.execution.queues import queues
from mrrc_verify.execution.strategy import Strategy
from mrrc_verify.problem import Problem
from mrrc_verify.problem.run import Plan
from mrrc_verify.problem.specification import radii_of
from mrrc_verify.simulation.engine import check_size, tracks_of
from mrrc_verify.simulation.settings import DriveSettings
from mrrc_verify.simulation.trace import Trace, placed
from mrrc_verify.simulation.trial import Trial, judge
from mrrc_verify.simulation.vehicles import TokenVehicle, UnicycleVehicle, Vehicle


def drive(
    problem: Problem,
    planned: Sequence[Strategy],
    plan: Plan,
    settings: DriveSettings,
    deadline: Deadline,
) -> Trial:
    """The planned strategies with the queues of `plan`, judged by the problem's own plan."""
    laps, noise = settings.laps, settings.disturbances
    per_lap, once = problem.require_run().messages(*plan)
    moves = sum(len(own.prefix) + laps * own.lap_moves for own in planned)
    check_size(max(once + laps * per_lap, moves * len(planned)))
    pairs = zip(planned, queues(problem, plan), strict=True)
    team = list(enumerate(replace(a, queue=b.queue, overrun=b.overrun) for a, b in pairs))
    spell = (
        fmean([_duration(problem, r, own, *s) for r, own in team for s in own.steps()] or [0])
        or 1.0
    )
    resend = max(spell / 4, 4 * noise.latency) if noise.loss else None
    bodies = any(radii_of(problem))

    def vehicle(robot: int, own: Strategy) -> Vehicle:
        if own.unicycle is None:
            duration = partial(_duration, problem, robot, own)
            return TokenVehicle(own, duration, spell, laps, resend, bodies)
        start = problem.robots[robot].start if problem.robots else None
        if not isinstance(start, tuple):
            start = own.cells[own.cell(0)].stay.origin
        return UnicycleVehicle(own, Pose(*(*start, 0.0)[:3]), laps, resend)

    vehicles = [vehicle(*each) for each in team]
    tracks, end, sent = tracks_of(vehicles, settings, spell, resend, deadline)
    if places := problem.positions:
        tracks = [placed(track, own, places) for track, own in zip(tracks, planned, strict=True)]
    trace = Trace(tracks, end, sent, unicycle.nose if (unicycle := planned[0].unicycle) else 1.0)
    return judge(trace, problem, plan, planned, laps)


def _duration(problem: Problem, robot: int, own: Strategy, cell: str, other: str) -> float:
    """About how long a move takes; on a graph, its weight in seconds."""
    if own.unicycle:
        centres = (own.cells[name].stay.origin for name in (cell, other))
        return math.dist(*centres) / own.unicycle.top_speed
    return problem.abstractions[robot].successors[cell][other] if problem.has_world else 1
