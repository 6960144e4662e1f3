"""One robot's side of the plan: the paper's Algorithm 4, with signals that name their moment.

It takes a strategy, the robot's progress and its mates' signals, and gives orders and signals. A
robot goes on only when each mate that it waits for is known to have come far enough. What is known
only grows, so a late, lost or repeated signal can delay a robot but never release it.
"""

from collections.abc import Collection, Iterable
from typing import Literal, NamedTuple, TypeAlias

from mrrc_verify.execution.strategy import Occurrence, SignalEntry, Strategy, moves_after
from mrrc_verify.problem.numbering import LapNumber, MomentNumber, MoveCount

PhaseNumber: TypeAlias = int
"""How far a robot has come within one moment: `REACHED`, `READY` or `CROSSED`."""

REACHED, READY, CROSSED = range(3)


class Stamp(NamedTuple):
    """How far a robot has come. A greater stamp is further on."""

    lap: LapNumber
    moment: MomentNumber
    phase: PhaseNumber


_START = Stamp(0, 0, REACHED)  # before moment 1, so it releases nobody


class Signal(NamedTuple):
    """The sender has come this far. A later signal implies each earlier one, so order is free."""

    sender: str
    receiver: str
    lap: LapNumber
    moment: MomentNumber
    phase: PhaseNumber
    """0: has reached it. 1: is ready for its handshake. 2: has crossed, at a strong moment."""
    reminder: bool = False
    """The sender still waits, and asks the receiver to repeat itself."""

    @property
    def stamp(self) -> Stamp:
        return Stamp(self.lap, self.moment, self.phase)


