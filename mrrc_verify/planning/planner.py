"""The planner's one entrance.

It takes a problem, and gives the cheapest runs that it finds, with a lower bound. It runs the
searches in rounds of doubling effort, until the bound meets the cost or the effort is spent. Each
search only offers runs and raises the bound, and `Task` checks every run against the mission.
"""

import math
from typing import NamedTuple

from mrrc_verify.base.deadline import Deadline
from mrrc_verify.base.errors import InfeasibleError, LimitError
from mrrc_verify.formula.tableau import satisfiable
from mrrc_verify.planning.diagnosis import plain_obstacles
from mrrc_verify.planning.joint_search import search_cells, search_zones
from mrrc_verify.planning.settings import PlanSettings
from mrrc_verify.planning.skeleton_search import SkeletonSearch
from mrrc_verify.planning.task import Task
from mrrc_verify.problem import Problem
from mrrc_verify.problem.run import Run

_JOINT_STATES_A_SECOND = 20_000  # turns an effort into the size of a team's state space


class Runs(NamedTuple):
    cheapest: list[Run]
    """Runs of one cost; at least one."""
    optimal: bool
    lower_bound: float


def find_runs(problem: Problem, settings: PlanSettings, deadline: Deadline) -> Runs:
    """With a deadline, the search goes on until proof or then. Raises if it has no run."""
    if cause := next(plain_obstacles(problem), None):
        raise _no_run(problem, cause)
    task = Task(problem, settings, deadline)
    try:
        _search(task, settings)
    except (LimitError, MemoryError):
        if not task.runs:
            raise
    if task.runs:
        return Runs(task.runs, task.settled, task.lower_bound)
    if not task.settled:
        raise LimitError("no run was found, nor is one ruled out; --timeout lets the search go on")
    how = (
        " with weak moments alone" * settings.serial
        + " without collisions" * problem.avoid_collisions
    )
    raise _no_run(problem, f"this team cannot satisfy the formula in this world{how}")


def _search(task: Task, settings: PlanSettings) -> None:
    first, enough, most = settings.first_effort, settings.enough_effort, settings.most_effort
    skeletons = None if "skeletons" in task.without else SkeletonSearch(task)
    effort = first / 16 if _is_small(task, first / 16) else first
    while not task.settled:
        if skeletons:
            skeletons.advance(effort)
            skeletons.improve(effort * (effort > first))
        if not task.settled and not task.runs and skeletons:
            search_zones(task, min(effort, most))
        if not task.settled and (not task.runs or _is_small(task, effort)):
            search_cells(task, min(effort, most))
        if effort >= most and (not skeletons or skeletons.exhausted):
            break
        if task.deadline.remaining is None and effort >= (enough if task.runs else most):
            break
        effort *= 2
    if settings.ties and skeletons and task.runs:
        skeletons.advance(first / 2, ties=True)


def _is_small(task: Task, effort: float) -> bool:
    """Whether the search over joint states has a chance to finish."""
    return (
        math.prod(len(system.successors) for system in task.systems)
        <= _JOINT_STATES_A_SECOND * effort
    )


def _no_run(problem: Problem, cause: str) -> InfeasibleError:
    if satisfiable(problem.mission.formula) is False:
        cause = "the formula is unsatisfiable, whatever the robots do"
    return InfeasibleError(f"no run exists: {cause}")
