"""Finds an order of the steps that is enough for the mission, with few steps in one instant.

It takes a checker, and gives precedences and groups. Where the formula leaves a group, the run is
retimed so that its robots move in turn. An order for that run is also one for the given run, since
each robot makes the same moves in both.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress

import networkx as nx

from mrrc_verify.base.errors import LimitError
from mrrc_verify.problem.laps import lap_of
from mrrc_verify.problem.run import Run
from mrrc_verify.synchronization.sequential import SequentialSearch
from mrrc_verify.synchronization.signalling.economy import Economy
from mrrc_verify.synchronization.signalling.order import (
    Order,
    Precedence,
    Step,
    joined,
    visiting_order,
)
from mrrc_verify.synchronization.signalling.requirements import Requirements
from mrrc_verify.synchronization.signalling.splitting import split
from mrrc_verify.verification.checker import Checker
from mrrc_verify.verification.parts import Part
from mrrc_verify.verification.settings import CheckSettings

_SMALLEST_TREE = 7  # for fewer robots the exact search does as well, and heeds the delay
# Checking takes time exponential in the robots that go round in any order: seconds for 30 of them.
_LARGEST_TREE_IN_A_LAP = 26


class OrderSearch:
    def __init__(
        self, checker: Checker, economy: Economy, weak_only: bool, max_delay: float
    ) -> None:
        self._checker, self._economy, self._weak_only = checker, economy, weak_only
        self._places = visiting_order(checker.run, checker.parts.exclusion)
        self._deadline = checker.deadline
        # In a lap, chains wait longer than trees, but those of several steps merge into fewer.
        self._largest_tree = _LARGEST_TREE_IN_A_LAP if math.isfinite(max_delay) else 0

    def run(self) -> Order:
        order = _sufficient(self._checker, self._economy, self._places, retimed=False)
        if order != self._places:
            thinned = _thinned(order, lambda step: step, self._largest_tree)
            if thinned != order and self._economy.is_prompt(self._economy.plain(thinned)):
                order = thinned
        if not self._weak_only:  # this order will do, so leave time to verify it
            self._deadline = self._deadline.share(0.5)
        with suppress(LimitError):  # the order that is known is worth having
            order = self._better(order, self._after_splitting(order))
            order = self._better(order, self._after_reordering(order))
        return order

    def _better(self, order: Order, other: Order | None) -> Order:
        if other is None:
            return order
        if self._weak_only and not other.groups:
            return other
        run, plain = self._checker.run, self._economy.plain
        return min(order, other, key=lambda each: run.messages(*plain(each)))

    def _after_splitting(self, order: Order) -> Order | None:
        """Each step that has a group of the formula's is split in place."""
        checker, moments, found = self._checker, set[int](), None
        while True:
            more = {min(group).moment for group in order.groups - self._places.groups} - moments
            if not more:
                return found
            moments |= more
            retimed = split(checker.problem, moments, self._places, self._deadline)
            if retimed == checker.run:
                return None
            order = found = self._by_way_of(retimed)

    def _after_reordering(self, order: Order) -> Order | None:
        """Moves may change places with those of other steps. A ring is left alone if it may be."""
        allowed = frozenset() if self._weak_only else self._places.groups
        if order.groups <= allowed:
            return None
        retimed = SequentialSearch(self._checker.problem, self._deadline).retimed()
        return None if retimed is None else self._by_way_of(retimed)

    def _by_way_of(self, retimed: Run) -> Order:
        """An order for the retimed run, in the steps of the given one."""
        given = self._checker
        problem = given.problem.replace(run=retimed, sync=None, signals=None)
        checker = Checker(problem, CheckSettings(given.backend, reduce=True), self._deadline)
        places = visiting_order(retimed, checker.parts.exclusion)
        order = _sufficient(checker, Economy(problem, Order(), math.inf), places, retimed=True)
        given.checks += checker.checks
        origins = _origins(retimed, given.run)

        def origin(step: Step) -> Step:
            first = origins[Step(retimed.wrap(step.moment), step.robot)]
            return first.later(lap_of(retimed, step.moment) * len(given.run.suffix))

        def translated(precedences: frozenset[Precedence]) -> frozenset[Precedence]:
            return frozenset(Precedence(origin(a), origin(b)) for a, b in precedences)

        once, per_lap, groups = _thinned(order, origin, self._largest_tree)
        groups = frozenset(frozenset(map(origin, group)) for group in groups)
        return Order(translated(once), translated(per_lap), groups)


