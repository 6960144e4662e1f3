"""Executes the robots' own strategies, signals included, under every scheduling.

It knows nothing of A_{R,S,τ} or the reductions. Signals arrive at once: a late one only delays its
receiver, which a scheduling can do anyway.
"""

import json
from collections.abc import Hashable, Iterable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass
from itertools import combinations
from typing import Literal, NamedTuple, TypeAlias

import networkx as nx

from mrrc_verify.base.errors import LimitError
from mrrc_verify.execution.coordinator import Coordinator, protocol_state
from mrrc_verify.execution.queues import queues
from mrrc_verify.execution.strategy import Strategy
from mrrc_verify.formats.strategies import read_strategies, strategies_json
from mrrc_verify.formula import Mission
from mrrc_verify.formula.syntax import op
from mrrc_verify.formula.tableau import Guess, Tableau
from mrrc_verify.fuzzing.brute_force import collide
from mrrc_verify.problem import Problem
from mrrc_verify.problem.numbering import Instant, RobotIndex
from mrrc_verify.problem.run import Cells, without_repeats
from mrrc_verify.verification.backend import Execution
from mrrc_verify.verification.fair_lasso import fair_lasso

MAX_STATES = 200_000

StateIndex: TypeAlias = int
"""A state of the whole team, numbered in the order of discovery. The initial state is 0."""

Duties: TypeAlias = frozenset[Hashable]
"""What an edge puts off. In a fair cycle, no duty is put off by every edge."""

_ProductState: TypeAlias = tuple[StateIndex, Guess | None]
"""A state of the team with one of the tableau, which has none before the first letter."""

_WordState: TypeAlias = tuple[StateIndex, Instant]
"""A state of the team with a position in the word that it is to follow."""

_ADVANCE = "advance in the word"  # a duty


class _TeamAction(NamedTuple):
    """What some robots do in one instant: they move, or else report that they are in position."""

    robots: list[RobotIndex]
    is_move: bool


@dataclass(frozen=True)
class Refutation:
    """For a deadlock or a collision, the execution leads there, and its cycle is empty."""

    kind: Literal["violation", "deadlock", "collision"]
    execution: Execution


def interleave(problem: Problem, strategies: Iterable[Strategy] | None = None) -> Refutation | None:
    """How the strategies can fail the problem's mission; None if no scheduling makes them.

    By default they are those that `strategies.json` would hold for the problem's plan.
    """
    return InterleavedStateSpace(problem, strategies).refutation()


class InterleavedStateSpace:
    """The whole state space of the robots' coordinators.

    Each edge has as its duties the robots that could act on it and do not.
    """

    def __init__(self, problem: Problem, strategies: Iterable[Strategy] | None = None) -> None:
        text = strategies_json(strategies or queues(problem))
        read_back = read_strategies(json.loads(text))
        self._problem = problem
        self._robot_index = {name: robot for robot, name in enumerate(problem.team)}
        # The lists have an entry for each state.
        self._teams = [[Coordinator(read_back[name]) for name in problem.team]]
        self._edges: list[list[tuple[StateIndex, Duties]]] = []
        self._enabled: list[set[RobotIndex]] = []
        self._explore()
        self._cells = [tuple(robot.cell for robot in team) for team in self._teams]
        self._graph = nx.DiGraph(
            (state, target) for state, edges in enumerate(self._edges) for target, _ in edges
        )

    def _explore(self) -> None:
        """Search breadth first. `_teams` is the queue, and grows as it is read."""
        max_lead = 2 * len(self._problem.team) if self._problem.signals else 0
        state_index = {_state_key(self._teams[0], max_lead): 0}
        for state, team in enumerate(self._teams):
            actions = list(_possible_actions(team))
            enabled = {robot for action in actions for robot in action.robots}
            edges: list[tuple[StateIndex, Duties]] = []
            for action in actions:
                successor = self._after(team, action)
                target = state_index.setdefault(_state_key(successor, max_lead), len(state_index))
                if target == len(self._teams):
                    self._teams.append(successor)
                edges.append((target, frozenset(enabled.difference(action.robots))))
            if not actions:  # the team stays so for ever
                edges.append((state, frozenset()))
            self._enabled.append(enabled)
            self._edges.append(edges)
            if len(state_index) > MAX_STATES:
                raise LimitError(f"past the limit of {MAX_STATES:,} interleaved states")

    def _after(self, team: list[Coordinator], action: _TeamAction) -> list[Coordinator]:
        """A copy of the team that has taken the action, and delivered every signal."""
        team = [copy(robot) for robot in team]
        signals = []
        for robot in action.robots:
            signals += team[robot].moved() if action.is_move else team[robot].in_position()
        for signal in signals:  # the replies join the list
            receiver = team[self._robot_index[signal.receiver]]
            signals += receiver.receive(signal)
        return team

    def _cells_along(self, states: Iterable[StateIndex]) -> tuple[Cells, ...]:
        return tuple(self._cells[state] for state in states)

    def refutation(self) -> Refutation | None:
        """A deadlock, or else a collision, or else a violation of the formula."""
        found = self._deadlock()
        if found is None and self._problem.avoid_collisions:
            found = self._collision()
        if found is None:
            found = self._violation(self._problem.mission)
        return found

    def _deadlock(self) -> Refutation | None:
        """Some robot waits for ever, whether or not the others go on."""
        for component in nx.attracting_components(self._graph):
            ever_enabled = {robot for state in component for robot in self._enabled[state]}
            state = min(component)
            for robot, coordinator in enumerate(self._teams[state]):
                if coordinator.due and robot not in ever_enabled:
                    path = nx.shortest_path(self._graph, 0, state)
                    return Refutation("deadlock", Execution(self._cells_along(path), ()))
        return None

    def _collision(self) -> Refutation | None:
        for state, target in self._graph.edges:
            if collide(self._problem, self._cells[state], self._cells[target]):
                path = [*nx.shortest_path(self._graph, 0, state), target]
                return Refutation("collision", Execution(self._cells_along(path), ()))
        return None

    def _violation(self, mission: Mission) -> Refutation | None:
        """A fair cycle in the product with the tableau of the negated formula."""
        tableau = Tableau(op("!", mission.formula))
        letters = {
            cells: tuple(mission.holds(atom, cells) for atom in tableau.atoms)
            for cells in set(self._cells)
        }

        def edges(node: _ProductState) -> Iterator[tuple[_ProductState, Duties]]:
            state, guess = node
            for next_guess in tableau.successors(guess, letters[self._cells[state]]):
                promises = _promises_as_duties(tableau.owed(next_guess))
                for target, idle_robots in self._edges[state]:
                    yield (target, next_guess), idle_robots | promises

        start: _ProductState = 0, None
        lasso = fair_lasso(start, edges)
        if lasso is None:
            return None
        prefix, cycle = (self._cells_along(state for state, _ in part) for part in lasso)
        return Refutation("violation", Execution(prefix, cycle))

    def allows(self, execution: Execution) -> bool:
        """Whether some fair scheduling gives this word, up to stuttering."""
        lasso = without_repeats(execution.prefix, execution.cycle)
        word = lasso.tuples

        def edges(node: _WordState) -> Iterator[tuple[_WordState, Duties]]:
            state, instant = node
            next_instant = instant + 1 if instant + 1 < len(word) else len(lasso.prefix)
            for target, idle_robots in self._edges[state]:
                if self._cells[target] == word[instant]:
                    yield (target, instant), idle_robots | {_ADVANCE}
                if self._cells[target] == word[next_instant]:
                    yield (target, next_instant), idle_robots

        return word[0] == self._cells[0] and fair_lasso((0, 0), edges) is not None


