"""Branch and bound over skeletons.

It takes a task, offers it runs, and raises its lower bound. The robots' cheapest routes through a
skeleton's areas bound the cost of every run that fits it. If they can be timed into a solution,
that is the skeleton's best. Otherwise it is refined, into skeletons that keep all its solutions.

The search is best-first with dives: from the open node of least bound it follows the best child
down, because runs are found only deep in the tree.
"""

import heapq
import math
from collections.abc import Hashable, Iterator
from contextlib import suppress
from itertools import count
from random import Random
from typing import NamedTuple

from mrrc_verify.formula.syntax import subformulas
from mrrc_verify.planning import work
from mrrc_verify.planning.criteria import is_solution
from mrrc_verify.planning.errands import Agenda
from mrrc_verify.planning.numbering import Effort, Work
from mrrc_verify.planning.retiming import compacted, earliest_timing
from mrrc_verify.planning.skeletons.assignment import (
    Vacancy,
    first_vacancy,
    route_costs,
    route_times,
)
from mrrc_verify.planning.skeletons.flaws import collision_refinements, formula_refinements
from mrrc_verify.planning.skeletons.repair import repair_collisions
from mrrc_verify.planning.skeletons.scheduling import TimedPhases, run_of, schedule
from mrrc_verify.planning.skeletons.seeding import skeleton_of_agenda
from mrrc_verify.planning.skeletons.skeleton import Contradiction, Obligation, Skeleton
from mrrc_verify.planning.skeletons.symmetry import SkeletonSymmetry
from mrrc_verify.planning.task import Task
from mrrc_verify.problem.specification import bodies_of

# While there is no run, a dive turns greedy after this much work, or this share of the time.
_WORK_BEFORE_GREEDY: Work = 4e6
_TIME_BEFORE_GREEDY = 0.3

# Refining can go on for ever, so a dive has a limit that grows with the formula.
_DIVE_DEPTH = 50
_DIVE_DEPTH_PER_SUBFORMULA = 10


class _SkeletonNode(NamedTuple):
    """A node of the search tree. Nodes are ordered by their first four fields."""

    bound: float
    negated_depth: int
    """Among equal bounds, the deepest node comes first."""
    moves: float
    """Then, if the cost is time, the one with the fewest moves."""
    serial: int
    """And then the oldest."""
    skeleton: Skeleton
    deferred: Obligation | None = None
    """It is added to the skeleton only when the node is expanded, which most never are."""

    @staticmethod
    def root(skeleton: Skeleton) -> "_SkeletonNode":
        return _SkeletonNode(bound=0.0, negated_depth=0, moves=0, serial=-1, skeleton=skeleton)


class _SkeletonBranch(NamedTuple):
    """A refinement and its lower bound, before it is made a node."""

    bound: float
    skeleton: Skeleton
    deferred: Obligation | None = None


