"""A strategy is all that one robot needs: its cells, its queue of moments and its controllers.

A moment is placed by the number of moves before it, not by its cell. So a cell that is held, or
visited again, confuses nothing.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Literal, NamedTuple, TypeAlias

from mrrc_verify.problem import Unicycle
from mrrc_verify.problem.numbering import LapNumber, MomentNumber, MoveCount
from mrrc_verify.world.polygon import Point, Polygon

EntryType: TypeAlias = Literal["weak", "strong", "send", "await"]

FacetIndex: TypeAlias = int
"""A side of a cell's polygon. Facet n leads from corner n, counted from 0, to the next corner."""


@dataclass(frozen=True)
class Entry:
    """One moment in a robot's queue."""

    moment: MomentNumber
    """The team's number for it, which signals carry."""
    type: EntryType
    after_moves: MoveCount
    """The moves that the robot has made when it first gets to that moment."""
    moves: bool
    """Whether the robot changes cell in the moment's step."""
    repeats: bool
    """Whether it comes again in every lap."""
    mates: tuple[str, ...]


@dataclass(frozen=True)
class SignalEntry(Entry):
    """A signal to send to the one mate, or to await from it."""

    first_lap: LapNumber
    """0, or 1 if it repeats from the second lap on."""
    other_end: tuple[LapNumber, MomentNumber]
    """The lap, counted from this one, and the moment at which the mate awaits or sends it."""


@dataclass(frozen=True)
class Feedback:
    """The reference point's velocity at x: `gain @ (x - origin) + offset`."""

    origin: Point
    gain: tuple[Point, Point]
    offset: Point

    def __call__(self, x: float, y: float) -> Point:
        (a, b), (c, d) = self.gain
        dx, dy = x - self.origin[0], y - self.origin[1]
        return a * dx + b * dy + self.offset[0], c * dx + d * dy + self.offset[1]


@dataclass(frozen=True)
class Exit:
    """The controller that leaves a cell through one facet."""

    facet: FacetIndex
    feedback: Feedback


@dataclass(frozen=True)
class Cell:
    """A convex polygon, anticlockwise, with its controllers. `stay` converges to its origin."""

    corners: Polygon
    stay: Feedback
    exits: Mapping[str, Exit] = field(default_factory=dict)


class Overrun(NamedTuple):
    """How far a robot goes on after a last lap, because the others' last lap waits for that."""

    laps: int = 0
    moment: MomentNumber = 0
    """It stops on reaching this moment, after so many further whole laps."""
    moves: MoveCount = 0


class Occurrence(NamedTuple):
    """An entry of the queue in one particular lap."""

    entry: Entry
    lap: LapNumber
    after_moves: MoveCount


class _EntriesByLap(NamedTuple):
    first: list[Entry]
    """Those of the prefix and the first lap."""
    later: list[Entry]
    """Those of each later lap."""


@dataclass(frozen=True)
class Strategy:
    """All that one robot needs. Without a map there is no `unicycle`, and `cells` is empty."""

    name: str
    prefix: tuple[str, ...]
    suffix: tuple[str, ...]
    queue: tuple[Entry, ...]
    unicycle: Unicycle | None = None
    cells: Mapping[str, Cell] = field(default_factory=dict)
    overrun: Overrun = Overrun()  # noqa: RUF009
    way: tuple[Point, ...] = ()
    """The waypoints, if there are any: one for the start, and one for each of `steps`."""

    @property
    def lap_moves(self) -> MoveCount:
        """The moves in one lap. A robot that parks makes none."""
        return len(self.suffix) if len(self.suffix) > 1 else 0

    def steps(self) -> list[tuple[str, str]]:
        """The moves of the prefix and of one lap."""
        last = moves_after(self, laps=1)
        return list(pairwise(self.cell(moves) for moves in range(last + 1)))

    def cell(self, moves: MoveCount) -> str:
        """Where the robot is after so many moves."""
        if moves < len(self.prefix):
            return self.prefix[moves]
        return self.suffix[(moves - len(self.prefix)) % len(self.suffix)]

    @cached_property
    def _laps(self) -> _EntriesByLap:
        return _EntriesByLap(
            first=[entry for entry in self.queue if not _skips_first_lap(entry)],
            later=[entry for entry in self.queue if entry.repeats],
        )

    def occurrence(self, number: int) -> Occurrence | None:
        """The robot's n-th entry, counted from 0 through all laps; None once there are no more."""
        first, later = self._laps
        if number < len(first):
            entry = first[number]
            return Occurrence(entry, 0, entry.after_moves)
        if not later:
            return None
        laps_between, index = divmod(number - len(first), len(later))
        lap = 1 + laps_between
        entry = later[index]
        return Occurrence(entry, lap, entry.after_moves + lap * self.lap_moves)


def _skips_first_lap(entry: Entry) -> bool:
    return isinstance(entry, SignalEntry) and entry.first_lap != 0


def moves_after(strategy: Strategy, laps: int) -> MoveCount:
    """The moves that the robot has made at the end of its prefix and so many laps."""
    return len(strategy.prefix) + laps * strategy.lap_moves


def waypoint(strategy: Strategy, moves: MoveCount) -> Point:
    """The robot's waypoint in the cell where it is after so many moves."""
    prefix_moves = len(strategy.prefix)
    if moves <= prefix_moves:
        return strategy.way[moves]
    if strategy.lap_moves == 0:
        return strategy.way[prefix_moves]
    # A lap ends at a waypoint of its own, since it enters that cell elsewhere than the prefix does.
    lap_waypoints_start = prefix_moves + 1
    return strategy.way[lap_waypoints_start + (moves - lap_waypoints_start) % strategy.lap_moves]
