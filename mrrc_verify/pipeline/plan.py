"""Finds a cheapest run for a problem."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from mrrc_verify.base.deadline import Deadline
from mrrc_verify.base.display import figure, plural
from mrrc_verify.base.reductions import switched_off
from mrrc_verify.pipeline.stage import Stage
from mrrc_verify.planning.criteria import cost_of, tidy, time_of
from mrrc_verify.planning.settings import PlanSettings
from mrrc_verify.problem import Problem
from mrrc_verify.problem.run import Run, parks
from mrrc_verify.problem.specification import Objective


@dataclass(frozen=True)
class Planning(Stage):
    """A run that satisfies the mission in lockstep. `problem` has it filled in."""

    run: Run
    moves: float
    """The cost: moves, or their weights, in the prefix and one lap."""
    optimal: bool
    """Whether it is proven that no run over these cells is better by the objective.

    That is exact if all weights are whole, and otherwise holds to one part in 10^9.
    """
    lower_bound: float
    """No run that the objective allows costs less than this: in `time` if that is the objective."""

    @property
    def time(self) -> float:
        """The steps of the prefix and one lap, each as long as its heaviest move."""
        return time_of(self.problem, self.run)

    def _result(self) -> dict[str, Any]:
        time = {"time": self.time} if self.problem.objective == "time" else {}
        result = {"moves": self.moves, **time, "optimal": self.optimal}
        return result if self.optimal else result | {"lower_bound": self.lower_bound}

    @property
    def _proof(self) -> str:
        best = "quickest" if self.problem.objective == "time" else "cheapest"
        if self.optimal:
            return f"proven {best}"
        return f"not proven {best}, at least {figure(self.lower_bound)}"

    def __str__(self) -> str:
        run = self.run
        shape = f"a prefix of {plural(len(run.prefix), 'moment')} and a lap of {len(run.suffix)}"
        if parks(run):
            shape = f"ends after {plural(len(run.prefix), 'step')}"
        cost = figure(self.moves)
        if self.problem.objective == "time":
            return f"Run: time {figure(self.time)} ({self._proof}), cost {cost}, {shape}"
        return f"Run: cost {cost} ({self._proof}), {shape}"


def plan(
    problem: Problem,
    *,
    timeout: float | None = None,
    without: Collection[str] = (),
    objective: Objective | None = None,
    weak_only: bool = False,
) -> Planning:
    """A cheapest run from the robots' starts. It replaces the problem's run and sync plan.

    `objective` replaces the problem's. `weak_only` allows only runs that need no strong moment.
    Without a timeout, a search that has a run gives up the proof after a few seconds' work. With
    one, it goes on until then. Raises `InfeasibleError` when it is proven that no run exists.
    """
    settings = PlanSettings(switched_off(without), weak_only)
    return planned(problem, objective, settings, Deadline(timeout))[0]


def planned(
    problem: Problem, objective: Objective | None, settings: PlanSettings, deadline: Deadline
) -> tuple[Planning, list[Run]]:
    """The result, and the other runs of its cost that were found."""
    from mrrc_verify.planning.refining import with_runs  # loads scipy

    if objective is not None:
        problem = problem.replace(objective=objective)
    problem, ((run, *ties), optimal, bound) = with_runs(problem, settings, deadline)
    moves = cost_of(problem, run)
    cost = time_of(problem, run) if problem.objective == "time" else moves
    completed = problem.with_cells().replace(run=run, sync=None, signals=None)
    return Planning(completed, run, moves, optimal, cost if optimal else tidy(bound)), ties
