"""Decides whether robots that move one at a time can keep the mission.

Only a strong moment makes two robots move in one instant. So any plan without one, whatever its
signals, allows an execution in which the robots move one at a time. If every such execution breaks
the mission, no such plan holds. This searches them all, in any order and not only the run's, within
a fixed amount of work.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from mrrc_verify.base.deadline import Deadline
from mrrc_verify.base.display import shortened
from mrrc_verify.base.errors import InfeasibleError, LimitError
from mrrc_verify.formula import Formula, Proposition, propositions
from mrrc_verify.formula.rewriting import conjuncts
from mrrc_verify.formula.syntax import conjunction
from mrrc_verify.problem import Problem
from mrrc_verify.problem.numbering import RobotIndex
from mrrc_verify.problem.run import Run, parks, visitors_of, with_cell
from mrrc_verify.synchronization.interleaving import (
    CellLabel,
    InterleavingProduct,
    LabelLasso,
    TeamLabels,
)
from mrrc_verify.verification.exclusion import Exclusion, Place
from mrrc_verify.verification.explanation.advice import broken_in_lockstep
from mrrc_verify.verification.queries import mission_on

_WORK_OF_ALL_PROOFS = 3_000_000  # as `InterleavingProduct` counts it: about three seconds

# What a message has room for.
_MOST_NAMES = 6
_LONGEST_FORMULA = 70


class StrongMomentNeeded(InfeasibleError):
    """It is proven that no plan of the kind asked for holds for this run without one."""


class NoWeakPlanFound(LimitError):
    """The search for a plan without a strong moment gave up. There may be one."""


class _SubMission(NamedTuple):
    """A part of the mission, and the robots that must keep it without colliding."""

    formula: Formula
    robots: tuple[RobotIndex, ...]
    """In ascending order."""


class SequentialSearch:
    """Searches the orders of the moves of a problem's run."""

    def __init__(self, problem: Problem, deadline: Deadline) -> None:
        self._problem = problem
        self._deadline = deadline
        self._run = problem.require_run()
        self._mission = problem.mission
        self._exclusion = Exclusion.of(problem, self._run, {})
        self._whole = _SubMission(self._mission.formula, tuple(range(len(problem.team))))
        self._paths: dict[_SubMission, list[TeamLabels] | None] = {}
        self._work = 0

    def obstacle(self, parties: Iterable[Collection[RobotIndex]] = ()) -> str | None:
        """Why no order of single moves keeps the mission; None if that could not be proven.

        It is enough that one conjunct fails, or some robots among themselves. `parties` are the
        robots to try that for. The whole team comes last.
        """
        for sub_mission in self._sub_missions(parties):
            if self._work > _WORK_OF_ALL_PROOFS:
                break
            with suppress(LimitError):
                if self._path(sub_mission) is None:
                    return self._in_words(sub_mission)
        self._deadline.check()
        return None

    def retimed(self) -> Run | None:
        """The run with its moves one at a time, in an order that keeps the mission.

        It is None if none was found, and always for a run that does not park.
        """
        if not parks(self._run):
            return None
        try:
            path = self._path(self._whole)
        except LimitError:
            return None
        if path is None:
            return None
        run = _run_along(path, self._run, self._tracks(self._whole))
        # The search does not see bodies that touch while one of them is under way.
        if broken_in_lockstep(mission_on(self._problem, run), run) is not None:
            return None
        return run

    @cached_property
    def _robots_seen(self) -> dict[Formula, set[RobotIndex]]:
        """For each conjunct, the robots that ever count towards one of its atoms."""
        seen: dict[Formula, set[RobotIndex]] = {}
        for conjunct in conjuncts(self._mission.formula):
            seen[conjunct] = set()
            for atom in propositions(conjunct):
                visitors = visitors_of(self._run, self._mission.regions[atom.region])
                seen[conjunct] |= visitors.intersection(self._mission.concerned(atom))
        return seen

    def _sub_missions(self, parties: Iterable[Collection[RobotIndex]]) -> Iterator[_SubMission]:
        seen = self._robots_seen
        for conjunct, robots in seen.items():
            if len(robots) > 1:
                yield _SubMission(conjunct, tuple(sorted(robots)))
        for party in parties:
            about_party = [conjunct for conjunct, robots in seen.items() if robots.issubset(party)]
            yield _SubMission(conjunction(about_party), tuple(sorted(party)))
        yield self._whole

    def _path(self, sub_mission: _SubMission) -> list[TeamLabels] | None:
        """An interleaving that keeps the sub-mission, or None. It may raise `LimitError`."""
        if sub_mission not in self._paths:
            prefix_length = len(self._run.prefix)
            lassos = [LabelLasso.of(track, prefix_length) for track in self._tracks(sub_mission)]
            product = InterleavingProduct(sub_mission.formula, lassos, self._deadline)
            try:
                self._paths[sub_mission] = product.satisfying_path()
            finally:
                self._work += product.work
        return self._paths[sub_mission]

    def _tracks(self, sub_mission: _SubMission) -> list[list[CellLabel]]:
        """For each robot of the sub-mission, its label at each moment."""
        atoms = propositions(sub_mission.formula)
        shared = self._shared_places(sub_mission.robots)

        def label(robot: RobotIndex, cell: str) -> CellLabel:
            counted = frozenset(atom for atom in atoms if self._counts_towards(atom, robot, cell))
            return CellLabel(counted, shared.intersection(self._exclusion.places(robot, cell)))

        tracks = []
        for robot in sub_mission.robots:
            tracks.append([label(robot, row[robot]) for row in self._run.tuples])
        return tracks

    def _counts_towards(self, atom: Proposition, robot: RobotIndex, cell: str) -> bool:
        return cell in self._mission.regions[atom.region] and robot in self._mission.concerned(atom)

    def _shared_places(self, robots: Iterable[RobotIndex]) -> frozenset[Place]:
        """The places that hold one robot, and that several of these robots come to."""
        visitors: Counter[Place] = Counter()
        for robot in robots:
            visited: set[Place] = set()
            for row in self._run.tuples:
                visited.update(self._exclusion.places(robot, row[robot]))
            visitors.update(visited)
        return frozenset(place for place, count in visitors.items() if count > 1)

    def _in_words(self, sub_mission: _SubMission) -> str:
        names = some_names([self._problem.team[robot] for robot in sub_mission.robots])
        outcomes = []
        if self._problem.avoid_collisions:
            outcomes.append("collide")
        if propositions(sub_mission.formula):
            outcomes.append(f"break {shortened(sub_mission.formula, _LONGEST_FORMULA)}")
        return f"if {names} move one at a time, in any order, they {' or '.join(outcomes)}"


