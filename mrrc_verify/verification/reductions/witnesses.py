"""Splits a ban on the whole team into bans on the few robots that could break it together.

It takes an invariant, and gives invariants whose conjunction means the same on this run. For
example, `G (count(hall) <= 1)` sees every robot, yet any violation has two robots as its witnesses.
So it becomes `G !(a.hall & b.hall)` for each pair of robots that ever enter the hall.
"""

import math
from itertools import chain, combinations, product
from typing import NamedTuple

from mrrc_verify.formula import Atom, Count, Formula, Mission
from mrrc_verify.formula.rewriting import invariant, normal_form
from mrrc_verify.formula.syntax import TRUE, conjunction, op, operands_of
from mrrc_verify.problem.run import Run, visitors_of

_MOST_BANS = 10_000  # each is a query of its own, so past this the invariant is left whole


class AtLeast(NamedTuple):
    """The claim that at least so many robots are in a region."""

    region: str
    robots: int


class _WitnessChoice(NamedTuple):
    """An `AtLeast` is true exactly when `size` of these atoms are. Each names one robot."""

    atoms: list[Atom]
    size: int


def by_witnesses(formula: Formula, mission: Mission, run: Run) -> list[Formula]:
    """Formulas that all hold on an execution of the run exactly when this one does."""
    rule = invariant(formula)
    if rule is None:
        return [formula]
    violation = normal_form(op("!", rule))
    other_literals = []
    choices = []
    for literal in operands_of("&", violation) or (violation,):
        claim = as_at_least(literal)
        if claim is None:
            other_literals.append(literal)
        else:
            choices.append(_witness_choice(claim, mission, run))
    if not _is_worth_splitting(choices):
        return [formula]

    bans: list[Formula] = []
    groups_by_choice = [combinations(choice.atoms, choice.size) for choice in choices]
    for groups in product(*groups_by_choice):
        witnessed = conjunction([*other_literals, *chain.from_iterable(groups)])
        bans.append(op("G", op("!", witnessed)))
    if not bans:  # too few robots ever enter a region
        return [TRUE]
    return bans


def _witness_choice(claim: AtLeast, mission: Mission, run: Run) -> _WitnessChoice:
    visitors = sorted(visitors_of(run, mission.regions[claim.region]))
    atoms = [Atom(claim.region, mission.robots[robot]) for robot in visitors]
    return _WitnessChoice(atoms, claim.robots)


def _is_worth_splitting(choices: list[_WitnessChoice]) -> bool:
    """Whether each ban would see fewer robots than the whole does, and they are not too many."""
    candidates = {atom.robot for choice in choices for atom in choice.atoms}
    witnesses = sum(choice.size for choice in choices)
    bans = math.prod(math.comb(len(choice.atoms), choice.size) for choice in choices)
    return witnesses < len(candidates) and bans <= _MOST_BANS


def as_at_least(literal: Formula) -> AtLeast | None:
    """What the literal claims, if that is that at least so many robots are in a region."""
    if negated := operands_of("!", literal):
        match negated[0]:
            case Count(region, "<", bound):
                return AtLeast(region, bound)
            case Count(region, "<=", bound):
                return AtLeast(region, bound + 1)
        return None
    match literal:
        case Atom(region, None):
            return AtLeast(region, 1)
        case Count(region, ">=", bound):
            return AtLeast(region, bound)
        case Count(region, ">", bound):
            return AtLeast(region, bound + 1)
    return None
