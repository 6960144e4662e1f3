"""Narrows down a conflict that the planner has proven, and that no small team shows by itself."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import count

from mrrc_verify.base.subsets import irreducible
from mrrc_verify.formula import to_text
from mrrc_verify.formula.syntax import conjunction
from mrrc_verify.planning.conflicts.conflict import Conflict, Rules, cause_of
from mrrc_verify.problem import Problem
from mrrc_verify.problem.requirements import Requirement
from mrrc_verify.problem.specification import requirements_of

_MOST_TRIES = 24  # each is a short search for a run


def whole_team_conflict(
    problem: Problem, rules: Rules, is_ruled_out: Callable[[Problem, bool], bool]
) -> Conflict:
    """`is_ruled_out` takes a problem and `weak_only`, and is true only if it has a proof."""
    problem = problem.with_cells()
    tries = count(1)

    def is_impossible(requirements: Sequence[Requirement], rules: Rules) -> bool:
        formula = conjunction(requirement.written for requirement in requirements)
        text = to_text(formula, problem.mission.regions)
        part = problem.replace(
            formula=text, requirements={}, avoid_collisions=rules.avoid_collisions
        )
        return is_ruled_out(part, rules.weak_only)

    def suffice(requirements: Sequence[Requirement]) -> bool:
        return next(tries) <= _MOST_TRIES and is_impossible(requirements, rules)

    fewest = irreducible(requirements_of(problem), suffice)
    needed = rules.needed(partial(is_impossible, fewest))
    return Conflict(fewest, cause_of(problem, range(len(problem.team)), needed))
