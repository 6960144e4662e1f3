"""From an order that must be kept to a plan of few signals, within a bound on the delay.

It takes an order, and gives a plan that implies it. The laps come first. What they leave open in
the prefix is then met by signals that come once.
"""

import numpy as np

from mrrc_verify.base.deadline import NEVER, Deadline
from mrrc_verify.base.log import warn
from mrrc_verify.problem import Problem
from mrrc_verify.problem.run import Plan, parks
from mrrc_verify.problem.signals import with_ways_back
from mrrc_verify.synchronization.signalling.baseline import Baseline
from mrrc_verify.synchronization.signalling.horizon import Horizon, Laps, Once, weights_of
from mrrc_verify.synchronization.signalling.merging import merged, reduced
from mrrc_verify.synchronization.signalling.network import Array, Links
from mrrc_verify.synchronization.signalling.order import Order, Precedence, Step, order_of, to_plan
from mrrc_verify.synchronization.signalling.timing import Delays

_USED = 0.9  # of the delay allowed, since the mean of other samples will differ


class Economy:
    """`cells` is the order of the dependency graph, against which the delay is measured."""

    def __init__(self, problem: Problem, cells: Order, max_delay: float) -> None:
        self._run, self._team = problem.require_run(), problem.team
        self._weights, self._cells, self._max_delay = weights_of(problem), cells, max_delay
        self._limit: Array | None = None
        self._graph = self.plain(cells)
        horizon = self._horizon(self._graph)
        self._base = (delays := Delays(horizon)).times(horizon.links)
        # One sample's delay is off by about half the bound, so this takes off two standard errors.
        self._allowed = max_delay * (_USED - delays.samples**-0.5)
        if np.isfinite(max_delay):
            self._limit = self._base * (1 + self._allowed)

    def _horizon(self, plan: Plan) -> Horizon:
        order = order_of(plan, self._run, self._team)
        return (Once if parks(self._run) else Laps)(self._run, self._weights, order)

    def _times(self, plan: Plan) -> Array:
        return Delays(horizon := self._horizon(plan)).times(horizon.links)

    def is_prompt(self, plan: Plan, leeway: float = 0) -> bool:
        return self._limit is None or bool((self._times(plan) <= self._limit * (1 + leeway)).all())

    def baseline(self, plan: Plan) -> Baseline:
        times = float(self._base[0]), float(self._times(plan)[0])
        return Baseline(self._run.messages(*self._graph), len(self._graph.sync), *times)

    def plain(self, order: Order) -> Plan:
        """A signal for each precedence that the others do not imply."""
        return self._plan(order, NEVER, merging=False)

    def plan(self, order: Order, deadline: Deadline) -> Plan:
        plain = self._graph if order == self._cells else self.plain(order)
        if self._limit is not None and plain is not self._graph:
            needed = self._times(plain)
            beyond = needed > self._base * (1 + self._max_delay)
            self._limit = np.where(
                beyond, needed * (1 + self._allowed), np.maximum(self._limit, needed)
            )
            if beyond[0]:
                warn(
                    "the waits found for the formula make a delay of %.0f%% by themselves; "
                    "--max-delay is allowed on top of that",
                    100 * (needed[0] / self._base[0] - 1),
                )
        fewer = self._plan(order, deadline, merging=True) if self._max_delay else plain
        if parks(self._run):
            return fewer
        # A signal that had to repeat after all was not timed, and may have undone the gain.
        leeway = (1 + self._max_delay) / (1 + self._allowed) - 1
        cheaper = self._run.messages(*fewer) < self._run.messages(*plain)
        return fewer if cheaper and self.is_prompt(fewer, leeway) else plain

    def _plan(self, order: Order, deadline: Deadline, merging: bool) -> Plan:
        run, team = self._run, self._team

        def fewest(horizon: Horizon, limit: Array | None, until: Deadline) -> frozenset[Precedence]:
            links = reduced(horizon, horizon.links)
            return horizon.precedences(merged(horizon, links, limit, until) if merging else links)

        if parks(run):
            once = fewest(Once(run, self._weights, order), self._limit, deadline)
            return to_plan(order._replace(once=once), run, team)
        per_lap = fewest(Laps(run, self._weights, order), self._limit, deadline.share(0.5))
        laps = to_plan(Order(per_lap=frozenset(map(self._sent_late, per_lap))), run, team)
        order = self._fitting(order._replace(per_lap=order_of(laps, run, team).per_lap))
        start, limit = Once(run, self._weights, order), None
        if merging and self._limit is not None:  # the way into the laps is bounded likewise
            limit = Delays(start).times(start.links) * (1 + self._allowed)
        plan = to_plan(order._replace(once=fewest(start, limit, deadline)), run, team)
        return with_ways_back(run, team, plan)

    def _sent_late(self, link: Precedence) -> Precedence:
        """A robot that stays until the lap's end sends then, which also serves the first lap."""
        (moment, robot), end = link.before, len(self._run.tuples)
        stays = len({self._run.at(at)[robot] for at in range(moment + 1, end + 2)}) == 1
        return link._replace(before=Step(end, robot)) if stays and link.after.moment > end else link

    def _fitting(self, order: Order) -> Order:
        """A signal after the prefix's last step comes once only if it is awaited in the prefix.

        Where waiting so early would close a circle, it has to repeat.
        """
        run, last = self._run, len(self._run.prefix)
        start = Once(run, self._weights, order)
        needed: Links = reduced(start, start.links)
        fits = start.allows(needed)
        early = {
            p: Precedence(p.before, Step(last, p.after.robot))
            for p in start.precedences(needed[:, ~fits])
        }
        once = start.precedences(needed[:, fits])
        start = Once(run, self._weights, order._replace(once=once.union(early.values())))
        circular = start.precedences(start.links[:, start.network(start.links).circles() >= 0])
        repeating = {p for p, instead in early.items() if instead in circular}
        once |= {instead for instead in early.values() if instead not in circular}
        return order._replace(once=once, per_lap=order.per_lap | repeating)
