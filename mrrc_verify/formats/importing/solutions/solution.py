"""A solution as its file has it, before the order of its coordinates is known."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Literal, NamedTuple, NoReturn, TypeAlias

Place: TypeAlias = tuple[int, int]
Order: TypeAlias = Literal["xy", "yx"]

MAX_PLACES = 20_000_000
"""Of all robots at all times. A short file can name a very late time."""


class Solution(NamedTuple):
    path: Path
    tracks: dict[str, Sequence[Place]]
    """Each robot's place at the times 0, 1, ..., until its path ends."""
    refuse: Callable[[str, int, str], NoReturn]
    """Takes a robot, a time and a cause, and raises `ProblemError` with their line."""
    order: Order | None
    """What the format defines, if its writers agree."""


def with_waits(
    times: Sequence[int], places: Sequence[Place], robots: int, fail: Callable[[int, str], NoReturn]
) -> list[Place]:
    """A place for every time: a gap is spent in the earlier cell. `fail` takes an entry's index."""
    track: list[Place] = []
    latest = MAX_PLACES // robots
    for entry, (time, place) in enumerate(zip(times, places, strict=True)):
        if time > latest:
            fail(entry, f"is past the limit of {latest:,} steps for a team of this size")
        if time != len(track):
            if not track:
                fail(entry, f"starts at time {time}; every path starts at time 0")
            if time < len(track):
                fail(entry, f"has time {time} after time {len(track) - 1}; times must increase")
            track += track[-1:] * (time - len(track))
        track.append(place)
    return track
