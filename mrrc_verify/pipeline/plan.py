"""Finds a cheapest run for a problem."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from mrrc_verify.base.deadline import Deadline
from mrrc_verify.base.display import plural
from mrrc_verify.base.reductions import switched_off
from mrrc_verify.pipeline.stage import Stage
from mrrc_verify.planning.criteria import cost_of, tidy
from mrrc_verify.planning.settings import PlanSettings
from mrrc_verify.problem import Problem
from mrrc_verify.problem.run import Run, parks


@dataclass(frozen=True)
class Planning(Stage):
    """A run that satisfies the mission in lockstep. `problem` has it filled in."""

    run: Run
    moves: float
    """The cost: moves, or their weights, in the prefix and one lap."""
    optimal: bool
    """Whether it is proven that no prefix-suffix run over these cells is cheaper."""
    lower_bound: float
    """No run costs less than this."""

    def _result(self) -> dict[str, Any]:
        result = {"moves": self.moves, "optimal": self.optimal}
        return result if self.optimal else result | {"lower_bound": self.lower_bound}

    @property
    def _proof(self) -> str:
        if self.optimal:
            return "proven cheapest"
        return f"not proven cheapest, at least {self.lower_bound:g}"

    def __str__(self) -> str:
        run = self.run
        shape = f"a prefix of {plural(len(run.prefix), 'moment')} and a lap of {len(run.suffix)}"
        if parks(run):
            shape = f"ends after {plural(len(run.prefix), 'step')}"
        return f"Run: cost {self.moves:.10g} ({self._proof}), {shape}"


def plan(
    problem: Problem, *, timeout: float | None = None, without: Collection[str] = ()
) -> Planning:
    """A cheapest run from the robots' starts. It replaces the problem's run and sync plan.

    Without a timeout, a search that has a run gives up the proof after a few seconds' work. With
    one, it goes on until then. Raises `InfeasibleError` when it is proven that no run exists.
    """
    return planned(problem, PlanSettings(switched_off(without)), Deadline(timeout))[0]


def planned(
    problem: Problem, settings: PlanSettings, deadline: Deadline
) -> tuple[Planning, list[Run]]:
    """The result, and the other runs of its cost that were found."""
    from mrrc_verify.planning.planner import find_runs  # loads scipy

    (run, *ties), optimal, bound = find_runs(problem, settings, deadline)
    moves = cost_of(problem, run)
    completed = problem.with_cells().replace(run=run, sync=None, signals=None)
    return Planning(completed, run, moves, optimal, moves if optimal else tidy(bound)), ties
