"""Skeletons: partly decided runs.

A skeleton cuts a lasso into phases, and says what holds at every position of each. Robots can
wait and the formula has no "next", so any position can be repeated. A phase can therefore always be
split round one of its positions, and the prefix can be taken to end where the lap starts and ends.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeAlias

from mrrc_verify.formula import Atom, Count, Formula
from mrrc_verify.formula.rewriting import at_rest, eventuality, permanence
from mrrc_verify.formula.syntax import FALSE, TRUE, is_temporal, operands_of
from mrrc_verify.planning.normalized import NormalizedMission
from mrrc_verify.planning.numbering import PhaseIndex
from mrrc_verify.planning.router import Itinerary
from mrrc_verify.planning.terrain import Area
from mrrc_verify.problem.numbering import RobotIndex

# The two values of `Phase.instant`.
INSTANT = True
INTERVAL = False

Obligation: TypeAlias = tuple[PhaseIndex, Formula]
"""A phase, and a formula that must hold throughout it."""


class Phase(NamedTuple):
    instant: bool
    """An instant stands for a single position of the run, and an interval for one or more."""
    areas: tuple[Area, ...]
    """Where each robot may be."""
    holds: frozenset[Formula] = frozenset()
    """The formulas that hold at each of its positions."""
    undecided: tuple[Formula, ...] = ()
    """The formulas of `holds` that need a choice, which has not been made."""


class Contradiction(Exception):
    """No run fits the skeleton."""


@dataclass(frozen=True)
class Skeleton:
    phases: tuple[Phase, ...]
    lap_start: PhaseIndex
    normalized: NormalizedMission

    @staticmethod
    def root(normalized: NormalizedMission, open_to: tuple[Area, ...], parked: bool) -> "Skeleton":
        """The skeleton of all runs that satisfy the mission. A parked one's lap is an instant."""
        prefix = Phase(INSTANT, open_to), Phase(INTERVAL, open_to)
        lap = Phase(INSTANT if parked else INTERVAL, open_to)
        return Skeleton((*prefix, lap), len(prefix), normalized).require(0, normalized.formula)

    @cached_property
    def robot_areas(self) -> list[tuple[Area, ...]]:
        """For each robot, its area in every phase."""
        return list(zip(*(phase.areas for phase in self.phases), strict=True))

    @cached_property
    def itineraries(self) -> tuple[Itinerary, ...]:
        distinct = {areas: Itinerary.of(areas, self.lap_start) for areas in set(self.robot_areas)}
        return tuple(distinct[areas] for areas in self.robot_areas)

    def in_lap(self, phase: PhaseIndex) -> bool:
        return phase >= self.lap_start

    def onward(self, phase: PhaseIndex) -> list[PhaseIndex]:
        """This phase and each that comes after it, once, in order of time."""
        in_next_lap = range(self.lap_start, phase)
        return [*range(phase, len(self.phases)), *in_next_lap]

    def split(self, phase: PhaseIndex, *kinds: bool) -> "Skeleton":
        """Replace a phase by several copies, each an `INSTANT` or an `INTERVAL`."""
        copies = [self.phases[phase]._replace(instant=kind) for kind in kinds]
        phases = (*self.phases[:phase], *copies, *self.phases[phase + 1 :])
        lap_start = self.lap_start
        if not self.in_lap(phase):
            lap_start += len(copies) - 1
        return Skeleton(phases, lap_start, self.normalized)

    def decide(self, phase: PhaseIndex, formula: Formula) -> "Skeleton":
        """Mark a formula's choice as made."""
        phases = list(self.phases)
        undecided = tuple(other for other in phases[phase].undecided if other != formula)
        phases[phase] = phases[phase]._replace(undecided=undecided)
        return Skeleton(tuple(phases), self.lap_start, self.normalized)

    def require(self, phase: PhaseIndex, formula: Formula) -> "Skeleton":
        """Add that the formula holds throughout the phase, with all that follows without choice.

        Raises `Contradiction` if that plainly leaves no run.
        """
        phases = list(self.phases)
        pending: list[Obligation] = [(phase, formula)]
        for index, required in pending:  # which grow meanwhile
            if required == FALSE:
                raise Contradiction
            instant, areas, holds, undecided = phases[index]
            if required == TRUE or required in holds:
                continue
            if consequences := self._consequences(index, required):
                pending += consequences
            elif (narrowed := self._narrowed(areas, required)) is not None:
                areas = narrowed
            else:
                undecided = (*undecided, required)
            phases[index] = Phase(instant, areas, holds | {required}, undecided)
        return Skeleton(tuple(phases), self.lap_start, self.normalized)

    def _consequences(self, phase: PhaseIndex, formula: Formula) -> list[Obligation]:
        """Simpler obligations that amount to this one; none if it is a literal or a choice."""
        if self._is_parking(phase) and is_temporal(formula):
            return [(phase, at_rest(formula))]
        always = permanence(formula)
        if always is not None:
            if eventuality(always) is not None:  # G F p: p is somewhere in the lap
                return [(self.lap_start, always)]
            return [(later, always) for later in self.onward(phase)]
        goal = eventuality(formula)
        if goal is not None and permanence(goal) is not None:  # F G p: p is all over the lap
            return [(self.lap_start, goal)]
        return [(phase, part) for part in operands_of("&", formula)]

    def _is_parking(self, phase: PhaseIndex) -> bool:
        """Whether the phase is an instant that makes up the whole lap, so that nobody moves."""
        return phase == self.lap_start == len(self.phases) - 1 and self.phases[phase].instant

    def _narrowed(self, areas: tuple[Area, ...], literal: Formula) -> tuple[Area, ...] | None:
        """The areas narrowed by a literal that says where particular robots are, if it is one."""
        normalized = self.normalized
        negated = operands_of("!", literal)
        atom = negated[0] if negated else literal
        robots: Iterable[RobotIndex]
        match atom:
            case Atom(region, str(name)):
                robots = [normalized.robot_index[name]]
            case Count(region, _, 1) if negated:  # nobody is in the region
                robots = range(len(areas))
            case Count(region, _, bound) if not negated and bound == len(areas):  # everybody is
                robots = range(len(areas))
            case _:
                return None
        allowed = normalized.area(region)
        if negated:
            allowed = normalized.areas.complement(allowed)
        narrowed = list(areas)
        for robot in robots:
            narrowed[robot] = normalized.areas.intersection(areas[robot], allowed)
        if normalized.areas.nowhere in narrowed:
            raise Contradiction
        return tuple(narrowed)
