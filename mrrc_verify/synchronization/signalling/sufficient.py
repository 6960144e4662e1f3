"""Finds an order of the steps that is enough for the mission, with few steps in one instant.

Where the formula leaves a group, the run is retimed so that the group's robots move in turn. An
order for the retimed run is also one for the given run, since each robot makes the same moves in
both.
"""

import math
from collections.abc import Iterable
from contextlib import suppress

from mrrc_verify.base.errors import LimitError
from mrrc_verify.problem.laps import lap_of, laps_later
from mrrc_verify.problem.numbering import MomentNumber
from mrrc_verify.problem.run import Run, Traffic
from mrrc_verify.synchronization.sequential import SequentialSearch
from mrrc_verify.synchronization.signalling.conjunct_orders import ConjunctOrders
from mrrc_verify.synchronization.signalling.minimizer import SignalMinimizer
from mrrc_verify.synchronization.signalling.order import (
    PartialOrder,
    RobotStep,
    combined,
    renumbered,
    visiting_order,
)
from mrrc_verify.synchronization.signalling.splitting import split_steps
from mrrc_verify.synchronization.signalling.trees import with_trees
from mrrc_verify.verification.checker import Checker
from mrrc_verify.verification.parts import Part
from mrrc_verify.verification.settings import CheckSettings

# Checking takes time exponential in the robots that go round in any order: seconds for 30 of them.
_LARGEST_TREE_IN_A_LAP = 26


class OrderSearch:
    """One search, for the checker's run."""

    def __init__(
        self, checker: Checker, minimizer: SignalMinimizer, weak_only: bool, max_delay: float
    ) -> None:
        self._checker = checker
        self._minimizer = minimizer
        self._weak_only = weak_only
        self._visits = visiting_order(checker.run, checker.parts.exclusion)
        self._deadline = checker.deadline
        # In a lap, chains wait longer than trees, but those of several steps merge into fewer.
        self._largest_tree = _LARGEST_TREE_IN_A_LAP if math.isfinite(max_delay) else 0

    def run(self) -> PartialOrder:
        """The best order that was found. Even under `weak_only` it may have groups."""
        order = _sufficient_order(self._checker, self._minimizer, self._visits, retimed=False)
        if order != self._visits:
            order = self._with_trees_if_within_delay(order)
        if not self._weak_only:  # this order will do, so leave time to verify it
            self._deadline = self._deadline.share(0.5)
        with suppress(LimitError):  # the order that is known is worth having
            order = self._better(order, self._after_splitting(order))
            order = self._better(order, self._after_reordering(order))
        return order

    def _with_trees_if_within_delay(self, order: PartialOrder) -> PartialOrder:
        simpler = with_trees(order, lambda step: step, self._largest_tree)
        if simpler == order:
            return order
        if self._minimizer.is_within_delay(self._minimizer.unmerged_plan(simpler)):
            return simpler
        return order

    def _better(self, order: PartialOrder, other: PartialOrder | None) -> PartialOrder:
        if other is None:
            return order
        if self._weak_only and not other.groups:
            return other
        return min(order, other, key=self._messages)

    def _messages(self, order: PartialOrder) -> Traffic:
        plan = self._minimizer.unmerged_plan(order)
        return self._checker.run.messages(plan.sync, plan.signals)

    def _after_splitting(self, order: PartialOrder) -> PartialOrder | None:
        """An order found by splitting each step at which the formula has a group."""
        split_moments: set[MomentNumber] = set()
        found = None
        while True:
            moments = {min(group).moment for group in order.groups - self._visits.groups}
            if moments <= split_moments:
                return found
            split_moments |= moments
            retimed = split_steps(
                self._checker.problem, split_moments, self._visits, self._deadline
            )
            if retimed == self._checker.run:
                return None
            found = self._order_from(retimed)
            order = found

    def _after_reordering(self, order: PartialOrder) -> PartialOrder | None:
        """An order found by letting moves change places with those of other steps."""
        # The rings of the run are left alone, unless no strong moment is allowed.
        tolerated = frozenset() if self._weak_only else self._visits.groups
        if order.groups <= tolerated:
            return None
        retimed = SequentialSearch(self._checker.problem, self._deadline).retimed()
        if retimed is None:
            return None
        return self._order_from(retimed)

    def _order_from(self, retimed: Run) -> PartialOrder:
        """An order for the retimed run, in the steps of the given one."""
        given_run = self._checker.run
        order = self._order_of_retimed(retimed)
        origins = dict(zip(_moves_by_robot(retimed), _moves_by_robot(given_run), strict=True))

        def origin(step: RobotStep) -> RobotStep:
            in_first_lap = origins[step.at(retimed.wrap(step.moment))]
            lap = lap_of(retimed, step.moment)
            return step.at(laps_later(given_run, in_first_lap.moment, lap))

        return renumbered(with_trees(order, origin, self._largest_tree), origin)

    def _order_of_retimed(self, retimed: Run) -> PartialOrder:
        problem = self._checker.problem.replace(run=retimed, sync=None, signals=None)
        settings = CheckSettings(self._checker.backend, reduce=True)
        checker = Checker(problem, settings, self._deadline)
        visits = visiting_order(retimed, checker.parts.exclusion)
        minimizer = SignalMinimizer(problem, PartialOrder(), max_delay=math.inf)
        order = _sufficient_order(checker, minimizer, visits, retimed=True)
        self._checker.checks += checker.checks
        return order


def _sufficient_order(
    checker: Checker, minimizer: SignalMinimizer, visits: PartialOrder, retimed: bool
) -> PartialOrder:
    """The order of the visits to cells and one-robot regions, and what each conjunct needs besides.

    Two of these may want one moment's steps in opposite orders. Those steps become a group, and a
    conjunct that this breaks is asked again.
    """
    if all(len(part.mission.robots) == 1 for part in checker.parts.formula):
        return visits  # no timing changes what a single robot does

    def failing(order: PartialOrder) -> list[Part]:
        clocks = checker.clocks(minimizer.unmerged_plan(order))
        return [part for part, _ in checker.failures(clocks)]

    conjunct_orders = ConjunctOrders(checker, retimed)
    by_part = {id(part): conjunct_orders.of(part, keep_groups=False) for part in failing(visits)}
    while True:
        order = combined([visits, *by_part.values()])
        if _keeps_precedences(order, by_part.values()):
            return order
        revised = {id(part): conjunct_orders.of(part, keep_groups=True) for part in failing(order)}
        if revised.items() <= by_part.items():
            return order
        by_part |= revised


def _keeps_precedences(order: PartialOrder, others: Iterable[PartialOrder]) -> bool:
    return all(other.once <= order.once and other.per_lap <= order.per_lap for other in others)


def _moves_by_robot(run: Run) -> list[RobotStep]:
    """The first robot's moves in order, then the second robot's, and so on."""
    moves = [RobotStep(moment, robot) for moment in run.moments for robot in run.movers(moment)]
    return sorted(moves, key=lambda step: step.robot)
