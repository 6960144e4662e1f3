"""Finds a cheapest run for a problem."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from mrrc_verify.deadline import Deadline
from mrrc_verify.planning.criteria import cost_of, tidy
from mrrc_verify.problem import Problem
from mrrc_verify.reductions import switched_off
from mrrc_verify.results import Stage, plural
from mrrc_verify.run import Run

if TYPE_CHECKING:
    from mrrc_verify.planning.task import Task


@dataclass(frozen=True)
class Planning(Stage):
    """A run that satisfies the mission in lockstep. `problem` has it filled in."""

    run: Run
    moves: float
    """The cost: moves, or their weights, in the prefix and one lap."""
    optimal: bool
    """Whether it is proven that no prefix-suffix run over these cells is cheaper."""
    lower_bound: float

    def _result(self) -> dict[str, Any]:
        result = {"moves": self.moves, "optimal": self.optimal}
        return result if self.optimal else result | {"lower_bound": self.lower_bound}

    def __str__(self) -> str:
        proof = (
            "proven cheapest"
            if self.optimal
            else f"not proven cheapest, at least {self.lower_bound:g}"
        )
        prefix, lap = plural(len(self.run.prefix), "moment"), len(self.run.suffix)
        return f"Run: cost {self.moves:.10g} ({proof}), a prefix of {prefix} and a lap of {lap}"


def plan(
    problem: Problem, *, timeout: float | None = None, without: Collection[str] = ()
) -> Planning:
    """A cheapest run from the robots' starts. It replaces the problem's run and sync plan.

    Without a timeout, a search that has a run gives up the proof after a few seconds' work. With
    one, it goes on until then. Raises `InfeasibleError` when it is proven that no run exists.
    """
    from mrrc_verify.planning.planner import solve

    task = solve(problem, Deadline(timeout), switched_off(without))
    return planning_of(task, task.runs[0])


def planning_of(task: "Task", run: Run) -> Planning:
    """The result for a run that is as cheap as the task's best."""
    moves = cost_of(task.problem, run)
    problem = task.problem.with_cells().replace(run=run, sync=None)
    return Planning(
        problem, run, moves, task.settled, moves if task.settled else tidy(task.lower_bound)
    )
