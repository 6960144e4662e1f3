"""Makes up for lost signals: a robot that waits asks again at intervals."""

import math

from mrrc_verify.execution.coordinator import Coordinator, Signal
from mrrc_verify.problem.numbering import MoveCount


class Reminder:
    """Repeats a waiting robot's signal every `interval` seconds, or never if that is None."""

    def __init__(self, coordinator: Coordinator, interval: float | None) -> None:
        self._coordinator = coordinator
        self._interval = math.inf if interval is None else interval
        # The robot's moves and passed moments tell one wait from the next.
        self._wait: tuple[MoveCount, int] | None = None
        self._since = 0.0

    def due(self, now: float) -> list[Signal]:
        """The reminders to send now."""
        coordinator = self._coordinator
        if not coordinator.waiting:
            self._wait = None
            return []
        wait = (coordinator.moves, coordinator.passed)
        if wait != self._wait:
            self._wait = wait
            self._since = now
        if now < self._since + self._interval:
            return []
        self._since = now
        return coordinator.remind()