class Coordinator:
    """Tells a robot when it may move. Each method returns the signals to send.

    With `laps`, the robot stops after so many, or as soon after as the others' last lap allows.
    """

    def __init__(self, strategy: Strategy, laps: int | None = None) -> None:
        self.strategy = strategy
        self.moves: MoveCount = 0
        self.passed = 0
        """The number of moments left behind."""
        self._laps = laps
        self._last_move = _last_move(strategy, laps)
        # The first entry that is not yet passed. Its phase is REACHED until the robot begins it.
        self._next = self._upcoming()
        self._phase: PhaseNumber = REACHED
        # What this robot says of itself, and the most that each mate has said.
        self._said = _START
        self._heard = {mate: _START for entry in strategy.queue for mate in entry.mates}
        # What the current entry needs to hear, and from whom it has not yet heard that.
        self._wanted = _START
        self._missing: set[str] = set()
        # For each mate, the latest of its waits that a signal of this robot has ended.
        self._served: dict[str, Stamp] = {}

    def __copy__(self) -> "Coordinator":
        twin = Coordinator.__new__(Coordinator)
        vars(twin).update(vars(self))
        twin._heard = self._heard.copy()
        twin._missing = self._missing.copy()
        twin._served = self._served.copy()
        return twin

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
        if self._next is not None and self._next.after_moves <= self.moves:
            return self._next
        return None

    @property
    def waiting(self) -> bool:
        """Whether the robot is held up by a team-mate."""
        return bool(self._missing)

    @property
    def order(self) -> Literal["stay", "approach", "move"]:
        """Stay in the cell, go up to the facet of `target` and stop there, or go through it."""
        due = self.due
        if due is None:
            has_finished = self._last_move is not None and self.moves >= self._last_move
            return "stay" if has_finished else "move"
        crosses_with_party = due.entry.type == "strong" and due.entry.moves
        if not crosses_with_party or self._phase == CROSSED:
            return "stay"
        if self._phase == READY and not self._missing:
            return "move"
        return "approach"

    def in_position(self) -> list[Signal]:
        """The robot is safely inside its cell, or after `approach`, at the facet.

        It begins one entry of the queue, so say it again while another is `due`.
        """
        if self.due is None or self._phase != REACHED:
            return []
        return self._enter(READY)

    def moved(self) -> list[Signal]:
        """The robot has entered `target`."""
        self.moves += 1
        if self._phase == REACHED:  # an ordinary move, which is no part of a strong moment
            return []
        return self._enter(CROSSED)

    def receive(self, signal: Signal) -> list[Signal]:
        """Take a signal, however late or often it comes. Those for others are ignored."""
        sender = signal.sender
        if signal.receiver != self.strategy.name or sender not in self._heard:
            return []
        stamp = signal.stamp
        if stamp > self._heard[sender]:
            self._heard[sender] = stamp
        if stamp >= self._wanted:
            self._missing.discard(sender)
        if signal.reminder and self._can_answer(sender, stamp):
            answer = self._signals_to([sender])
            return answer + self._proceed()
        return self._proceed()

    def remind(self) -> list[Signal]:
        """Repeat the last signal to those who have not answered. Call it now and then."""
        return self._signals_to(sorted(self._missing), reminder=True)

    def _upcoming(self) -> Occurrence | None:
        """The first entry that is not yet passed, unless the robot stops before it."""
        upcoming = self.strategy.occurrence(self.passed)
        if upcoming is None or self._laps is None:
            return upcoming
        overrun = self.strategy.overrun
        stop = (self._laps + overrun.laps, overrun.moment)
        position = (upcoming.lap, upcoming.entry.moment)
        # At the moment where it stops, a robot still sends.
        if position < stop or (position == stop and upcoming.entry.type == "send"):
            return upcoming
        return None

    def _can_answer(self, mate: str, waits_at: Stamp) -> bool:
        """Whether this robot has already sent what the mate waits for."""
        if waits_at.phase == REACHED:  # it awaits a planned signal, and not a handshake
            return self._served.get(mate, _START) >= waits_at
        return self._said >= waits_at

    def _enter(self, phase: PhaseNumber) -> list[Signal]:
        """Go into this phase of the current entry: tell the mates, and begin to wait for them."""
        assert self._next is not None
        entry, lap, _ = self._next
        self._phase = phase
        if isinstance(entry, SignalEntry):
            signals = self._send_or_await(entry, lap)
        else:
            self._said = Stamp(lap, entry.moment, phase)
            self._wait_for(entry.mates, self._said)
            signals = self._signals_to(entry.mates)
        return signals + self._proceed()

    def _send_or_await(self, entry: SignalEntry, lap: LapNumber) -> list[Signal]:
        laps_ahead, mates_moment = entry.other_end
        other_end = Stamp(lap + laps_ahead, mates_moment, REACHED)
        self._said = Stamp(lap, entry.moment, REACHED)
        if entry.type != "send":
            self._wait_for(entry.mates, other_end)
            return []
        for mate in entry.mates:
            self._served[mate] = max(self._served.get(mate, other_end), other_end)
        self._wait_for((), other_end)
        return self._signals_to(entry.mates)

    def _wait_for(self, mates: Iterable[str], wanted: Stamp) -> None:
        self._wanted = wanted
        self._missing = {mate for mate in mates if self._heard[mate] < wanted}

    def _signals_to(self, mates: Iterable[str], reminder: bool = False) -> list[Signal]:
        name = self.strategy.name
        lap, moment, phase = self._said
        return [Signal(name, mate, lap, moment, phase, reminder) for mate in mates]

    def _proceed(self) -> list[Signal]:
        """Go on to the next phase or the next entry, if no mate holds the robot up."""
        if self._missing or self._next is None or self._phase == REACHED:
            return []
        entry = self._next.entry
        if entry.type == "strong" and self._phase == READY:
            if entry.moves:
                return []  # `moved` goes on from here
            return self._enter(CROSSED)
        self.passed += 1
        self._phase = REACHED
        self._next = self._upcoming()
        return []


def _last_move(strategy: Strategy, laps: int | None) -> MoveCount | None:
    """The move after which the robot stops; None if it goes on for ever."""
    if strategy.lap_moves == 0:
        return len(strategy.prefix) + strategy.overrun.moves
    if laps is None:
        return None
    return moves_after(strategy, laps) + strategy.overrun.moves


class ProtocolState(NamedTuple):
    upcoming: Occurrence | None
    phase: PhaseNumber
    heard: Collection[Stamp]
    """The most that each mate has said."""


def protocol_state(coordinator: Coordinator) -> ProtocolState:
    """What tells two coordinators apart, for the fuzzer. It is no part of the public interface."""
    return ProtocolState(coordinator._next, coordinator._phase, coordinator._heard.values())
