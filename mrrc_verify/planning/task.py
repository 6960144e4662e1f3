"""What both searches share: the question, and the best answer so far."""

import math

from mrrc_verify.base.deadline import Deadline
from mrrc_verify.base.log import progress
from mrrc_verify.planning.criteria import admits, cost_of
from mrrc_verify.planning.retiming import one_at_a_time
from mrrc_verify.planning.routing import Router
from mrrc_verify.planning.settings import PlanSettings
from mrrc_verify.problem import Problem
from mrrc_verify.problem.run import Run

_MOST_TIES = 20  # runs of one cost that are kept for `deploy` to choose among


class Task:
    def __init__(self, problem: Problem, settings: PlanSettings, deadline: Deadline) -> None:
        self.problem = problem
        self.mission = problem.mission
        self.systems = problem.abstractions
        self.deadline = deadline
        self.without = settings.without
        self.serial = settings.serial
        """Whether the run must be one that weak moments alone can enforce."""
        named = sorted({cell for region in self.mission.regions.values() for cell in region})
        self.router = Router(self.systems, named, deadline)
        self.runs: list[Run] = []
        """The cheapest runs found."""
        self.cost = math.inf
        self.lower_bound = 0.0

    def cheaper(self, cost: float) -> bool:
        """Whether the cost is below the best, by more than rounding."""
        return cost < self.cost * (1 - 1e-10)

    def within(self, cost: float) -> bool:
        """Whether the cost is finite and, up to rounding, not above the best."""
        return cost <= self.cost * (1 + 1e-10) and cost < math.inf

    @property
    def settled(self) -> bool:
        """Whether the best run is proven cheapest, or it is proven that there is none."""
        return not self.cheaper(self.lower_bound)

    def offer(self, run: Run) -> float:
        """Keep the run if it is among the cheapest. Returns its cost, infinite for no solution."""
        if not admits(self.problem, run):
            return math.inf
        if self.serial:
            if (serial := one_at_a_time(self.problem, run, self.deadline)) is None:
                return math.inf
            run = serial
        cost = cost_of(self.problem, run)
        if self.cheaper(cost):
            self.runs, self.cost = [run], cost
            progress.info("plan: found a run of cost %g, at least %g", cost, self.lower_bound)
        elif self.within(cost) and len(self.runs) < _MOST_TIES and run not in self.runs:
            self.runs.append(run)
        return cost
