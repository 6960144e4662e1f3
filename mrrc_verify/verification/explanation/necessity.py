"""Shows why each moment and signal of a plan is needed, by what can happen without it.

A fleet's plan has too many for a check each. There, each collision that is ruled out is traced back
through the clocks to the entries that rule it out.
"""

from bisect import bisect_left
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple, TypeAlias

from mrrc_verify.base.errors import NoAnswerError
from mrrc_verify.problem.laps import lap_of, laps_later
from mrrc_verify.problem.numbering import MomentNumber, RobotIndex, StepCount
from mrrc_verify.problem.run import Moment, Plan, PlannedSignal
from mrrc_verify.problem.signals import with_ways_back
from mrrc_verify.problem.specification import plan_of
from mrrc_verify.verification.checker import Checker
from mrrc_verify.verification.clocks import Clocks
from mrrc_verify.verification.collisions import Collision
from mrrc_verify.verification.exclusion import Exclusion
from mrrc_verify.verification.explanation.story import Counterexample, explain
from mrrc_verify.verification.separation import handovers
from mrrc_verify.verification.unfolding import Deadlock, Step, StepsTaken, Unfolding

Entry: TypeAlias = Moment | PlannedSignal

_MOST_CHECKED = 40  # entries; in a larger plan, those that prevent a collision get no check


class Necessity(NamedTuple):
    """Why one moment or signal of a plan is needed."""

    entry: Entry
    rest: Plan
    """The plan without the entry, if the checker was asked. Otherwise the whole plan."""
    known: bool
    """False if the checker was not asked, or gave no answer."""
    without_it: Counterexample | None = None
    """What can happen under `rest`."""
    prevents: tuple[Collision, ...] = ()
    """The collisions that the clocks show it to rule out."""
    is_way_back: bool = False
    """Without it a sender could get laps ahead, so `rest` has the loosest signal in its place."""


def necessities(checker: Checker) -> Iterator[Necessity]:
    """The reason for each entry of the problem's plan: first its moments, then its signals."""
    plan = plan_of(checker.problem)
    entries: list[Entry] = [*plan.sync, *plan.signals]
    prevented = {}
    if len(entries) > _MOST_CHECKED:
        prevented = _prevented_collisions(checker.clocks(plan), checker.parts.exclusion)
    for entry in entries:
        if entry in prevented:
            yield Necessity(entry, plan, known=False, prevents=prevented[entry])
        elif checker.deadline.passed:
            yield Necessity(entry, plan, known=False)
        else:
            yield _check_without(checker, entry, plan)


def _check_without(checker: Checker, entry: Entry, plan: Plan) -> Necessity:
    sync = tuple(moment for moment in plan.sync if moment != entry)
    signals = tuple(signal for signal in plan.signals if signal != entry)
    rest = with_ways_back(checker.run, checker.problem.team, Plan(sync, signals))
    try:
        refuted = checker.refutation(rest)
    except (NoAnswerError, Deadlock):
        return Necessity(entry, rest, known=False)
    counterexample = None
    if refuted is not None:
        counterexample = explain(refuted.query, refuted.execution, refuted.requirements)
    is_way_back = rest.signals != signals
    return Necessity(entry, rest, known=True, without_it=counterexample, is_way_back=is_way_back)


def _prevented_collisions(
    clocks: Clocks, exclusion: Exclusion
) -> dict[Entry, tuple[Collision, ...]]:
    """For each entry that makes some handover safe, the collisions that it so rules out."""
    team = clocks.unfolding.robots
    entries = _EntriesByStep(clocks.unfolding)
    found: dict[Entry, list[Collision]] = {}
    for handover in handovers(clocks.unfolding, exclusion):
        if handover.left is None:
            continue
        leader, _ = handover.left
        follower, _ = handover.entered
        collision = Collision((team[leader], team[follower]), (handover.cell,))
        for robot, wait in _causal_chain(clocks, handover.left, handover.entered):
            found.setdefault(entries.entry_of(robot, wait), []).append(collision)
    return {entry: tuple(dict.fromkeys(collisions)) for entry, collisions in found.items()}


def _causal_chain(
    clocks: Clocks, left: StepsTaken, entered: StepsTaken
) -> Iterator[tuple[RobotIndex, Step]]:
    """The waits through which the follower learns that the leader has left, the last one first."""
    unfolding = clocks.unfolding
    leader, steps_to_leave = left

    def knows(robot: RobotIndex, count: StepCount) -> bool:
        return clocks.known(robot, count, leader) >= steps_to_leave

    robot, count = entered
    while robot != leader and knows(robot, count):
        # Go back to the step at which this robot learnt it, and on to whoever told it there.
        first_count_that_knows = bisect_left(range(count), True, key=partial(knows, robot))
        wait = unfolding.step(robot, first_count_that_knows - 1)
        yield robot, wait
        informants = (
            (other, steps) for other, steps in unfolding.needs(wait) if knows(other, steps)
        )
        robot, count = next(informants, left)


class _EntriesByStep:
    """Finds the moment or the signal of the plan that a wait, in whichever lap, comes from."""

    def __init__(self, unfolding: Unfolding) -> None:
        self._run = unfolding.run
        self._team = unfolding.robots
        self._moments: dict[tuple[MomentNumber, str], Moment] = {}
        for moment in unfolding.plan.sync:
            for name in moment.robots or self._team:
                self._moments[moment.at, name] = moment
        self._signals: dict[PlannedSignal, PlannedSignal] = {}
        for signal in unfolding.plan.signals:
            self._signals[self._in_first_lap(signal)] = signal

    def entry_of(self, robot: RobotIndex, wait: Step) -> Entry:
        name = self._team[robot]
        if wait.kind != "await":
            return self._moments[self._run.wrap(wait.moment), name]
        message = PlannedSignal(self._team[wait.sender], wait.sent, name, wait.moment)
        return self._signals[self._in_first_lap(message)]

    def _in_first_lap(self, signal: PlannedSignal) -> PlannedSignal:
        """The signal shifted by whole laps, so that it is awaited by the end of the first."""
        laps = lap_of(self._run, signal.awaited)
        if laps == 0:
            return signal
        sent = laps_later(self._run, signal.sent, -laps)
        awaited = laps_later(self._run, signal.awaited, -laps)
        return PlannedSignal(signal.sender, sent, signal.receiver, awaited)
