"""Runs and sync plans. Moments count from 1, as in the problem file."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import Literal, NamedTuple, TypeAlias

from mrrc_verify.problem.numbering import MomentNumber, RobotIndex

Cells: TypeAlias = tuple[str, ...]
"""One cell a robot."""

SyncType: TypeAlias = Literal["weak", "strong"]
SYNC_TYPES: tuple[SyncType, ...] = ("weak", "strong")


@dataclass(frozen=True)
class Moment:
    """A synchronization at moment `at`, among `robots` or else the whole team."""

    at: MomentNumber
    type: SyncType = "weak"
    robots: tuple[str, ...] | None = None

    def __post_init__(self) -> None:
        if self.robots is not None:
            object.__setattr__(self, "robots", tuple(self.robots))

    def __str__(self) -> str:
        among = "" if self.robots is None else f" among {', '.join(self.robots)}"
        return f"{self.type} at {self.at}{among}"

    @property
    def handshakes(self) -> int:
        """1 if weak, and 2 if strong."""
        return 2 if self.type == "strong" else 1


SyncPlan: TypeAlias = tuple[Moment, ...]


@dataclass(frozen=True, slots=True)
class PlannedSignal:
    """One message: `receiver` does not go on from moment `awaited` until `sender` reached `sent`.

    The numbers go on into the second lap. If both are in a lap, the signal repeats.
    """

    sender: str
    sent: MomentNumber
    receiver: str
    awaited: MomentNumber

    def __str__(self) -> str:
        return f"{self.sender} at {self.sent} to {self.receiver} at {self.awaited}"


class Plan(NamedTuple):
    """All that the robots wait for."""

    sync: SyncPlan = ()
    signals: tuple[PlannedSignal, ...] = ()


class Traffic(NamedTuple):
    """A count for each lap and a count made once, in the prefix. Less is better, in this order."""

    per_lap: int
    once: int


@dataclass(frozen=True)
class IndividualRun:
    """One robot's run R^i: its cells, with repetitions collapsed."""

    prefix: tuple[str, ...]
    suffix: tuple[str, ...]
    beta: tuple[int, ...]
    """β_i: at moment j the robot is in cell number `beta[j - 1]`, counted from 1."""

    @property
    def cells(self) -> tuple[str, ...]:
        return self.prefix + self.suffix


