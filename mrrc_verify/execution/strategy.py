"""Each robot's own run and queue of moments: Algorithm 3, with the team's moments and laps.

`queues` takes a problem with a plan, and gives the strategies. A moment is placed by the number of
moves before it, not by its cell, so a cell that is held or visited again confuses nothing.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import accumulate, pairwise
from typing import NamedTuple, TypeAlias

from mrrc_verify.problem import Problem, Unicycle
from mrrc_verify.problem.run import SyncType
from mrrc_verify.world.polygon import Point, Polygon


@dataclass(frozen=True)
class Entry:
    """One moment in a robot's queue."""

    moment: int
    """The team's number for it, which signals carry."""
    type: SyncType
    after_moves: int
    """The moves that the robot has made when it first gets there."""
    moves: bool
    """Whether the robot changes cell in the moment's step."""
    repeats: bool
    """Whether it comes again in every lap."""
    mates: tuple[str, ...]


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
    """Leaves a cell through the facet from corner number `facet`, counted from 0, to the next."""

    facet: int
    feedback: Feedback


@dataclass(frozen=True)
class Cell:
    """A convex polygon, anticlockwise, with its controllers. `stay` converges to its origin."""

    corners: Polygon
    stay: Feedback
    exits: Mapping[str, Exit] = field(default_factory=dict)


class Occurrence(NamedTuple):
    entry: Entry
    lap: int
    after_moves: int


@dataclass(frozen=True)
class Strategy:
    """All that one robot needs. Without a map there is no `unicycle`, and `cells` is empty."""

    name: str
    prefix: tuple[str, ...]
    suffix: tuple[str, ...]
    queue: tuple[Entry, ...]
    unicycle: Unicycle | None = None
    cells: Mapping[str, Cell] = field(default_factory=dict)

    @property
    def lap_moves(self) -> int:
        return len(self.suffix) if len(self.suffix) > 1 else 0

    def steps(self) -> list[tuple[str, str]]:
        """The moves of the prefix and of one lap."""
        return list(pairwise(map(self.cell, range(len(self.prefix) + self.lap_moves + 1))))

    def cell(self, moves: int) -> str:
        """Where the robot is after so many moves."""
        if moves < len(self.prefix):
            return self.prefix[moves]
        return self.suffix[(moves - len(self.prefix)) % len(self.suffix)]

    def occurrence(self, number: int) -> Occurrence | None:
        """The robot's n-th moment, counted from 0 through all laps; None once there are no more."""
        lap = 0
        if number >= len(self.queue):
            if not (repeating := sum(entry.repeats for entry in self.queue)):
                return None
            lap, place = divmod(number - len(self.queue) + repeating, repeating)
            number = len(self.queue) - repeating + place
        entry = self.queue[number]
        return Occurrence(entry, lap, entry.after_moves + lap * self.lap_moves)


def queues(problem: Problem) -> tuple[Strategy, ...]:
    """The robots' strategies without controllers."""
    run, strategies = problem.require_run(), []
    for robot, name in enumerate(problem.team):
        steps = [run.at(at)[robot] != run.at(at + 1)[robot] for at in run.moments]
        made = list(accumulate(steps, initial=0))
        queue = [
            Entry(m.at, m.type, made[m.at - 1], steps[m.at - 1], m.at >= run.suffix_start, mates)
            for m in sorted(problem.sync or (), key=lambda moment: moment.at)
            if name in (party := m.robots or problem.team)
            and (mates := tuple(mate for mate in party if mate != name))
        ]
        individual = run.individual(robot)
        strategies.append(Strategy(name, individual.prefix, individual.suffix, tuple(queue)))
    return tuple(strategies)


Party: TypeAlias = list[tuple[int, int, bool]]
"""For each participant: its index, its moves so far, and whether it must cross with the others."""


def meetings(planned: Sequence[Strategy], laps: int) -> dict[tuple[int, int], Party]:
    """The party of each lap and moment."""
    parties: dict[tuple[int, int], Party] = {}
    for robot, strategy in enumerate(planned):
        for entry in strategy.queue:
            for lap in range(laps if entry.repeats else 1):
                made = entry.after_moves + lap * strategy.lap_moves
                together = entry.type == "strong" and entry.moves
                parties.setdefault((lap, entry.moment), []).append((robot, made, together))
    return parties
