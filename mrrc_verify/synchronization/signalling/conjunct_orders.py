"""Finds an order under which one conjunct of the formula holds, and which asks little.

It starts from the conjunct's fewest handshakes, written out as precedences between the moves that
the conjunct sees. Then it drops what the checker shows to be unnecessary.
"""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import permutations

from mrrc_verify.formula import Formula
from mrrc_verify.problem.laps import Timeline, last_moment, occurrences
from mrrc_verify.problem.numbering import MomentNumber, RobotIndex
from mrrc_verify.problem.run import Plan, Run, SyncPlan, lockstep, parks
from mrrc_verify.problem.signals import without_way_back
from mrrc_verify.synchronization.minimum import MinimumSearch, moment_costs
from mrrc_verify.synchronization.signalling.order import (
    Group,
    PartialOrder,
    Precedence,
    RobotStep,
    fold_laps,
    renumbered,
    to_plan,
)
from mrrc_verify.synchronization.thinning import (
    fewer_moments,
    fewer_participants,
    last_of,
    removals,
)
from mrrc_verify.verification.checker import Checker
from mrrc_verify.verification.parts import Part
from mrrc_verify.verification.unfolding import has_deadlock

# Past these sizes the checks are dear, and merging or splitting does nearly as well.
_MOST_PRECEDENCES_THINNED = 100
_LARGEST_PARTY_THINNED = 4
_LARGEST_PARTY_DISSOLVED = 6
_LARGEST_TEAM_MINIMIZED = 12
_MOST_MOMENTS_THINNED = 4

# Signals cannot replace every strong moment, so two weak moments are preferred to one.
_WEAK_COST = 1
_STRONG_COST = 3


class ConjunctOrders:
    """Finds the orders for the parts of a checker's mission. Parts that look alike share one."""

    def __init__(self, checker: Checker, retimed: bool) -> None:
        """`retimed` says that the run's steps were split, perhaps into one for each robot."""
        self._checker = checker
        self._retimed = retimed
        self._known: dict[tuple[Formula, Run, bool], PartialOrder] = {}

    def of(self, part: Part, keep_groups: bool) -> PartialOrder:
        """The part's order, in the steps of the whole problem.

        With `keep_groups`, it still holds if other orders join some of its steps into a group.
        """
        projection = part.projection
        assert projection is not None
        key = part.mission.formula, part.run, keep_groups
        if key not in self._known:
            self._known[key] = self._find(Part(part.mission, part.run), keep_groups)

        def in_the_problem(step: RobotStep) -> RobotStep:
            return RobotStep(projection.origin(step.moment), projection.robots[step.robot])

        return renumbered(self._known[key], in_the_problem)

    def _find(self, part: Part, keep_groups: bool) -> PartialOrder:
        team = part.mission.robots
        sync = self._handshakes(part)
        order = _as_order(part.run, team, sync)
        largest_party = max((len(moment.robots or team) for moment in sync), default=0)
        if not keep_groups and largest_party <= _LARGEST_PARTY_DISSOLVED:
            order = self._with_smaller_groups(part, order)
        if largest_party <= _LARGEST_PARTY_THINNED:
            order = self._with_fewer_precedences(part, order)
        return order

    def _handshakes(self, part: Part) -> SyncPlan:
        """Few moments, with few participants, under which the part holds."""
        team = part.mission.robots
        if self._retimed and len(team) > _LARGEST_TEAM_MINIMIZED:
            # A chain of n robots needs n moments, and their minimum takes about n² checks.
            sync = self._thinned_lockstep(part)
            if len(sync) > _MOST_MOMENTS_THINNED:
                return sync
        else:
            costs = moment_costs(part.run, _WEAK_COST, _STRONG_COST)
            sync = MinimumSearch(self._checker, costs, parts=[part]).run()
        if len(team) <= 2:
            return sync
        return last_of(sync, fewer_participants(sync, team, partial(self._sync_holds, part)))

    def _thinned_lockstep(self, part: Part) -> SyncPlan:
        """Lockstep, without the moments that it can spare."""
        sync = lockstep(part.run)
        if parks(part.run):  # a moment after the last move changes no word
            sync = sync[: len(part.run.prefix)]
        return last_of(sync, fewer_moments(sync, partial(self._sync_holds, part)))

    def _with_smaller_groups(self, part: Part, order: PartialOrder) -> PartialOrder:
        """Takes each step out of its group, if the part then still holds."""
        grouped = sorted(step for group in order.groups for step in group)
        for step in grouped:
            for candidate in _ways_to_ungroup(order, step, part.run):
                if self._order_holds(part, candidate):
                    order = candidate
                    break
        return order

    def _with_fewer_precedences(self, part: Part, order: PartialOrder) -> PartialOrder:
        """Drops the precedences that the part can spare, those of the laps first."""
        precedences = sorted(order.per_lap) + sorted(order.once)
        if len(precedences) > _MOST_PRECEDENCES_THINNED:
            return order

        def without(removed: set[Precedence]) -> PartialOrder:
            return PartialOrder(order.once - removed, order.per_lap - removed, order.groups)

        def can_spare(removed: set[Precedence]) -> bool:
            return self._order_holds(part, without(removed))

        return last_of(order, map(without, removals(precedences, can_spare)))

    def _sync_holds(self, part: Part, sync: SyncPlan) -> bool:
        return self._checker.refute(part, Plan(sync)) is None

    def _order_holds(self, part: Part, order: PartialOrder) -> bool:
        """With a pause after the prefix and one after the lap, a signal fits every precedence."""
        run, team = part.run, part.mission.robots
        paused = Run([*run.prefix, run.suffix[0]], [*run.suffix, run.suffix[0]])

        def after_the_pauses(step: RobotStep) -> RobotStep:
            if step.moment > last_moment(run, laps=1):
                return step.at(step.moment + 2)
            if step.moment >= run.suffix_start:
                return step.at(step.moment + 1)
            return step

        plan = to_plan(renumbered(order, after_the_pauses), paused, team)
        if without_way_back(paused, team, plan) or has_deadlock(paused, team, plan):
            return False
        return self._checker.refute(Part(part.mission, paused), plan) is None


