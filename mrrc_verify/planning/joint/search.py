"""The complete search, over the team's joint states, for what skeletons leave undecided.

It takes a task, and offers it a run or raises its bound. Only states cheaper than the best known
run are made. Over cells it is exact. Over zones, which are connected sets of cells in the same
regions, it is far smaller and still tells whether a run exists.
"""

import math
from collections.abc import Sequence
from functools import cache

from mrrc_verify.planning.criteria import cost_of, time_of
from mrrc_verify.planning.joint.product import JointLasso, ProductSearch, StepRules
from mrrc_verify.planning.joint.zones import ZoneOf, quotient, zones_of
from mrrc_verify.planning.numbering import Effort
from mrrc_verify.planning.skeletons.scheduling import run_of, schedule
from mrrc_verify.planning.skeletons.skeleton import INTERVAL, Phase, Skeleton
from mrrc_verify.planning.task import Task
from mrrc_verify.planning.terrain import Area
from mrrc_verify.problem.numbering import RobotIndex
from mrrc_verify.problem.run import without_repeats

_STATES_A_SECOND = 20_000  # turns an effort into the size of a state space that is worth searching
_TIE_BREAK = 1e-9  # what a move weighs beside time


def joint_states(task: Task) -> int:
    """The number of ways to put each robot into one of its cells."""
    return math.prod(len(system.successors) for system in task.systems)


class JointSearch:
    """The planning method. In each round it starts afresh, with that round's effort."""

    def __init__(self, task: Task) -> None:
        self._task = task
        self._last_effort: Effort = 0.0

    def advance(self, effort: Effort) -> bool:
        task = self._task
        most_effort = task.settings.most_effort
        if self._last_effort >= most_effort:
            return False
        if task.path_finding_active and not _is_worth_searching(task, most_effort):
            return False
        self._last_effort = effort
        effort = min(effort, most_effort)
        if not task.runs and "skeletons" not in task.settings.without:
            _search_zones(task, effort)
        if not task.settled and (not task.runs or _is_worth_searching(task, effort)):
            _search_cells(task, effort)
        return effort < most_effort


def _is_worth_searching(task: Task, effort: Effort) -> bool:
    return joint_states(task) <= _STATES_A_SECOND * effort


def _search_cells(task: Task, effort: Effort) -> None:
    """Settle the task, if about `effort` seconds' worth of work is enough."""
    if not task.minimizes_time:
        _search_cheapest(task, effort, tie_break=0)
        return
    proven = _search_cheapest(task, effort, _TIE_BREAK)
    if proven and not task.settled:  # the tie break may have hidden a quicker run
        _search_cheapest(task, effort, tie_break=0)


def _search_cheapest(task: Task, effort: Effort, tie_break: float) -> bool:
    """Offer the best run, and return whether that is proven. Moves add to time by `tie_break`."""
    # One move a step costs no more moves, and decides whether weak moments can do. But such a run
    # takes long, so it is no use in improving the time of a known run.
    one_at_a_time = task.settings.weak_only and not (task.minimizes_time and task.runs)
    rules = StepRules(task.problem.avoid_collisions, one_at_a_time, tie_break)
    ceiling = task.cost + tie_break * task.moves if task.runs else math.inf
    lasso = ProductSearch(task, task.systems, rules, effort).cheapest_below(ceiling)
    if lasso is None:
        return False
    bound = task.cost
    if lasso.cycle:
        run = without_repeats(lasso.prefix, lasso.cycle)
        task.offer(run)
        if one_at_a_time and task.minimizes_time:  # robots that move together may be quicker
            return False
        bound = time_of(task.problem, run) if task.minimizes_time else cost_of(task.problem, run)
    if not lasso.proven:
        return False
    if tie_break:
        # A run's moves weigh at most its time for each robot. One share more covers rounding.
        bound *= 1 - tie_break * (len(task.systems) + 1)
    task.raise_lower_bound(bound)
    return True


def _search_zones(task: Task, effort: Effort) -> None:
    """Find some run, or prove that there is none. Collisions are not seen here."""
    graphs = {id(system.successors): system.successors for system in task.systems}
    graph_zones = {key: zones_of(task.mission, graph) for key, graph in graphs.items()}
    zones = [graph_zones[id(system.successors)] for system in task.systems]
    systems = list(map(quotient, task.systems, zones))
    rules = StepRules(
        avoid_collisions=False, one_at_a_time=task.settings.weak_only, tie_break=_TIE_BREAK
    )
    lasso = ProductSearch(task, systems, rules, effort).cheapest_below(math.inf)
    if lasso is None:
        return
    if lasso.cycle:
        skeleton = _skeleton_through(task, zones, lasso)
        timed = schedule(skeleton, task, task.problem.avoid_collisions)
        task.offer(run_of(skeleton, timed))
    elif lasso.proven:
        task.raise_lower_bound(math.inf)


def _skeleton_through(task: Task, zones: Sequence[ZoneOf], lasso: JointLasso) -> Skeleton:
    """A skeleton with one phase for each position of a lasso over zones."""

    @cache
    def area(robot: RobotIndex, zone: str) -> Area:
        zone_of = zones[robot]
        return task.router.areas.of(cell for cell in zone_of if zone_of[cell] == zone)

    # A skeleton's prefix ends where its lap starts and ends.
    join = lasso.cycle[0]
    prefix = [*lasso.prefix, join]
    lap = [*lasso.cycle, join]
    phases = []
    for row in prefix + lap:
        areas = tuple(area(robot, zone) for robot, zone in enumerate(row))
        phases.append(Phase(INTERVAL, areas))
    return Skeleton(tuple(phases), len(prefix), task.normalized)
