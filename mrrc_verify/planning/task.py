"""What the methods share: the question, and the best answer so far."""

import math
from collections.abc import Sequence
from functools import cached_property, partial
from typing import Protocol

from mrrc_verify.base.deadline import Deadline
from mrrc_verify.base.display import figure
from mrrc_verify.base.log import progress
from mrrc_verify.planning.criteria import admits, cost_of, time_of
from mrrc_verify.planning.errands import Agenda, Errands
from mrrc_verify.planning.retiming import hastened, weakened
from mrrc_verify.planning.router import Router
from mrrc_verify.planning.settings import PlanSettings
from mrrc_verify.planning.terrain import Area
from mrrc_verify.planning.vocabulary import Vocabulary
from mrrc_verify.problem import Problem
from mrrc_verify.problem.run import Run, parks
from mrrc_verify.problem.specification import bodies_of

_MOST_TIES = 20  # runs of one cost that are kept for `deploy` to choose among
_FINISHING = 0.002  # seconds for each robot, to check and write a last run


class Method(Protocol):
    """A way to plan. It works on one task, to which it offers runs, agendas and lower bounds."""

    def advance(self, effort: float) -> bool:
        """Work on for about `effort` seconds' worth. Returns whether more effort could help."""


class Task:
    def __init__(
        self,
        problem: Problem,
        settings: PlanSettings,
        router: Router,
        deadline: Deadline,
        parked: bool,
    ) -> None:
        self.problem = problem
        self.mission = problem.mission
        self.systems = problem.abstractions
        self.settings = settings
        self.router = router
        self.precision = router.precision
        self.deadline = deadline
        reserve = _FINISHING * len(self.systems) / max(deadline.remaining or math.inf, 1e-9)
        self.soon = deadline.share(max(0.5, 0.95 - reserve))
        """When a local search stops, so that its best can still be made into a run."""
        self.words = Vocabulary(self.mission, router.areas)
        self.parked = parked
        """Whether only runs count in which all robots stop."""
        self.timed = problem.objective == "time"
        """Whether a run costs its duration. Its moves then only break ties."""
        self.runs: list[Run] = []
        """The cheapest runs found."""
        self.cost = self.moves = math.inf
        self.lower_bound = 0.0
        self.agenda: Agenda | None = None
        """The best division of the errands, unless the robots' shortest routes for it are a run."""
        self.fleet_under_way = False
        """Whether path finding is at work on the agenda, so that no slower method needs to be."""

    @cached_property
    def errands(self) -> Errands:
        return Errands(self.words, self.parked)

    @cached_property
    def allowed(self) -> list[Area]:
        """Where each robot may ever be."""
        areas, barred = self.router.areas, self.errands.barred
        outside = {cells: areas.outside(areas.of(cells)) for cells in set(barred)}
        return [areas.meet(own, outside[barred[r]]) for r, own in enumerate(self.router.open_to)]

    def kept_out(self, robot: int, cell: str, other: int) -> Sequence[str]:
        """Where the other robot cannot be while this one is in the cell, without a collision."""
        bodies = bodies_of(self.problem)
        return bodies.cells_near(robot, cell, other) if bodies else (cell,)

    def cheaper(self, cost: float) -> bool:
        """Whether the cost is below the best, by more than rounding."""
        return self.precision.less(cost, self.cost)

    def within(self, cost: float) -> bool:
        """Whether the cost is finite and, up to rounding, not above the best."""
        return cost < math.inf and not self.precision.less(self.cost, cost)

    @property
    def settled(self) -> bool:
        """Whether the best run is proven cheapest, or it is proven that there is none."""
        return not self.cheaper(self.lower_bound)

    def prove(self, bound: float) -> None:
        """Note that no run is cheaper than both this and the best."""
        bound = self.precision.sure_bound(min(bound, self.cost))
        self.lower_bound = max(self.lower_bound, bound)

    def offer(self, run: Run, preferred: bool = False) -> float:
        """Keep the run if it is among the cheapest. Returns its cost, infinite for no solution.

        A `preferred` run goes before the others of its cost.
        """
        if (self.parked and not parks(run)) or not admits(self.problem, run):
            return math.inf
        if self.timed or self.settings.weak_only:
            if (retimed := self._retimed(run)) is None or not admits(self.problem, retimed):
                return math.inf
            run = retimed
        moves = cost_of(self.problem, run)
        cost = time_of(self.problem, run) if self.timed else moves
        if self.cheaper(cost) or (self.within(cost) and self.precision.less(moves, self.moves)):
            self.runs, self.cost, self.moves = [run], cost, moves
            self.report()
        elif self.within(cost) and not self.precision.less(self.moves, moves):
            runs = [run, *self.runs] if preferred else [*self.runs, run]
            self.runs = list(dict.fromkeys(runs))[:_MOST_TIES]
        return cost

    def _retimed(self, run: Run) -> Run | None:
        if self.settings.weak_only:
            return weakened(self.problem, run, self.deadline)
        # With unequal weights, earlier moves can make longer steps.
        return min(hastened(self.problem, run), run, key=partial(time_of, self.problem))

    def report(self) -> None:
        best = f"best cost {figure(self.cost)}" if self.runs else "no run yet"
        progress.info("plan: %s, at least %s", best, figure(self.lower_bound))
