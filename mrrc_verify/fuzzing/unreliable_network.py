"""A network between dispatch and virtual vehicles that loses, repeats and delays messages."""

from collections.abc import Callable, Iterator
from heapq import heappop, heappush
from random import Random
from typing import NamedTuple

from mrrc_verify.problem.numbering import RobotIndex

STATE_TOPIC = "state"
"""This stands for the topic of any vehicle's states. All other messages go to a vehicle."""


class MessageInTransit(NamedTuple):
    due: float
    number: int
    """It orders the messages that are due at the same time."""
    robot: RobotIndex
    topic: str
    payload: str


class UnreliableNetwork:
    """States overtake each other. Orders are late too, but keep their order, as in MQTT."""

    def __init__(self, random: Random, numbers: Iterator[int]) -> None:
        self.fault_rate = 0.0
        """The share of messages that are lost, and of late ones. Half as many are repeated."""
        self._random = random
        self._numbers = numbers
        self._in_transit: list[MessageInTransit] = []  # a heap

    def post(self, robot: RobotIndex, topic: str, payload: str, now: float) -> None:
        copies = 1
        if self._random.random() < self.fault_rate:
            copies -= 1
        if self._random.random() < self.fault_rate / 2:
            copies += 1
        for _ in range(copies):
            due = self._arrival(topic, now)
            message = MessageInTransit(due, next(self._numbers), robot, topic, payload)
            heappush(self._in_transit, message)

    def _arrival(self, topic: str, now: float) -> float:
        is_late = self._random.random() < self.fault_rate
        delay = self._random.expovariate(1)
        due = now + delay if is_late else now
        if topic != STATE_TOPIC:
            for earlier in self._in_transit:
                if earlier.topic == topic:
                    due = max(due, earlier.due)
        return due

    def deliver(self, now: float) -> MessageInTransit | None:
        """Take out the next message that is due, if there is one."""
        if self._in_transit and self._in_transit[0].due <= now:
            return heappop(self._in_transit)
        return None

    def discard(self, is_discarded: Callable[[MessageInTransit], bool]) -> None:
        kept = [message for message in self._in_transit if not is_discarded(message)]
        self._in_transit = sorted(kept)  # a sorted list is a heap
