"""Finds a cheapest run for a problem."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from mrrc_verify.base.deadline import Deadline
from mrrc_verify.base.display import plural
from mrrc_verify.base.reductions import switched_off
from mrrc_verify.pipeline.stage import Stage
from mrrc_verify.planning.criteria import cost_of, rounded_cost, time_of
from mrrc_verify.planning.settings import PlanSettings
from mrrc_verify.problem import Problem
from mrrc_verify.problem.run import Run, parks
from mrrc_verify.problem.specification import Objective
from mrrc_verify.report.wording import lower_bound_in_words, objective_in_words, other_measures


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
        return planning_result(self)

    def __str__(self) -> str:
        parts = [
            f"{objective_in_words(self.problem)} ({planning_proof(self)})",
            *other_measures(self.problem),
            _shape_in_words(self.run),
        ]
        summary = "Run: " + ", ".join(parts)
        if self.problem.objective == "time":
            summary += "\n  the time is that of lockstep, if a move of weight 1 takes 1 time unit"
        return summary


def planning_result(planning: Planning) -> dict[str, Any]:
    """What planning adds to the file's `result`."""
    result: dict[str, Any] = {"moves": planning.moves}
    if planning.problem.objective == "time":
        result["time"] = planning.time
    result["optimal"] = planning.optimal
    if not planning.optimal:
        result["lower_bound"] = planning.lower_bound
    return result


def planning_proof(planning: Planning) -> str:
    """What is proven of the run, in words."""
    best = "quickest" if planning.problem.objective == "time" else "cheapest"
    if planning.optimal:
        return f"proven {best}"
    bound = lower_bound_in_words(planning.problem, planning.lower_bound)
    return f"not proven {best}, at least {bound}"


def _shape_in_words(run: Run) -> str:
    if parks(run):
        return f"ends after {plural(len(run.prefix), 'step')}"
    lap = f"a lap of {plural(len(run.suffix), 'moment')}"
    if not run.prefix:
        return lap
    return f"a prefix of {plural(len(run.prefix), 'moment')} and {lap}"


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
    planning, _ = planned(problem, objective, settings, Deadline(timeout))
    return planning


def planned(
    problem: Problem, objective: Objective | None, settings: PlanSettings, deadline: Deadline
) -> tuple[Planning, list[Run]]:
    """The result, and the other runs of its cost that were found."""
    from mrrc_verify.planning.refining import plan_with_refinement  # loads scipy

    if objective is not None:
        problem = problem.replace(objective=objective)
    problem, (runs, optimal, bound) = plan_with_refinement(problem, settings, deadline)
    run, *ties = runs
    moves = cost_of(problem, run)
    if not optimal:
        lower_bound = rounded_cost(bound)
    elif problem.objective == "time":
        lower_bound = time_of(problem, run)
    else:
        lower_bound = moves
    completed = problem.with_cells().replace(run=run, sync=None, signals=None)
    return Planning(completed, run, moves, optimal, lower_bound), ties
