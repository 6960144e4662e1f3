"""A solution as its file has it, before the order of its coordinates is known."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Literal, NamedTuple, NoReturn, TypeAlias

from mrrc_verify.formats.importing.movingai import GridPoint

TimeStep: TypeAlias = int
"""A time in a path finder's solution, from 0. Time 0 becomes moment 1."""

Order: TypeAlias = Literal["xy", "yx"]
"""Which coordinate a file writes first."""

MAX_PLACES = 20_000_000
"""Of all robots at all times."""

# A short file can name a very late time, or many robots that wait for one long path. So the waits
# that are filled in are limited too: to these numbers, or to a multiple of what the file lists.
_STEPS_ALLOWED = 100_000
_PLACES_ALLOWED = 500_000
_PER_LISTED = 20

_YEAR_2001 = 10**9  # in Unix time


class MapfSolution(NamedTuple):
    """The paths that a solver of multi-agent path finding (MAPF) has written to a file."""

    path: Path
    tracks: dict[str, Sequence[GridPoint]]
    """Each robot's place at the times 0, 1, ..., until its path ends."""
    refuse: Callable[[str, TimeStep, str], NoReturn]
    """Takes a robot, a time and a cause, and raises `ProblemError` with their line."""
    order: Order | None
    """What the format defines, if its writers agree."""


def most_steps(robots: int, listed: int) -> int:
    """The limit on a run's length, for a file that lists so many places."""
    always_allowed = min(_STEPS_ALLOWED, _PLACES_ALLOWED // robots)
    allowed_by_size = _PER_LISTED * listed // robots
    return min(max(always_allowed, allowed_by_size), MAX_PLACES // robots)


def clock_hint(time: TimeStep) -> str:
    """A clause for a message about a wrong time."""
    if time < _YEAR_2001:
        return ""
    return "; this looks like a Unix timestamp, but times count steps from 0"


def with_waits(
    times: Sequence[TimeStep],
    places: Sequence[GridPoint],
    latest: TimeStep,
    fail: Callable[[int, str], NoReturn],
) -> list[GridPoint]:
    """A place for every time: a gap is spent in the earlier cell. `fail` takes an entry's index."""
    track: list[GridPoint] = []
    for entry, (time, place) in enumerate(zip(times, places, strict=True)):
        if time and not track:
            fail(entry, f"starts at time {time}; every path starts at time 0{clock_hint(time)}")
        if time > latest:
            limit = f"the limit of {latest:,} steps for this team and a file of this size"
            fail(entry, f"has time {time}, past {limit}{clock_hint(time)}")
        if time < len(track):
            fail(entry, f"has time {time} after time {len(track) - 1}; times must increase")
        if time > len(track):
            track += [track[-1]] * (time - len(track))
        track.append(place)
    return track
