"""Skeletons: partly decided runs.

A skeleton cuts a lasso into phases, and says what holds at every position of each. Robots can
wait and the formula has no "next", so any position can be repeated: a phase can always be split
round one of its positions, and the prefix can be taken to end where the lap starts and ends.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from mrrc_verify.formula import Atom, Count, Formula, Mission
from mrrc_verify.formula.rewriting import conjuncts, normal_form
from mrrc_verify.formula.syntax import FALSE, TRUE, Const, conjunction, op, operands_of, substitute
from mrrc_verify.planning.routing import Itinerary
from mrrc_verify.planning.terrain import Area, Areas


class Phase(NamedTuple):
    instant: bool
    """Whether it stands for a single position."""
    areas: tuple[Area, ...]
    """Where each robot may be."""
    holds: frozenset[Formula] = frozenset()
    open: tuple[Formula, ...] = ()
    """The formulas of `holds` that need a choice, which has not been made."""


def at_least(node: Formula, robots: int) -> Formula | None:
    """An atom about the team in terms of `count(region) >= k` alone."""

    def bound(k: int) -> Formula:
        return Count(region, ">=", k) if 0 < k <= robots else Const(k <= 0)

    match node:
        case Atom(region, None):
            return bound(1)
        case Count(region, "==", k):
            return op("&", bound(k), op("!", bound(k + 1)))
        case Count(region, ">=" | ">" as relation, k):
            return bound(k + (relation == ">"))
        case Count(region, relation, k):
            return op("!", bound(k + (relation == "<=")))
    return None


def eventuality(formula: Formula) -> Formula | None:
    """The p of `F p` in normal form."""
    parts = operands_of("U", formula)
    return parts[1] if parts and parts[0] == TRUE else None


def permanence(formula: Formula) -> Formula | None:
    """The p of `G p` in normal form."""
    parts = operands_of("W", formula)
    return parts[0] if parts and parts[1] == FALSE else None


class Vocabulary:
    """A mission in the terms that skeletons use, with an area for each region."""

    def __init__(self, mission: Mission, areas: Areas) -> None:
        counted = substitute(mission.formula, lambda node: at_least(node, len(mission.robots)))
        self._regions = dict(mission.regions)
        formula = normal_form(conjunction(conjuncts(counted)))
        self.mission = Mission(formula, self._regions, mission.robots)
        self.areas = areas
        self.robot = {name: number for number, name in enumerate(mission.robots)}
        self._known: dict[str, Area] = {}

    def area(self, region: str) -> Area:
        if region not in self._known:
            self._known[region] = self.areas.of(self._regions[region])
        return self._known[region]

    def inside(self, robot: int, region: str) -> Atom:
        return Atom(region, self.mission.robots[robot])

    def region_of(self, cell: str) -> str:
        """A region of this cell alone. No user's name holds a NUL."""
        self._regions[f"\0{cell}"] = frozenset([cell])
        return f"\0{cell}"


class Contradiction(Exception):
    """No run fits the skeleton."""


@dataclass(frozen=True)
class Skeleton:
    phases: tuple[Phase, ...]
    loop: int
    """The first phase of the lap."""
    words: Vocabulary

    @staticmethod
    def root(words: Vocabulary, open_to: tuple[Area, ...]) -> "Skeleton":
        """The skeleton of all runs that satisfy the mission."""
        phases = Phase(True, open_to), Phase(False, open_to), Phase(False, open_to)
        return Skeleton(phases, 2, words).require(0, words.mission.formula)

    @cached_property
    def columns(self) -> list[tuple[Area, ...]]:
        """Each robot's area in every phase."""
        return list(zip(*(phase.areas for phase in self.phases), strict=True))

    @cached_property
    def itineraries(self) -> tuple[Itinerary, ...]:
        distinct = {column: Itinerary.of(column, self.loop) for column in set(self.columns)}
        return tuple(distinct[column] for column in self.columns)

    def onward(self, phase: int) -> list[int]:
        """This phase and each that comes after it, once, in order of time."""
        return [*range(phase, len(self.phases)), *range(self.loop, phase)]

    def split(self, phase: int, *instants: bool) -> "Skeleton":
        """Replace a phase by several copies, of which those so marked are instants."""
        copies = (self.phases[phase]._replace(instant=instant) for instant in instants)
        phases = (*self.phases[:phase], *copies, *self.phases[phase + 1 :])
        return Skeleton(phases, self.loop + (phase < self.loop) * (len(instants) - 1), self.words)

    def settle(self, phase: int, formula: Formula) -> "Skeleton":
        """Mark a formula's choice as made."""
        phases = list(self.phases)
        phases[phase] = phases[phase]._replace(
            open=tuple(f for f in phases[phase].open if f != formula)
        )
        return Skeleton(tuple(phases), self.loop, self.words)

    def require(self, phase: int, formula: Formula) -> "Skeleton":
        """Add that the formula holds throughout the phase, with all that follows without choice."""
        phases, pending = list(self.phases), [(phase, formula)]
        for at, wanted in pending:
            if wanted == FALSE:
                raise Contradiction
            if wanted == TRUE or wanted in phases[at].holds:
                continue
            current = phases[at]._replace(holds=phases[at].holds | {wanted})
            if implied := self._implied(at, wanted):
                pending += implied
            elif (areas := self._confine(current.areas, wanted)) is not None:
                current = current._replace(areas=areas)
            else:
                current = current._replace(open=(*current.open, wanted))
            phases[at] = current
        return Skeleton(tuple(phases), self.loop, self.words)

    def _implied(self, phase: int, formula: Formula) -> list[tuple[int, Formula]]:
        if (always := permanence(formula)) is not None:
            if eventuality(always) is not None:  # G F p: p is somewhere in the lap
                return [(self.loop, always)]
            return [(later, always) for later in self.onward(phase)]
        if (goal := eventuality(formula)) is not None and permanence(goal) is not None:
            return [(self.loop, goal)]  # F G p: p is all over the lap
        return [(phase, part) for part in operands_of("&", formula)]

    def _confine(self, areas: tuple[Area, ...], literal: Formula) -> tuple[Area, ...] | None:
        """The areas narrowed by a literal that says where particular robots are, if it is one."""
        words, negated = self.words, operands_of("!", literal)
        robots: Iterable[int]
        match negated[0] if negated else literal:
            case Atom(region, str(name)):
                robots = [words.robot[name]]
            case Count(region, _, bound) if bound == (1 if negated else len(areas)):
                robots = range(len(areas))
            case _:
                return None
        area = words.areas.outside(words.area(region)) if negated else words.area(region)
        narrowed = list(areas)
        for robot in robots:
            narrowed[robot] = words.areas.meet(areas[robot], area)
        if words.areas.nowhere in narrowed:
            raise Contradiction
        return tuple(narrowed)
