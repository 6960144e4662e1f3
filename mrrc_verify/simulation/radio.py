"""The simulated link between the robots, which may delay signals or lose them."""

import heapq
import math
from collections.abc import Sequence
from random import Random

from mrrc_verify.execution.coordinator import Coordinator, Signal
from mrrc_verify.problem.numbering import RobotIndex
from mrrc_verify.simulation.disturbances import Disturbances


class Radio:
    """Carries signals between the coordinators of a team."""

    def __init__(self, team: Sequence[Coordinator], disturbances: Disturbances, seed: int) -> None:
        self._team = team
        self._index_of = {member.strategy.name: robot for robot, member in enumerate(team)}
        self._disturbances = disturbances
        self._random = Random(seed)
        self._in_flight: list[tuple[float, Signal]] = []  # a heap, by the time of arrival
        self._instant: list[Signal] = []  # a perfect link needs no heap
        self.sent = 0
        """The number of signals so far, with those that were lost."""

    def send(self, now: float, signals: Sequence[Signal]) -> None:
        self.sent += len(signals)
        if not self._disturbances.delays_signals:
            self._instant += signals
            return
        for signal in signals:
            if self._random.random() >= self._disturbances.loss:
                delay = self._disturbances.latency * self._random.uniform(0.5, 1.5)
                heapq.heappush(self._in_flight, (now + delay, signal))

    @property
    def next_arrival(self) -> float:
        """When the next delayed signal arrives; infinite if none is under way."""
        if not self._in_flight:
            return math.inf
        time, _ = self._in_flight[0]
        return time

    def deliver(self, now: float) -> set[RobotIndex]:
        """Hand over all that has arrived, and name the robots that it releases.

        To the others a signal makes no difference yet, and in lockstep those are nearly all.
        """
        released = set()
        while self._instant or self.next_arrival <= now:
            for signal in self._take_arrived():
                robot = self._index_of[signal.receiver]
                coordinator = self._team[robot]
                was_waiting = coordinator.waiting
                answers = coordinator.receive(signal)
                if answers:
                    self.send(now, answers)
                if was_waiting and not coordinator.waiting:
                    released.add(robot)
        return released

    def _take_arrived(self) -> list[Signal]:
        if self._instant:
            arrived = self._instant
            self._instant = []
            return arrived
        _, signal = heapq.heappop(self._in_flight)
        return [signal]
