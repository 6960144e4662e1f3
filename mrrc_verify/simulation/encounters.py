"""Where simulated robots meet under a plan that was not asked to keep them apart."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from mrrc_verify.base.display import WIDTH, shortened, text_width
from mrrc_verify.execution.strategy import Strategy
from mrrc_verify.problem.specification import radii_of
from mrrc_verify.simulation.comparison import Comparison
from mrrc_verify.simulation.trace import Trace, visits
from mrrc_verify.simulation.trial import trace_of
from mrrc_verify.world.spots import OVERLAP

_STRETCH = 64  # times that are looked at together; few pairs of robots come near in so few


class Encounter(NamedTuple):
    time: float
    robots: tuple[int, int]
    place: str | tuple[float, float]
    """The cell that two points share, or where two bodies touch."""


def warning_of(driven: Comparison) -> str | None:
    """One line on the first encounter of the plan's drive."""
    if driven.problem.avoid_collisions or len(team := driven.problem.team) < 2:
        return None
    found = first_encounter(trace_of(driven.plan), driven.strategies, radii_of(driven.problem))
    if found is None:
        return None
    time, robots, place = found
    for most in range(40, 4, -1):
        one, other = (shortened(team[robot], most) for robot in robots)
        if isinstance(place, str):
            where = f"meet in {shortened(place, most)}"
        else:
            where = f"collide at ({place[0]:.1f}, {place[1]:.1f})"
        line = f"Warning: {one} and {other} {where} at {time:.1f} s; set avoid_collisions: true"
        if text_width(line) <= WIDTH - 2:
            break
    return line


def first_encounter(
    trace: Trace, planned: Sequence[Strategy], radii: Sequence[float]
) -> Encounter | None:
    """Two points meet in a cell. A body meets whatever comes within its radius."""
    points = [robot for robot, radius in enumerate(radii) if not radius]
    found = [next(_shared_cells(trace, planned, points), None)]
    if any(radii):
        found.append(next(_overlaps(trace, radii), None))
    return min(filter(None, found), key=lambda each: each.time, default=None)


def _shared_cells(
    trace: Trace, planned: Sequence[Strategy], robots: Sequence[int]
) -> Iterator[Encounter]:
    for time, cells in visits(trace, planned):
        occupants: dict[str, int] = {}
        for robot in robots:
            if (other := occupants.setdefault(cells[robot], robot)) != robot:
                yield Encounter(time, (other, robot), cells[robot])


def _overlaps(trace: Trace, radii: Sequence[float]) -> Iterator[Encounter]:
    """The first of each stretch. All go straight between two times, so none slips through."""
    import numpy as np

    times, sizes = np.array([*trace.times, trace.end]), np.array(radii)
    paths = np.array(
        [
            np.interp(times, [s.time for s in track], [complex(*s.state[:2]) for s in track])
            for track in trace.tracks
        ]
    )
    pairs = np.array(np.triu_indices(len(radii), 1))
    reaches = sizes[pairs].sum(0) * OVERLAP
    for start in range(0, len(times) - 1, _STRETCH):
        part = paths[:, start : start + _STRETCH + 1]
        roamed = abs(part - part[:, :1]).max(1)
        apart = abs(part[pairs[0], 0] - part[pairs[1], 0]) - roamed[pairs].sum(0)
        near = np.flatnonzero((apart < reaches) & (reaches > 0))
        gaps = part[pairs[1, near]] - part[pairs[0, near]]
        gap, change = gaps[:, :-1], np.diff(gaps)
        # The lesser root of |gap + share * change| = reach.
        a, b = abs(change) ** 2, (gap * change.conj()).real
        c = abs(gap) ** 2 - reaches[near, None] ** 2
        with np.errstate(all="ignore"):
            shares = np.where(c < 0, 0, (-b - np.sqrt(b**2 - a * c)) / a)
        steps = np.where((shares >= 0) & (shares <= 1), shares + np.arange(gap.shape[1]), np.inf)
        if (step := steps.min(initial=np.inf)) < np.inf:
            one, other = pairs[:, near[steps.min(1).argmin()]].tolist()
            time = float(np.interp(start + step, np.arange(len(times)), times))
            here, there = (np.interp(time, times, paths[robot]) for robot in (one, other))
            place = complex(here + (there - here) * radii[one] / (radii[one] + radii[other]))
            yield Encounter(time, (one, other), (place.real, place.imag))
