"""Runs the searches with growing effort, until the answer is proven or good enough."""

import math
from collections.abc import Collection

from mrrc_verify.deadline import Deadline
from mrrc_verify.errors import InfeasibleError, LimitError
from mrrc_verify.formula.tableau import satisfiable
from mrrc_verify.planning.diagnosis import plain_obstacles
from mrrc_verify.planning.joint_search import search_cells, search_zones
from mrrc_verify.planning.skeleton_search import SkeletonSearch
from mrrc_verify.planning.task import Task
from mrrc_verify.problem import Problem

# Efforts are in seconds' worth of counted work, so the result does not depend on the machine.
_FIRST, _ENOUGH, _MOST = 0.25, 2, 16


def solve(
    problem: Problem,
    deadline: Deadline,
    without: Collection[str],
    serial: bool = False,
    ties: bool = False,
) -> Task:
    """A task with at least one run. With a deadline, the search goes on until proof or then."""
    if cause := next(plain_obstacles(problem), None):
        raise _no_run(problem, cause)
    task = Task(problem, deadline, without, serial)
    try:
        _search(task, ties)
    except (LimitError, MemoryError):
        if not task.runs:
            raise
    if task.runs:
        return task
    if not task.settled:
        raise LimitError("no run was found, nor is one ruled out; --timeout lets the search go on")
    how = " with weak moments alone" * serial + " without collisions" * problem.avoid_collisions
    raise _no_run(problem, f"this team cannot satisfy the formula in this world{how}")


def _search(task: Task, ties: bool) -> None:
    skeletons = None if "skeletons" in task.without else SkeletonSearch(task)
    effort = _FIRST / 16 if _is_small(task, _FIRST / 16) else _FIRST
    while not task.settled:
        if skeletons:
            skeletons.advance(effort)
            skeletons.improve(effort * (effort > _FIRST))
        if not task.settled and not task.runs and skeletons:
            search_zones(task, min(effort, _MOST))
        if not task.settled and (not task.runs or _is_small(task, effort)):
            search_cells(task, min(effort, _MOST))
        if effort >= _MOST and (not skeletons or skeletons.exhausted):
            break
        if task.deadline.remaining is None and effort >= (_ENOUGH if task.runs else _MOST):
            break
        effort *= 2
    if ties and skeletons and task.runs:
        skeletons.advance(_FIRST / 2, ties=True)


def _is_small(task: Task, effort: float) -> bool:
    """Whether the search over joint states has a chance to finish."""
    return math.prod(len(system.successors) for system in task.systems) <= 20_000 * effort


def _no_run(problem: Problem, cause: str) -> InfeasibleError:
    if satisfiable(problem.mission.formula) is False:
        cause = "the formula is unsatisfiable, whatever the robots do"
    return InfeasibleError(f"no run exists: {cause}")
