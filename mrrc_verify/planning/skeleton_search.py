"""Branch and bound over skeletons.

The robots' cheapest routes through a skeleton's areas bound the cost of every run that fits it.
If they can be timed into a solution, that is the skeleton's best. Otherwise it is refined.
"""

import heapq
import math
from collections.abc import Hashable, Iterator
from contextlib import suppress
from itertools import count
from typing import NamedTuple

from mrrc_verify.deadline import progress
from mrrc_verify.formula import Atom, Count, Formula, propositions
from mrrc_verify.formula.syntax import operands_of, subformulas
from mrrc_verify.planning.assignment import Vacancy, first_vacancy
from mrrc_verify.planning.flaws import refinements
from mrrc_verify.planning.scheduling import run_of, schedule
from mrrc_verify.planning.skeleton import Contradiction, Skeleton, Vocabulary, eventuality, permanence
from mrrc_verify.planning.task import Task


class _Node(NamedTuple):
    bound: float
    order: tuple[int, int]
    """Among equal bounds, the deepest first."""
    skeleton: Skeleton
    choice: tuple[int, Formula] | None = None
    """A formula still to be put into a phase; most nodes are never opened."""


class SkeletonSearch:
    def __init__(self, task: Task) -> None:
        self._task, self._router = task, task.router
        self._words = words = Vocabulary(task.mission, task.router.areas)
        self._named = {a.robot for a in propositions(task.mission.formula) if isinstance(a, Atom)}
        self._symmetry = "symmetry" not in task.without
        self._independent = not task.problem.avoid_collisions and _independent(words.mission.formula)
        self._dive = 50 + 10 * len(subformulas(words.mission.formula))
        self._serial = count()
        self._open: list[_Node] = []
        self._seen: set[Hashable] = set()
        self._abandoned = math.inf  # the least bound of a skeleton that could not be refined
        self._own_work = 0.0
        with suppress(Contradiction):
            self._open.append(_Node(0.0, (0, 0), Skeleton.root(words, task.router.open_to)))

    @property
    def _work(self) -> float:
        return self._own_work + self._router.work

    def advance(self, effort: float, ties: bool = False) -> None:
        """Search on for about `effort` seconds' worth of work. `ties` seeks equally cheap runs."""
        task, end = self._task, self._work + effort * 1e6

        def promising(node: _Node) -> bool:
            return node.bound <= task.cost * (1 + 1e-10) if ties else task.cheaper(node.bound)

        while self._bound() and promising(self._open[0]) and self._work < end:
            progress.info("plan: best cost %g, at least %g", task.cost, task.lower_bound)
            node = heapq.heappop(self._open)
            # Diving into the best child finds runs early; the queue proves them cheapest.
            for _ in range(self._dive):
                task.deadline.check()
                if not (children := sorted(self._expand(node))):
                    break
                node = children.pop(0)
                for child in children:
                    heapq.heappush(self._open, child)
                if not promising(node):
                    heapq.heappush(self._open, node)
                    break
            else:
                heapq.heappush(self._open, node)

    @property
    def exhausted(self) -> bool:
        return not self._open or not self._task.cheaper(self._open[0].bound)

    def _bound(self) -> bool:
        """Publish the lower bound, and say whether a skeleton is left."""
        least = min(self._abandoned, self._open[0].bound if self._open else math.inf)
        self._task.lower_bound = max(self._task.lower_bound, min(least, self._task.cost))
        return bool(self._open)

    def _node(self, bound: float, parent: _Node, skeleton: Skeleton, choice: tuple[int, Formula] | None = None) -> Iterator[_Node]:
        if bound < math.inf and bound <= self._task.cost * (1 + 1e-10):
            order = parent.order[0] - 1, next(self._serial)
            yield _Node(max(bound, parent.bound), order, skeleton, choice)

    def _estimate(self, skeleton: Skeleton) -> tuple[float, Vacancy | None]:
        """The cost of the robots' routes, and the first vacancy."""
        self._own_work += 30 + len(skeleton.phases) * (2 + len(skeleton.columns))
        cost = sum(self._router.best(*each)[0] for each in enumerate(skeleton.itineraries))
        if cost == math.inf:
            return cost, None
        return cost, first_vacancy(skeleton, self._router, "assignment" not in self._task.without)

    def _expand(self, node: _Node) -> Iterator[_Node]:
        try:
            skeleton = node.skeleton.require(*node.choice) if node.choice else node.skeleton
        except Contradiction:
            return
        cost, vacancy = self._estimate(skeleton)
        if cost == math.inf or not self._is_new(skeleton, vacancy):
            return
        if vacancy:
            kinds = {self._kind(skeleton, robot): (extra, robot) for extra, robot in vacancy.extra}
            for extra, robot in kinds.values():
                choice = vacancy.phase, self._words.inside(robot, vacancy.region)
                yield from self._node(cost + extra, node, skeleton, choice)
            return
        apart = self._task.problem.avoid_collisions
        timed = schedule(skeleton, self._router, apart)
        self._own_work += 200 + sum(map(len, timed)) * (10 + len(skeleton.columns) + 30 * apart)
        if self._task.offer(run_of(skeleton, timed)):
            return
        if (children := refinements(skeleton, timed, self._router, apart)) is None:
            self._abandoned = min(self._abandoned, max(cost, node.bound))
        for child in children or ():
            self._task.deadline.check()
            cost, vacancy = self._estimate(child)
            extra = min(vacancy.extra, default=(math.inf,))[0] if vacancy else 0
            yield from self._node(cost + extra, node, child)

    def _kind(self, skeleton: Skeleton, robot: int) -> Hashable:
        """Equal for robots that neither the formula, the world nor the skeleton tells apart."""
        if not self._symmetry or self._task.mission.robots[robot] in self._named:
            return robot
        return self._router.twin(robot), skeleton.columns[robot]

    def _is_new(self, skeleton: Skeleton, vacancy: Vacancy | None) -> bool:
        key: Hashable = skeleton.phases, skeleton.loop
        if self._symmetry and self._independent and not vacancy:
            # Only each robot's own order of goals matters, not their order across the team.
            placed = frozenset((p.holds, n < skeleton.loop) for n, p in enumerate(skeleton.phases))
            key = skeleton.itineraries, placed
        new = key not in self._seen
        self._seen.add(key)
        return new


def _independent(formula: Formula) -> bool:
    """Whether the mission only bans regions, and asks for visits that one robot can make alone."""

    def alone(atom: Formula | None) -> bool:
        return isinstance(atom, Atom) or (isinstance(atom, Count) and atom.bound == 1)

    def simple(part: Formula) -> bool:
        always = permanence(part)
        if always and (banned := operands_of("!", always)):
            return alone(banned[0])
        return alone(eventuality(always or part))

    return all(map(simple, operands_of("&", formula) or [formula]))
