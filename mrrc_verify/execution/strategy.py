"""Each robot's own run and queue of moments: Algorithm 3, with the team's moments and laps.

`queues` takes a problem with a plan, and gives the strategies. A moment is placed by the number of
moves before it, not by its cell, so a cell that is held or visited again confuses nothing.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Literal, NamedTuple, TypeAlias

from mrrc_verify.problem import Problem, Unicycle
from mrrc_verify.problem.laps import lap_of
from mrrc_verify.problem.run import Plan, PlannedSignal, Run, repeats
from mrrc_verify.problem.specification import plan_of
from mrrc_verify.verification.unfolding import Deadlock, Unfolding
from mrrc_verify.world.polygon import Point, Polygon

EntryType: TypeAlias = Literal["weak", "strong", "send", "await"]


@dataclass(frozen=True)
class Entry:
    """One moment in a robot's queue."""

    moment: int
    """The team's number for it, which signals carry."""
    type: EntryType
    after_moves: int
    """The moves that the robot has made when it first gets to that moment."""
    moves: bool
    """Whether the robot changes cell in the moment's step."""
    repeats: bool
    """Whether it comes again in every lap."""
    mates: tuple[str, ...]


@dataclass(frozen=True)
class SignalEntry(Entry):
    """A signal to send to the one mate, or to await from it."""

    first_lap: int
    """0, or 1 if it repeats from the second lap on."""
    other_end: tuple[int, int]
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
    """Leaves a cell through the facet from corner number `facet`, counted from 0, to the next."""

    facet: int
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
    moment: int = 0
    """It stops on reaching this moment, after so many further whole laps."""
    moves: int = 0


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
    overrun: Overrun = Overrun()  # noqa: RUF009
    way: tuple[Point, ...] = ()
    """For a short way: the point to drive to at the start, and with each of `steps`."""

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

    @cached_property
    def _laps(self) -> tuple[list[Entry], list[Entry]]:
        """The entries up to the end of the first lap, and those of each later one."""
        first = [e for e in self.queue if not (isinstance(e, SignalEntry) and e.first_lap)]
        return first, [entry for entry in self.queue if entry.repeats]

    def occurrence(self, number: int) -> Occurrence | None:
        """The robot's n-th entry, counted from 0 through all laps; None once there are no more."""
        first, later = self._laps
        if number < len(first):
            return Occurrence(first[number], 0, first[number].after_moves)
        if not later:
            return None
        lap, place = divmod(number - len(first) + len(later), len(later))
        return Occurrence(later[place], lap, later[place].after_moves + lap * self.lap_moves)


def point_of(strategy: Strategy, moves: int) -> Point:
    """The point of its short way in the cell where the robot is after so many moves."""
    first = len(strategy.prefix)
    if moves > first:
        moves = first + (strategy.lap_moves and 1 + (moves - first - 1) % strategy.lap_moves)
    return strategy.way[moves]


def queues(problem: Problem, plan: Plan | None = None) -> tuple[Strategy, ...]:
    """The robots' strategies without controllers, by default for the problem's own plan."""
    run, team, plan = problem.require_run(), problem.team, plan or plan_of(problem)
    tracks = zip(*run.tuples, run.suffix[0], strict=True)
    steps = {n: [a != b for a, b in pairwise(t)] for n, t in zip(team, tracks, strict=True)}
    made = {name: list(accumulate(steps[name], initial=0)) for name in team}
    queue: dict[str, list[Entry]] = {name: [] for name in team}

    def place(name: str, at: int) -> tuple[int, bool]:
        return made[name][at - 1], steps[name][at - 1]

    def enter(name: str, kind: EntryType, own: int, again: bool, mate: str, other: int) -> None:
        (lap, at), (other_lap, other_at) = _stamp(run, own), _stamp(run, other)
        end = other_lap - lap, other_at
        queue[name].append(SignalEntry(at, kind, *place(name, at), again, (mate,), lap, end))

    # A moment's entries keep this order: send, await, shake hands.
    for s in plan.signals:
        enter(s.sender, "send", s.sent, repeats(run, s), s.receiver, s.awaited)
    for s in plan.signals:
        enter(s.receiver, "await", s.awaited, repeats(run, s), s.sender, s.sent)
    for m in plan.sync:
        for name in party if len(party := m.robots or team) > 1 else ():
            mates, again = tuple(r for r in party if r != name), m.at >= run.suffix_start
            queue[name].append(Entry(m.at, m.type, *place(name, m.at), again, mates))
    strategies = []
    for robot, (name, overrun) in enumerate(zip(team, _overruns(run, team, plan), strict=True)):
        own_run, entries = run.individual(robot), sorted(queue[name], key=lambda e: e.moment)
        strategies.append(
            Strategy(name, own_run.prefix, own_run.suffix, tuple(entries), overrun=overrun)
        )
    return tuple(strategies)