def _run_along(path: list[TeamLabels], run: Run, tracks: list[list[CellLabel]]) -> Run:
    """The moves of a run that parks, one at a time, with the labels changing as on the path.

    A move that changes no label is made just before the robot's next one that does.
    """
    team = range(len(tracks))
    rows = [run.at(1)]
    reached = [0] * len(tracks)  # for each robot, an index into the given run's tuples

    def advance_to_next_label(robot: RobotIndex) -> None:
        track = tracks[robot]
        label = track[reached[robot]]
        while reached[robot] + 1 < len(track) and track[reached[robot]] == label:
            reached[robot] += 1
            cell = run.tuples[reached[robot]][robot]
            if cell != rows[-1][robot]:
                rows.append(with_cell(rows[-1], robot, cell))

    for before, after in pairwise(path):
        for robot in team:
            if before[robot] != after[robot]:
                advance_to_next_label(robot)
    for robot in team:  # each has its last label now, so this takes it to its last cell
        advance_to_next_label(robot)
    return Run(rows[:-1], rows[-1:])


def some_names(names: Sequence[str]) -> str:
    """The names for a message, or the first few and a count of the rest."""
    if len(names) > _MOST_NAMES:
        return f"{', '.join(names[:_MOST_NAMES])} and {len(names) - _MOST_NAMES} more"
    return ", ".join(names)
