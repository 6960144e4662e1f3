"""What the planning methods share: the question, and the best answer so far."""

import math
from collections.abc import Sequence
from functools import cached_property, partial
from typing import Protocol

from mrrc_verify.base.deadline import Deadline
from mrrc_verify.base.display import rounded
from mrrc_verify.base.log import progress
from mrrc_verify.planning.criteria import cost_of, is_solution, time_of
from mrrc_verify.planning.errands import Agenda, Errands
from mrrc_verify.planning.normalized import NormalizedMission
from mrrc_verify.planning.numbering import Effort
from mrrc_verify.planning.retiming import earliest_timing, weak_timing
from mrrc_verify.planning.router import Router
from mrrc_verify.planning.settings import PlanSettings
from mrrc_verify.planning.terrain import Area
from mrrc_verify.problem import Problem
from mrrc_verify.problem.durations import Durations
from mrrc_verify.problem.numbering import RobotIndex
from mrrc_verify.problem.run import Run, parks
from mrrc_verify.problem.specification import bodies_of

_MOST_TIES = 20  # runs of one cost that are kept for `deploy` to choose among
_FINISHING_SECONDS = 0.002  # for each robot, to check and write a last run
# The share of the time that a local search may use. The rest is left for finishing.
_LEAST_SEARCH_SHARE = 0.5
_MOST_SEARCH_SHARE = 0.95


class Method(Protocol):
    """A way to plan. It works on one task, to which it offers runs, agendas and lower bounds."""

    def advance(self, effort: Effort) -> bool:
        """Work on for about `effort` seconds' worth. Returns whether more effort could help."""


class Task:
    """One planning question, with the best runs and the best lower bound found so far."""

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
        self.durations = Durations(problem)
        self.settings = settings
        self.router = router
        self.precision = router.precision
        self.deadline = deadline
        self.search_deadline = _search_deadline(deadline, len(self.systems))
        """When a local search stops, so that its best can still be made into a run."""
        self.normalized = NormalizedMission(self.mission, router.areas)
        self.parked = parked
        """Whether only runs count in which all robots stop."""
        self.minimizes_time = problem.objective == "time"
        """Whether a run costs its duration. Its moves then only break ties."""
        self.runs: list[Run] = []
        """The cheapest runs found."""
        self.cost = math.inf
        self.moves = math.inf
        """The total weight of a best run's moves. Unless `minimizes_time`, it is the cost."""
        self.lower_bound = 0.0
        self.agenda: Agenda | None = None
        """The best division of the errands, unless the robots' shortest routes for it are a run."""
        self.path_finding_active = False
        """Whether path finding is at work on the agenda, so that no slower method needs to be."""

    @cached_property
    def errands(self) -> Errands:
        return Errands(self.normalized, self.parked)

    @cached_property
    def allowed(self) -> list[Area]:
        """For each robot, the cells in which it may ever be."""
        areas = self.router.areas
        barred = self.errands.barred
        outside = {cells: areas.complement(areas.of(cells)) for cells in set(barred)}
        return [
            areas.intersection(graph_area, outside[cells])
            for graph_area, cells in zip(self.router.open_to, barred, strict=True)
        ]

    def kept_out(self, robot: RobotIndex, cell: str, other: RobotIndex) -> Sequence[str]:
        """The cells in which the other robot would collide with this one, if that is in `cell`."""
        bodies = bodies_of(self.problem)
        return bodies.cells_near(robot, cell, other) if bodies else (cell,)

    def cheaper(self, cost: float) -> bool:
        """Whether the cost is below the best, by more than rounding."""
        return self.precision.less(cost, self.cost)

    def is_no_worse(self, cost: float) -> bool:
        """Whether the cost is finite and, up to rounding, not above the best."""
        return cost < math.inf and not self.precision.less(self.cost, cost)

    @property
    def settled(self) -> bool:
        """Whether the best run is proven cheapest, or it is proven that there is none."""
        return not self.cheaper(self.lower_bound)

    def raise_lower_bound(self, bound: float) -> None:
        """Note that no run is cheaper than both this bound and the best run."""
        bound = self.precision.sure_bound(min(bound, self.cost))
        self.lower_bound = max(self.lower_bound, bound)

    def offer(self, run: Run, preferred: bool = False) -> float:
        """Keep the run if it is among the cheapest. Returns its cost, infinite for no solution.

        A `preferred` run goes before the others of its cost.
        """
        solution = self._as_solution(run)
        if solution is None:
            return math.inf
        moves = cost_of(self.problem, solution)
        cost = time_of(self.problem, solution) if self.minimizes_time else moves
        has_fewer_moves = self.precision.less(moves, self.moves)
        has_more_moves = self.precision.less(self.moves, moves)
        if self.cheaper(cost) or (self.is_no_worse(cost) and has_fewer_moves):
            self.runs = [solution]
            self.cost = cost
            self.moves = moves
            self.report()
        elif self.is_no_worse(cost) and not has_more_moves:
            runs = [solution, *self.runs] if preferred else [*self.runs, solution]
            self.runs = list(dict.fromkeys(runs))[:_MOST_TIES]
        return cost

    def _as_solution(self, run: Run) -> Run | None:
        """The run, retimed if the task calls for that; None if it does not solve the task."""
        if self.parked and not parks(run):
            return None
        if not is_solution(self.problem, run):
            return None
        if self.settings.weak_only:
            retimed = weak_timing(self.problem, run, self.deadline)
        elif self.minimizes_time:
            # With unequal weights, earlier moves can make longer steps.
            retimed = min(
                earliest_timing(self.problem, run), run, key=partial(time_of, self.problem)
            )
        else:
            return run
        if retimed is None or not is_solution(self.problem, retimed):
            return None
        return retimed

    def report(self) -> None:
        """Show the best cost and the lower bound as progress."""
        best = f"best run {self._with_unit(self.cost)}" if self.runs else "no run yet"
        bound = self._with_unit(self.lower_bound, down=True)
        progress.info("plan: %s, lower bound %s", best, bound)

    def _with_unit(self, cost: float, down: bool = False) -> str:
        number = rounded(cost, down=down)
        if self.minimizes_time:
            return f"{number} time units"
        if self.router.is_weighted:
            return f"weight {number}"
        return f"{number} moves"


def _search_deadline(deadline: Deadline, robots: int) -> Deadline:
    """An earlier deadline, which leaves the time to check and write a last run."""
    remaining = deadline.remaining
    if not remaining:  # there is no deadline, or it has passed
        return deadline.share(_MOST_SEARCH_SHARE)
    finishing_share = _FINISHING_SECONDS * robots / remaining
    return deadline.share(max(_LEAST_SEARCH_SHARE, _MOST_SEARCH_SHARE - finishing_share))