def _stamp(run: Run, moment: int) -> tuple[int, int]:
    """The lap, and the moment within 1 to l."""
    return lap_of(run, moment), run.wrap(moment)


def _overruns(run: Run, team: Sequence[str], plan: Plan) -> list[Overrun]:
    """How far each robot goes into the next lap, for all to finish this one."""
    unfolding, start = None, len(run.tuples) + 1
    if any(signal.sent >= start for signal in plan.signals):
        with suppress(Deadlock):  # then there is no last lap
            unfolding = Unfolding(run, team, plan)
    if unfolding is None:
        return [Overrun()] * len(team)
    ends = [start] * len(team)
    for robot, count in enumerate(unfolding.stem):
        for step in (unfolding.step(robot, number) for number in range(count)):
            ends[robot] = max(ends[robot], step.moment + 1)
            ends[step.sender] = max(ends[step.sender], step.sent if step.kind == "await" else 0)
    tracks = ([run.at(at)[robot] for at in range(start, end + 1)] for robot, end in enumerate(ends))
    return [
        Overrun(*_stamp(run, end - len(run.suffix)), sum(a != b for a, b in pairwise(track)))
        for end, track in zip(ends, tracks, strict=True)
    ]


class Meeting(NamedTuple):
    lap: int
    moment: int
    type: EntryType
    first: str
    """The name that tells its party from others at that moment."""


Party: TypeAlias = list[tuple[int, int, bool]]
"""For each participant: its index, its moves so far, and whether it must cross with the others."""


def meetings(planned: Sequence[Strategy], laps: int) -> dict[Meeting, Party]:
    """The party of each handshake in these laps."""
    parties: dict[Meeting, Party] = {}
    for robot, strategy in enumerate(planned):
        for entry in (entry for entry in strategy.queue if not isinstance(entry, SignalEntry)):
            first = min(strategy.name, *entry.mates)
            for lap in range(laps if entry.repeats else 1):
                made = entry.after_moves + lap * strategy.lap_moves
                together = entry.type == "strong" and entry.moves
                parties.setdefault(Meeting(lap, entry.moment, entry.type, first), []).append(
                    (robot, made, together)
                )
    return parties


class Message(NamedTuple):
    """One occurrence of a signal: each end's index, and the moves that it has made by then."""

    sender: int
    sent: int
    receiver: int
    awaited: int


def messages(problem: Problem, plan: Plan, laps: int) -> Iterator[tuple[PlannedSignal, Message]]:
    """Those that are awaited in these laps, each with its signal."""
    if not plan.signals:
        return
    run, index = problem.require_run(), {name: n for n, name in enumerate(problem.team)}
    end = len(run.prefix) + laps * len(run.suffix)
    tracks = zip(*map(run.at, range(1, end + 2 * len(run.suffix) + 1)), strict=True)
    made = [[0, 0, *accumulate(a != b for a, b in pairwise(track))] for track in tracks]
    for signal in plan.signals:
        sender, receiver = index[signal.sender], index[signal.receiver]
        for at in range(signal.awaited, end + 1, len(run.suffix) if repeats(run, signal) else end):
            sent = made[sender][at + signal.sent - signal.awaited]
            yield signal, Message(sender, sent, receiver, made[receiver][at])
