"""The planner's one entrance, and the one place that chooses among its methods.

It takes a problem, and gives the cheapest runs that it finds, with a lower bound. The methods take
turns, in rounds of doubling effort, until the bound meets the cost or the effort is spent. They
only offer runs and raise the bound, and `Task` checks every run against the mission. While there is
no run, each round also looks for a conflict that rules all runs out.
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import chain
from typing import NamedTuple

from mrrc_verify.base.deadline import Deadline
from mrrc_verify.base.errors import InfeasibleError, LimitError
from mrrc_verify.planning.conflicts.conflict import Rules
from mrrc_verify.planning.conflicts.obstacles import plain_obstacles
from mrrc_verify.planning.conflicts.search import ConflictSearch
from mrrc_verify.planning.conflicts.whole_team import whole_team_conflict
from mrrc_verify.planning.joint.search import JointSearch, joint_states
from mrrc_verify.planning.router import Router
from mrrc_verify.planning.settings import PlanSettings
from mrrc_verify.planning.skeletons.search import SkeletonSearch
from mrrc_verify.planning.task import Method, Task
from mrrc_verify.problem import Problem
from mrrc_verify.problem.run import Run
from mrrc_verify.problem.specification import bodies_of

_FEW_NEEDS = 8  # up to here, branch and bound is likely to settle a mission at once
_MANY_NEEDS = 40  # past this it has no chance, and only completes what routing leaves open
_FEW_CELLS, _FEW_ROBOTS = 200, 8  # past these, path finding untangles robots sooner than branching
_TINY = 300  # joint states, up to which the first rounds are short, so their search comes soon


class Runs(NamedTuple):
    cheapest: list[Run]
    """Runs of one cost; at least one."""
    optimal: bool
    lower_bound: float


def find_runs(problem: Problem, settings: PlanSettings, deadline: Deadline) -> Runs:
    """With a deadline, the search goes on until proof or then. Raises if it has no run."""
    router = router_for(problem, deadline)
    parked, circling = (Task(problem, settings, router, deadline, each) for each in (True, False))
    tasks = [circling] if problem.objective == "paper" else [parked, circling]
    rules = Rules(problem.avoid_collisions, settings.weak_only)
    conflicts = ConflictSearch(problem, rules, router.areas, deadline)
    try:
        _search(tasks, settings, deadline, None if "conflicts" in settings.without else conflicts)
    except (LimitError, MemoryError):
        if not (parked.runs or circling.runs):
            raise
    if parked.runs:
        return Runs(parked.runs, parked.settled, parked.lower_bound)
    if circling.runs:  # the least among all, but perhaps the robots could have parked
        return Runs(circling.runs, all(task.settled for task in tasks), circling.lower_bound)
    if not circling.settled:
        raise LimitError("no run was found, nor is one ruled out; --timeout lets the search go on")
    # It is proven that there is no run. What is left is to say why, in whatever time remains.
    conflict = None
    with suppress(LimitError):
        conflict = conflicts.advance(settings.enough_effort)
    if conflict is None:
        conflict = whole_team_conflict(problem, rules, partial(_is_ruled_out, deadline=deadline))
    raise conflict.error()


def _is_ruled_out(problem: Problem, weak_only: bool, deadline: Deadline) -> bool:
    """Whether a short search proves that no run exists."""
    settings = PlanSettings(
        weak_only=weak_only, first_effort=0.05, enough_effort=0, most_effort=0.1
    )
    try:
        task = Task(problem, settings, router_for(problem, deadline), deadline, parked=False)
        _search([task], settings, deadline, None)
    except InfeasibleError:
        return True
    except LimitError:
        return False
    return task.settled and not task.runs


def router_for(problem: Problem, deadline: Deadline) -> Router:
    """Raises if there is a plain reason why no run exists."""
    named = sorted({cell for region in problem.mission.regions.values() for cell in region})
    router = Router(problem.abstractions, named, deadline)
    if conflict := next(plain_obstacles(problem, router), None):
        raise conflict.error()
    return router


def _methods(task: Task) -> Iterator[Method]:
    """The methods that suit the task, in the order of their turns."""
    without, needs, problem = task.settings.without, len(task.errands.needs), task.problem
    large = len(task.router.areas.cells) > _FEW_CELLS or len(task.systems) > _FEW_ROBOTS
    crowded = problem.avoid_collisions and (large or bool(problem.map and bodies_of(problem)))
    specialists = _specialists(task) if needs and "routing" not in without else ()
    if "skeletons" in without:
        return chain(specialists, [JointSearch(task)])
    # Under the paper's cost, a lap may serve an order of errands for less than routing sees.
    ordered = problem.objective == "paper" and any(task.errands.before)
    share = 1 if needs <= _FEW_NEEDS or ordered else 0.5 * (needs <= _MANY_NEEDS)
    generalists: list[Method] = [SkeletonSearch(task, share, crowded), JointSearch(task)]
    # A skeleton's robots move in phases, which among a few needs less synchronization.
    if needs <= _FEW_NEEDS * (1 + problem.avoid_collisions) and not crowded:
        return chain(generalists, specialists)
    return chain(specialists, generalists)


def _specialists(task: Task) -> Iterator[Method]:
    """Each is loaded only if the task is still open at its turn."""
    from mrrc_verify.planning.routing.search import Routing

    yield Routing(task)
    if task.problem.avoid_collisions:
        from mrrc_verify.planning.pathfinding.search import PathFinding

        yield PathFinding(task)


class _Rounds:
    """One task and its methods."""

    def __init__(self, task: Task) -> None:
        self.task = task
        self._methods: list[Method] = []

    def play(self, effort: float) -> bool:
        """Returns whether another round could help."""
        task, hopeful, played = self.task, False, list[Method]()
        for method in () if task.settled else self._methods or _methods(task):
            task.deadline.check()
            task.report()
            played.append(method)
            hopeful |= method.advance(effort)
            if task.settled:
                break
        self._methods = self._methods or played
        return hopeful and not task.settled

    def seek_ties(self, effort: float) -> None:
        for method in self._methods:
            if isinstance(method, SkeletonSearch):
                method.seek_ties(effort)


def _search(
    tasks: list[Task], settings: PlanSettings, deadline: Deadline, conflicts: ConflictSearch | None
) -> None:
    """Work on the first task. The next is needed only while that has no run."""
    effort = settings.first_effort / (16 if joint_states(tasks[0]) <= _TINY else 1)
    rounds = [_Rounds(task) for task in tasks]
    first, last = rounds[0], rounds[-1]
    while True:
        hopeful = first.play(effort)
        if first is not last and not first.task.runs:
            hopeful |= last.play(effort)
            for run in last.task.runs:
                first.task.offer(run)
            if last.task.settled and not last.task.runs:
                return
        if first.task.runs:
            first.task.prove(last.task.lower_bound)
        found = bool(first.task.runs or last.task.runs)
        if conflicts and not found and (conflict := conflicts.advance(min(2 * effort, 1))):
            raise conflict.error()
        limit = settings.enough_effort if found else settings.most_effort
        if not hopeful or first.task.soon.passed or (not found and effort >= settings.give_up):
            break
        if deadline.remaining is None and effort >= limit:
            break
        # The next round would take about as long as all before it.
        overlong = (
            effort >= settings.enough_effort
            and 2 * first.task.router.work / 1e6 > settings.most_work
        )
        if deadline.remaining is None and overlong:
            break
        effort *= 2
    if settings.ties:
        (first if first.task.runs else last).seek_ties(settings.first_effort / 2)
