"""Dijkstra's search over the product of the robots' graphs and the formula's tableau."""

import heapq
import math
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import product
from operator import getitem
from typing import NamedTuple, TypeAlias

from mrrc_verify.base.errors import LimitError
from mrrc_verify.formula.tableau import Guess, Letter, Tableau
from mrrc_verify.planning import work
from mrrc_verify.planning.joint.lasso import WeightedEdge, cheapest_lasso
from mrrc_verify.planning.numbering import Effort, NodeIndex
from mrrc_verify.planning.task import Task
from mrrc_verify.problem.numbering import RobotIndex
from mrrc_verify.problem.run import Cells, with_cell
from mrrc_verify.problem.specification import bodies_of
from mrrc_verify.verification.contacts import contact_in
from mrrc_verify.world import Abstraction

# These turn an effort into a count of joint steps.
_STEPS_A_SECOND = 300_000
_SMALL_TEAM = 6  # past this, a step takes longer in proportion to the team
_POINTS_SLOWDOWN = 1.5  # by the test for collisions
_BODIES_SLOWDOWN = 8
_LOOKUPS_A_SECOND = 4e6  # of a robot's cell in a region
_ATOM_OVERHEAD = 3  # evaluating an atom takes as long as so many lookups more

_ProductState: TypeAlias = tuple[Cells, Guess]
"""Where the robots are, and a state of the tableau. It is a plain tuple for speed."""


class StepRules(NamedTuple):
    """Which joint steps there are, and what they cost."""

    avoid_collisions: bool
    one_at_a_time: bool
    """Whether only one robot moves in each step."""
    tie_break: float
    """If a step costs its duration, each move adds its weight times this."""


class JointLasso(NamedTuple):
    prefix: list[Cells]
    cycle: list[Cells]
    """It is empty if no lasso was found."""
    proven: bool
    """Whether it is sure that no other lasso below the ceiling is cheaper."""


class _JointSteps:
    """The steps of a team whose robots have these graphs."""

    def __init__(self, task: Task, systems: Sequence[Abstraction], rules: StepRules) -> None:
        self._task = task
        self._systems = systems
        self._rules = rules
        self._weights = cache(self._list_weights)
        self._durations = cache(self._list_durations)

    def _list_weights(self, robot: RobotIndex, cell: str) -> dict[str, float]:
        """The weight of going to each cell that the robot can be in next. Staying comes first."""
        return {cell: 0.0, **self._systems[robot].successors[cell]}

    def _list_durations(self, robot: RobotIndex, cell: str) -> dict[str, float]:
        of_way = self._task.durations.of_way
        weights = self._weights(robot, cell)
        return {target: of_way(robot, weight) for target, weight in weights.items()}

    def leaving(self, cells: Cells) -> Iterator[tuple[Cells, float]]:
        """The cells after each step, and the step's cost, which is infinite for a collision."""
        avoid_collisions, one_at_a_time, tie_break = self._rules
        timed = self._task.minimizes_time
        bodies = bodies_of(self._task.problem)
        weights = [self._weights(robot, cell) for robot, cell in enumerate(cells)]
        durations = []
        if timed:
            durations = [self._durations(robot, cell) for robot, cell in enumerate(cells)]
        successors = self._single_moves(cells) if one_at_a_time else product(*weights)
        for following in successors:
            if avoid_collisions and contact_in(cells, following, bodies):
                yield following, math.inf
                continue
            total_weight = sum(map(getitem, weights, following))
            if timed:
                duration = max(map(getitem, durations, following))
                yield following, duration + tie_break * total_weight
            else:
                yield following, total_weight

    def _single_moves(self, cells: Cells) -> Iterator[Cells]:
        """The cells after a step in which nobody moves, and after each in which one robot does."""
        yield cells
        for robot, cell in enumerate(cells):
            for target in self._weights(robot, cell):
                if target != cell:
                    yield with_cell(cells, robot, target)


