"""Shows why each moment and signal of a plan is needed, by what can happen without it.

A fleet's plan has too many for a check each. There, each collision that is ruled out is traced back
through the clocks to the entries that rule it out.
"""

from bisect import bisect_left
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple, TypeAlias

from mrrc_verify.base.errors import NoAnswerError
from mrrc_verify.problem.run import Moment, Plan, PlannedSignal
from mrrc_verify.problem.signals import with_ways_back
from mrrc_verify.problem.specification import plan_of
from mrrc_verify.verification.checker import Checker
from mrrc_verify.verification.clocks import Clocks
from mrrc_verify.verification.collisions import Collision
from mrrc_verify.verification.exclusion import Exclusion
from mrrc_verify.verification.explanation.story import Counterexample, explain
from mrrc_verify.verification.separation import handovers
from mrrc_verify.verification.unfolding import Deadlock

Entry: TypeAlias = Moment | PlannedSignal

_MOST_CHECKED = 40


class Necessity(NamedTuple):
    entry: Entry
    rest: Plan
    known: bool
    """False if the checker was not asked, or gave no answer."""
    without_it: Counterexample | None = None
    prevents: tuple[Collision, ...] = ()
    is_way_back: bool = False
    """Without it a sender could get laps ahead, so `rest` has the loosest signal in its place."""


def necessities(checker: Checker) -> Iterator[Necessity]:
    plan, prevented = plan_of(checker.problem), {}
    entries: list[Entry] = [*plan.sync, *plan.signals]
    if len(entries) > _MOST_CHECKED:
        prevented = _prevented(checker.clocks(plan), checker.parts.exclusion)
    for entry in entries:
        if entry in prevented:
            yield Necessity(entry, plan, known=False, prevents=tuple(prevented[entry]))
        elif checker.deadline.passed:
            yield Necessity(entry, plan, known=False)
        else:
            yield _checked(checker, entry, plan)


def _checked(checker: Checker, entry: Entry, plan: Plan) -> Necessity:
    sync = tuple(moment for moment in plan.sync if moment != entry)
    signals = tuple(signal for signal in plan.signals if signal != entry)
    rest = with_ways_back(checker.run, checker.problem.team, Plan(sync, signals))
    try:
        refuted = checker.refutation(rest)
    except (NoAnswerError, Deadlock):
        return Necessity(entry, rest, known=False)
    return Necessity(entry, rest, True, refuted and explain(*refuted), (), rest.signals != signals)


def _prevented(clocks: Clocks, exclusion: Exclusion) -> dict[Entry, dict[Collision, None]]:
    unfolding, run, team = clocks.unfolding, clocks.unfolding.run, clocks.unfolding.robots
    sync, signals = unfolding.plan
    entries: dict[object, Entry] = {(m.at, n): m for m in sync for n in m.robots or team}
    entries |= {(run.wrap(s.awaited), s.receiver, s.sender, s.sent - s.awaited): s for s in signals}
    found: dict[Entry, dict[Collision, None]] = {}
    for handover in handovers(unfolding, exclusion):
        (leader, left), (robot, count) = handover.left or (0, 0), handover.entered
        collision = Collision((team[leader], team[robot]), (handover.cell,))
        while left and robot != leader and clocks.known(robot, count, leader) >= left:
            # Back to the step at which it learnt that the leader has left, and to whoever told it.
            learnt = bisect_left(range(count), left, key=partial(clocks.known, robot, other=leader))
            step = unfolding.step(robot, learnt - 1)
            key: tuple[object, ...] = run.wrap(step.moment), team[robot]
            if step.kind == "await":
                key += team[step.sender], step.sent - step.moment
            found.setdefault(entries[key], {})[collision] = None
            told = (need for need in unfolding.needs(step) if clocks.known(*need, leader) >= left)
            robot, count = next(told, (leader, left))
    return found
