"""Steps all vehicles on one clock, from event to event, and carries their signals.

It takes the vehicles, and gives a trace. No step goes past a crossing, a change of pace or a
signal's arrival, so each of those is a sampled time. Unicycles are all stepped at each. A token has
nothing to show in between, so it is stepped only at its own events.
"""

import heapq
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from random import Random
from typing import NamedTuple

from mrrc_verify.base.deadline import Deadline
from mrrc_verify.base.errors import InternalError, LimitError
from mrrc_verify.base.log import progress
from mrrc_verify.execution.coordinator import Signal
from mrrc_verify.simulation.disturbances import Pace
from mrrc_verify.simulation.settings import DriveSettings
from mrrc_verify.simulation.vehicles import Vehicle

MAX_SAMPLES = 2_000_000


class Sample(NamedTuple):
    """One robot at one time."""

    moves: int
    passed: int
    waiting: bool
    state: tuple[float, ...]
    """On a map: x, y, θ, v and ω."""


@dataclass
class Trace:
    times: list[float] = field(default_factory=list)
    samples: list[list[Sample]] = field(default_factory=list)
    """For each time, one sample a robot."""
    messages: int = 0


def trace_of(
    vehicles: Sequence[Vehicle],
    settings: DriveSettings,
    spell: float,
    resend: float | None,
    deadline: Deadline,
) -> Trace:
    """Run until every vehicle has done its laps and come to rest."""
    index = {vehicle.coordinator.strategy.name: n for n, vehicle in enumerate(vehicles)}
    paces = [Pace(settings.disturbances, f"{settings.seed} {n}", spell) for n in index.values()]
    radio, trace, now, tokens = _Radio(settings), Trace(), 0.0, not vehicles[0].sample()
    stepped, due, row = [now] * len(index), [now] * len(index), list(map(_sample, vehicles))
    while True:
        woken = {n for n, time in enumerate(due) if time <= now or not tokens}
        inboxes: dict[int, list[Signal]] = {n: [] for n in woken}
        while True:
            deadline.check()
            for signal in radio.arrived(now):
                inboxes.setdefault(index[signal.receiver], []).append(signal)
            if not inboxes:
                break
            for n in sorted(inboxes):
                if tokens:
                    vehicles[n].advance(now - stepped[n])
                    stepped[n] = now
                radio.send(now, vehicles[n].act(now, inboxes[n], paces[n].at(now)))
            woken.update(inboxes)
            inboxes = {}
        horizons, before, row = {n: vehicles[n].horizon() for n in woken}, row, list(row)
        for n, horizon in horizons.items():
            due[n] = min(now + horizon, paces[n].until, now + (resend or math.inf))
            row[n] = _sample(vehicles[n])
        over = min(horizons.values(), default=0) == math.inf and _is_over(vehicles, radio, resend)
        if not tokens or row != before or over or not trace.times:
            _record(trace, now, row)
        if over:
            trace.messages = radio.sent
            return trace
        later = min(min(due), radio.next_arrival)
        if not tokens:  # by the horizon itself where that comes first, to hit a facet exactly
            step = first if now + (first := min(horizons.values())) <= later else later - now
            for vehicle in vehicles:
                vehicle.advance(step)
        now = max(later, math.nextafter(now, math.inf))


class _Radio:
    def __init__(self, settings: DriveSettings) -> None:
        self._noise, self._random = settings.disturbances, Random(settings.seed)
        self._flying: list[tuple[float, Signal]] = []
        self.sent = 0

    def send(self, now: float, signals: Sequence[Signal]) -> None:
        self.sent += len(signals)
        for signal in signals:
            if self._random.random() >= self._noise.loss:
                delay = self._noise.latency * self._random.uniform(0.5, 1.5)
                heapq.heappush(self._flying, (now + delay, signal))

    @property
    def next_arrival(self) -> float:
        return self._flying[0][0] if self._flying else math.inf

    def arrived(self, now: float) -> Iterator[Signal]:
        while self._flying and self._flying[0][0] <= now:
            yield heapq.heappop(self._flying)[1]


def _is_over(vehicles: Sequence[Vehicle], radio: _Radio, resend: float | None) -> bool:
    if not all(vehicle.at_rest for vehicle in vehicles):
        return False
    busy = [c for v in vehicles if (c := v.coordinator).due or c.order != "stay"]
    if busy and radio.next_arrival == math.inf and not resend and all(c.waiting for c in busy):
        raise InternalError("the simulated robots wait for each other for ever")
    return not busy


def _sample(vehicle: Vehicle) -> Sample:
    return Sample((c := vehicle.coordinator).moves, c.passed, c.waiting, vehicle.sample())


def _record(trace: Trace, now: float, row: list[Sample]) -> None:
    trace.times.append(now)
    trace.samples.append(row)
    if len(trace.times) % 1000 == 0:
        progress.info("simulate: %.0f seconds", now)
    check_size(len(trace.times) * len(row))


def check_size(count: int) -> None:
    if count > MAX_SAMPLES:
        raise LimitError(
            f"the simulation is past the limit of {MAX_SAMPLES:,} samples or messages; ask for "
            "fewer --laps, or on a map, check that `unicycle` is in the map's units"
        )
