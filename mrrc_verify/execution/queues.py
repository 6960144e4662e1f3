"""Splits a plan into each robot's own run and queue of moments.

This is the paper's Algorithm 3, except that entries keep the team's moments and laps.
"""

from collections.abc import Sequence

from mrrc_verify.execution.strategy import Entry, EntryType, Overrun, SignalEntry, Strategy
from mrrc_verify.problem import Problem
from mrrc_verify.problem.laps import Timeline, lap_of, laps_later, last_moment
from mrrc_verify.problem.numbering import MomentNumber, RobotIndex
from mrrc_verify.problem.run import Moment, Plan, PlannedSignal, Run, repeats
from mrrc_verify.problem.specification import plan_of
from mrrc_verify.verification.unfolding import Deadlock, Unfolding


def queues(problem: Problem, plan: Plan | None = None) -> tuple[Strategy, ...]:
    """The robots' strategies without controllers, by default for the problem's own plan."""
    run = problem.require_run()
    team = problem.team
    if plan is None:
        plan = plan_of(problem)
    builders = {name: _StrategyBuilder(run, robot, name) for robot, name in enumerate(team)}

    # The entries of one moment keep this order: send, await, handshake.
    for signal in plan.signals:
        builders[signal.sender].add_send(signal)
    for signal in plan.signals:
        builders[signal.receiver].add_await(signal)
    for moment in plan.sync:
        party = moment.robots or team
        if len(party) > 1:
            for name in party:
                builders[name].add_handshake(moment, party)

    stops = _stopping_moments(run, team, plan)
    if stops is None:
        return tuple(builder.build(Overrun()) for builder in builders.values())
    return tuple(
        builder.build(builder.overrun_until(stop))
        for builder, stop in zip(builders.values(), stops, strict=True)
    )


class _StrategyBuilder:
    """Collects the entries of one robot."""

    def __init__(self, run: Run, robot: RobotIndex, name: str) -> None:
        self._run = run
        self._robot = robot
        self._name = name
        self._timeline = Timeline(run.prefix, run.suffix, robot)
        self._entries: list[Entry] = []

    def add_send(self, signal: PlannedSignal) -> None:
        self._add_signal(signal, "send", signal.sent, signal.receiver, signal.awaited)

    def add_await(self, signal: PlannedSignal) -> None:
        self._add_signal(signal, "await", signal.awaited, signal.sender, signal.sent)

    def _add_signal(
        self,
        signal: PlannedSignal,
        kind: EntryType,
        moment: MomentNumber,
        mate: str,
        mates_moment: MomentNumber,
    ) -> None:
        run = self._run
        lap = lap_of(run, moment)
        at = run.wrap(moment)
        moves_before = self._timeline.made(at - 1)
        entry = SignalEntry(
            moment=at,
            type=kind,
            after_moves=moves_before,
            moves=self._timeline.made(at) > moves_before,
            repeats=repeats(run, signal),
            mates=(mate,),
            first_lap=lap,
            other_end=(lap_of(run, mates_moment) - lap, run.wrap(mates_moment)),
        )
        self._entries.append(entry)

    def add_handshake(self, moment: Moment, party: Sequence[str]) -> None:
        name = self._name
        moves_before = self._timeline.made(moment.at - 1)
        entry = Entry(
            moment=moment.at,
            type=moment.type,
            after_moves=moves_before,
            moves=self._timeline.made(moment.at) > moves_before,
            repeats=moment.at >= self._run.suffix_start,
            mates=tuple([mate for mate in party if mate != name]),
        )
        self._entries.append(entry)

    def overrun_until(self, stop: MomentNumber) -> Overrun:
        """The way from the end of the first lap to this later moment."""
        run = self._run
        moves = self._timeline.made(stop - 1) - self._timeline.made(last_moment(run, laps=1))
        a_lap_earlier = laps_later(run, stop, -1)
        return Overrun(lap_of(run, a_lap_earlier), run.wrap(a_lap_earlier), moves)

    def build(self, overrun: Overrun) -> Strategy:
        cells = self._run.individual(self._robot)
        queue = sorted(self._entries, key=lambda entry: entry.moment)
        return Strategy(self._name, cells.prefix, cells.suffix, tuple(queue), overrun=overrun)


def _stopping_moments(run: Run, team: Sequence[str], plan: Plan) -> list[MomentNumber] | None:
    """The moment that each robot must reach, so that all can finish the first lap.

    It is None if no robot needs to go on into the second lap.
    """
    second_lap = last_moment(run, laps=1) + 1
    if all(signal.sent < second_lap for signal in plan.signals):
        return None
    try:
        unfolding = Unfolding(run, team, plan)
    except Deadlock:  # then there is no last lap
        return None
    stops = [second_lap] * len(team)
    for robot, step_count in enumerate(unfolding.stem):
        for number in range(step_count):
            step = unfolding.step(robot, number)
            stops[robot] = max(stops[robot], step.moment + 1)
            if step.kind == "await":
                stops[step.sender] = max(stops[step.sender], step.sent)
    return stops
