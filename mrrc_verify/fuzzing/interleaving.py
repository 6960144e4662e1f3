"""Executes the robots' own strategies, signals included, under every scheduling.

It knows nothing of A_{R,S,τ} or the reductions. Signals arrive at once: a late one only delays its
receiver, which a scheduling can do anyway.
"""

import json
from collections.abc import Hashable, Iterable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass
from itertools import combinations
from typing import Literal, TypeAlias

import networkx as nx

from mrrc_verify.base.errors import LimitError
from mrrc_verify.execution.coordinator import Coordinator
from mrrc_verify.execution.queues import queues
from mrrc_verify.execution.strategy import Strategy
from mrrc_verify.formats.strategies import read_strategies, strategies_json
from mrrc_verify.formula import Mission
from mrrc_verify.formula.syntax import op
from mrrc_verify.formula.tableau import Guess, Tableau
from mrrc_verify.fuzzing.brute_force import collide
from mrrc_verify.problem import Problem
from mrrc_verify.problem.run import without_repeats
from mrrc_verify.verification.backend import Execution
from mrrc_verify.verification.fair_lasso import fair_lasso

Duties: TypeAlias = frozenset[Hashable]

MAX_STATES = 200_000


@dataclass(frozen=True)
class Refutation:
    """For a deadlock or a collision, the execution leads there, and its cycle is empty."""

    kind: Literal["violation", "deadlock", "collision"]
    execution: Execution


def interleave(problem: Problem, strategies: Iterable[Strategy] | None = None) -> Refutation | None:
    """How the strategies can fail the problem's mission; None if no scheduling makes them.

    By default they are those that `strategies.json` would hold for the problem's plan.
    """
    return Schedules(problem, strategies).refutation()


class Schedules:
    """The whole state space. Each edge knows the robots that could step on it and do not."""

    def __init__(self, problem: Problem, strategies: Iterable[Strategy] | None = None) -> None:
        written = read_strategies(json.loads(strategies_json(strategies or queues(problem))))
        self._problem = problem
        self._index = {name: n for n, name in enumerate(problem.team)}
        self._teams = [[Coordinator(written[name]) for name in problem.team]]
        far = 2 * len(problem.team) * bool(problem.signals)
        number = {_key(self._teams[0], far): 0}
        self._edges: list[list[tuple[int, Duties]]] = []
        self._able: list[set[int]] = []
        for state, team in enumerate(self._teams):
            steps = list(_steps(team))
            self._able.append(able := {robot for robots, _ in steps for robot in robots})
            self._edges.append([] if steps else [(state, frozenset())])
            for robots, moving in steps:
                following = self._after(team, robots, moving)
                if (n := number.setdefault(_key(following, far), len(number))) == len(self._teams):
                    self._teams.append(following)
                self._edges[state].append((n, frozenset(able.difference(robots))))
            if len(number) > MAX_STATES:
                raise LimitError(f"past the limit of {MAX_STATES:,} interleaved states")
        self._cells = [tuple(robot.cell for robot in team) for team in self._teams]
        self._graph = nx.DiGraph((n, m) for n, edges in enumerate(self._edges) for m, _ in edges)

    def _after(
        self, team: list[Coordinator], robots: Sequence[int], moving: bool
    ) -> list[Coordinator]:
        team = [copy(robot) for robot in team]
        signals = [
            s for r in robots for s in (team[r].moved() if moving else team[r].in_position())
        ]
        for signal in signals:
            signals += team[self._index[signal.receiver]].receive(signal)
        return team

    def _path(self, state: int, *more: int) -> Execution:
        path = [*nx.shortest_path(self._graph, 0, state), *more]
        return Execution(tuple(self._cells[n] for n in path), ())

    def refutation(self) -> Refutation | None:
        found = self._deadlock() or (self._problem.avoid_collisions and self._collision())
        return found or self._violation(self._problem.mission)

    def _deadlock(self) -> Refutation | None:
        """Some robot waits for ever, whether or not the others go on."""
        for end in nx.attracting_components(self._graph):
            able, state = set().union(*(self._able[n] for n in end)), min(end)
            if any(robot.due and n not in able for n, robot in enumerate(self._teams[state])):
                return Refutation("deadlock", self._path(state))
        return None

    def _collision(self) -> Refutation | None:
        for n, m in self._graph.edges:
            if collide(self._problem, self._cells[n], self._cells[m]):
                return Refutation("collision", self._path(n, m))
        return None

    def _violation(self, mission: Mission) -> Refutation | None:
        tableau = Tableau(op("!", mission.formula))
        letters = {c: tuple(mission.holds(a, c) for a in tableau.atoms) for c in set(self._cells)}

        def edges(node: tuple[int, Guess | None]) -> Iterator[tuple[tuple[int, Guess], Duties]]:
            for guess in tableau.successors(node[1], letters[self._cells[node[0]]]):
                owed = tableau.owed(guess)
                promises = {~bit for bit in range(owed.bit_length()) if owed >> bit & 1}
                yield from (((n, guess), idle | promises) for n, idle in self._edges[node[0]])

        start: tuple[int, Guess | None] = 0, None
        if (lasso := fair_lasso(start, edges)) is None:
            return None
        prefix, cycle = (tuple(self._cells[state] for state, _ in part) for part in lasso)
        return Refutation("violation", Execution(prefix, cycle))

    def allows(self, execution: Execution) -> bool:
        """Whether some fair scheduling gives this word, up to stuttering."""
        lasso = without_repeats(execution.prefix, execution.cycle)
        word = lasso.tuples

        def edges(node: tuple[int, int]) -> Iterator[tuple[tuple[int, int], Duties]]:
            state, at = node
            onward = at + 1 if at + 1 < len(word) else len(lasso.prefix)
            for n, idle in self._edges[state]:
                for place, duties in ((at, idle | {"go on"}), (onward, idle)):
                    if self._cells[n] == word[place]:
                        yield (n, place), duties

        return word[0] == self._cells[0] and fair_lasso((0, 0), edges) is not None


def _steps(team: list[Coordinator]) -> Iterator[tuple[list[int], bool]]:
    """One robot signals that it is in position, or any set of robots moves in one instant."""
    groups: dict[Hashable, list[int]] = {}
    for n, robot in enumerate(team):
        if robot.order == "move":  # the movers of a strong moment cross together
            party = robot.due and frozenset([robot.strategy.name, *robot.due.entry.mates])
            groups.setdefault(party or n, []).append(n)
        elif robot.due and not robot.waiting:
            yield [n], False
    for size in range(1, len(groups) + 1):
        for chosen in combinations(groups.values(), size):
            yield [n for group in chosen for n in group], True


def _key(team: list[Coordinator], far: int) -> Hashable:
    """The team's state with its laps counted relatively, so that there are finitely many.

    Signals make the first laps unlike the others, and let a robot get up to `far` laps ahead.
    """

    def one(robot: Coordinator) -> Hashable:
        own, due = robot.strategy, robot._next
        place = min(
            robot.moves, len(own.prefix) + (robot.moves - len(own.prefix)) % len(own.suffix)
        )
        if due is None:
            return place
        heard = [
            (min(2 + far, max(-2 if far else -1, lap - due.lap)), *rest)
            for lap, *rest in robot._heard.values()
        ]
        entry = robot.passed - due.lap * len(own._laps[1])
        ahead = due.after_moves - robot.moves
        return place, entry, min(due.lap, 2 if far else 0), ahead, robot._phase, *heard

    return tuple(map(one, team))
