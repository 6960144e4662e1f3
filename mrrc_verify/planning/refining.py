"""Plans again on finer cells, when bodies find no way past each other on the coarse ones."""

from contextlib import suppress
from dataclasses import replace

from mrrc_verify.base.deadline import Deadline
from mrrc_verify.base.errors import InfeasibleError, LimitError
from mrrc_verify.base.log import progress
from mrrc_verify.planning.planner import Runs, find_runs, router_for
from mrrc_verify.planning.settings import PlanSettings
from mrrc_verify.problem import Problem
from mrrc_verify.problem.specification import bodies_of, partition_of

_FINENESS = 4, 16  # each quarters the cells' areas
_LEAST_GROWTH = 1.5  # of the number of cells; with less, another search is not worth it
_MOST_CELLS = 20_000
_COARSE_EFFORT = 0.5  # that cells get before finer ones are tried
_FINAL_EFFORT = 2.0  # that the last cells get, unless there is a deadline


def plan_with_refinement(
    problem: Problem, settings: PlanSettings, deadline: Deadline
) -> tuple[Problem, Runs]:
    """The problem, perhaps with other cells, and its runs."""
    world = problem.map
    if not world or world.cells is not None or not bodies_of(problem):
        return problem, find_runs(problem, settings, deadline)
    router_for(problem, deadline)  # raises for a plain obstacle, which finer cells cannot remove
    current = problem
    for fineness in _FINENESS:
        coarse_cells = partition_of(current).cells
        with suppress(InfeasibleError, LimitError):
            return current, find_runs(current, replace(settings, give_up=_COARSE_EFFORT), deadline)
        deadline.check()
        cells = partition_of(problem, fineness).cells
        if not _LEAST_GROWTH * len(coarse_cells) < len(cells) < _MOST_CELLS:
            break
        progress.info("plan: trying again with %d cells", len(cells))
        finer_map = replace(world, cells=cells)
        current = problem.replace(map=finer_map, run=None, sync=None, signals=None)
    return current, _final_attempt(current, settings, deadline)


def _final_attempt(problem: Problem, settings: PlanSettings, deadline: Deadline) -> Runs:
    try:
        return find_runs(problem, replace(settings, most_effort=_FINAL_EFFORT), deadline)
    except LimitError as error:
        deadline.check()
        cells = partition_of(problem).cells
        raise LimitError(
            f"no run was found on {len(cells)} cells, nor is one ruled out: the bodies may have no "
            "room to pass each other, or to meet; --timeout lets the search go on"
        ) from error
