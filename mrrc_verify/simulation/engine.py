"""Steps all vehicles on one clock, from event to event, and carries their signals.

It takes the vehicles, and gives a trace. No step goes past a crossing, a change of pace or a
signal's arrival, so each of those is a sampled time.
"""

import heapq
import math
from collections.abc import Sequence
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
    disturbances, seed = settings.disturbances, settings.seed
    names = [vehicle.coordinator.strategy.name for vehicle in vehicles]
    paces = [Pace(disturbances, f"{seed} {number}", spell) for number in range(len(names))]
    radio, trace, now = Random(seed), Trace(), 0.0
    flying: list[tuple[float, Signal]] = []
    while True:
        inboxes: dict[str, list[Signal]] = {name: [] for name in names}
        while inboxes:
            deadline.check()
            for name, vehicle, pace in zip(names, vehicles, paces, strict=True):
                for signal in (
                    vehicle.act(now, inboxes[name], pace.at(now)) if name in inboxes else ()
                ):
                    trace.messages += 1
                    if radio.random() >= disturbances.loss:
                        delay = disturbances.latency * radio.uniform(0.5, 1.5)
                        heapq.heappush(flying, (now + delay, signal))
            inboxes = {}
            while flying and flying[0][0] <= now:
                signal = heapq.heappop(flying)[1]
                inboxes.setdefault(signal.receiver, []).append(signal)
        _record(trace, now, vehicles)
        step = min(vehicle.horizon() for vehicle in vehicles)
        if step == math.inf:
            busy = [
                v.coordinator
                for v in vehicles
                if v.coordinator.due or v.coordinator.order != "stay"
            ]
            if not busy and all(pace.at(now) for pace in paces):
                return trace
            if busy and not flying and not resend and all(each.waiting for each in busy):
                raise InternalError("the simulated robots wait for each other for ever")
        events = [*(pace.until for pace in paces), *(time for time, _ in flying[:1])]
        later = min(*events, now + (resend or math.inf))
        if now + step < later:
            later = now + step
        else:
            step = later - now
        for vehicle in vehicles:
            vehicle.advance(step)
        now = max(later, math.nextafter(now, math.inf))


def _record(trace: Trace, now: float, vehicles: Sequence[Vehicle]) -> None:
    trace.times.append(now)
    trace.samples.append(
        [
            Sample((c := vehicle.coordinator).moves, c.passed, c.waiting, vehicle.sample())
            for vehicle in vehicles
        ]
    )
    if len(trace.times) % 1000 == 0:
        progress.info("simulate: %.0f seconds", now)
    check_size(len(trace.times) * len(vehicles))


def check_size(count: int) -> None:
    if count > MAX_SAMPLES:
        raise LimitError(
            f"the simulation is past the limit of {MAX_SAMPLES:,} samples or messages; ask for "
            "fewer --laps, or on a map, check that `unicycle` is in the map's units"
        )
