"""What a drive leaves behind: a track for each robot, from which its state at any time follows."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple, TypeAlias

from mrrc_verify.execution.strategy import Strategy
from mrrc_verify.problem.numbering import MoveCount
from mrrc_verify.problem.run import Cells
from mrrc_verify.world.polygon import Point

State: TypeAlias = tuple[float, ...]
"""A robot's x, y, θ, v and ω. It is a plain tuple, since a drive makes millions.

A token that is not `placed` has three numbers instead: the moves before its edge, the share of that
edge that lies behind it, and the share that it covers in a second.
"""


class Sample(NamedTuple):
    """One robot from this time until its next sample, during which it keeps its velocity."""

    time: float
    moves: MoveCount
    passed: int
    """The entries of its queue that it has left behind."""
    waiting: bool
    state: State


Track: TypeAlias = list[Sample]


@dataclass(frozen=True)
class Trace:
    """The tracks of one drive, the time at which it ended, and the number of its messages."""

    tracks: list[Track]
    end: float
    messages: int
    nose: float = 1.0
    """That of the unicycles. A token never turns on its way, so any length suits it."""

    @cached_property
    def times(self) -> list[float]:
        """Each time at which some robot has a sample, and the end."""
        times = {sample.time for track in self.tracks for sample in track}
        times.add(self.end)
        return sorted(times)

    @property
    def samples(self) -> Iterator[tuple[Sample, ...]]:
        """For each of the times, one sample a robot. The states must be poses."""
        return self.rows(self.times)

    def rows(self, times: Sequence[float]) -> Iterator[tuple[Sample, ...]]:
        """For each of these ascending times, one sample a robot."""
        columns = [self._resampled(track, times) for track in self.tracks]
        return zip(*columns, strict=True)

    def _resampled(self, track: Track, times: Sequence[float]) -> Iterator[Sample]:
        index = 0
        last = len(track) - 1
        for time in times:
            while index < last and track[index + 1].time <= time:
                index += 1
            since, moves, passed, waiting, state = track[index]
            yield Sample(time, moves, passed, waiting, advanced(state, time - since, self.nose))


def advanced(state: State, time: float, nose: float) -> State:
    """A unicycle's state after its nose has kept its velocity for so long, in closed form.

    v and ω follow the heading, as under a fast control loop, and the axle trails on a tractrix.
    """
    x, y, theta, v, omega = state
    if time == 0 or (v == 0 and omega == 0):
        return state
    sideways = omega * nose
    cos, sin = math.cos(theta), math.sin(theta)
    x += (v * cos - sideways * sin) * time
    y += (v * sin + sideways * cos) * time
    if omega == 0:
        return x, y, theta, v, omega
    # The angle a from the heading to the velocity obeys a' = -speed · sin(a) / nose.
    # So tan(a / 2) decays exponentially.
    speed = math.hypot(v, sideways)
    angle = math.atan2(sideways, v)
    decay = math.exp(-speed * time / nose)
    angle_left = 2 * math.atan2(decay * math.sin(angle / 2), math.cos(angle / 2))
    theta = theta + angle - angle_left
    return x, y, theta, speed * math.cos(angle_left), speed * math.sin(angle_left) / nose


def placed(track: Track, strategy: Strategy, places: Mapping[str, Point]) -> Track:
    """A token's track with poses on the straight edges. At a node it keeps its heading."""
    poses: Track = []
    theta = 0.0
    for time, moves, passed, waiting, (edge, share, rate) in track:
        x, y = places[strategy.cell(int(edge))]
        to_x, to_y = places[strategy.cell(int(edge) + 1)]
        dx, dy = to_x - x, to_y - y
        has_direction = dx != 0 or dy != 0
        is_under_way = share != 0 or rate != 0
        if has_direction and (is_under_way or not poses):
            theta = math.atan2(dy, dx)
        state = x + share * dx, y + share * dy, theta, rate * math.hypot(dx, dy), 0.0
        poses.append(Sample(time, moves, passed, waiting, state))
    return poses


def crossings(track: Track) -> list[float]:
    """When the robot had made 0, 1, 2 and more moves."""
    times: list[float] = []
    for sample in track:
        while len(times) <= sample.moves:
            times.append(sample.time)
    return times


def visits(trace: Trace, planned: Sequence[Strategy]) -> Iterator[tuple[float, Cells]]:
    """The team's cells at the start and after each crossing, with the time."""
    events = sorted(
        (time, robot, moves)
        for robot, track in enumerate(trace.tracks)
        for moves, time in enumerate(crossings(track))
    )
    cells = [""] * len(planned)
    for time, simultaneous in groupby(events, key=itemgetter(0)):
        for _, robot, moves in simultaneous:
            cells[robot] = planned[robot].cell(moves)
        yield time, tuple(cells)