class SkeletonSearch:
    """The planning method."""

    def __init__(self, task: Task, share: float, crowded: bool = False) -> None:
        """Once there is a run, the search for better ones gets this share of each effort.

        If `crowded`, it leaves collisions to path finding while that is at work.
        """
        self._task = task
        self._router = task.router
        self._share = share
        self._crowded = crowded
        self._symmetry = SkeletonSymmetry(task)
        self._formula_size = len(subformulas(task.normalized.formula))
        self._serials = count()
        self._random = Random(0)
        self._greedy_deadline = task.deadline.share(_TIME_BEFORE_GREEDY)

        self._open: list[_SkeletonNode] = []
        self._seen: set[Hashable] = set()
        self._abandoned_bound = math.inf
        """The least bound of a skeleton that was dropped without being solved or refined."""

        self._agenda: Agenda | None = None
        self._agenda_open: list[_SkeletonNode] = []  # a second tree, of skeletons that fit it
        self._is_completing_agenda = False

        # The state of the current dive.
        self._may_repair = False  # each dive repairs collisions once
        self._is_greedy = False  # it takes the first refinement that fits, and drops the others

        with suppress(Contradiction):
            root = Skeleton.root(task.normalized, task.router.open_to, task.parked)
            self._open.append(_SkeletonNode.root(root))

    def advance(self, effort: Effort) -> bool:
        self._complete_agenda(effort)
        share = self._current_share()
        self._branch_and_bound(effort * share, ties=False)
        return share > 0 and not self._is_exhausted

    def seek_ties(self, effort: Effort) -> None:
        """Search on, for runs that are as cheap as the best."""
        if self._share == 1 and self._task.runs:
            self._branch_and_bound(effort, ties=True)

    def _current_share(self) -> float:
        if self._task.runs:
            return self._share
        return 0 if self._task.path_finding_active else 1

    @property
    def _handles_collisions(self) -> bool:
        left_to_path_finding = self._crowded and self._task.path_finding_active
        return self._task.problem.avoid_collisions and not left_to_path_finding

    @property
    def _is_exhausted(self) -> bool:
        """Whether no open node can lead to a cheaper run."""
        return not self._open or not self._task.cheaper(self._open[0].bound)

    def _work_limit(self, effort: Effort) -> Work:
        return self._router.work + effort * work.PER_SECOND

    def _branch_and_bound(self, effort: Effort, ties: bool) -> None:
        task = self._task
        limit = self._work_limit(effort)
        while self._open and self._router.work < limit and (ties or not self._is_exhausted):
            task.report()
            self._dive(self._open, self._seen, limit, ties)
            if self._open:
                task.raise_lower_bound(min(self._abandoned_bound, self._open[0].bound))
        if not self._open:
            task.raise_lower_bound(self._abandoned_bound)

    def _complete_agenda(self, effort: Effort) -> None:
        """Mend what routing's agenda leaves out. The lower bound gains nothing from this."""
        task = self._task
        limit = self._work_limit(effort)
        if task.agenda != self._agenda:
            self._agenda = task.agenda
            self._agenda_open = []
            if task.agenda is not None:
                with suppress(Contradiction):
                    self._agenda_open = [_SkeletonNode.root(skeleton_of_agenda(task, task.agenda))]
        abandoned_bound = self._abandoned_bound  # what this tree drops, the main tree still has
        self._is_completing_agenda = True
        while self._agenda_open and self._router.work < limit and not task.path_finding_active:
            self._dive(self._agenda_open, set(), math.inf, ties=False)
        self._is_completing_agenda = False
        self._abandoned_bound = abandoned_bound

    def _dive(
        self, queue: list[_SkeletonNode], seen: set[Hashable], limit: Work, ties: bool
    ) -> None:
        """Follow the best child down from the best node, and queue the others."""
        task = self._task
        node = heapq.heappop(queue)
        self._may_repair = self._handles_collisions
        greedy_after = self._router.work + _WORK_BEFORE_GREEDY
        for _ in range(_DIVE_DEPTH + _DIVE_DEPTH_PER_SUBFORMULA * self._formula_size):
            if task.runs and self._router.work > limit:
                break
            is_late = self._router.work > greedy_after or self._greedy_deadline.passed
            self._is_greedy = is_late and not task.runs
            if not task.is_no_worse(node.bound):
                return
            children = sorted(self._children(node, seen))
            if not children:
                return
            node = children[0]
            for child in children[1:]:
                heapq.heappush(queue, child)
            if not ties and not task.cheaper(node.bound):
                break
            # Branching on each collision is slow, so after one repair the queue takes over.
            if self._handles_collisions and not self._may_repair:
                break
        heapq.heappush(queue, node)

    def _children(self, node: _SkeletonNode, seen: set[Hashable]) -> Iterator[_SkeletonNode]:
        """The node's children, less those that cost more than the best run."""
        for branch in self._expand(node, seen):
            if not self._task.is_no_worse(branch.bound):
                continue
            bound = max(branch.bound, node.bound)
            moves = (
                sum(route_costs(branch.skeleton, self._router)) if self._task.minimizes_time else 0
            )
            serial = next(self._serials)
            yield _SkeletonNode(
                bound, node.negated_depth - 1, moves, serial, branch.skeleton, branch.deferred
            )

    def _expand(self, node: _SkeletonNode, seen: set[Hashable]) -> Iterator[_SkeletonBranch]:
        """Offer the node's run if it is a solution, or else yield its refinements."""
        skeleton = node.skeleton
        if node.deferred is not None:
            phase, formula = node.deferred
            try:
                skeleton = skeleton.require(phase, formula)
            except Contradiction:
                return
        cost, vacancy = self._estimate(skeleton)
        if not self._task.is_no_worse(cost):
            return
        key = self._symmetry.skeleton_key(skeleton, has_vacancy=vacancy is not None)
        if key in seen:
            return
        seen.add(key)
        if vacancy is not None:
            yield from self._fill(skeleton, cost, vacancy)
            return

        timed = self._schedule(skeleton)
        run_cost = self._offer(skeleton, timed)
        if run_cost < math.inf:
            if run_cost > cost:  # the robots might wait less on other routes, or a sum was rounded
                self._abandon(max(cost, node.bound))
            return
        refinements = self._refinements(skeleton, timed)
        if refinements is None:
            self._abandon(max(cost, node.bound))
            return
        for refinement in refinements:
            bound = self._bound(refinement)
            yield _SkeletonBranch(bound, refinement)
            if self._is_greedy and bound < math.inf:  # some run is needed now; skip the rest
                self._abandon(node.bound)
                return

    def _abandon(self, bound: float) -> None:
        """Note that runs of this cost or more may be lost, so that no higher bound is claimed."""
        self._abandoned_bound = min(self._abandoned_bound, bound)

    def _fill(self, skeleton: Skeleton, cost: float, vacancy: Vacancy) -> Iterator[_SkeletonBranch]:
        """A branch for each robot that could fill the vacancy, but only one for robots alike."""
        distinct = {
            self._symmetry.robot_key(skeleton, applicant.robot): applicant
            for applicant in vacancy.applicants
        }
        for robot, extra_cost in distinct.values():
            atom = skeleton.normalized.inside(robot, vacancy.region)
            yield _SkeletonBranch(cost + extra_cost, skeleton, (vacancy.phase, atom))

    def _refinements(self, skeleton: Skeleton, timed: TimedPhases) -> Iterator[Skeleton] | None:
        """The refinements for one flaw of these rows; None if no flaw can be branched on."""
        refinements = formula_refinements(skeleton, timed, self._router)
        if refinements is not None or not self._handles_collisions:
            return refinements
        refinements = collision_refinements(skeleton, timed, bodies_of(self._task.problem))
        if self._may_repair:
            self._may_repair = False
            team = range(len(skeleton.robot_areas))
            order = self._random.sample(team, len(team))
            if repaired := repair_collisions(self._task, skeleton, timed, order):
                self._offer(skeleton, repaired)
        return refinements

    def _routes_cost(self, skeleton: Skeleton) -> float:
        """The cost if every robot could take its cheapest route without waiting."""
        costs = route_costs(skeleton, self._router)
        if self._task.minimizes_time:
            return max(route_times(costs, self._task.durations))
        return sum(costs)

    def _estimate(self, skeleton: Skeleton) -> tuple[float, Vacancy | None]:
        """The cost of the robots' routes, and the first vacancy."""
        self._task.deadline.check()
        self._router.spend(work.skeleton_bound(len(skeleton.phases), len(skeleton.robot_areas)))
        cost = self._routes_cost(skeleton)
        if cost == math.inf:
            return cost, None
        return cost, first_vacancy(skeleton, self._task)

    def _bound(self, skeleton: Skeleton) -> float:
        """A lower bound on the cost of every run that fits the skeleton."""
        cost, vacancy = self._estimate(skeleton)
        if vacancy is None:
            return cost
        return cost + vacancy.least_extra_cost

    def _schedule(self, skeleton: Skeleton) -> TimedPhases:
        avoid_collisions = self._handles_collisions
        timed = schedule(skeleton, self._task, avoid_collisions)
        rows = sum(map(len, timed))
        robots = len(skeleton.robot_areas)
        self._router.spend(work.skeleton_run(self._formula_size, rows, robots, avoid_collisions))
        return timed

    def _offer(self, skeleton: Skeleton, timed: TimedPhases) -> float:
        """Offer the rows as a run. Returns its cost, which is infinite if it is no solution."""
        task = self._task
        run = run_of(skeleton, timed)
        if (self._is_completing_agenda or task.minimizes_time) and is_solution(task.problem, run):
            run = earliest_timing(task.problem, run)  # a phase takes as long as its longest leg
            if task.minimizes_time and task.is_no_worse(self._routes_cost(skeleton)):
                self._router.spend(work.compaction(len(run.tuples)))
                run = compacted(task.problem, run, task.deadline)
        return task.offer(run)
