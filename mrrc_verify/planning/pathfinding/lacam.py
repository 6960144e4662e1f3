"""First paths, by LaCAM (Okumura, AAAI 2023): depth-first search over the fleet's positions.

PIBT proposes one successor at a time. A position that is met again gets the next of its growing
constraints on where some robots go, so in the end every successor is tried.
"""

from collections import deque
from dataclasses import dataclass, field
from itertools import groupby
from random import Random

from mrrc_verify.base.deadline import Deadline
from mrrc_verify.planning.pathfinding.instance import Instance, Solution, Stage
from mrrc_verify.planning.pathfinding.pibt import Step

_MOST_KEPT = 5_000_000  # robots' positions, for the sake of memory; the search then starts again

_Numbers = tuple[int, ...]


@dataclass
class _Node:
    cells: _Numbers
    stages: _Numbers
    urgency: list[int]
    """For how many steps each robot has been on its way."""
    parent: "_Node | None"
    constraints: deque[tuple[tuple[int, int], ...]] = field(default_factory=lambda: deque([()]))


class Lacam:
    def __init__(self, instance: Instance, may_ring: bool, deadline: Deadline) -> None:
        """With `may_ring`, it turns to rings when it finds nothing without."""
        self._instance, self._deadline, self._random = instance, deadline, Random(0)
        self._may_ring, self.rings = may_ring, False
        # Among equally urgent robots, the one with the longest way goes first.
        courses = instance.courses
        self._robots = sorted(range(len(courses)), key=lambda robot: -courses[robot].least)
        self._seen: dict[tuple[_Numbers, _Numbers], _Node] = {}
        self._open: list[_Node] = []
        self._restart()

    @property
    def exhausted(self) -> bool:
        return not self._open and self.rings == self._may_ring

    def _restart(self) -> None:
        self._seen, self._open = {}, []
        self._visit(tuple(course.start for course in self._instance.courses), None)

    def advance(self, effort: float, stuck: bool) -> Solution | None:
        if (stuck or not self._open) and self.rings != self._may_ring:
            self.rings = True
            self._restart()
        instance, courses, work = self._instance, self._instance.courses, effort * 1e6
        while self._open and work > 0:
            self._deadline.check()
            if len(self._seen) * len(courses) > _MOST_KEPT:
                self._restart()
            node, work = self._open[-1], work - 30 - 4 * len(courses)
            stages = [course.stages[n] for course, n in zip(courses, node.stages, strict=True)]
            if all(s.errand < 0 and s.inside[c] for s, c in zip(stages, node.cells, strict=True)):
                return self._solution(node)
            if not node.constraints:
                self._open.pop()
                continue
            order, fixed = self._order(node), node.constraints.popleft()
            if len(fixed) < len(order):
                robot = order[len(fixed)]
                cells = self._options(robot, node.cells[robot], stages[robot])
                node.constraints += [(*fixed, (robot, cell)) for cell in cells]
            step = Step(instance, node.cells, stages, self.rings, self._random)
            if following := step.take(fixed, order):
                self._visit(tuple(following), node)
            work -= step.looked_ahead / 2
        return None

    def _order(self, node: _Node) -> list[int]:
        order = sorted(self._robots, key=node.urgency.__getitem__, reverse=True)
        if zones := self._instance.zones:  # those who wait at a full zone must let its robots out
            order.sort(key=lambda robot: not (node.cells[robot] in zones and node.urgency[robot]))
        return order

    def _options(self, robot: int, here: int, stage: Stage) -> list[int]:
        steps = self._instance.courses[robot].steps[here]
        cells = [here, *(cell for cell, _ in steps if stage.to_go[cell] < float("inf"))]
        return self._random.sample(cells, len(cells))

    def _visit(self, cells: _Numbers, parent: _Node | None) -> None:
        courses = self._instance.courses
        stages = self._progress(cells, parent.stages if parent else (0,) * len(cells))
        if (node := self._seen.get((cells, stages))) is None:
            urgency = [0] * len(cells)
            for robot, (cell, stage) in enumerate(zip(cells, stages, strict=True)):
                if not courses[robot].stages[stage].inside[cell]:
                    going_on = parent and parent.stages[robot] == stage
                    urgency[robot] = 1 + (parent.urgency[robot] if parent and going_on else 0)
            node = self._seen[cells, stages] = _Node(cells, stages, urgency, parent)
        self._open.append(node)

    def _progress(self, cells: _Numbers, before: _Numbers) -> _Numbers:
        """The stages after every errand that can be done in these cells."""
        instance, stages = self._instance, list(before)
        courses, parties = instance.courses, instance.parties
        pending = list(range(len(cells))) if parties else []
        while pending:
            robot = pending.pop()
            if (errand := courses[robot].stages[stages[robot]].errand) < 0:
                continue
            if all(
                stages[r] == n
                and courses[r].stages[n].inside[cells[r]]
                and courses[r].stages[n + 1].to_go[cells[r]] < float("inf")
                for r, n in parties[errand]
            ) and all(stages[r] > n for e in instance.before[errand] for r, n in parties[e]):
                for other, _ in parties[errand]:
                    stages[other] += 1
                pending = list(range(len(cells)))
        return tuple(stages) if parties else before

    def _solution(self, last: _Node) -> Solution:
        nodes = [last]
        while nodes[-1].parent:
            nodes.append(nodes[-1].parent)
        nodes.reverse()
        paths = [list(track) for track in zip(*(node.cells for node in nodes), strict=True)]
        for path in paths:
            del path[len(path) + 1 - len(list(next(groupby(reversed(path)))[1])) :]
        times = {
            errand: next(t for t, node in enumerate(nodes) if node.stages[robot] > stage)
            for errand, [(robot, stage), *_] in self._instance.parties.items()
        }
        return Solution(paths, times)
