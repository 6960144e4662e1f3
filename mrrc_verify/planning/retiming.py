"""Other timings of the same moves. They may take less time, or need less synchronization.

Each public function takes a run, and gives one in which every robot keeps its sequence of cells.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cache
from itertools import pairwise
from random import Random
from typing import NamedTuple, TypeAlias

from mrrc_verify.base.deadline import Deadline
from mrrc_verify.formula import Atom, Formula, Op, Proposition, propositions
from mrrc_verify.formula.rewriting import conjuncts
from mrrc_verify.planning.criteria import keeps_formula
from mrrc_verify.planning.numbering import RowIndex
from mrrc_verify.problem import Problem
from mrrc_verify.problem.numbering import RobotIndex
from mrrc_verify.problem.run import Cells, Run, parks, with_cell, without_repeats
from mrrc_verify.problem.specification import bodies_of
from mrrc_verify.verification.contacts import contact_in
from mrrc_verify.verification.exclusion import Exclusion, Place

_MOST_EVALUATED_CELLS = 5_000_000  # by `compacted`; about a second's worth
_ROW_OVERHEAD = 4  # evaluating a row takes as long as so many cells more
_LONGEST_PAUSE = 3  # steps that `shifted` adds

_ConjunctIndex: TypeAlias = int
_Observers: TypeAlias = Callable[[RobotIndex, str, str], set[_ConjunctIndex]]
"""For a robot's move between two cells, the conjuncts that see it and depend on its timing."""


class _ClosedRun(NamedTuple):
    """A run whose lap ends with a copy of its first row.

    The first row and the two ends of the lap are fixed. The rows between them can be retimed.
    """

    rows: list[Cells]
    lap_start: RowIndex

    @staticmethod
    def of(run: Run) -> "_ClosedRun":
        return _ClosedRun([*run.tuples, run.suffix[0]], len(run.prefix))

    def to_run(self) -> Run:
        return without_repeats(self.rows[: self.lap_start], self.rows[self.lap_start :])

    def with_row_after(self, row: RowIndex, cells: Cells) -> "_ClosedRun":
        rows = [*self.rows[: row + 1], cells, *self.rows[row + 1 :]]
        if row < self.lap_start:
            return _ClosedRun(rows, self.lap_start + 1)
        return _ClosedRun(rows, self.lap_start)

    def with_robot_in(self, row: RowIndex, robot: RobotIndex, cell: str) -> "_ClosedRun":
        rows = list(self.rows)
        rows[row] = with_cell(rows[row], robot, cell)
        return _ClosedRun(rows, self.lap_start)


def side_by_side(tracks: list[list[str]]) -> list[Cells]:
    """The rows that each robot's list of cells make together. A robot stays in its last cell."""
    length = max(map(len, tracks))
    padded = [track + track[-1:] * (length - len(track)) for track in tracks]
    return list(zip(*padded, strict=True))


def _movers(here: Cells, there: Cells) -> list[RobotIndex]:
    return [robot for robot, cell in enumerate(here) if cell != there[robot]]


def _observers(problem: Problem, run: Run) -> _Observers:
    atoms_at: dict[str, set[tuple[_ConjunctIndex, Proposition]]] = defaultdict(set)
    parked = parks(run)
    for conjunct, formula in enumerate(conjuncts(problem.mission.formula)):
        if _ignores_timing(formula, parked):
            continue
        for atom in propositions(formula):
            for cell in problem.mission.regions[atom.region]:
                atoms_at[cell].add((conjunct, atom))

    @cache
    def observers(robot: RobotIndex, here: str, there: str) -> set[_ConjunctIndex]:
        changed = atoms_at[here].symmetric_difference(atoms_at[there])
        names = None, problem.team[robot]  # an atom about any robot, or about this one
        return {conjunct for conjunct, atom in changed if getattr(atom, "robot", None) in names}

    return observers


def _ignores_timing(formula: Formula, parked: bool) -> bool:
    """Whether the formula's truth is the same for every timing of the same moves."""
    match formula:
        case Op("F", (Op("G", _),)) | Op("G", (Op("F", _),)) if parked:
            return True
        case Op("F", (Atom(),)) | Op("G", (Op("F" | "!", (Atom(),)),)):
            return True
    robots = {getattr(atom, "robot", None) for atom in propositions(formula)}
    return len(robots) <= 1 and None not in robots


