"""Tells which signals and strong moments a counterexample happens to obey.

It takes an execution of a plan, and gives each step a time, the steps without a move included. Any
plan whose every entry is obeyed at those times allows that execution, and so does not hold.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from typing import NamedTuple, TypeAlias

from mrrc_verify.problem.laps import Timeline, laps_later, last_moment, occurrences
from mrrc_verify.problem.numbering import MomentNumber
from mrrc_verify.problem.run import Moment, Plan, PlannedSignal, Run, repeats
from mrrc_verify.problem.signals import components
from mrrc_verify.verification.backend import Execution

_LapRate: TypeAlias = Fraction | float
"""The laps that a robot makes in one cycle of the execution; infinite if a lap has no move."""


class _StepTime(NamedTuple):
    instant: float
    """A position in the execution. It is infinite if the step is never taken."""
    rank: int
    """0 for a move. Steps without a move follow within the instant, in the order of their ranks."""


_START = _StepTime(0, 0)


class _RobotMoves(NamedTuple):
    planned: Timeline
    """When the robot moves in the run."""
    actual: Timeline
    """When it moves in the execution."""

    @property
    def lap_rate(self) -> _LapRate:
        if not self.planned.repeated:
            return math.inf
        return Fraction(len(self.actual.repeated), len(self.planned.repeated))

    @property
    def laps_before_cycle(self) -> int:
        """How many laps' worth of moves the robot makes before the execution's cycle."""
        if not self.planned.repeated:
            return 0
        return len(self.actual.once) // len(self.planned.repeated)


class CounterexampleTiming:
    """With `cycle_only`, only the laps of the execution's cycle count, and not the way there."""

    def __init__(
        self, run: Run, team: tuple[str, ...], plan: Plan, execution: Execution, cycle_only: bool
    ) -> None:
        self._run = run
        self._team = team
        self._plan = plan
        self._cycle_only = cycle_only
        self._moves: dict[str, _RobotMoves] = {}
        for robot, name in enumerate(team):
            planned = Timeline(run.prefix, run.suffix, robot)
            actual = Timeline(execution.prefix, execution.cycle, robot)
            self._moves[name] = _RobotMoves(planned, actual)
        rates = [moves.lap_rate for moves in self._moves.values()]
        self._lap_rate = self._rates_by_component(rates)
        laps_per_cycle = math.ceil(max((rate for rate in rates if rate < math.inf), default=1))
        laps_before_cycle = max(moves.laps_before_cycle for moves in self._moves.values())
        # A signal spans less than two laps, and a chain of them may lead through the whole team.
        settled_lap = laps_before_cycle + 2 * len(team) + 3
        self._first_lap = settled_lap if cycle_only else 0
        self._last_lap = settled_lap + laps_per_cycle - 1
        self._time = cache(self._compute_time)
        # Going through the moments in order keeps the recursion shallow. A signal that is looked up
        # for the last lap may have an end in the lap after it.
        for moment in range(last_moment(run, laps=self._last_lap + 3)):
            for name in team:
                self._time(name, moment)

    def _rates_by_component(self, rates: Sequence[_LapRate]) -> dict[str, _LapRate]:
        """A robot that only relays signals keeps the pace of those that it is linked with."""
        by_name = {}
        for component in components(self._run, self._team, self._plan):
            slowest = min(rates[robot] for robot in component)
            for robot in component:
                by_name[self._team[robot]] = slowest
        return by_name

    def obeys(self, entry: PlannedSignal | Moment) -> bool:
        """Whether the execution does what this signal or strong moment would make it do."""
        if isinstance(entry, Moment):
            return self._obeys_strong_moment(entry)
        return self._obeys_signal(entry)

    def _obeys_strong_moment(self, moment: Moment) -> bool:
        party = moment.robots or self._team
        repeating = moment.at >= self._run.suffix_start
        if repeating and len({self._lap_rate[name] for name in party}) > 1:
            return False
        for at in self._occurrences(moment.at, repeating):
            if len({self._time(name, at) for name in party}) > 1:
                return False
        return True

    def _obeys_signal(self, signal: PlannedSignal) -> bool:
        repeating = repeats(self._run, signal)
        if repeating:
            sender_rate = self._lap_rate[signal.sender]
            receiver_rate = self._lap_rate[signal.receiver]
            if sender_rate < receiver_rate:  # the receiver overtakes it sooner or later
                return False
            if self._cycle_only and sender_rate > receiver_rate:
                return True
        for awaited in self._occurrences(signal.awaited, repeating):
            sent = self._time(signal.sender, _step_before_sending(signal, awaited))
            if sent >= self._time(signal.receiver, awaited):
                return False
        return True

    def _occurrences(self, moment: MomentNumber, repeating: bool) -> Sequence[MomentNumber]:
        """The moments at which an entry has to be obeyed, if this is its first."""
        if not repeating:
            return () if self._cycle_only else (moment,)
        first = laps_later(self._run, moment, self._first_lap)
        return occurrences(self._run, first, until=laps_later(self._run, moment, self._last_lap))

    def _compute_time(self, name: str, moment: MomentNumber) -> _StepTime:
        """When the robot goes on from this moment."""
        if moment < 1:
            return _START
        party = self._party(name, moment)
        for member in party:
            planned, actual = self._moves[member]
            made = planned.made(moment)
            if made > planned.made(moment - 1):
                return _StepTime(actual.time(made), 0)
        # Nobody moves, so the step comes just after the last one that it waits for.
        waited_for = [self._time(member, moment - 1) for member in party]
        for signal in self._plan.signals:
            if signal.receiver in party and self._is_awaited_at(signal, moment):
                waited_for.append(self._time(signal.sender, _step_before_sending(signal, moment)))
        latest = max(waited_for)
        return _StepTime(latest.instant, latest.rank + 1)

    def _party(self, name: str, moment: MomentNumber) -> Sequence[str]:
        """The robots that go on from this moment in one instant with this one, itself included."""
        wrapped = self._run.wrap(moment)
        for strong in self._plan.sync:
            party = strong.robots or self._team
            if strong.at == wrapped and name in party:
                return party
        return (name,)

    def _is_awaited_at(self, signal: PlannedSignal, moment: MomentNumber) -> bool:
        if repeats(self._run, signal):
            return moment in occurrences(self._run, signal.awaited, until=moment)
        return moment == signal.awaited


def _step_before_sending(signal: PlannedSignal, awaited: MomentNumber) -> MomentNumber:
    """The sender's step that sends the message which is awaited at this moment."""
    return signal.sent - 1 + (awaited - signal.awaited)
