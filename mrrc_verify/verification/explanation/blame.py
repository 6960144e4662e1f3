"""Finds who has a part in a violation, and the moment that does most to prevent it.

It takes an execution and a conjunct that is false on it. A robot has no part if the conjunct stays
false wherever on its run that robot is. Normal forms are monotone in their literals, so this is
tested by taking each literal as true wherever the robots left out could make it so.
"""

import math
from collections.abc import Sequence
from itertools import pairwise

from mrrc_verify.formula import Formula, Mission, Proposition, propositions
from mrrc_verify.formula.mission import by_number, presence
from mrrc_verify.formula.rewriting import normal_form
from mrrc_verify.formula.semantics import Evaluator
from mrrc_verify.formula.syntax import op
from mrrc_verify.problem.run import SYNC_TYPES, Cells, Moment, Run, visitors_of
from mrrc_verify.verification.backend import Execution
from mrrc_verify.verification.obedience import Breach, breaches
from mrrc_verify.verification.reductions.projection import Projection


def culprits(mission: Mission, run: Run, word: Execution) -> list[int]:
    """Robots, by index, whose places alone make the mission false on the word. None is spare."""
    formula, length = normal_form(mission.formula), len(word.prefix) + len(word.cycle)
    inside = presence((*word.prefix, *word.cycle))
    entrants = {}
    for atom in propositions(formula):
        region, concerned = mission.regions[atom.region], mission.concerned(atom)
        visitors = visitors_of(run, region)
        entrants[atom] = {robot: inside(robot, region) for robot in visitors if robot in concerned}

    def could_hold(kept: set[int]) -> bool:
        def possibly(atom: Proposition, value: bool) -> int:
            fixed = [where for robot, where in entrants[atom].items() if robot in kept]
            free = range(len(entrants[atom]) - len(fixed) + 1)
            return sum(
                where
                for count, where in enumerate(by_number(fixed, length))
                if any(atom.accepts(count + more) == value for more in free)
            )

        negations: dict[Formula, int] = {op("!", atom): possibly(atom, False) for atom in entrants}
        truth = Evaluator(length, len(word.prefix), lambda atom: possibly(atom, True), negations)
        return truth.holds(formula)

    kept = {robot for each in entrants.values() for robot in each}
    batches = [sorted(kept)]
    for batch in batches:
        if not could_hold(kept.difference(batch)):
            kept.difference_update(batch)
        elif len(batch) > 1:
            batches += [batch[len(batch) // 2 :], batch[: len(batch) // 2]]
    return sorted(kept)


def most_telling(
    mission: Mission, run: Run, execution: Execution, robots: Sequence[int], step: int | None
) -> Breach:
    """A breach by these robots. `step` is where the mission fails, if it is an invariant."""
    found = list((breaches(run, execution, robots or None) or breaches(run, execution)).values())
    if step is not None:
        apart = _separating(mission, run, (*execution.prefix, *execution.cycle)[: step + 1], robots)
        return min(
            found,
            key=lambda b: (
                b.moment not in apart,
                b.step > step,
                b.moment.handshakes,
                abs(step - b.step),
            ),
        )
    atoms = propositions(mission.formula)

    def sight(cells: Cells) -> tuple[bool, ...]:
        return tuple(mission.holds(atom, cells) for atom in atoms)

    again = set(map(sight, execution.cycle))
    ever = again | set(map(sight, execution.prefix))

    def rank(breach: Breach) -> tuple[float, ...]:
        """First a moment at which the run shows what the execution misses."""
        planned = sight(run.at(breach.moment.at))
        seen = planned in (again if breach.moment.at >= run.suffix_start else ever)
        return seen, breach.moment.handshakes, -sum(planned), breach.step

    return min(found, key=rank)


def _separating(
    mission: Mission, run: Run, word: Sequence[Cells], robots: Sequence[int]
) -> set[Moment]:
    """The moments under which these robots are never together in the stays that end the word."""
    look, begins, ends = Projection(mission, run).look, [1], [math.inf]
    for robot in robots:
        at = first = 1
        for cell, following in pairwise(cells[robot] for cells in word):
            while run.at(at)[robot] != following:
                at += 1
            first = first if look(robot, cell) == look(robot, following) else at
        here, horizon = look(robot, word[-1][robot]), range(at, at + len(run.tuples))
        ends += [j for j in horizon if look(robot, run.at(j + 1)[robot]) != here][:1]
        begins.append(first)
    if (end := min(ends)) >= max(begins):
        return set()
    between = range(int(end) + 1, max(begins))
    moments = {Moment(run.wrap(at), kind) for at in between for kind in SYNC_TYPES}
    return moments | {Moment(run.wrap(int(end)), "strong")}