def _promises_as_duties(mask: int) -> set[int]:
    """A negative number for each bit that is set, so that no promise is taken for a robot."""
    return {-1 - bit for bit in range(mask.bit_length()) if mask & (1 << bit)}


def _possible_actions(team: Sequence[Coordinator]) -> Iterator[_TeamAction]:
    """One robot reports that it is in position, or any set of robots moves in one instant."""
    groups: dict[Hashable, list[RobotIndex]] = {}
    for robot, coordinator in enumerate(team):
        due = coordinator.due
        if coordinator.order != "move":
            if due and not coordinator.waiting:
                yield _TeamAction([robot], is_move=False)
        elif due:  # the movers of a strong moment cross together
            party = frozenset([coordinator.strategy.name, *due.entry.mates])
            groups.setdefault(party, []).append(robot)
        else:
            groups[robot] = [robot]
    for size in range(1, len(groups) + 1):
        for chosen in combinations(groups.values(), size):
            yield _TeamAction([robot for group in chosen for robot in group], is_move=True)


def _state_key(team: Sequence[Coordinator], max_lead: int) -> Hashable:
    """The team's state with its laps counted relatively, so that there are finitely many.

    Signals make the first laps unlike the others, and let a robot get up to `max_lead` laps
    ahead. Without signals `max_lead` is 0.
    """
    return tuple([_robot_key(robot, max_lead) for robot in team])


def _robot_key(robot: Coordinator, max_lead: int) -> Hashable:
    strategy = robot.strategy
    position = robot.moves
    if position > len(strategy.prefix):
        position = len(strategy.prefix) + (position - len(strategy.prefix)) % len(strategy.suffix)
    upcoming, phase, stamps = protocol_state(robot)
    if upcoming is None:
        return position

    if max_lead:  # the first two laps are told from the rest
        lap = min(upcoming.lap, 2)
        oldest = -2
    else:
        lap = 0
        oldest = -1
    newest = max_lead + 2
    # What each mate has said, by how many laps it lies ahead. Beyond these bounds all are alike.
    heard = [
        (min(newest, max(oldest, stamp.lap - upcoming.lap)), stamp.moment, stamp.phase)
        for stamp in stamps
    ]
    entries_per_lap = len([entry for entry in strategy.queue if entry.repeats])
    queue_position = robot.passed - upcoming.lap * entries_per_lap
    moves_to_go = upcoming.after_moves - robot.moves
    return position, queue_position, lap, moves_to_go, phase, *heard