def _sufficient(checker: Checker, economy: Economy, places: Order, retimed: bool) -> Order:
    """The order in cells and one-robot regions, and what each conjunct needs beyond it.

    Two of these may want one moment's steps in opposite orders. Those become a group, and a
    conjunct that this breaks is asked again.
    """

    def failing(order: Order) -> list[Part]:
        return [part for part, _ in checker.failures(checker.clocks(economy.plain(order)))]

    if all(len(part.mission.robots) == 1 for part in checker.parts.formula):
        return places  # no timing changes what a single robot does
    requirements = Requirements(checker, retimed)
    answers = {id(part): requirements.of(part, keep_groups=False) for part in failing(places)}
    while True:
        order = joined([places, *answers.values()])
        kept = all(o.once <= order.once and o.per_lap <= order.per_lap for o in answers.values())
        again = {
            id(p): requirements.of(p, keep_groups=True) for p in (() if kept else failing(order))
        }
        if again.items() <= answers.items():
            return order
        answers |= again


def _origins(retimed: Run, run: Run) -> dict[Step, Step]:
    """For each move of the retimed run, the same move of the given one."""

    def moves(of: Run) -> list[Step]:
        steps = [Step(at, robot) for at in of.moments for robot in of.movers(at)]
        return sorted(steps, key=lambda step: step.robot)

    return dict(zip(moves(retimed), moves(run), strict=True))


def _thinned(order: Order, origin: Callable[[Step], Step], largest_tree_in_a_lap: int) -> Order:
    """An order that implies this one, with a tree for many moves that share a step of the run.

    If several robots each wait for several others, n - 1 signals through some of them will do.
    Merging cannot find that within one step. `origin` gives each move's step in the given run.
    More moves of a lap than `largest_tree_in_a_lap` are put in a plain chain.
    """
    grouped = {step for group in order.groups for step in group}

    def fewer(precedences: frozenset[Precedence], largest_tree: float) -> frozenset[Precedence]:
        within = [p for p in precedences if origin(p.before).moment == origin(p.after).moment]
        graph, kept = nx.DiGraph(within), set(precedences)
        for steps in nx.weakly_connected_components(graph):
            if len(steps) < _SMALLEST_TREE or not steps.isdisjoint(grouped):
                continue
            component = nx.transitive_reduction(graph.subgraph(steps))
            if len(steps) > largest_tree:
                chain = list(nx.lexicographical_topological_sort(component))
                kept.difference_update(graph.subgraph(steps).edges)
                kept.update(map(Precedence, chain, chain[1:]))
            elif not nx.is_tree(component):
                kept.difference_update(graph.subgraph(steps).edges)
                kept.update(_tree(component))
        return frozenset(kept)

    once, per_lap = fewer(order.once, math.inf), fewer(order.per_lap, largest_tree_in_a_lap)
    return order._replace(once=once, per_lap=per_lap)


def _tree(graph: "nx.DiGraph[Step]") -> Iterator[Precedence]:
    """The steps in a chain. Those at its start, and those at its end, need not wait in turn."""
    steps = list(nx.lexicographical_topological_sort(graph))
    start = next(n for n, step in enumerate(steps) if graph.in_degree(step))
    end = max(start, *(n for n, step in enumerate(steps) if graph.out_degree(step)))
    yield from (Precedence(step, steps[start]) for step in steps[:start])
    yield from (Precedence(steps[n], steps[n + 1]) for n in range(start, end))
    yield from (Precedence(steps[end], step) for step in steps[end + 1 :])
