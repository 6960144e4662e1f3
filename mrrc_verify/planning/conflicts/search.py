"""Looks for a few robots and requirements that rule every run out, and then for fewer.

The whole team's joint states are mostly too many to search, while a conflict mostly lies between
two or three robots. So small teams are tried first, each with the requirements that concern it.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property, partial
from itertools import combinations, islice
from typing import NamedTuple

from mrrc_verify.base.deadline import Deadline
from mrrc_verify.base.errors import LimitError
from mrrc_verify.base.subsets import irreducible
from mrrc_verify.formula import Formula, Op, propositions
from mrrc_verify.formula.rewriting import conjuncts
from mrrc_verify.formula.syntax import is_temporal
from mrrc_verify.planning.conflicts.conflict import Conflict, Rules, cause_of
from mrrc_verify.planning.conflicts.subteam import SubteamChecker
from mrrc_verify.planning.conflicts.suspects import Suspects, Team
from mrrc_verify.planning.conflicts.topology import Topology
from mrrc_verify.planning.numbering import Effort
from mrrc_verify.planning.terrain import Areas
from mrrc_verify.problem import Problem
from mrrc_verify.problem.requirements import Requirement
from mrrc_verify.problem.specification import requirements_of

_LARGEST_TEAM = 5
_MOST_SUBSETS = 200  # of one team's requirements
_EFFORT_FOR_SMALLER = 1.0  # seconds' worth, once a conflict is known


class _Subproblem(NamedTuple):
    """Some requirements and some robots, which may be a conflict."""

    requirements: list[Requirement]
    robots: Team

    @property
    def size(self) -> tuple[int, int]:
        return len(self.requirements), len(self.robots)


class _CheckedSubproblem(NamedTuple):
    case: _Subproblem
    has_run: bool | None
    """None if the question is too large."""


class ConflictSearch:
    def __init__(self, problem: Problem, rules: Rules, areas: Areas, deadline: Deadline) -> None:
        self._problem = problem
        self._rules = rules
        self._areas = areas
        self._deadline = deadline
        self._trials = self._all_trials()

    @cached_property
    def _topology(self) -> Topology:
        return Topology(self._problem, self._areas)

    @cached_property
    def _checker(self) -> SubteamChecker:
        return SubteamChecker(self._problem, self._topology)

    def advance(self, effort: Effort) -> Conflict | None:
        """Go on for about `effort` seconds' worth. A conflict is a proof that no run exists."""
        found = next(self._proven(effort), None)
        if found is None:
            return None
        rules = self._rules
        with suppress(LimitError):  # at the deadline, the proof in hand is still a proof
            found = self._shrunk(found)
            for other in self._proven(_EFFORT_FOR_SMALLER if len(found.requirements) > 1 else 0):
                found = min(found, self._shrunk(other), key=lambda case: case.size)
            rules = rules.needed(partial(self._is_impossible, found))
        return Conflict(found.requirements, cause_of(self._problem, found.robots, rules))

    def _proven(self, effort: Effort) -> Iterator[_Subproblem]:
        """The next cases that have no run, until the effort is spent."""
        end = self._checker.work + effort
        while self._checker.work < end:
            trial = next(self._trials, None)
            if trial is None:
                return
            case, has_run = trial
            if has_run is False:
                yield case

    def _all_trials(self) -> Iterator[_CheckedSubproblem]:
        suspects = Suspects(self._problem, self._topology)
        sizes = range(min(len(self._problem.team), _LARGEST_TEAM) + 1)
        for size in sizes:
            yield from self._trials_of(suspects.teams(size), by_cells=False)
        if self._rules.avoid_collisions:  # merged cells hide that robots cannot pass on a cycle
            for size in sizes[2:]:
                yield from self._trials_of(suspects.teams(size), by_cells=True)

    def _trials_of(self, teams: Sequence[Team], by_cells: bool) -> Iterator[_CheckedSubproblem]:
        undecided = []
        for team in teams:
            requirements = requirements_of(self._problem)
            relevant = [part for part in requirements if self._checker.concerns(part, team)]
            case = _Subproblem(relevant, team)
            has_run = self._has_run(case, self._rules, by_cells)
            if has_run is None and not by_cells:
                undecided.append(case)
            yield _CheckedSubproblem(case, has_run)
        for case in undecided:
            for part in islice(_small_parts(case), _MOST_SUBSETS):
                yield _CheckedSubproblem(part, self._has_run(part, self._rules, by_cells))

    def _has_run(self, case: _Subproblem, rules: Rules, by_cells: bool) -> bool | None:
        self._deadline.check()
        return self._checker.has_run(case.requirements, case.robots, rules, by_cells)

    def _is_impossible(self, case: _Subproblem, rules: Rules) -> bool:
        if self._has_run(case, rules, by_cells=False) is False:
            return True
        may_collide = rules.avoid_collisions and len(case.robots) > 1
        return may_collide and self._has_run(case, rules, by_cells=True) is False

    def _shrunk(self, case: _Subproblem) -> _Subproblem:
        def suffice(requirements: Sequence[Requirement]) -> bool:
            return self._is_impossible(_Subproblem(list(requirements), case.robots), self._rules)

        fewest = irreducible(case.requirements, suffice)
        # That set needs all of its members, but another one may be smaller.
        end = self._checker.work + _EFFORT_FOR_SMALLER
        for subset in _subsets(case.requirements, len(fewest) - 1):
            if self._checker.work >= end:
                break
            if suffice(subset):
                fewest = list(subset)
                break
        robots = irreducible(
            case.robots,
            lambda team: self._is_impossible(_Subproblem(fewest, tuple(team)), self._rules),
        )
        return _Subproblem(fewest, tuple(robots))


def _subsets(items: Sequence[Requirement], most: int) -> Iterator[tuple[Requirement, ...]]:
    for size in range(1, most + 1):
        yield from combinations(items, size)


def _small_parts(case: _Subproblem) -> Iterator[_Subproblem]:
    """Sets of few conjuncts, for a team whose whole mission is too large."""
    parts = []
    for requirement in case.requirements:
        pieces = conjuncts(requirement.formula)
        if len(pieces) == 1:
            parts.append(requirement)
        else:
            parts += [Requirement(requirement.name, piece, piece) for piece in pieces]
    # Each goal that is met only once doubles the automaton, while a lasting rule adds little.
    lasting = [part for part in parts if _is_lasting(part.formula)]
    for part in parts:
        if not _is_lasting(part.formula):
            yield _Subproblem([part, *lasting], case.robots)
    regions = {part: {atom.region for atom in propositions(part.formula)} for part in parts}
    for first, second in combinations(parts, 2):
        if not regions[first].isdisjoint(regions[second]):
            yield _Subproblem([first, second], case.robots)
    for subset in _subsets(parts, 2):
        yield _Subproblem(list(subset), case.robots)


def _is_lasting(formula: Formula) -> bool:
    """Whether it is `G p`, `G F p` or `F G p`, with no temporal operator in p."""
    match formula:
        case Op("G", (Op("F", (state,)),)) | Op("F", (Op("G", (state,)),)) | Op("G", (state,)):
            return not is_temporal(state)
    return False
