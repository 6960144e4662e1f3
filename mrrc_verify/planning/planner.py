"""The planner's entry point, and the one place that chooses among its methods.

It takes a problem, and gives the cheapest runs that it finds, with a lower bound. The methods take
turns, in rounds of doubling effort, until the bound meets the cost or the effort is spent. They
only offer runs and raise the bound, and `Task` checks every run against the mission. While there is
no run, each round also looks for a conflict that rules all runs out.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial
from itertools import chain
from typing import NamedTuple

from mrrc_verify.base.deadline import Deadline
from mrrc_verify.base.errors import InfeasibleError, LimitError
from mrrc_verify.planning import work
from mrrc_verify.planning.conflicts.conflict import Rules
from mrrc_verify.planning.conflicts.obstacles import plain_obstacles
from mrrc_verify.planning.conflicts.search import ConflictSearch
from mrrc_verify.planning.conflicts.whole_team import whole_team_conflict
from mrrc_verify.planning.joint.search import JointSearch, joint_states
from mrrc_verify.planning.numbering import Effort
from mrrc_verify.planning.router import Router
from mrrc_verify.planning.settings import PlanSettings
from mrrc_verify.planning.skeletons.search import SkeletonSearch
from mrrc_verify.planning.task import Method, Task
from mrrc_verify.problem import Problem
from mrrc_verify.problem.run import Run
from mrrc_verify.problem.specification import bodies_of

_FEW_NEEDS = 8  # up to here, branch and bound is likely to settle a mission at once
_FEW_NEEDS_WITHOUT_COLLISIONS = 16  # up to here it goes first, if collisions are forbidden
_MANY_NEEDS = 40  # past this it has no chance, and only completes what routing leaves open

# Past either of these, path finding resolves collisions sooner than branching does.
_FEW_CELLS = 200
_FEW_ROBOTS = 8

# With so few joint states the first rounds are shorter, so that the joint search comes soon.
_FEW_JOINT_STATES = 300
_SHORT_ROUND = 1 / 16

_MOST_CONFLICT_EFFORT: Effort = 1  # in one round


class Runs(NamedTuple):
    """What the planner has found."""

    cheapest: list[Run]
    """Runs of one cost; at least one."""
    optimal: bool
    lower_bound: float


def find_runs(problem: Problem, settings: PlanSettings, deadline: Deadline) -> Runs:
    """Search for cheapest runs, and raise if none is found.

    With a deadline, the search goes on until it has a proof or the time is up.
    """
    router = router_for(problem, deadline)
    parked = Task(problem, settings, router, deadline, parked=True)
    general = Task(problem, settings, router, deadline, parked=False)
    tasks = [general] if problem.objective == "paper" else [parked, general]
    rules = Rules(problem.avoid_collisions, settings.weak_only)
    conflicts = ConflictSearch(problem, rules, router.areas, deadline)
    try:
        _search(tasks, settings, deadline, None if "conflicts" in settings.without else conflicts)
    except (LimitError, MemoryError):
        if not (parked.runs or general.runs):
            raise
    if parked.runs:
        return Runs(parked.runs, parked.settled, parked.lower_bound)
    if general.runs:  # the least among all, but perhaps the robots could have parked
        return Runs(general.runs, all(task.settled for task in tasks), general.lower_bound)
    if not general.settled:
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
    """The problem's router. Raises if there is a plain reason why no run exists."""
    region_cells = {cell for region in problem.mission.regions.values() for cell in region}
    router = Router(problem.abstractions, sorted(region_cells), deadline)
    if conflict := next(plain_obstacles(problem, router), None):
        raise conflict.error()
    return router


def _methods(task: Task) -> Iterator[Method]:
    """The methods that suit the task, in the order of their turns."""
    needs = len(task.errands.needs)
    errand_methods: Iterable[Method] = ()
    if needs and "routing" not in task.settings.without:
        errand_methods = _errand_methods(task)
    if "skeletons" in task.settings.without:
        return chain(errand_methods, [JointSearch(task)])
    crowded = _is_crowded(task)
    skeletons = SkeletonSearch(task, _skeleton_share(task), crowded)
    general_methods: list[Method] = [skeletons, JointSearch(task)]
    # A skeleton's robots move in phases, which among a few needs less synchronization.
    few = _FEW_NEEDS_WITHOUT_COLLISIONS if task.problem.avoid_collisions else _FEW_NEEDS
    if needs <= few and not crowded:
        return chain(general_methods, errand_methods)
    return chain(errand_methods, general_methods)