def earliest_timing(problem: Problem, run: Run, following: bool = True) -> Run:
    """The run with each move as early as possible.

    It keeps the order of the robots in each cell, and the order of the moves that each conjunct
    sees. Unless `following`, a cell is free for a whole step before it is entered, as it must be
    in the given run.
    """
    rows, lap_start = _ClosedRun.of(run)
    observers = _observers(problem, run)
    exclusion = Exclusion.of(problem, run, {})
    gap = 1 if exclusion.sweeps or not following else 0

    def earliest(part: list[Cells]) -> list[Cells]:
        schedule = _EarliestSchedule(part[0], observers, exclusion, gap)
        for here, there in pairwise(part):
            schedule.add_step(here, there)
        return side_by_side(schedule.tracks)

    return without_repeats(earliest(rows[: lap_start + 1]), earliest(rows[lap_start:]))


class _EarliestSchedule:
    """Takes a run's steps in order, and gives each move the earliest row in which it can arrive."""

    def __init__(self, start: Cells, observers: _Observers, exclusion: Exclusion, gap: int) -> None:
        """A place is entered no sooner than `gap` steps after it was left."""
        self._observers = observers
        self._exclusion = exclusion
        self._gap = gap
        self.tracks = [[cell] for cell in start]
        self._last_left: dict[Place, RowIndex] = {}
        self._last_seen: dict[_ConjunctIndex, RowIndex] = {}

    def add_step(self, here: Cells, there: Cells) -> None:
        seen_by: dict[RobotIndex, set[_ConjunctIndex]] = {}
        entered: dict[RobotIndex, list[Place]] = {}
        left_by: dict[Place, RobotIndex] = {}
        arrivals: dict[RobotIndex, RowIndex] = {}
        for robot in _movers(here, there):
            source, target = here[robot], there[robot]
            seen_by[robot] = self._observers(robot, source, target)
            entered[robot] = self._exclusion.entered_places(robot, source, target)
            for place in self._exclusion.entered_places(robot, target, source):
                left_by[place] = robot
            arrivals[robot] = self._after_earlier_steps(robot, seen_by[robot], entered[robot])

        previous = None
        while arrivals != previous:  # the moves of one step may hold each other up
            previous = dict(arrivals)
            for robot, places in entered.items():
                for place in places:
                    leader = left_by.get(place, robot)
                    if leader != robot:
                        arrivals[robot] = max(arrivals[robot], previous[leader] + self._gap)
            self._keep_together(arrivals, seen_by)

        for place, robot in left_by.items():
            self._last_left[place] = arrivals[robot]
        for robot, arrival in arrivals.items():
            track = self.tracks[robot]
            track += [here[robot]] * (arrival - len(track))
            track.append(there[robot])

    def _after_earlier_steps(
        self, robot: RobotIndex, seen_by: set[_ConjunctIndex], entered: list[Place]
    ) -> RowIndex:
        """The earliest arrival that the moves of earlier steps allow."""
        arrival = len(self.tracks[robot])
        for conjunct in seen_by:
            arrival = max(arrival, self._last_seen.get(conjunct, 0) + 1)
        for place in entered:
            if place in self._last_left:
                arrival = max(arrival, self._last_left[place] + self._gap)
        return arrival

    def _keep_together(
        self, arrivals: dict[RobotIndex, RowIndex], seen_by: dict[RobotIndex, set[_ConjunctIndex]]
    ) -> None:
        """Delay moves, so that those which one conjunct sees in one step stay in one step."""
        last_seen = self._last_seen
        for robot, observers in seen_by.items():
            for conjunct in observers:
                last_seen[conjunct] = max(last_seen.get(conjunct, 0), arrivals[robot])
        for robot, observers in seen_by.items():
            for conjunct in observers:
                arrivals[robot] = max(arrivals[robot], last_seen[conjunct])


def weak_timing(problem: Problem, run: Run, deadline: Deadline) -> Run | None:
    """A timing that weak moments alone can enforce; None if none is found.

    In no step does a robot enter a place that another leaves, or a conjunct see two moves.
    """
    closed = _ClosedRun.of(run)
    observers = _observers(problem, run)
    exclusion = Exclusion.of(problem, run, {})
    row = 0
    while row < len(closed.rows) - 1:
        deadline.check()
        here, there = closed.rows[row : row + 2]
        for cells, keeps_truth in _partial_steps(here, there, observers, exclusion):
            if cells == there:
                break
            split = closed.with_row_after(row, cells)
            if keeps_truth or keeps_formula(problem, split.to_run()):
                closed = split
                break
        else:
            return None
        row += 1
    return earliest_timing(problem, closed.to_run(), following=False)


