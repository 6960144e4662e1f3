"""The robots' programs, straight from their definition: await signals, shake hands, then move.

This is a second opinion, so on purpose it uses none of the core's unrolling of laps.
"""

from collections.abc import Hashable, Iterator
from itertools import product
from typing import NamedTuple, TypeAlias

from mrrc_verify import InternalError, Query

Place: TypeAlias = tuple[int, str]
"""A moment, counted on through the laps, and the robot's next task there; `done` if it has none.

It is a plain tuple, since the search makes millions.
"""

State: TypeAlias = tuple[Place, ...]
"""One place a robot."""

Postponed: TypeAlias = frozenset[Hashable]
"""What a step puts off. A fair path puts nothing off for ever."""

_TASKS = ("await", "handshake", "move")  # in their order within a moment


class _ReferenceHandshake(NamedTuple):
    kind: str
    party: list[int]
    """Its robots, by index, in ascending order."""


class _ReferenceSignal(NamedTuple):
    """A planned signal, with its robots by index."""

    sender: int
    sent: int
    receiver: int
    awaited: int
    repeats: bool


class TeamSemantics:
    """The transition system of all executions of a query's plan."""

    def __init__(self, query: Query) -> None:
        robots = range(len(query.mission.robots))
        self._run = query.run
        self._suffix_start = query.run.suffix_start
        self._lap_length = len(query.run.suffix)
        self._is_fair = query.acceptance == "fair"
        self._handshakes = _handshakes_of(query)
        self._signals = _signals_of(query)
        self._linked = _linked_by_signals(robots, self._signals)
        # Past this moment every lap is alike, and only robots that signal need tell them apart.
        self._last_distinct = len(query.run.tuples)
        if self._signals:
            self._last_distinct += self._lap_length
        self.start = tuple(self._first_task(robot, 1, _TASKS) for robot in robots)

    def cells(self, state: State) -> tuple[str, ...]:
        return tuple(self._run.at(moment)[robot] for robot, (moment, _) in enumerate(state))

    def steps(self, state: State) -> Iterator[tuple[State, Postponed]]:
        """Each next state, with the robots whose progress the step puts off."""
        groups = list(self._enabled_groups(state))
        if not groups:
            if any(task != "done" for _, task in state):
                raise InternalError("the team is stuck, yet every plan can be executed")
            yield self._wound_back(state), self._postponed(state, idle=[])
            return

        after_step = list(state)
        for group in groups:
            for robot in group:
                after_step[robot] = self._next_place(robot, state[robot])
        # Any groups may step in one instant, but at least one does.
        for choice in product((False, True), repeat=len(groups)):
            if not any(choice):
                continue
            idle = []
            for group, goes in zip(groups, choice, strict=True):
                if not goes:
                    idle += group
            following = after_step.copy()
            for robot in idle:
                following[robot] = state[robot]
            yield self._wound_back(tuple(following)), self._postponed(state, idle)

    def _enabled_groups(self, state: State) -> Iterator[list[int]]:
        """Each robot that can step alone, and each party that is complete."""
        in_first_lap = [(self._run.wrap(moment), task) for moment, task in state]
        for robot, (moment, task) in enumerate(state):
            if task == "handshake":
                party = self._handshakes[self._run.wrap(moment), robot].party
                is_first = robot == party[0]
                if is_first and all(in_first_lap[mate] == in_first_lap[robot] for mate in party):
                    yield party
            elif task == "move" or (task == "await" and self._has_signals(state, robot, moment)):
                yield [robot]

    def _has_signals(self, state: State, robot: int, moment: int) -> bool:
        for sender, sent in self._awaited(robot, moment):
            senders_moment, senders_task = state[sender]
            if senders_moment < sent and senders_task != "done":
                return False
        return True

    def _awaited(self, robot: int, moment: int) -> Iterator[tuple[int, int]]:
        """The senders that the robot awaits here, with the moments that they must have reached."""
        for sender, sent, receiver, awaited, repeats in self._signals:
            if receiver != robot:
                continue
            later_by = moment - awaited
            is_repetition = repeats and later_by > 0 and later_by % self._lap_length == 0
            if later_by == 0 or is_repetition:
                yield sender, sent + later_by

    def _next_place(self, robot: int, place: Place) -> Place:
        moment, task = place
        later_tasks = _TASKS[_TASKS.index(task) + 1 :]
        return self._first_task(robot, moment, later_tasks)

    def _first_task(self, robot: int, start: int, tasks_at_start: tuple[str, ...]) -> Place:
        """The first place, from moment `start` on, at which the robot has something to do."""
        # A robot with no task in a whole lap past the distinct ones will never have one.
        last = max(start, self._last_distinct) + self._lap_length
        for moment in range(start, last + 1):
            tasks = tasks_at_start if moment == start else _TASKS
            for task in tasks:
                if self._has_task(robot, moment, task):
                    return moment, task
        return self._suffix_start, "done"

    def _has_task(self, robot: int, moment: int, task: str) -> bool:
        if task == "await":
            return any(self._awaited(robot, moment))
        handshake = self._handshakes.get((self._run.wrap(moment), robot))
        if task == "handshake":
            return handshake is not None
        if handshake is not None and handshake.kind == "strong":
            return False  # the handshake's own step makes the move
        return self._moves(robot, moment)

    def _moves(self, robot: int, moment: int) -> bool:
        return self._run.at(moment)[robot] != self._run.at(moment + 1)[robot]

    def _wound_back(self, state: State) -> State:
        """The same state in the earliest lap that is alike, so that there are finitely many.

        Robots that signal each other go back by the same number of laps.
        """
        places = []
        for (moment, task), mates in zip(state, self._linked, strict=True):
            slowest = min(state[mate][0] for mate in mates)
            while slowest > self._last_distinct:
                slowest -= self._lap_length
                moment -= self._lap_length
            places.append((moment, task))
        return tuple(places)

    def _postponed(self, state: State, idle: list[int]) -> Postponed:
        if self._is_fair:
            return frozenset(idle)
        # The paper's Algorithm 2 asks only that every robot reach its suffix.
        return frozenset(
            robot for robot, (moment, _) in enumerate(state) if self._moves_in_prefix(robot, moment)
        )

    def _moves_in_prefix(self, robot: int, start: int) -> bool:
        return any(self._moves(robot, moment) for moment in range(start, self._suffix_start))


def _handshakes_of(query: Query) -> dict[tuple[int, int], _ReferenceHandshake]:
    """The handshakes, by moment and robot."""
    names = query.mission.robots
    handshakes = {}
    for moment in query.sync:
        party = sorted(names.index(name) for name in moment.robots or names)
        for robot in party:
            handshakes[moment.at, robot] = _ReferenceHandshake(moment.type, party)
    return handshakes


def _signals_of(query: Query) -> list[_ReferenceSignal]:
    names = query.mission.robots
    signals = []
    for signal in query.signals:
        sender = names.index(signal.sender)
        receiver = names.index(signal.receiver)
        repeats = min(signal.sent, signal.awaited) >= query.run.suffix_start
        signals.append(_ReferenceSignal(sender, signal.sent, receiver, signal.awaited, repeats))
    return signals


def _linked_by_signals(robots: range, signals: list[_ReferenceSignal]) -> list[set[int]]:
    """For each robot, its connected component in the graph of repeating signals."""
    components = [{robot} for robot in robots]
    for signal in signals:
        if signal.repeats:
            joined = components[signal.sender] | components[signal.receiver]
            for robot in joined:
                components[robot] = joined
    return components
