"""A discrete-event simulation: it steps all vehicles on one clock, from event to event.

It takes the vehicles, and gives their tracks. No vehicle's step goes past its crossing, a change of
its pace or the signal that releases it. Each is stepped only when it needs it, so a robot in a tiny
cell does not slow the simulation of the others.
"""

import math
from collections.abc import Sequence

from mrrc_verify.base.deadline import Deadline
from mrrc_verify.base.errors import InternalError, LimitError
from mrrc_verify.base.log import progress
from mrrc_verify.problem.numbering import RobotIndex
from mrrc_verify.simulation.disturbances import Pace
from mrrc_verify.simulation.radio import Radio
from mrrc_verify.simulation.settings import DriveSettings
from mrrc_verify.simulation.trace import Sample, Trace, Track
from mrrc_verify.simulation.vehicles import SimulatedVehicle

MAX_SAMPLES = 2_000_000
_ROWS_PER_PROGRESS_LINE = 1000


class EventLoop:
    """One drive of these vehicles. A robot that waits reminds its mates every `resend` seconds."""

    def __init__(
        self,
        vehicles: Sequence[SimulatedVehicle],
        settings: DriveSettings,
        typical_move: float,
        resend: float | None,
        deadline: Deadline,
    ) -> None:
        self._vehicles = vehicles
        self._resend = math.inf if resend is None else resend
        self._deadline = deadline
        self._steered = vehicles[0].steered
        coordinators = [vehicle.coordinator for vehicle in vehicles]
        self._radio = Radio(coordinators, settings.disturbances, settings.seed)
        self._paces = [
            Pace(settings.disturbances, f"{settings.seed} {robot}", typical_move)
            for robot in range(len(vehicles))
        ]
        self._tracks: list[Track] = [[] for _ in vehicles]
        self._rows = 0
        # For each vehicle: when its step began, for how long its command may be held, and the
        # earliest and the latest time at which the step ends.
        self._step_starts = [0.0] * len(vehicles)
        self._hold_times = [0.0] * len(vehicles)
        self._earliest_ends = [0.0] * len(vehicles)
        self._latest_ends = [0.0] * len(vehicles)

    def run(self) -> Trace:
        """Go on until all robots have done their laps and are at rest."""
        now = 0.0
        while True:
            stepped = self._step_vehicles(now)
            self._deadline.check()
            is_new_row = self._steered
            for robot in stepped:
                self._schedule(robot, now)
                if _record(self._tracks[robot], now, self._vehicles[robot]):
                    is_new_row = True
            if is_new_row:
                self._count_row(now)
            if self._is_over():
                return Trace(self._tracks, now, self._radio.sent)
            next_event = min(min(self._latest_ends), self._radio.next_arrival)
            now = max(next_event, math.nextafter(now, math.inf))

    def _step_vehicles(self, now: float) -> set[RobotIndex]:
        """Let those act whose step ends or whom a signal releases, until all is quiet."""
        radio = self._radio
        stepped: set[RobotIndex] = set()
        to_act = radio.deliver(now)
        to_act |= {robot for robot, end in enumerate(self._earliest_ends) if end <= now}
        while to_act:
            self._deadline.check()
            for robot in sorted(to_act):
                vehicle = self._vehicles[robot]
                if robot not in stepped:
                    vehicle.advance(self._elapsed(robot, now))
                radio.send(now, vehicle.act(now, self._paces[robot].at(now)))
            stepped |= to_act
            to_act = radio.deliver(now)
        return stepped

    def _elapsed(self, robot: RobotIndex, now: float) -> float:
        start = self._step_starts[robot]
        hold_time = self._hold_times[robot]
        if now >= start + hold_time:
            return hold_time  # `now - start` is rounded, and would miss the facet
        return now - start

    def _schedule(self, robot: RobotIndex, now: float) -> None:
        """Begin the vehicle's next step."""
        hold_time = self._vehicles[robot].hold_time()
        end = min(now + hold_time, self._paces[robot].until, now + self._resend)
        self._step_starts[robot] = now
        self._hold_times[robot] = hold_time
        self._latest_ends[robot] = end
        # Half-way through its step a unicycle joins another's, so that they share their times.
        self._earliest_ends[robot] = (now + end) / 2 if self._steered else end

    def _count_row(self, now: float) -> None:
        self._rows += 1
        check_size(self._rows * len(self._vehicles))
        if self._rows % _ROWS_PER_PROGRESS_LINE == 0:
            progress.info("simulate: %.0f seconds", now)

    def _is_over(self) -> bool:
        if min(self._hold_times) != math.inf:
            return False
        if not all(vehicle.at_rest for vehicle in self._vehicles):
            return False
        coordinators = (vehicle.coordinator for vehicle in self._vehicles)
        unfinished = [robot for robot in coordinators if robot.due or robot.order != "stay"]
        if not unfinished:
            return True
        is_silent = self._radio.next_arrival == math.inf and self._resend == math.inf
        if is_silent and all(robot.waiting for robot in unfinished):
            raise InternalError("the simulated robots are in a deadlock")
        return False


def _record(track: Track, now: float, vehicle: SimulatedVehicle) -> bool:
    """Add a sample if anything is new. Say whether more is new than the vehicle's state."""
    coordinator = vehicle.coordinator
    sample = Sample(now, vehicle.moves, coordinator.passed, coordinator.waiting, vehicle.state)
    if not track:
        track.append(sample)
        return True
    last = track[-1]
    is_event = (
        sample.moves != last.moves or sample.passed != last.passed or sample.waiting != last.waiting
    )
    if is_event or sample.state != last.state:
        track.append(sample)
    return is_event


def check_size(count: int) -> None:
    """Refuse a simulation with so many samples or messages that it would fill the memory."""
    if count > MAX_SAMPLES:
        raise LimitError(
            f"the simulation is past the limit of {MAX_SAMPLES:,} samples or messages; ask for "
            "fewer --laps, or on a map, check that `unicycle` is in the map's units"
        )
