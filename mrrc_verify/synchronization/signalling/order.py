"""The partial order on the robots' steps that a mission needs.

An order says which steps come before which. It does not yet say which signals impose that.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

import networkx as nx

from mrrc_verify.problem.laps import laps_later, last_moment
from mrrc_verify.problem.numbering import MomentNumber, RobotIndex
from mrrc_verify.problem.run import Moment, Plan, PlannedSignal, Run, repeats
from mrrc_verify.verification.exclusion import Exclusion, Place


class RobotStep(NamedTuple):
    """One robot's step from a moment to the next. Moments count on through the laps."""

    moment: MomentNumber
    robot: RobotIndex

    def at(self, moment: MomentNumber) -> "RobotStep":
        """The same robot's step from another moment."""
        return RobotStep(moment, self.robot)


class Precedence(NamedTuple):
    """The step `before` must end before the step `after` begins."""

    before: RobotStep
    after: RobotStep


Group: TypeAlias = frozenset[RobotStep]
"""Steps that are taken in one instant, at a strong moment."""


class PartialOrder(NamedTuple):
    once: frozenset[Precedence] = frozenset()
    """The precedences that do not repeat."""
    per_lap: frozenset[Precedence] = frozenset()
    """The precedences that repeat in every lap, each with the moments at which it first comes."""
    groups: frozenset[Group] = frozenset()

    @property
    def precedences(self) -> frozenset[Precedence]:
        return self.once | self.per_lap


def renumbered(order: PartialOrder, image: Callable[[RobotStep], RobotStep]) -> PartialOrder:
    """The order with each step replaced by its image, as in another run with the same moves."""

    def images(precedences: frozenset[Precedence]) -> frozenset[Precedence]:
        return frozenset(Precedence(image(before), image(after)) for before, after in precedences)

    groups = frozenset(frozenset(map(image, group)) for group in order.groups)
    return PartialOrder(images(order.once), images(order.per_lap), groups)


def fold_laps(run: Run, precedences: Iterable[Precedence]) -> PartialOrder:
    """Sorts precedences into those that come once and those that repeat.

    The run must obey them in lockstep. They may be listed through its second lap: those that begin
    there only repeat those of the first, and are dropped.
    """
    end = last_moment(run, laps=1)
    kept = frozenset(p for p in precedences if p.before.moment <= end)
    once = frozenset(p for p in kept if p.before.moment < run.suffix_start)
    return PartialOrder(once, kept - once)


def combined(orders: Iterable[PartialOrder]) -> PartialOrder:
    """The order that imposes all of these. Steps that would wait in a cycle become a group."""
    once: set[Precedence] = set()
    per_lap: set[Precedence] = set()
    groups: set[Group] = set()
    for order in orders:
        once |= order.once
        per_lap |= order.per_lap
        groups |= order.groups
    merged_groups = _strongly_connected(once | per_lap, groups)
    group_of = {step: group for group in merged_groups for step in group}

    def between_groups(precedences: set[Precedence]) -> frozenset[Precedence]:
        return frozenset(p for p in precedences if p.after not in group_of.get(p.before, ()))

    return PartialOrder(between_groups(once), between_groups(per_lap), merged_groups)


def _strongly_connected(precedences: set[Precedence], groups: set[Group]) -> frozenset[Group]:
    """The strongly connected components of several steps, where a group counts as a cycle."""
    # No step waits for one of a later moment, so every cycle lies within one moment.
    graph = nx.DiGraph(p for p in precedences if p.before.moment == p.after.moment)
    for group in groups:
        nx.add_cycle(graph, group)
    components = nx.strongly_connected_components(graph)
    return frozenset(frozenset(steps) for steps in components if len(steps) > 1)


def visiting_order(run: Run, exclusion: Exclusion) -> PartialOrder:
    """The order in which each robot leaves a place before its next visitor enters.

    The places are those that hold one robot at a time. The run must keep their visitors apart.
    """
    if not exclusion:
        return PartialOrder()
    return combined([fold_laps(run, _handovers(run, exclusion))])


def _handovers(run: Run, exclusion: Exclusion) -> Iterator[Precedence]:
    """Each entry into a place that another robot left last, through the second lap."""
    last_exit: dict[Place, RobotStep] = {}
    for moment in range(1, last_moment(run, laps=2) + 1):
        here, there = run.at(moment), run.at(moment + 1)
        movers = run.movers(moment)
        exits: dict[Place, RobotStep] = {}
        for robot in movers:
            # A move leaves what the opposite move enters.
            for place in exclusion.entered_places(robot, there[robot], here[robot]):
                exits[place] = RobotStep(moment, robot)
        for place, step in exits.items():
            if not exclusion.needs_gap(place):  # then the next visitor may enter in this very step
                last_exit[place] = step
        for robot in movers:
            for place in exclusion.entered_places(robot, here[robot], there[robot]):
                before = last_exit.get(place)
                if before is not None and before.robot != robot:
                    yield Precedence(before, RobotStep(moment, robot))
        last_exit |= exits


class _NumberedSignal(NamedTuple):
    """A signal between robots by index. A plan lists its signals in the order of these fields."""

    awaited: MomentNumber
    receiver: RobotIndex
    sent: MomentNumber
    sender: RobotIndex


def to_plan(order: PartialOrder, run: Run, team: Sequence[str]) -> Plan:
    """The plan with a signal for each precedence, and a strong moment for each group.

    A precedence that comes once must have an end in the prefix, or its signal would repeat.
    """
    numbered = {_signal_for(precedence, run) for precedence in order.precedences}
    signals = tuple(
        PlannedSignal(team[signal.sender], signal.sent, team[signal.receiver], signal.awaited)
        for signal in sorted(numbered)
    )
    moments = tuple(_strong_moment(group, team) for group in sorted(order.groups, key=sorted))
    return Plan(moments, signals)


def _signal_for(precedence: Precedence, run: Run) -> _NumberedSignal:
    before, after = precedence
    sent = before.moment + 1  # where the sender's step ends
    awaited = after.moment
    if min(sent, awaited) > len(run.tuples):  # a signal must have an end in the first lap
        sent = laps_later(run, sent, -1)
        awaited = laps_later(run, awaited, -1)
    return _NumberedSignal(awaited, after.robot, sent, before.robot)


def _strong_moment(group: Group, team: Sequence[str]) -> Moment:
    at = min(group).moment
    if len(group) >= len(team):
        return Moment(at, "strong")
    robots = sorted(step.robot for step in group)
    return Moment(at, "strong", tuple(team[robot] for robot in robots))


def order_of(plan: Plan, run: Run, team: Sequence[str]) -> PartialOrder:
    """The order that a plan of signals and strong moments imposes."""
    index = {name: robot for robot, name in enumerate(team)}
    once: set[Precedence] = set()
    per_lap: set[Precedence] = set()
    for signal in plan.signals:
        before = RobotStep(signal.sent - 1, index[signal.sender])
        after = RobotStep(signal.awaited, index[signal.receiver])
        if repeats(run, signal):
            per_lap.add(Precedence(before, after))
        else:
            once.add(Precedence(before, after))
    groups: set[Group] = set()
    for moment in plan.sync:
        party = moment.robots or team
        groups.add(frozenset(RobotStep(moment.at, index[name]) for name in party))
    return PartialOrder(frozenset(once), frozenset(per_lap), frozenset(groups))
