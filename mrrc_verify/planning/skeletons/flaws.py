"""Finds what a skeleton's cheapest run still gets wrong, and the refinements that mend it.

It takes a skeleton and its timed routes, and gives refinements that between them keep every
solution. Which flaw is taken first affects only the speed.
"""

from collections.abc import Iterator
from functools import cache, partial
from itertools import accumulate
from typing import TYPE_CHECKING, NamedTuple

from mrrc_verify.formula import Atom, Count, Formula, Op
from mrrc_verify.formula.mission import evaluator
from mrrc_verify.formula.syntax import op, operands_of
from mrrc_verify.planning import work
from mrrc_verify.planning.numbering import PhaseIndex, RowIndex
from mrrc_verify.planning.router import Router
from mrrc_verify.planning.skeletons.assignment import unplaced
from mrrc_verify.planning.skeletons.branching import (
    branch_on_disjunction,
    branch_on_options,
    branch_on_until,
    has_witness,
)
from mrrc_verify.planning.skeletons.scheduling import TimedPhases
from mrrc_verify.planning.skeletons.skeleton import Skeleton
from mrrc_verify.problem.run import Cells
from mrrc_verify.verification.contacts import contact_in

if TYPE_CHECKING:
    from mrrc_verify.world.bodies import Bodies

_UNREACHABLE = 1e300  # a distance above all others, which unlike infinity can be added up


class _Flaw(NamedTuple):
    """An undecided formula, and the last row of its phase in which it is false."""

    phase: PhaseIndex
    formula: Formula
    cells: Cells


class _UnmetUntil(NamedTuple):
    phase: PhaseIndex
    until: Op


def formula_refinements(
    skeleton: Skeleton, timed: TimedPhases, router: Router
) -> Iterator[Skeleton] | None:
    """Refinements that cover all runs of the skeleton; None if no formula needs a choice."""
    rows = [cells for phase_rows in timed for cells in phase_rows]
    flaws = _flaws(skeleton, timed, rows)
    router.spend(work.FORMULA_CHECK * sum(len(phase.undecided) for phase in skeleton.phases))
    if not flaws:
        return None
    # First finish the instants, then place the goals, and last mend what lies between them.
    untils = []
    for flaw in flaws:
        if isinstance(flaw.formula, Op) and flaw.formula.operator in ("U", "W"):
            untils.append(_UnmetUntil(flaw.phase, flaw.formula))
        elif skeleton.phases[flaw.phase].instant:
            return _branch_on_flaw(skeleton, flaw)
    if untils:
        phase, until = _farthest(skeleton, untils, rows, router)
        return branch_on_until(skeleton, phase, until)
    return _branch_on_flaw(skeleton, flaws[0])


def _flaws(skeleton: Skeleton, timed: TimedPhases, rows: list[Cells]) -> list[_Flaw]:
    first_rows = [0, *accumulate(map(len, timed))]
    lap_row = first_rows[skeleton.lap_start]
    truth = evaluator(skeleton.normalized.mission, rows[:lap_row], rows[lap_row:])
    is_witnessed = cache(partial(has_witness, skeleton))
    flaws = []
    for index, phase in enumerate(skeleton.phases):
        phase_mask = _row_mask(first_rows[index], first_rows[index + 1])
        for formula in phase.undecided:
            false_rows = phase_mask & ~truth.positions(formula)
            # All phases of the lap have the same witnesses, and so share an entry of the cache.
            if false_rows and not is_witnessed(min(index, skeleton.lap_start), formula):
                flaws.append(_Flaw(index, formula, rows[_last_row(false_rows)]))
    return flaws


def _row_mask(first: RowIndex, end: RowIndex) -> int:
    """A bit for each row from `first` up to, but without, `end`."""
    return (1 << end) - (1 << first)


def _last_row(mask: int) -> RowIndex:
    return mask.bit_length() - 1


def _farthest(
    skeleton: Skeleton, untils: list[_UnmetUntil], rows: list[Cells], router: Router
) -> _UnmetUntil:
    """The until whose goal is farthest from the run so far: it raises the lower bound soonest."""
    if len(untils) == 1:
        return untils[0]
    visited = [router.areas.index[cell] for cells in rows for cell in cells]
    distances = router.spread(0, visited, router.open_to[0])  # of one robot, as it is only a guide

    def distance_to(region: str) -> float:
        mask = router.areas.masks[skeleton.normalized.area(region)]
        return float(distances[mask].min(initial=_UNREACHABLE))

    @cache
    def remoteness(goal: Formula) -> float:
        total = 0.0
        for part in operands_of("&", goal) or [goal]:
            if isinstance(part, Atom | Count):
                total += distance_to(part.region)
        return total

    def priority(unmet: _UnmetUntil) -> tuple[float, PhaseIndex]:
        _, goal = unmet.until.operands
        return remoteness(goal), unmet.phase

    return max(untils, key=priority)


def _branch_on_flaw(skeleton: Skeleton, flaw: _Flaw) -> Iterator[Skeleton]:
    """Refinements for a count or a disjunction."""
    inside = skeleton.normalized.inside
    phase, formula, cells = flaw
    match formula:
        case Count(region):  # one more robot must be in the region
            options = [inside(robot, region) for robot in unplaced(skeleton, phase, formula)]
            return branch_on_options(skeleton, phase, options)
        case Op("!", (Count(region, _, bound),)):  # one of too many robots must be elsewhere
            region_cells = skeleton.normalized.regions[region]
            present = [robot for robot, cell in enumerate(cells) if cell in region_cells]
            absences = [op("!", inside(robot, region)) for robot in present[:bound]]
            return branch_on_options(skeleton, phase, absences)
    assert isinstance(formula, Op)
    return branch_on_disjunction(skeleton, phase, formula)


def collision_refinements(
    skeleton: Skeleton, timed: TimedPhases, bodies: "Bodies | None"
) -> Iterator[Skeleton] | None:
    """Refinements that cover all runs without collisions; None if no row has one.

    As in conflict-based search, one of two colliding robots must keep out of its cell.
    """
    normalized = skeleton.normalized
    instants_first = sorted(range(len(timed)), key=lambda phase: not skeleton.phases[phase].instant)
    for phase in instants_first:
        for cells in timed[phase]:
            contact = contact_in(cells, cells, bodies)
            if contact is None:
                continue
            absences = []
            for robot, cell, _ in contact:
                region = normalized.region_of(frozenset([cell]))
                absences.append(op("!", normalized.inside(robot, region)))
            return branch_on_options(skeleton, phase, absences)
    return None
