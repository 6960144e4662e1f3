"""What one simulated drive shows."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from itertools import groupby, pairwise
from typing import Any

from mrrc_verify.execution.communication import meetings, messages
from mrrc_verify.execution.strategy import Strategy
from mrrc_verify.problem import Problem
from mrrc_verify.problem.run import Cells, Plan, Run, lockstep
from mrrc_verify.problem.specification import plan_of
from mrrc_verify.simulation.trace import Trace, crossings, visits
from mrrc_verify.verification.automaton import TeamAutomaton
from mrrc_verify.verification.backend import Execution
from mrrc_verify.verification.queries import mission_on
from mrrc_verify.verification.replay import replay
from mrrc_verify.verification.unfolding import Unfolding


@dataclass(frozen=True)
class Trial:
    """One drive, judged by the problem's own sync plan. Times are in seconds."""

    messages: int
    stops: int
    """How often a robot had to wait for a team-mate."""
    waiting: float
    """Summed over the robots."""
    lap_time: float
    duration: float
    missed: int
    """Moments at which a party was never in place together, and signals that were not awaited."""
    skew: float
    """The longest time between two crossings of one strong moment."""
    followed: bool
    """Whether the observed word is an execution of the plan."""
    satisfied: bool
    """Whether the observed word, continued in lockstep, satisfies the mission."""
    word: tuple[Cells, ...] = field(repr=False)
    """The team's cells after each crossing."""
    _trace: Trace = field(repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(self) if each.repr}


def trace_of(trial: Trial) -> Trace:
    """The drive's samples. They are no part of the public interface."""
    return trial._trace


def judge(
    trace: Trace, problem: Problem, driven: Plan, planned: Sequence[Strategy], laps: int
) -> Trial:
    tracks, times = trace.tracks, list(map(crossings, trace.tracks))
    word = tuple(cells for _, cells in visits(trace, planned))

    def time(robot: int, move: int) -> float:
        """When the robot made its n-th move; infinite if it never did."""
        return times[robot][move] if move < len(times[robot]) else float("inf")

    def finish(lap: int) -> float:
        return max(time(r, len(s.prefix) + lap * s.lap_moves) for r, s in enumerate(planned))

    missed, skew = 0, 0.0
    for party in meetings(planned, laps).values():
        arrived = max(time(robot, made) for robot, made, _ in party)
        missed += arrived >= min(time(robot, made + 1) for robot, made, _ in party)
        crossed = [time(robot, made + 1) for robot, made, together in party if together]
        skew = max(skew, max(crossed, default=0) - min(crossed, default=0))
    run, (sync, signals) = problem.require_run(), plan_of(problem)
    if driven.sync != lockstep(run):  # which has no need of signals, and may not fit them
        for _, (sender, sent, receiver, awaited) in messages(problem, Plan(sync, signals), laps):
            missed += time(sender, sent) >= time(receiver, awaited + 1) < float("inf")
    # A drive ends where a block does, and goes on as promptly as its plan allows.
    onward = (
        Unfolding(run, problem.team, driven).execution().suffix if driven.signals else run.suffix
    )
    automaton = TeamAutomaton(run, sync, problem.team, signals=signals)
    return Trial(
        messages=trace.messages,
        stops=sum(w for t in tracks for (w, _), _ in groupby((s.waiting, s.passed) for s in t)),
        waiting=sum(b.time - a.time for track in tracks for a, b in pairwise(track) if a.waiting),
        lap_time=(finish(laps) - finish(0)) / laps,
        duration=trace.end,
        missed=missed,
        skew=skew,
        followed=replay(automaton, Execution(word, onward)) is not None,
        satisfied=mission_on(problem, Run(word, onward)).satisfied_by(word, onward),
        word=word,
        _trace=trace,
    )