@dataclass(frozen=True, init=False)
class Run:
    """A prefix of tuples of cells, then a suffix that repeats for ever."""

    prefix: tuple[Cells, ...]
    suffix: tuple[Cells, ...]

    def __init__(self, prefix: Iterable[Sequence[str]], suffix: Iterable[Sequence[str]]) -> None:
        object.__setattr__(self, "prefix", tuple(map(tuple, prefix)))
        object.__setattr__(self, "suffix", tuple(map(tuple, suffix)))

    @cached_property
    def tuples(self) -> tuple[Cells, ...]:
        return self.prefix + self.suffix

    @cached_property
    def visitors(self) -> Mapping[str, Sequence[RobotIndex]]:
        """For each cell of the run, the robots that are ever in it, by index."""
        visitors: dict[str, list[RobotIndex]] = {}
        for robot, track in enumerate(zip(*self.tuples, strict=True)):
            for cell in dict.fromkeys(track):
                visitors.setdefault(cell, []).append(robot)
        return visitors

    @property
    def moments(self) -> range:
        """From 1 to the last moment of the first lap, which the paper calls l."""
        return range(1, len(self.tuples) + 1)

    @property
    def suffix_start(self) -> MomentNumber:
        """The first moment of the suffix, which the paper calls k."""
        return len(self.prefix) + 1

    def at(self, moment: MomentNumber) -> Cells:
        """The robots' cells at this moment. Past the last moment it goes on round the suffix."""
        return self.tuples[self.wrap(moment) - 1]

    def wrap(self, moment: MomentNumber) -> MomentNumber:
        """The moment of the prefix or the first lap that this moment repeats."""
        start = self.suffix_start
        if moment < start:
            return moment
        return start + (moment - start) % len(self.suffix)

    def movers(self, moment: MomentNumber) -> list[RobotIndex]:
        """The robots whose cell differs at the next moment, by index."""
        pairs = zip(self.at(moment), self.at(moment + 1), strict=True)
        return [robot for robot, (here, there) in enumerate(pairs) if here != there]

    def individual(self, robot: RobotIndex) -> IndividualRun:
        """The run of the robot with this index."""
        track = [cells[robot] for cells in self.tuples]
        cells: list[str] = []
        beta: list[int] = []
        for cell in track:
            if not cells or cells[-1] != cell:
                cells.append(cell)
            beta.append(len(cells))
        loop = beta[len(self.prefix)]
        if len(cells) > loop and cells[-1] == cells[loop - 1]:  # held across the lap's end
            beta = [loop if index == len(cells) else index for index in beta]
            cells.pop()
        return IndividualRun(tuple(cells[: loop - 1]), tuple(cells[loop - 1 :]), tuple(beta))

    def handshakes(self, sync: Iterable[Moment]) -> Traffic:
        """The cost of a sync plan for this run: 1 for a weak moment, 2 for a strong one."""
        return self._tally([(moment, moment.handshakes) for moment in sync])

    def messages(self, sync: Iterable[Moment], signals: Iterable[PlannedSignal] = ()) -> Traffic:
        """1 for each signal, and n(n − 1) for each handshake of n robots."""
        counts = []
        for moment in sync:
            party = len(moment.robots or self.tuples[0])
            counts.append((moment, moment.handshakes * party * (party - 1)))
        per_lap, once = self._tally(counts)
        for signal in signals:
            if repeats(self, signal):
                per_lap += 1
            else:
                once += 1
        return Traffic(per_lap, once)

    def _tally(self, counts: list[tuple[Moment, int]]) -> Traffic:
        per_lap = sum(count for moment, count in counts if moment.at >= self.suffix_start)
        once = sum(count for moment, count in counts if moment.at < self.suffix_start)
        return Traffic(per_lap, once)


def parks(run: Run) -> bool:
    """Whether the run ends, with every robot in one cell for ever."""
    return len(set(run.suffix)) == 1


def visitors_of(run: Run, cells: Iterable[str]) -> set[RobotIndex]:
    """The robots that are ever in one of these cells, by index."""
    return {robot for cell in cells for robot in run.visitors.get(cell, ())}


def edges_of(run: Run) -> set[tuple[str, str]]:
    """Each robot's cells before and after each step; the same twice where it stays."""
    return {edge for at in run.moments for edge in zip(run.at(at), run.at(at + 1), strict=True)}


def repeats(run: Run, signal: PlannedSignal) -> bool:
    """Whether the signal is sent in every lap, and not just once."""
    return min(signal.sent, signal.awaited) >= run.suffix_start


def lockstep(run: Run) -> SyncPlan:
    """The plan with a strong moment everywhere, whose only execution is the run itself."""
    return tuple(Moment(at, "strong") for at in run.moments)


def with_cell(cells: Cells, robot: RobotIndex, cell: str) -> Cells:
    return (*cells[:robot], cell, *cells[robot + 1 :])


def without_repeats(prefix: Iterable[Cells], suffix: Iterable[Cells]) -> Run:
    """The same motion with no tuple repeated at once, and as short a prefix as it allows."""
    head = [cells for cells, _ in groupby(prefix)]
    lap = [cells for cells, _ in groupby(suffix)]
    if len(lap) > 1 and lap[-1] == lap[0]:
        lap.pop()
    if head and head[-1] == lap[0]:
        head.pop()
    while head and head[-1] == lap[-1]:  # the lap can begin one tuple earlier
        lap = [head.pop(), *lap[:-1]]
    return Run(head, lap)