class _PartialStep(NamedTuple):
    """Where the robots are after some of a step's moves."""

    cells: Cells
    keeps_truth: bool
    """Whether making these moves first is sure to keep the formula."""


def _partial_steps(
    here: Cells, there: Cells, observers: _Observers, exclusion: Exclusion
) -> Iterator[_PartialStep]:
    """Ways to begin a step: first with all moves that are safe together, then with single ones."""
    occupied: set[Place] = set()
    for robot, cell in enumerate(here):
        occupied.update(exclusion.places(robot, cell))
    movers = _movers(here, there)
    entered = {
        robot: exclusion.entered_places(robot, here[robot], there[robot]) for robot in movers
    }
    observed = [robot for robot in movers if observers(robot, here[robot], there[robot])]
    unblocked = [robot for robot in movers if occupied.isdisjoint(entered[robot])]

    cells = list(here)
    for robot in unblocked:
        order_matters = len(observed) > 1 and robot in observed
        if not order_matters and occupied.isdisjoint(entered[robot]):
            cells[robot] = there[robot]
            occupied.update(entered[robot])
    if tuple(cells) != here or not movers:
        yield _PartialStep(tuple(cells), keeps_truth=True)
    for robot in unblocked:
        yield _PartialStep(with_cell(here, robot, there[robot]), keeps_truth=False)


def compacted(problem: Problem, run: Run, deadline: Deadline) -> Run:
    """The run with each move as early as the mission allows, into a cell that is free.

    Each shift costs an evaluation of the mission, so of a large run only the start is compacted.
    """
    closed = _ClosedRun.of(run)
    length = len(closed.rows)
    robots = len(closed.rows[0])
    tries_left = _MOST_EVALUATED_CELLS // (length * (robots + _ROW_OVERHEAD))
    for departure in range(1, length - 1):
        for robot in range(robots):
            row = departure
            while _waits_and_then_moves(closed, robot, row):
                deadline.check()
                target = closed.rows[row + 1][robot]
                is_occupied = problem.avoid_collisions and target in closed.rows[row - 1]
                if is_occupied or tries_left == 0:
                    break
                tries_left -= 1
                earlier = closed.with_robot_in(row, robot, target)
                if _collides_around(problem, earlier.rows, row):
                    break
                if not keeps_formula(problem, earlier.to_run()):
                    break
                closed = earlier
                row -= 1
    return closed.to_run()


def _waits_and_then_moves(closed: _ClosedRun, robot: RobotIndex, row: RowIndex) -> bool:
    """Whether the robot could make its move from this row a step sooner."""
    rows, lap_start = closed
    if row in (0, lap_start):
        return False
    return rows[row - 1][robot] == rows[row][robot] != rows[row + 1][robot]


def _collides_around(problem: Problem, rows: list[Cells], row: RowIndex) -> bool:
    """Whether the step into this row, or the one out of it, has a forbidden collision."""
    if not problem.avoid_collisions:
        return False
    steps = pairwise(rows[row - 1 : row + 2])
    return any(contact_in(here, there, bodies_of(problem)) for here, there in steps)


def shifted(run: Run, random: Random) -> Run:
    """The run with some robots early or late over a random stretch. It may break the mission.

    Every robot gets a pause of the same length: the chosen ones in one row, the rest in another.
    """
    rows, lap_start = _ClosedRun.of(run)
    parts = [(0, lap_start), (lap_start, len(rows) - 1)]
    first, last = random.choice([(first, last) for first, last in parts if first < last])
    robots = len(rows[0])
    chosen = random.sample(range(robots), random.randint(1, max(1, robots // 2)))
    chosen_pause = random.randint(first, last)
    others_pause = random.randint(first, last)
    length = random.randint(1, _LONGEST_PAUSE)
    tracks = []
    for robot, track in enumerate(zip(*rows, strict=True)):
        pause = chosen_pause if robot in chosen else others_pause
        tracks.append(track[:pause] + (track[pause],) * length + track[pause:])
    if last == lap_start:  # the pauses are in the prefix
        lap_start += length
    return _ClosedRun(list(zip(*tracks, strict=True)), lap_start).to_run()