def _is_crowded(task: Task) -> bool:
    """Whether collisions are better left to path finding than to branching."""
    problem = task.problem
    if not problem.avoid_collisions:
        return False
    if len(task.router.areas.cells) > _FEW_CELLS or len(task.systems) > _FEW_ROBOTS:
        return True
    return bool(problem.map and bodies_of(problem))


def _skeleton_share(task: Task) -> float:
    """The share of each round's effort that skeletons get, once there is a run."""
    needs = len(task.errands.needs)
    # Under the paper's cost, a lap may serve an order of errands for less than routing sees.
    routing_may_miss = task.problem.objective == "paper" and any(task.errands.before)
    if needs <= _FEW_NEEDS or routing_may_miss:
        return 1
    if needs <= _MANY_NEEDS:
        return 0.5
    return 0


def _errand_methods(task: Task) -> Iterator[Method]:
    """Routing and path finding. Each is loaded only if the task is still open at its turn."""
    from mrrc_verify.planning.routing.search import Routing

    yield Routing(task)
    if task.problem.avoid_collisions:
        from mrrc_verify.planning.pathfinding.search import PathFinding

        yield PathFinding(task)


class _Portfolio:
    """The methods that take turns on one task."""

    def __init__(self, task: Task) -> None:
        self.task = task
        self._methods: list[Method] = []

    def run_round(self, effort: Effort) -> bool:
        """Give each method this effort. Returns whether another round could help."""
        task = self.task
        if task.settled:
            return False
        can_improve = False
        for method in self._methods or self._create_methods():
            task.deadline.check()
            task.report()
            if method.advance(effort):
                can_improve = True
            if task.settled:
                return False
        return can_improve

    def _create_methods(self) -> Iterator[Method]:
        """Create each method when its turn comes, and keep it for later rounds."""
        for method in _methods(self.task):
            self._methods.append(method)
            yield method

    def seek_ties(self, effort: Effort) -> None:
        for method in self._methods:
            if isinstance(method, SkeletonSearch):
                method.seek_ties(effort)


def _search(
    tasks: list[Task], settings: PlanSettings, deadline: Deadline, conflicts: ConflictSearch | None
) -> None:
    """Work on the first task. A second one is a fallback, needed only while that has no run."""
    effort = settings.first_effort
    if joint_states(tasks[0]) <= _FEW_JOINT_STATES:
        effort *= _SHORT_ROUND
    portfolios = [_Portfolio(task) for task in tasks]
    preferred, fallback = portfolios[0], portfolios[-1]
    while True:
        can_improve = preferred.run_round(effort)
        if fallback is not preferred and not preferred.task.runs:
            if fallback.run_round(effort):
                can_improve = True
            for run in fallback.task.runs:
                preferred.task.offer(run)
            if fallback.task.settled and not fallback.task.runs:
                return
        if preferred.task.runs:
            preferred.task.raise_lower_bound(fallback.task.lower_bound)
        has_run = bool(preferred.task.runs or fallback.task.runs)
        if conflicts and not has_run:
            conflict = conflicts.advance(min(2 * effort, _MOST_CONFLICT_EFFORT))
            if conflict:
                raise conflict.error()
        if not can_improve or _is_last_round(preferred.task, effort, has_run, deadline):
            break
        effort *= 2
    if settings.ties:
        best = preferred if preferred.task.runs else fallback
        best.seek_ties(settings.first_effort / 2)


def _is_last_round(task: Task, effort: Effort, has_run: bool, deadline: Deadline) -> bool:
    """Whether the search stops after a round of this effort, although more could help."""
    settings = task.settings
    if task.search_deadline.passed:
        return True
    if not has_run and effort >= settings.give_up:
        return True
    if deadline.remaining is not None:
        return False
    limit = settings.enough_effort if has_run else settings.most_effort
    if effort >= limit:
        return True
    # The next round would take about as long as all before it.
    after_next_round = 2 * task.router.work / work.PER_SECOND
    return effort >= settings.enough_effort and after_next_round > settings.most_work
