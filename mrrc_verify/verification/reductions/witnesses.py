"""Splits a ban on the whole team into bans on the few robots that could break it together.

It takes an invariant, and gives invariants whose conjunction means the same on this run.
`G (count(hall) <= 1)` sees every robot, yet any violation is that of one pair.
"""

import math
from itertools import combinations, product

from mrrc_verify.formula import Atom, Count, Formula, Mission
from mrrc_verify.formula.rewriting import invariant, normal_form
from mrrc_verify.formula.syntax import TRUE, conjunction, op, operands_of
from mrrc_verify.problem.run import Run, visitors_of

_MOST_BANS = 10_000


def by_witnesses(formula: Formula, mission: Mission, run: Run) -> list[Formula]:
    """Formulas that all hold on an execution of the run exactly when this one does."""
    if (rule := invariant(formula)) is None:
        return [formula]
    breach = normal_form(op("!", rule))
    fixed, wanted = [], []
    for literal in operands_of("&", breach) or (breach,):
        if found := crowd(literal):
            robots = sorted(visitors_of(run, mission.regions[found[0]]))
            wanted.append(([Atom(found[0], mission.robots[robot]) for robot in robots], found[1]))
        else:
            fixed.append(literal)
    seen = {atom.robot for atoms, _ in wanted for atom in atoms}
    count = math.prod(math.comb(len(atoms), size) for atoms, size in wanted)
    if len(seen) <= sum(size for _, size in wanted) or count > _MOST_BANS:
        return [formula]
    groups = product(*(combinations(*each) for each in wanted))
    bans = (conjunction([*fixed, *(atom for part in group for atom in part)]) for group in groups)
    return [op("G", op("!", ban)) for ban in bans] or [TRUE]


def crowd(literal: Formula) -> tuple[str, int] | None:
    """The region and the number, if the literal says that at least so many robots are in it."""
    negated = operands_of("!", literal)
    match negated[0] if negated else literal, bool(negated):
        case Atom(region, None), False:
            return region, 1
        case (Count(region, ">=", bound), False) | (Count(region, "<", bound), True):
            return region, bound
        case (Count(region, ">", bound), False) | (Count(region, "<=", bound), True):
            return region, bound + 1
    return None