def _as_order(run: Run, team: Sequence[str], sync: SyncPlan) -> PartialOrder:
    """The order that these handshakes impose on the moves."""
    timelines = [Timeline(run.prefix, run.suffix, robot) for robot in range(len(team))]
    precedences: set[Precedence] = set()
    groups: set[Group] = set()
    for moment in sync:
        party = [team.index(name) for name in moment.robots or team]
        for at in occurrences(run, moment.at, until=last_moment(run, laps=2)):
            precedences.update(_barrier(run, timelines, party, at))
            if moment.type == "strong":  # the party also arrives together
                precedences.update(_barrier(run, timelines, party, at + 1))
        if moment.type == "strong":
            movers = set(run.movers(moment.at)).intersection(party)
            if len(movers) > 1:
                groups.add(frozenset(RobotStep(moment.at, robot) for robot in movers))
    return fold_laps(run, precedences)._replace(groups=frozenset(groups))


def _barrier(
    run: Run, timelines: Sequence[Timeline], party: Sequence[RobotIndex], at: MomentNumber
) -> Iterator[Precedence]:
    """Each member's last move before this moment precedes each other member's next move."""
    made = {robot: timelines[robot].made(at - 1) for robot in party}
    for sender, receiver in permutations(party, 2):
        next_move = made[receiver] + 1
        if made[sender] == 0 or timelines[receiver].time(next_move) == math.inf:
            continue
        before = int(timelines[sender].time(made[sender]))
        # No signal reaches further than into the next lap, so an earlier move may have to wait.
        laps_in_reach = 2 if before >= run.suffix_start else 1
        last_move_in_reach = timelines[receiver].made(last_moment(run, laps_in_reach))
        after = int(timelines[receiver].time(min(next_move, last_move_in_reach)))
        yield Precedence(RobotStep(before, sender), RobotStep(after, receiver))


def _ways_to_ungroup(order: PartialOrder, step: RobotStep, run: Run) -> Iterator[PartialOrder]:
    """The order with this step on its own: at any time, before the rest of its group, or after."""
    for group in order.groups:
        if step not in group:
            continue
        rest = group - {step}
        groups = order.groups - {group}
        if len(rest) > 1:
            groups |= {rest}
        yield order._replace(groups=groups)
        for precedence in (Precedence(step, min(rest)), Precedence(min(rest), step)):
            added = fold_laps(run, [precedence])
            yield PartialOrder(order.once | added.once, order.per_lap | added.per_lap, groups)
