"""Which signals and strong moments a counterexample happens to obey.

It takes an execution of a plan, and gives each step a time, the steps without a move included. A
plan whose every entry is obeyed at those times allows that execution, and so does not hold.
"""

import math
from fractions import Fraction
from functools import cache

from mrrc_verify.problem.laps import Timeline
from mrrc_verify.problem.run import Moment, Plan, PlannedSignal, Run, repeats
from mrrc_verify.problem.signals import components
from mrrc_verify.verification.backend import Execution


class Schedule:
    """With `steady`, only the laps of the execution's cycle count, and not the way there."""

    def __init__(
        self, run: Run, team: tuple[str, ...], plan: Plan, execution: Execution, steady: bool
    ) -> None:
        self._run, self._team, self._plan, self._steady = run, team, plan, steady
        planned = [Timeline(run.prefix, run.suffix, robot) for robot in range(len(team))]
        actual = [Timeline(execution.prefix, execution.cycle, robot) for robot in range(len(team))]
        self._lines = dict(zip(team, zip(planned, actual, strict=True), strict=True))
        # The laps that each robot makes in a cycle. One that only relays keeps its crew's pace.
        pairs = [(a, len(p.repeated)) for p, a in self._lines.values()]
        own = [Fraction(len(a.repeated), moves) if moves else math.inf for a, moves in pairs]
        self._pace = {
            team[r]: min(own[m] for m in c) for c in components(run, team, plan) for r in c
        }
        self._cycle = math.ceil(max((pace for pace in own if pace < math.inf), default=1))
        into_cycle = max((len(a.once) // moves for a, moves in pairs if moves), default=0)
        self._laps = into_cycle + 2 * len(team) + 3 + self._cycle
        self.time = cache(self._time)
        for at in range(len(run.prefix) + (self._laps + 2) * len(run.suffix)):
            for name in team:  # in order, which keeps the recursion shallow
                self.time(name, at)

    def _time(self, name: str, at: int) -> tuple[float, int]:
        """When the robot goes on from this moment: an instant, and a rank among the steps after."""
        if at < 1:
            return 0, 0
        run, wrapped = self._run, self._run.wrap(at)
        parties = (m.robots or self._team for m in self._plan.sync if m.at == wrapped)
        party = next((each for each in parties if name in each), (name,))
        for planned, actual in map(self._lines.__getitem__, party):
            if (made := planned.made(at)) > planned.made(at - 1):
                return actual.time(made), 0
        earlier = [self.time(mate, at - 1) for mate in party]
        for s in self._plan.signals:
            again = repeats(run, s) and at > s.awaited and run.wrap(s.awaited) == wrapped
            if s.receiver in party and (at == s.awaited or again):
                earlier.append(self.time(s.sender, s.sent + at - s.awaited - 1))
        instant, rank = max(earlier)
        return instant, rank + 1

    def obeys(self, entry: PlannedSignal | Moment) -> bool:
        if isinstance(entry, Moment):
            party = entry.robots or self._team
            shifts = self._shifts(again := entry.at >= self._run.suffix_start)
            if again and len({self._pace[name] for name in party}) > 1:
                return False
            return all(len({self.time(name, entry.at + n) for name in party}) == 1 for n in shifts)
        shifts = self._shifts(again := repeats(self._run, entry))
        ahead, own = self._pace[entry.sender], self._pace[entry.receiver]
        if again and (ahead < own or (ahead > own and self._steady)):
            return ahead > own
        sent, awaited = entry.sent - 1, entry.awaited
        return all(
            self.time(entry.sender, sent + n) < self.time(entry.receiver, awaited + n)
            for n in shifts
        )

    def _shifts(self, again: bool) -> range:
        lap = len(self._run.suffix)
        if not again:
            return range(not self._steady)
        return range(self._steady * (self._laps - self._cycle) * lap, self._laps * lap, lap)
