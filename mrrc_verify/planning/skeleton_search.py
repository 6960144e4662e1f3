"""Branch and bound over skeletons.

It takes a task, offers it runs, and raises its lower bound. The robots' cheapest routes through a
skeleton's areas bound the cost of every run that fits it. If they can be timed into a solution,
that is the skeleton's best. Otherwise it is refined, into skeletons that keep all its solutions.
"""

import heapq
import math
from collections.abc import Hashable, Iterator
from contextlib import suppress
from itertools import count
from random import Random
from typing import NamedTuple, TypeAlias

from mrrc_verify.base.log import progress
from mrrc_verify.formula import Atom, Count, Formula, propositions
from mrrc_verify.formula.syntax import operands_of, subformulas
from mrrc_verify.planning.assignment import Vacancy, first_vacancy
from mrrc_verify.planning.flaws import collision_flaw, formula_flaw
from mrrc_verify.planning.neighbourhood import loosened
from mrrc_verify.planning.scheduling import run_of, schedule
from mrrc_verify.planning.skeleton import (
    Contradiction,
    Skeleton,
    Vocabulary,
    eventuality,
    permanence,
)
from mrrc_verify.planning.task import Task
from mrrc_verify.planning.untangling import untangled
from mrrc_verify.problem.run import Cells

_Choice: TypeAlias = tuple[int, Formula] | None

_PATIENCE = 4e6  # the work after which a dive takes the first refinement that fits


class _Node(NamedTuple):
    bound: float
    order: tuple[int, int]
    """Among equal bounds, the deepest first."""
    skeleton: Skeleton
    choice: _Choice = None
    """A formula still to be put into a phase; most nodes are never opened."""


