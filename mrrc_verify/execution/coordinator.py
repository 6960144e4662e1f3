"""One robot's side of the plan: Algorithm 4, with signals that say which moment they mean.

It takes a strategy, the robot's progress and its mates' signals, and gives orders and signals. A
robot goes on only when each mate that it waits for is known to have come far enough. What is known
only grows, so a late, lost or repeated signal can delay a robot but never release it.
"""

import math
from copy import copy
from typing import Literal, NamedTuple, TypeAlias

from mrrc_verify.execution.strategy import Occurrence, SignalEntry, Strategy

REACHED, READY, CROSSED = range(3)

Stamp: TypeAlias = tuple[int, int, int]


class Signal(NamedTuple):
    """The sender has come this far. A later signal implies each earlier one, so order is free."""

    sender: str
    receiver: str
    lap: int
    moment: int
    phase: int
    """0: has reached it. 1: is ready for its handshake. 2: has crossed, at a strong moment."""
    reminder: bool = False
    """The sender still waits, and asks the receiver to repeat itself."""

    @property
    def stamp(self) -> Stamp:
        return self.lap, self.moment, self.phase


class Coordinator:
    """Tells a robot when it may move. Each method returns the signals to send.

    With `laps`, the robot stops after so many, or as soon after as the others' last lap allows.
    """

    def __init__(self, strategy: Strategy, laps: int | None = None) -> None:
        self.strategy = strategy
        self.moves = 0
        self.passed = 0
        """The number of moments left behind."""
        self._laps = math.inf if laps is None else laps
        self._phase = 0
        self._said: Stamp = (0, 0, 0)
        self._heard = {mate: self._said for entry in strategy.queue for mate in entry.mates}
        self._wanted = self._said
        self._served: dict[str, Stamp] = {}  # for each mate, its latest wait that we have ended
        self._missing: set[str] = set()
        self._next = self._upcoming()

    def __copy__(self) -> "Coordinator":
        twin = Coordinator.__new__(Coordinator)
        own = {key: copy(vars(self)[key]) for key in ("_heard", "_served", "_missing")}
        vars(twin).update(vars(self), **own)
        return twin

    def _upcoming(self) -> Occurrence | None:
        if (upcoming := self.strategy.occurrence(self.passed)) is None:
            return None
        entry, lap, _ = upcoming
        # At the moment where it stops, a robot still sends.
        last = self._laps + self.strategy.overrun.laps, self.strategy.overrun.moment
        return upcoming if (lap, entry.moment + (entry.type != "send")) <= last else None

    @property
    def cell(self) -> str:
        """Where the robot is."""
        return self.strategy.cell(self.moves)

    @property
    def target(self) -> str:
        """The next cell of its run."""
        return self.strategy.cell(self.moves + 1)

    @property
    def due(self) -> Occurrence | None:
        """The moment that the robot has come to and not yet passed."""
        return self._next if self._next and self._next.after_moves <= self.moves else None

    @property
    def waiting(self) -> bool:
        """Whether the robot is held up by a team-mate."""
        return bool(self._missing)

    @property
    def order(self) -> Literal["stay", "approach", "move"]:
        """Stay in the cell, go up to the facet of `target` and stop there, or go through it."""
        if (due := self.due) is None:
            own, lap = self.strategy, self.strategy.lap_moves
            last = len(own.prefix) + (lap and lap * self._laps) + own.overrun.moves
            return "move" if self.moves < last else "stay"
        if due.entry.type != "strong" or not due.entry.moves or self._phase == CROSSED:
            return "stay"
        return "move" if self._phase and not self.waiting else "approach"

    def in_position(self) -> list[Signal]:
        """The robot is safely inside its cell, or after `approach`, at the facet.

        It begins one entry of the queue, so say it again while another is `due`.
        """
        return self._say(READY) if self.due and not self._phase else []

    def moved(self) -> list[Signal]:
        """The robot has entered `target`."""
        self.moves += 1
        return self._say(CROSSED) if self._phase else []

    def receive(self, signal: Signal) -> list[Signal]:
        """Take a signal, however late or often it comes. Those for others are ignored."""
        name = self.strategy.name
        if signal.receiver != name or signal.sender not in self._heard:
            return []
        self._heard[signal.sender] = max(self._heard[signal.sender], stamp := signal.stamp)
        if stamp >= self._wanted:
            self._missing.discard(signal.sender)
        given = self._said if signal.phase else self._served.get(signal.sender, (0, 0, 0))
        if signal.reminder and given >= stamp:
            return [Signal(name, signal.sender, *self._said), *self._proceed()]
        return self._proceed()

    def remind(self) -> list[Signal]:
        """Repeat the last signal to those who have not answered. Call it now and then."""
        return [
            Signal(self.strategy.name, mate, *self._said, True) for mate in sorted(self._missing)
        ]

    def _say(self, phase: int) -> list[Signal]:
        assert self._next is not None
        entry, lap, _ = self._next
        self._phase, self._said = phase, (lap, entry.moment, phase)
        told, awaited, self._wanted = entry.mates, entry.mates, self._said
        if isinstance(entry, SignalEntry):
            self._said = lap, entry.moment, REACHED
            self._wanted = lap + entry.other_end[0], entry.other_end[1], REACHED
            told, awaited = (told, ()) if entry.type == "send" else ((), awaited)
            self._served |= {m: max(self._served.get(m, self._wanted), self._wanted) for m in told}
        self._missing = {mate for mate in awaited if self._heard[mate] < self._wanted}
        return [Signal(self.strategy.name, mate, *self._said) for mate in told] + self._proceed()

    def _proceed(self) -> list[Signal]:
        if self._next is None or not self._phase or self.waiting:
            return []
        if self._next.entry.type == "strong" and self._phase == READY:
            return [] if self._next.entry.moves else self._say(CROSSED)
        self.passed, self._phase = self.passed + 1, 0
        self._next = self._upcoming()
        return []
