"""The robots' programs, straight from their definition: await signals, shake hands, then move."""

from collections.abc import Hashable, Iterator
from itertools import product
from typing import TypeAlias

from mrrc_verify import InternalError, Query

Place: TypeAlias = tuple[int, str]
"""A moment, counted on through the laps, and the robot's next task there; `done` if it has none."""
State: TypeAlias = tuple[Place, ...]

_TASKS = ("await", "wait", "move")


class Team:
    def __init__(self, query: Query) -> None:
        names, self._run = query.mission.robots, query.run
        self._k, self._lap = self._run.suffix_start, len(self._run.suffix)
        self._moments = {
            (moment.at, names.index(name)): (moment.type, sorted(map(names.index, party)))
            for moment in query.sync
            for party in [moment.robots or names]
            for name in party
        }
        self._signals = [
            (names.index(s.sender), s.sent, names.index(s.receiver), s.awaited)
            for s in query.signals
        ]
        # Past this moment every lap is alike, and only robots that signal need tell them apart.
        self._settled = len(self._run.tuples) + self._lap * bool(self._signals)
        self._linked = [{robot} for robot in range(len(names))]
        for sender, sent, receiver, awaited in self._signals:
            if min(sent, awaited) >= self._k:
                joined = self._linked[sender] | self._linked[receiver]
                self._linked = [joined if each <= joined else each for each in self._linked]
        self._fair = query.acceptance == "fair"
        self.start = tuple(self._reach(robot, 1, 0) for robot in range(len(names)))

    def _moves(self, robot: int, j: int) -> bool:
        return self._run.at(j)[robot] != self._run.at(j + 1)[robot]

    def _awaited(self, robot: int, j: int) -> Iterator[tuple[int, int]]:
        """The senders, with the moments that they must have reached."""
        for sender, sent, receiver, awaited in self._signals:
            again = min(sent, awaited) >= self._k and j > awaited and (j - awaited) % self._lap == 0
            if receiver == robot and (j == awaited or again):
                yield sender, sent + j - awaited

    def _reach(self, robot: int, start: int, first: int) -> Place:
        """The first place, from that task of that moment on, at which the robot has work."""
        for j in range(start, max(start, self._settled) + self._lap + 1):
            kind, _ = self._moments.get((self._run.wrap(j), robot), (None, None))
            due = any(self._awaited(robot, j)), kind, kind != "strong" and self._moves(robot, j)
            for task in range(first if j == start else 0, len(_TASKS)):
                if due[task]:
                    return j, _TASKS[task]
        return self._k, "done"

    def _counted_down(self, state: State) -> State:
        laps = [
            max(0, (min(state[mate][0] for mate in mates) - self._settled - 1) // self._lap + 1)
            for mates in self._linked
        ]
        return tuple((j - n * self._lap, task) for (j, task), n in zip(state, laps, strict=True))

    def cells(self, state: State) -> tuple[str, ...]:
        return tuple(self._run.at(j)[robot] for robot, (j, _) in enumerate(state))

    def _groups(self, state: State) -> Iterator[list[int]]:
        """Those who can step together."""
        places = [(self._run.wrap(j), task) for j, task in state]
        for robot, (j, task) in enumerate(state):
            if task == "wait":
                _, party = self._moments[places[robot][0], robot]
                if robot == party[0] and all(places[mate] == places[robot] for mate in party):
                    yield party
            elif task == "move" or (task == "await" and self._heard(state, robot, j)):
                yield [robot]

    def _heard(self, state: State, robot: int, j: int) -> bool:
        awaited = self._awaited(robot, j)
        return all(state[sender][0] >= at or state[sender][1] == "done" for sender, at in awaited)

    def steps(self, state: State) -> Iterator[tuple[State, frozenset[Hashable]]]:
        """Each next state, with the duties of fairness that the step puts off."""
        groups = list(self._groups(state))
        if not groups and any(task != "done" for _, task in state):
            raise InternalError("the team is stuck, yet every plan can be executed")
        able = {
            robot: self._reach(robot, state[robot][0], _TASKS.index(state[robot][1]) + 1)
            for group in groups
            for robot in group
        }
        for chosen in product((False, True), repeat=len(groups)):
            idle = {r for group, go in zip(groups, chosen, strict=True) if not go for r in group}
            if any(chosen) or not groups:
                following = tuple(p if r in idle else able.get(r, p) for r, p in enumerate(state))
                duties = idle if self._fair else self._short_of_suffix(state)
                yield self._counted_down(following), frozenset(duties)

    def _short_of_suffix(self, state: State) -> Iterator[int]:
        """Algorithm 2 asks only that every robot reach its suffix."""
        for robot, (j, _) in enumerate(state):
            if any(self._moves(robot, later) for later in range(j, self._k)):
                yield robot
