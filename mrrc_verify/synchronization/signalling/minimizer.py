"""Turns an order that must be kept into a plan of few signals, within a bound on the delay.

The laps come first. What their signals leave open in the prefix is then met by signals that come
once.
"""

import numpy as np

from mrrc_verify.base.deadline import NEVER, Deadline
from mrrc_verify.base.log import warn
from mrrc_verify.problem import Problem
from mrrc_verify.problem.laps import last_moment
from mrrc_verify.problem.run import Plan, parks
from mrrc_verify.problem.signals import with_ways_back
from mrrc_verify.synchronization.signalling.baseline import Baseline
from mrrc_verify.synchronization.signalling.merging import merged, transitive_reduction
from mrrc_verify.synchronization.signalling.order import (
    PartialOrder,
    Precedence,
    order_of,
    to_plan,
)
from mrrc_verify.synchronization.signalling.precedence_graph import NO_CYCLE, Array
from mrrc_verify.synchronization.signalling.timing import DelaySamples, step_durations
from mrrc_verify.synchronization.signalling.windows import LapWindow, PrefixWindow, Window

_USABLE_SHARE = 0.9  # of the delay allowed, since the mean of other samples will differ


class SignalMinimizer:
    """Finds plans for one problem's run. Their delay is measured against its dependency graph."""

    def __init__(self, problem: Problem, dependency_order: PartialOrder, max_delay: float) -> None:
        self._run = problem.require_run()
        self._team = problem.team
        self._durations = step_durations(problem)
        self._max_delay = max_delay
        self._time_limit: Array | None = None
        self._dependency_order = dependency_order
        self._dependency_graph = self.unmerged_plan(dependency_order)
        window = self._window_of(self._dependency_graph)
        samples = DelaySamples(window)
        self._baseline_times = samples.times(window.links)
        # One sample's delay is off by about half the bound, so this takes off two standard errors.
        self._usable_delay = max_delay * (_USABLE_SHARE - samples.count**-0.5)
        if np.isfinite(max_delay):
            self._time_limit = self._baseline_times * (1 + self._usable_delay)

    def is_within_delay(self, plan: Plan, leeway: float = 0) -> bool:
        """Whether the plan's times keep the limit, or pass it by at most the share `leeway`."""
        if self._time_limit is None:
            return True
        return bool((self._times(plan) <= self._time_limit * (1 + leeway)).all())

    def baseline(self, plan: Plan) -> Baseline:
        """The dependency graph's figures beside this plan's."""
        graph = self._dependency_graph
        return Baseline(
            messages=self._run.messages(graph.sync, graph.signals),
            rings=len(graph.sync),
            time=float(self._baseline_times[0]),
            plan_time=float(self._times(plan)[0]),
        )

    def unmerged_plan(self, order: PartialOrder) -> Plan:
        """The plan with a signal for each precedence that the others do not imply."""
        return self._plan(order, NEVER, merging=False)

    def merged_plan(self, order: PartialOrder, deadline: Deadline) -> Plan:
        """A plan that implies the order, with as few signals as merging finds.

        If the order by itself passes the limit on the times, that limit is raised from now on.
        """
        if order == self._dependency_order:
            unmerged = self._dependency_graph
        else:
            unmerged = self.unmerged_plan(order)
            self._make_room_for(unmerged)
        if self._max_delay == 0:
            return unmerged
        plan = self._plan(order, deadline, merging=True)
        if parks(self._run) or self._is_a_gain(plan, unmerged):
            return plan
        return unmerged

    def _make_room_for(self, unmerged: Plan) -> None:
        """Raises the limit to what the formula's own waits need."""
        if self._time_limit is None:
            return
        needed = self._times(unmerged)
        too_slow = needed > self._baseline_times * (1 + self._max_delay)
        delay_on_top = needed * (1 + self._usable_delay)
        self._time_limit = np.where(too_slow, delay_on_top, np.maximum(self._time_limit, needed))
        if too_slow[0]:
            warn(
                "the waits found for the formula make a delay of %.0f%% by themselves; "
                "--max-delay is allowed on top of that",
                100 * (needed[0] / self._baseline_times[0] - 1),
            )

    def _is_a_gain(self, plan: Plan, unmerged: Plan) -> bool:
        """A signal that had to repeat after all was not timed, and may have undone the gain."""
        messages = self._run.messages(plan.sync, plan.signals)
        if messages >= self._run.messages(unmerged.sync, unmerged.signals):
            return False
        up_to_max_delay = (1 + self._max_delay) / (1 + self._usable_delay) - 1
        return self.is_within_delay(plan, leeway=up_to_max_delay)

    def _window_of(self, plan: Plan) -> Window:
        """The window in which the plan's delay is measured."""
        order = order_of(plan, self._run, self._team)
        if parks(self._run):
            return self._prefix_window(order)
        return LapWindow(self._run, self._durations, order)

    def _prefix_window(self, order: PartialOrder) -> PrefixWindow:
        return PrefixWindow(self._run, self._durations, order)

    def _times(self, plan: Plan) -> Array:
        return _times_in(self._window_of(plan))

    def _plan(self, order: PartialOrder, deadline: Deadline, merging: bool) -> Plan:
        run, team = self._run, self._team
        if parks(run):
            once = _fewest(self._prefix_window(order), merging, self._time_limit, deadline)
            return to_plan(order._replace(once=once), run, team)
        per_lap = self._lap_precedences(order, deadline, merging)
        order = self._with_prefix_fitted(order._replace(per_lap=per_lap))
        window = self._prefix_window(order)
        prefix_limit = None
        if merging and self._time_limit is not None:  # the way into the laps is bounded likewise
            prefix_limit = _times_in(window) * (1 + self._usable_delay)
        once = _fewest(window, merging, prefix_limit, deadline)
        return with_ways_back(run, team, to_plan(order._replace(once=once), run, team))

    def _lap_precedences(
        self, order: PartialOrder, deadline: Deadline, merging: bool
    ) -> frozenset[Precedence]:
        """Few precedences that imply those of the laps, numbered as their signals will be."""
        run, team = self._run, self._team
        window = LapWindow(run, self._durations, order)
        # The other half of the time is for the prefix.
        fewest = _fewest(window, merging, self._time_limit, deadline.share(0.5))
        sent_late = frozenset(self._sent_late(precedence) for precedence in fewest)
        plan = to_plan(PartialOrder(per_lap=sent_late), run, team)
        return order_of(plan, run, team).per_lap

    def _sent_late(self, precedence: Precedence) -> Precedence:
        """A robot that stays until the lap's end sends then, which also serves the first lap."""
        before, after = precedence
        end = last_moment(self._run, laps=1)
        if after.moment <= end:
            return precedence
        cells = {self._run.at(at)[before.robot] for at in range(before.moment + 1, end + 2)}
        if len(cells) == 1:
            return Precedence(before.at(end), after)
        return precedence

    def _with_prefix_fitted(self, order: PartialOrder) -> PartialOrder:
        """An order that implies this one, and in which a signal fits each precedence.

        A signal after the prefix's last step comes once only if it is awaited in the prefix. So its
        wait is moved there. Where waiting so early would close a cycle, it repeats instead.
        """
        window = self._prefix_window(order)
        needed = transitive_reduction(window, window.links)
        fits = window.can_signal(needed)
        once = set(window.precedences(needed[:, fits]))
        prefix_end = last_moment(self._run, laps=0)
        awaited_early = {
            precedence: Precedence(precedence.before, precedence.after.at(prefix_end))
            for precedence in window.precedences(needed[:, ~fits])
        }
        all_early = frozenset(once.union(awaited_early.values()))
        on_cycles = self._on_cycles(order._replace(once=all_early))
        per_lap = set(order.per_lap)
        for precedence, early in awaited_early.items():
            if early in on_cycles:
                per_lap.add(precedence)
            else:
                once.add(early)
        return PartialOrder(frozenset(once), frozenset(per_lap), order.groups)

    def _on_cycles(self, order: PartialOrder) -> frozenset[Precedence]:
        """The precedences that come once and lie on a cycle."""
        window = self._prefix_window(order)
        on_cycle = window.graph(window.links).cycles() != NO_CYCLE
        return window.precedences(window.links[:, on_cycle])


def _times_in(window: Window) -> Array:
    return DelaySamples(window).times(window.links)


def _fewest(
    window: Window, merging: bool, limit: Array | None, deadline: Deadline
) -> frozenset[Precedence]:
    """Few precedences that imply the window's links."""
    links = transitive_reduction(window, window.links)
    if merging:
        links = merged(window, links, limit, deadline)
    return window.precedences(links)
