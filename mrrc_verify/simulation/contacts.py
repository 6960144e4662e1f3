"""Continuous collision detection for the discs of simulated robots.

Every robot goes straight between two times of a trace, so no contact slips through between them.
A position is a complex number, x + iy.
"""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from mrrc_verify.problem.numbering import RobotIndex
from mrrc_verify.simulation.trace import Trace, Track
from mrrc_verify.world.polygon import Point
from mrrc_verify.world.spots import OVERLAP

_Reals: TypeAlias = NDArray[np.float64]
_Positions: TypeAlias = NDArray[np.complex128]

_WINDOW = 64  # steps that are examined together; few pairs of robots come near in so few


class BodyContact(NamedTuple):
    time: float
    robots: tuple[RobotIndex, RobotIndex]
    point: Point


def first_contact(trace: Trace, radii: Sequence[float]) -> BodyContact | None:
    """The first time that two bodies overlap, or that a point comes into a body."""
    times = np.array([*trace.times, trace.end])  # the end twice, so that there is always a step
    paths = np.array([_positions_at(times, track) for track in trace.tracks])
    # Each pair of robots has one place in these three arrays.
    firsts, seconds = np.triu_indices(len(radii), 1)
    reaches = (np.array(radii)[firsts] + np.array(radii)[seconds]) * OVERLAP

    for start in range(0, len(times) - 1, _WINDOW):
        window = paths[:, start : start + _WINDOW + 1]
        # The broad phase: most pairs are further apart than both robots move in this window.
        moved = abs(window - window[:, :1]).max(1)
        apart = abs(window[firsts, 0] - window[seconds, 0]) - (moved[firsts] + moved[seconds])
        near = np.flatnonzero((apart < reaches) & (reaches > 0))

        steps = _steps_to_contact(window[seconds[near]] - window[firsts[near]], reaches[near])
        if steps.min(initial=np.inf) == np.inf:
            continue
        pair = near[steps.argmin()]
        one, other = int(firsts[pair]), int(seconds[pair])
        time = float(np.interp(start + steps.min(), np.arange(len(times)), times))
        here = np.interp(time, times, paths[one])
        there = np.interp(time, times, paths[other])
        point = complex(here + (there - here) * radii[one] / (radii[one] + radii[other]))
        return BodyContact(time, (one, other), (point.real, point.imag))
    return None


def _positions_at(times: _Reals, track: Track) -> _Positions:
    sampled_times = [sample.time for sample in track]
    positions = [complex(sample.state[0], sample.state[1]) for sample in track]
    return np.asarray(np.interp(times, sampled_times, positions))


def _steps_to_contact(gaps: _Positions, reaches: _Reals) -> _Reals:
    """For each pair, the steps and parts of a step until it touches; infinite if it never does.

    `gaps` has a row for each pair, with the vector from one robot to the other at each time.
    """
    gap = gaps[:, :-1]
    change = np.diff(gaps)
    # The share of a step is the lesser root of |gap + share · change| = reach.
    a = abs(change) ** 2
    half_b = (gap * change.conj()).real
    c = abs(gap) ** 2 - reaches[:, None] ** 2
    with np.errstate(all="ignore"):
        roots = (-half_b - np.sqrt(half_b**2 - a * c)) / a
    shares = np.where(c < 0, 0, roots)  # those that overlap already touch at once
    is_within_step = (shares >= 0) & (shares <= 1)
    steps = np.where(is_within_step, shares + np.arange(gap.shape[1]), np.inf)
    return np.asarray(steps.min(1))
