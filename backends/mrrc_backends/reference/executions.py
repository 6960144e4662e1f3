"""The robots' programs, straight from their definition: wait at a moment, then move."""

from collections.abc import Hashable, Iterator
from itertools import product
from typing import TypeAlias

from mrrc_verify import InternalError, Query

Place: TypeAlias = tuple[int, str]
"""A moment, and what the robot does there next: `wait`, `move`, or nothing more (`done`)."""
State: TypeAlias = tuple[Place, ...]


class Team:
    def __init__(self, query: Query) -> None:
        names = query.mission.robots
        self._tuples = (*query.run.prefix, *query.run.suffix)
        self._loop = len(query.run.prefix)
        self._strong = {moment.at - 1 for moment in query.sync if moment.type == "strong"}
        self._party = {
            moment.at - 1: [i for i, name in enumerate(names) if name in (moment.robots or names)]
            for moment in query.sync
        }
        self._fair = query.acceptance == "fair"
        self.start = tuple(self._reach(robot, 0) for robot in range(len(names)))

    def _after(self, j: int) -> int:
        return j + 1 if j + 1 < len(self._tuples) else self._loop

    def _moves(self, robot: int, j: int) -> bool:
        return self._tuples[j][robot] != self._tuples[self._after(j)][robot]

    def _reach(self, robot: int, j: int) -> Place:
        """The first place from moment j on at which the robot has something to do."""
        for _ in self._tuples:
            if robot in self._party.get(j, ()):
                return j, "wait"
            if self._moves(robot, j):
                return j, "move"
            j = self._after(j)
        return self._loop, "done"

    def _advance(self, robot: int, place: Place) -> Place:
        j, task = place
        if task == "wait" and j not in self._strong and self._moves(robot, j):
            return j, "move"
        return self._reach(robot, self._after(j))

    def cells(self, state: State) -> tuple[str, ...]:
        return tuple(self._tuples[j][robot] for robot, (j, _) in enumerate(state))

    def steps(self, state: State) -> Iterator[tuple[State, frozenset[Hashable]]]:
        """Each next state, with the duties of fairness that the step puts off."""
        groups = [[robot] for robot, (_, task) in enumerate(state) if task == "move"]
        for j in {j for j, task in state if task == "wait"}:
            if all(state[robot] == (j, "wait") for robot in self._party[j]):
                groups.append(self._party[j])
        if not groups and any(task != "done" for _, task in state):
            raise InternalError("the team is stuck, yet every plan can be executed")
        able = {robot: self._advance(robot, state[robot]) for group in groups for robot in group}
        for chosen in product((False, True), repeat=len(groups)):
            idle = {r for group, go in zip(groups, chosen, strict=True) if not go for r in group}
            if any(chosen) or not groups:
                following = tuple(p if r in idle else able.get(r, p) for r, p in enumerate(state))
                yield following, frozenset(idle if self._fair else self._short_of_suffix(state))

    def _short_of_suffix(self, state: State) -> Iterator[int]:
        """Algorithm 2 asks only that every robot reach its suffix."""
        for robot, (j, _) in enumerate(state):
            if any(self._moves(robot, later) for later in range(j, self._loop)):
                yield robot
