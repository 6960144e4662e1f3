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

from mrrc_verify.formula import Atom, Count, Formula, propositions
from mrrc_verify.formula.rewriting import eventuality, permanence
from mrrc_verify.formula.syntax import operands_of, subformulas
from mrrc_verify.planning.criteria import admits
from mrrc_verify.planning.errands import Agenda
from mrrc_verify.planning.retiming import compacted, hastened
from mrrc_verify.planning.skeletons.assignment import Vacancy, first_vacancy
from mrrc_verify.planning.skeletons.flaws import collision_flaw, formula_flaw
from mrrc_verify.planning.skeletons.scheduling import run_of, schedule
from mrrc_verify.planning.skeletons.seeding import seeded
from mrrc_verify.planning.skeletons.skeleton import Contradiction, Skeleton
from mrrc_verify.planning.skeletons.untangling import untangled
from mrrc_verify.planning.task import Task
from mrrc_verify.problem.run import Cells
from mrrc_verify.problem.specification import bodies_of

_Choice: TypeAlias = tuple[int, Formula] | None

_PATIENCE = 4e6  # the work after which a dive takes the first refinement that fits


class _Node(NamedTuple):
    bound: float
    order: tuple[float, ...]
    """Among equal bounds, the deepest first, and then the one with the fewest moves."""
    skeleton: Skeleton
    choice: _Choice = None
    """A formula still to be put into a phase; most nodes are never opened."""


class SkeletonSearch:
    def __init__(self, task: Task, share: float, crowded: bool = False) -> None:
        """Once there is a run, the search for better ones gets this share of each effort.

        If `crowded`, it leaves collisions to path finding while that is at work.
        """
        self._crowded = crowded
        self._task, self._router, self._share = task, task.router, share
        self._words = words = task.words
        self._named = {a.robot for a in propositions(task.mission.formula) if isinstance(a, Atom)}
        self._symmetry = "symmetry" not in task.settings.without
        self._independent = not task.problem.avoid_collisions and _independent(
            words.mission.formula
        )
        self._size = len(subformulas(words.mission.formula))
        self._serial = count()
        self._random = Random(0)
        self._open: list[_Node] = []
        self._seen: set[Hashable] = set()
        self._agenda: Agenda | None = None
        self._seeds: list[_Node] = []  # the open skeletons that fit it
        self._abandoned = math.inf  # the least bound of a skeleton that could not be refined
        self._untangle = self._hasty = self._seeding = False
        self._hurry = task.deadline.share(0.3)
        with suppress(Contradiction):
            root = Skeleton.root(words, task.router.open_to, task.parked)
            self._open.append(_Node(0.0, (0,), root))

    def advance(self, effort: float) -> bool:
        self._complete_agenda(effort)
        share = self._share if self._task.runs else not self._task.fleet_under_way
        self._branch(effort * share, ties=False)
        return bool(share) and not self._exhausted

    def seek_ties(self, effort: float) -> None:
        """Search on, for runs that are as cheap as the best."""
        if self._share == 1 and self._task.runs:
            self._branch(effort, ties=True)

    @property
    def _apart(self) -> bool:
        task = self._task
        return task.problem.avoid_collisions and not (self._crowded and task.fleet_under_way)

    @property
    def _exhausted(self) -> bool:
        return not self._open or not self._task.cheaper(self._open[0].bound)

    def _branch(self, effort: float, ties: bool) -> None:
        task, end = self._task, self._router.work + effort * 1e6
        while self._open and self._router.work < end and (ties or not self._exhausted):
            task.report()
            self._dive(self._open, self._seen, end, ties)
            task.prove(min([self._abandoned, *(node.bound for node in self._open[:1])]))
        if not self._open:
            task.prove(self._abandoned)

    def _complete_agenda(self, effort: float) -> None:
        """Mend what an agenda leaves out. The lower bound gains nothing from this."""
        task, end, abandoned = self._task, self._router.work + effort * 1e6, self._abandoned
        if task.agenda != self._agenda:
            self._agenda, self._seeds = task.agenda, []
            with suppress(Contradiction):
                self._seeds = [_Node(0.0, (0,), seeded(task, task.agenda))] if task.agenda else []
        self._seeding = True
        while self._seeds and self._router.work < end and not task.fleet_under_way:
            self._dive(self._seeds, set(), math.inf, ties=False)
        self._seeding, self._abandoned = False, abandoned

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
        cost = (max if self._task.timed else sum)(self._costs(skeleton))
        jointly = "assignment" not in self._task.settings.without
        if cost == math.inf:
            return cost, None
        return cost, first_vacancy(skeleton, self._router, jointly, self._task.timed)

    def _costs(self, skeleton: Skeleton) -> list[float]:
        return [self._router.best(*each)[0] for each in enumerate(skeleton.itineraries)]

    def _expand(self, node: _Node, seen: set[Hashable]) -> Iterator[_Node]:
        for bound, skeleton, choice in self._children(node, seen):
            if self._task.within(bound):
                moves = sum(self._costs(skeleton)) if self._task.timed else 0
                order = node.order[0] - 1, moves, next(self._serial)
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
        timed = schedule(skeleton, self._task, self._apart)
        steps = sum(map(len, timed))
        self._router.spend(
            200 + 25 * self._size + steps * (10 + len(skeleton.columns) + 30 * self._apart)
        )
        if (paid := self._offer(skeleton, timed)) < math.inf:
            if paid > cost:  # the robots might wait less on other routes, or a sum was rounded
                self._abandoned = min(self._abandoned, max(cost, node.bound))
            return
        children = formula_flaw(skeleton, timed, self._router)
        if children is None and self._apart:
            children = collision_flaw(skeleton, timed, bodies_of(self._task.problem))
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

    def _offer(self, skeleton: Skeleton, timed: list[list[Cells]]) -> float:
        task, run = self._task, run_of(skeleton, timed)
        if (self._seeding or task.timed) and admits(task.problem, run):
            run = hastened(task.problem, run)  # a phase takes as long as its longest leg
            if task.timed and task.within(max(self._costs(skeleton))):
                self._router.spend(30 * len(run.tuples) ** 2)
                run = compacted(task.problem, run, task.deadline)
        return task.offer(run)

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