class ProductSearch:
    """One search for a cheapest lasso. It makes only the states that are below a ceiling."""

    def __init__(
        self, task: Task, systems: Sequence[Abstraction], rules: StepRules, effort: Effort
    ) -> None:
        self._task = task
        self._start = tuple(system.start for system in systems)
        self._steps = _JointSteps(task, systems, rules)
        self._tableau = Tableau(task.mission.formula)
        self._effort = effort
        self._steps_a_second = _steps_a_second(task, rules.avoid_collisions)
        self._steps_left = effort * self._steps_a_second  # before the tableau's own work
        concerned = task.mission.concerned
        lookups = sum(len(concerned(atom)) + _ATOM_OVERHEAD for atom in self._tableau.atoms)
        self._steps_a_letter = self._steps_a_second * lookups / _LOOKUPS_A_SECOND
        self._letters: dict[Cells, Letter] = {}

        self._nodes: dict[_ProductState, NodeIndex] = {}
        self._states: list[_ProductState] = []
        self._costs: list[float] = []
        self._parents: list[NodeIndex | None] = []
        self._queue: list[tuple[float, NodeIndex]] = []
        self._edges: list[WeightedEdge] = []

    def cheapest_below(self, ceiling: float) -> JointLasso | None:
        """The result of the search; None if the effort was not enough to make the states."""
        task = self._task
        try:
            guesses = self._tableau.successors(None, self._letter(self._start))
            initial = [self._reach(self._start, guess, 0, None) for guess in guesses]
            end = self._explore(ceiling)
        except LimitError:
            task.deadline.check()
            return None
        finally:
            effort_left = (self._steps_left - self._tableau.work) / self._steps_a_second
            task.router.spend(work.PER_SECOND * (self._effort - effort_left))
        if end is not None:
            return JointLasso(self._cells(self._path_before(end)), self._cells([end]), proven=True)
        if task.parked:
            return JointLasso([], [], proven=True)
        missed = [self._tableau.owed(guess) for _, guess in self._states]
        lasso = cheapest_lasso(self._edges, initial, missed, ceiling, self._effort, task.deadline)
        return JointLasso(self._cells(lasso.prefix), self._cells(lasso.cycle), lasso.proven)

    def _explore(self, ceiling: float) -> NodeIndex | None:
        """Make the states, cheapest first. If the robots must park, stop at one where they can."""
        while self._queue:
            cost, node = heapq.heappop(self._queue)
            if cost > self._costs[node]:
                continue
            _, guess = self._states[node]
            if self._task.parked and not self._tableau.owed(guess):  # nothing is left to do
                return node
            self._expand(node, cost, ceiling)
        return None

    def _expand(self, node: NodeIndex, cost: float, ceiling: float) -> None:
        """Reach the node's successors. Raises `LimitError` when the effort is spent."""
        cells, guess = self._states[node]
        tableau = self._tableau
        deadline = self._task.deadline
        needs_edges = not self._task.parked
        for following, step_cost in self._steps.leaving(cells):
            self._steps_left -= 1
            if self._steps_left < tableau.work:
                raise LimitError("the joint search has spent its effort")
            deadline.check()
            total = cost + step_cost
            if total >= ceiling:
                continue
            guesses = tableau.successors(guess, self._letter(following))
            for next_guess in guesses:
                target = self._reach(following, next_guess, total, node)
                if needs_edges:
                    self._edges.append((node, target, step_cost))
            self._steps_left -= len(guesses) // 2  # reaching a state is half a step's work

    def _letter(self, cells: Cells) -> Letter:
        """The truth of each atom while the robots are in these cells."""
        letter = self._letters.get(cells)
        if letter is None:
            self._steps_left -= self._steps_a_letter
            holds = self._task.mission.holds
            letter = tuple(holds(atom, cells) for atom in self._tableau.atoms)
            self._letters[cells] = letter
        return letter

    def _reach(
        self, cells: Cells, guess: Guess, cost: float, parent: NodeIndex | None
    ) -> NodeIndex:
        """Note a way to a state, and return the state's node."""
        state = cells, guess
        node = self._nodes.get(state)
        if node is None:
            node = len(self._states)
            self._nodes[state] = node
            self._states.append(state)
            self._costs.append(math.inf)
            self._parents.append(None)
        if cost < self._costs[node]:
            self._costs[node] = cost
            self._parents[node] = parent
            heapq.heappush(self._queue, (cost, node))
        return node

    def _path_before(self, end: NodeIndex) -> list[NodeIndex]:
        path = []
        node = self._parents[end]
        while node is not None:
            path.append(node)
            node = self._parents[node]
        return path[::-1]

    def _cells(self, nodes: Sequence[NodeIndex]) -> list[Cells]:
        states = (self._states[node] for node in nodes)
        return [cells for cells, _ in states]


def _steps_a_second(task: Task, avoid_collisions: bool) -> float:
    rate = _STEPS_A_SECOND / max(1, len(task.systems) / _SMALL_TEAM)
    if not avoid_collisions:
        return rate
    if bodies_of(task.problem):
        return rate / _BODIES_SLOWDOWN
    return rate / _POINTS_SLOWDOWN
