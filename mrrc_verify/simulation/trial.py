"""What one simulated drive shows."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields
from itertools import groupby, pairwise
from typing import Any

from mrrc_verify.execution.communication import Party, SignalOccurrence, meetings, messages
from mrrc_verify.execution.strategy import Strategy, moves_after
from mrrc_verify.problem import Problem
from mrrc_verify.problem.numbering import MoveCount, RobotIndex
from mrrc_verify.problem.run import Cells, Plan, Run, lockstep
from mrrc_verify.problem.specification import plan_of
from mrrc_verify.simulation.trace import Trace, Track, crossings, visits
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
        figures = [figure.name for figure in fields(self) if figure.repr]
        return {name: getattr(self, name) for name in figures}


def trace_of(trial: Trial) -> Trace:
    """The drive's samples. They are no part of the public interface."""
    return trial._trace


def judge(
    trace: Trace, problem: Problem, driven: Plan, planned: Sequence[Strategy], laps: int
) -> Trial:
    """Measure a drive under the plan `driven` against the problem's own plan."""
    run = problem.require_run()
    plan = plan_of(problem)
    times = CrossingTimes(trace.tracks)
    parties = meetings(planned, laps).values()
    missed = times.missed_meetings(parties)
    if driven.sync != lockstep(run):  # which has no need of signals, and may not fit them
        missed += times.missed_signals(message for _, message in messages(problem, plan, laps))

    word = tuple(cells for _, cells in visits(trace, planned))
    onward = _continuation(problem, driven)
    automaton = TeamAutomaton(run, plan.sync, problem.team, signals=plan.signals)
    return Trial(
        messages=trace.messages,
        stops=sum(_stops(track) for track in trace.tracks),
        waiting=_waiting_time(trace.tracks),
        lap_time=(times.end_of_lap(planned, laps) - times.end_of_lap(planned, 0)) / laps,
        duration=trace.end,
        missed=missed,
        skew=times.skew(parties),
        followed=replay(automaton, Execution(word, onward)) is not None,
        satisfied=mission_on(problem, Run(word, onward)).satisfied_by(word, onward),
        word=word,
        _trace=trace,
    )


class CrossingTimes:
    """When each robot made each of its moves, and what follows from that."""

    def __init__(self, tracks: Sequence[Track]) -> None:
        self._times = [crossings(track) for track in tracks]

    def of(self, robot: RobotIndex, move: MoveCount) -> float:
        """When the robot made its n-th move; infinite if it never did."""
        times = self._times[robot]
        return times[move] if move < len(times) else math.inf

    def end_of_lap(self, planned: Sequence[Strategy], laps: int) -> float:
        """When the last robot had done its prefix and so many laps."""
        return max(
            self.of(robot, moves_after(strategy, laps)) for robot, strategy in enumerate(planned)
        )

    def missed_meetings(self, parties: Iterable[Party]) -> int:
        """How many of these parties were never in place together."""
        missed = 0
        for party in parties:
            last_arrival = max(self.of(robot, moves) for robot, moves, _ in party)
            first_departure = min(self.of(robot, moves + 1) for robot, moves, _ in party)
            if last_arrival >= first_departure:
                missed += 1
        return missed

    def missed_signals(self, signals: Iterable[SignalOccurrence]) -> int:
        """How often a receiver went on before the sender had got far enough."""
        missed = 0
        for signal in signals:
            departure = self.of(signal.receiver, signal.awaited + 1)
            if departure < math.inf and self.of(signal.sender, signal.sent) >= departure:
                missed += 1
        return missed

    def skew(self, parties: Iterable[Party]) -> float:
        """The longest time between two crossings that should have been simultaneous."""
        skew = 0.0
        for party in parties:
            times = [self.of(robot, moves + 1) for robot, moves, crosses in party if crosses]
            if times:
                skew = max(skew, max(times) - min(times))
        return skew


def _continuation(problem: Problem, driven: Plan) -> tuple[Cells, ...]:
    """The cycle that would follow the drive, if all went on as promptly as its plan allows."""
    run = problem.require_run()
    if not driven.signals:
        return run.suffix
    # With signals, a drive ends where a block of the unfolding does.
    return Unfolding(run, problem.team, driven).execution().suffix


def _stops(track: Track) -> int:
    """The robot's waits. Waiting for the next entry of its queue is a new one."""
    periods = groupby((sample.waiting, sample.passed) for sample in track)
    return sum(1 for (waiting, _), _ in periods if waiting)


def _waiting_time(tracks: Sequence[Track]) -> float:
    return sum(
        following.time - sample.time
        for track in tracks
        for sample, following in pairwise(track)
        if sample.waiting
    )
