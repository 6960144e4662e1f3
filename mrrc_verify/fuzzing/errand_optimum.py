"""The exact least cost of a list of errands, by Dijkstra's search over the team's cells.

It shares nothing with the planner, and adds Python's integers, which never round.
"""

import heapq
import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import product
from typing import NamedTuple

from mrrc_verify.base.errors import LimitError, ProblemError
from mrrc_verify.formula import Formula, Op
from mrrc_verify.formula.rewriting import conjuncts
from mrrc_verify.formula.syntax import is_temporal
from mrrc_verify.fuzzing.brute_force import Cost, collide, step_cost, weights_in
from mrrc_verify.problem import Problem
from mrrc_verify.problem.run import Cells

_MOST_STATES = 200_000


class _ErrandState(NamedTuple):
    cells: Cells
    pending: frozenset[int]
    """The goals that are still to be met, by their numbers."""
    lap_start: Cells = ()
    """Empty in the prefix."""


class ErrandOptimum:
    """For conjunctions of `F p`, `F (p & F q)`, `G F p`, `F G p` and `G p`."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._goals: list[Formula] = []
        self._once: set[int] = set()
        self._each_lap: set[int] = set()
        self._earlier: dict[int, int] = {}  # for a goal, the one that it follows
        self._always: list[Formula] = []
        self._in_the_end: list[Formula] = []
        for part in conjuncts(problem.mission.formula):
            self._read(part)
        self._scale = math.lcm(*(Fraction(weight).denominator for weight in weights_in(problem)))
        self._holds = cache(self._evaluate)
        self._met = cache(self._list_met)
        self._steps = cache(self._list_steps)

    def _read(self, part: Formula) -> None:
        match part:
            case Op("F", (goal,)) if not is_temporal(goal):
                self._once.add(self._add(goal))
            case Op("F", (Op("&", (goal, Op("F", (then,)))),)) if not (
                is_temporal(goal) or is_temporal(then)
            ):
                first, second = self._add(goal), self._add(then)
                self._once |= {first, second}
                self._earlier[second] = first
            case Op("G", (Op("F", (goal,)),)) if not is_temporal(goal):
                self._each_lap.add(self._add(goal))
            case Op("F", (Op("G", (rule,)),)) if not is_temporal(rule):
                self._in_the_end.append(rule)
            case Op("G", (rule,)) if not is_temporal(rule):
                self._always.append(rule)
            case _:
                raise ProblemError(f"{part} is no errand", ["formula"])

    def _add(self, goal: Formula) -> int:
        self._goals.append(goal)
        return len(self._goals) - 1

    def least_below(self, ceiling: Cost, parked: bool) -> Fraction | None:
        """The least cost by the objective, if it is below the ceiling; `parked` allows no lap."""
        start = tuple(system.start for system in self._problem.abstractions)
        if not self._keeps(self._always, start):
            return None
        limit = math.inf if ceiling == math.inf else math.ceil(Fraction(ceiling) * self._scale)
        first = self._in_prefix(start, frozenset(self._once))
        queue, costs = [(0, first)], {first: 0}
        while queue and queue[0][0] < limit:
            cost, state = heapq.heappop(queue)
            if cost > costs[state]:
                continue
            if state.cells == state.lap_start and not state.pending:
                return Fraction(cost, self._scale)
            if len(costs) > _MOST_STATES:
                raise LimitError("the problem is too large for brute force")
            for following, weight in self._successors(state, parked):
                if cost + weight < costs.get(following, limit):
                    costs[following] = cost + weight
                    heapq.heappush(queue, (cost + weight, following))
        return None

    def _successors(self, state: _ErrandState, parked: bool) -> Iterator[tuple[_ErrandState, int]]:
        cells, pending, lap_start = state
        if not lap_start:
            if self._keeps(self._in_the_end, cells):
                # The lap repeats, so it may meet goals in any order.
                yield _ErrandState(cells, (pending | self._each_lap) - self._met(cells), cells), 0
            for following, weight in self._steps(cells):
                yield self._in_prefix(following, pending), weight
        elif not parked:
            for following, weight in self._steps(cells):
                if self._keeps(self._in_the_end, following):
                    yield _ErrandState(following, pending - self._met(following), lap_start), weight

    def _in_prefix(self, cells: Cells, pending: frozenset[int]) -> _ErrandState:
        met = self._met(cells)
        left = pending - met
        too_soon = {goal for goal in pending & met if self._earlier.get(goal) in left}
        return _ErrandState(cells, left | too_soon)

    def _keeps(self, rules: list[Formula], cells: Cells) -> bool:
        return all(self._holds(rule, cells) for rule in rules)

    def _evaluate(self, formula: Formula, cells: Cells) -> bool:
        return replace(self._problem.mission, formula=formula).satisfied_by((), [cells])

    def _list_met(self, cells: Cells) -> frozenset[int]:
        return frozenset(n for n, goal in enumerate(self._goals) if self._holds(goal, cells))

    def _list_steps(self, cells: Cells) -> list[tuple[Cells, int]]:
        """The steps that are allowed, with their costs scaled to integers."""
        problem = self._problem
        places = zip(problem.abstractions, cells, strict=True)
        return [
            (following, int(step_cost(problem, cells, following) * self._scale))
            for following in product(*([cell, *system.successors[cell]] for system, cell in places))
            if self._keeps(self._always, following) and not collide(problem, cells, following)
        ]