class SkeletonSearch:
    def __init__(self, task: Task) -> None:
        self._task, self._router = task, task.router
        self._words = words = Vocabulary(task.mission, task.router.areas)
        self._apart = task.problem.avoid_collisions
        self._named = {a.robot for a in propositions(task.mission.formula) if isinstance(a, Atom)}
        self._symmetry = "symmetry" not in task.without
        self._independent = not self._apart and _independent(words.mission.formula)
        self._size = len(subformulas(words.mission.formula))
        self._serial = count()
        self._random = Random(0)
        self._open: list[_Node] = []
        self._seen: set[Hashable] = set()
        self._good: Skeleton | None = None  # that of a cheapest run so far
        self._abandoned = math.inf  # the least bound of a skeleton that could not be refined
        self._untangle = self._hasty = False
        self._hurry = task.deadline.share(0.3)
        with suppress(Contradiction):
            self._open.append(_Node(0.0, (0, 0), Skeleton.root(words, task.router.open_to)))

    @property
    def exhausted(self) -> bool:
        return not self._open or not self._task.cheaper(self._open[0].bound)

    def advance(self, effort: float, ties: bool = False) -> None:
        """Search on for about `effort` seconds' worth of work. `ties` seeks equally cheap runs."""
        task, end = self._task, self._router.work + effort * 1e6
        while self._open and self._router.work < end and (ties or not self.exhausted):
            progress.info("plan: best cost %g, at least %g", task.cost, task.lower_bound)
            self._dive(self._open, self._seen, end, ties)
            least = min(self._abandoned, task.cost, *(node.bound for node in self._open[:1]))
            task.lower_bound = max(task.lower_bound, least)
        if not self._open:
            task.lower_bound = max(task.lower_bound, min(self._abandoned, task.cost))

    def improve(self, effort: float) -> None:
        """Seek cheaper runs near the best. The lower bound gains nothing from this."""
        end, abandoned = self._router.work + effort * 1e6, self._abandoned
        while self._good and self._router.work < end and not self._task.settled:
            self._router.spend(100 * self._size)
            with suppress(Contradiction):
                near = loosened(self._good, self._router.open_to, self._random)
                self._dive([_Node(0.0, (0, 0), near)], set(), end, ties=True)
        self._abandoned = abandoned

    def _dive(self, queue: list[_Node], seen: set[Hashable], end: float, ties: bool) -> None:
        """Follow the best child down from the best node, and queue the others."""
        node, self._untangle = heapq.heappop(queue), self._apart
        patience = self._router.work + _PATIENCE
        for _ in range(50 + 10 * self._size):
            if self._task.runs and self._router.work > end:
                break
            self._hasty = not self._task.runs and (
                self._router.work > patience or self._hurry.passed
            )
            if not self._task.within(node.bound) or not (
                children := sorted(self._expand(node, seen))
            ):
                return
            node = children.pop(0)
            for child in children:
                heapq.heappush(queue, child)
            # Branching on each collision is slow, so once they are untangled the queue takes over.
            if (not ties and not self._task.cheaper(node.bound)) or (
                self._apart and not self._untangle
            ):
                break
        heapq.heappush(queue, node)

    def _estimate(self, skeleton: Skeleton) -> tuple[float, Vacancy | None]:
        """The cost of the robots' routes, and the first vacancy."""
        self._task.deadline.check()
        self._router.spend(60 + len(skeleton.phases) * (6 + len(skeleton.columns)))
        cost = sum(self._router.best(*each)[0] for each in enumerate(skeleton.itineraries))
        if cost == math.inf:
            return cost, None
        return cost, first_vacancy(skeleton, self._router, "assignment" not in self._task.without)

    def _expand(self, node: _Node, seen: set[Hashable]) -> Iterator[_Node]:
        for bound, skeleton, choice in self._children(node, seen):
            if self._task.within(bound):
                order = node.order[0] - 1, next(self._serial)
                yield _Node(max(bound, node.bound), order, skeleton, choice)

    def _children(
        self, node: _Node, seen: set[Hashable]
    ) -> Iterator[tuple[float, Skeleton, _Choice]]:
        try:
            skeleton = node.skeleton.require(*node.choice) if node.choice else node.skeleton
        except Contradiction:
            return
        cost, vacancy = self._estimate(skeleton)
        if not self._task.within(cost) or (key := self._key(skeleton, vacancy)) in seen:
            return
        seen.add(key)
        if vacancy:
            kinds = {self._kind(skeleton, robot): (extra, robot) for extra, robot in vacancy.extra}
            for extra, robot in kinds.values():
                yield (
                    cost + extra,
                    skeleton,
                    (vacancy.phase, self._words.inside(robot, vacancy.region)),
                )
            return
        timed = schedule(skeleton, self._router, self._apart)
        steps = sum(map(len, timed))
        self._router.spend(
            200 + 25 * self._size + steps * (10 + len(skeleton.columns) + 30 * self._apart)
        )
        if self._offer(skeleton, timed):
            return
        children = formula_flaw(skeleton, timed, self._router)
        if children is None and self._apart:
            children = collision_flaw(skeleton, timed)
            if self._untangle:
                self._untangle, team = False, range(len(skeleton.columns))
                if mended := untangled(
                    self._task, skeleton, timed, self._random.sample(team, len(team))
                ):
                    self._offer(skeleton, mended)
        if children is None:
            self._abandoned = min(self._abandoned, max(cost, node.bound))
        for child in children or ():
            cost, vacancy = self._estimate(child)
            extra = min(vacancy.extra, default=(math.inf,))[0] if vacancy else 0
            yield cost + extra, child, None
            if self._hasty and cost + extra < math.inf:  # some run is needed now; skip the rest
                self._abandoned = min(self._abandoned, node.bound)
                return

    def _offer(self, skeleton: Skeleton, timed: list[list[Cells]]) -> bool:
        cost = self._task.offer(run_of(skeleton, timed))
        if self._task.within(cost):
            self._good = skeleton
        return cost < math.inf

    def _kind(self, skeleton: Skeleton, robot: int) -> Hashable:
        """Equal for robots that neither the formula, the world nor the skeleton tells apart."""
        if not self._symmetry or self._task.mission.robots[robot] in self._named:
            return robot
        return self._router.twin(robot), skeleton.columns[robot]

    def _key(self, skeleton: Skeleton, vacancy: Vacancy | None) -> Hashable:
        """Equal for skeletons whose best runs cost the same."""
        if self._symmetry and self._independent and not vacancy:
            # Only each robot's own order of goals matters, not their order across the team.
            placed = frozenset((p.holds, n < skeleton.loop) for n, p in enumerate(skeleton.phases))
            return skeleton.itineraries, placed
        return skeleton.phases, skeleton.loop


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
