"""Finds who has a part in a violation, and the moment that does most to prevent it.

It takes an execution and a conjunct that is false on it. A robot has no part if the conjunct stays
false wherever on its run that robot is. Normal forms are monotone in their literals, so this is
tested by taking each literal as true wherever the robots left out could make it so.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from mrrc_verify.base.subsets import irreducible
from mrrc_verify.formula import Formula, Mission, Proposition, propositions
from mrrc_verify.formula.mission import by_number, presence
from mrrc_verify.formula.rewriting import normal_form
from mrrc_verify.formula.semantics import Evaluator
from mrrc_verify.formula.syntax import op
from mrrc_verify.problem.numbering import Instant, MomentNumber, RobotIndex
from mrrc_verify.problem.run import SYNC_TYPES, Cells, Moment, Run, visitors_of
from mrrc_verify.verification.backend import Execution
from mrrc_verify.verification.obedience import Breach, breaches
from mrrc_verify.verification.reductions.projection import Projection

_Positions: TypeAlias = int
"""A set of positions of a word, with one bit for each."""


class _PlannedStay(NamedTuple):
    """The moments of the run through which a robot keeps one label. They count on through laps."""

    first: MomentNumber
    last: MomentNumber | None
    """None if it keeps the label for good."""


def culprits(mission: Mission, run: Run, word: Execution) -> list[RobotIndex]:
    """Robots, by index, whose places alone make the mission false on the word. None is spare."""
    partial_word = _PartlyFixedWord(mission, run, word)
    return irreducible(partial_word.entrants(), partial_word.is_sure_to_fail)


class _PartlyFixedWord:
    """A word in which some robots are where it says, and the others anywhere on their runs."""

    def __init__(self, mission: Mission, run: Run, word: Execution) -> None:
        self._formula = normal_form(mission.formula)
        self._cycle_start = len(word.prefix)
        self._length = len(word.prefix) + len(word.cycle)
        self._inside: dict[Proposition, dict[RobotIndex, _Positions]] = {}
        """For each atom, the robots that ever count towards it, and where in the word they do."""
        inside = presence((*word.prefix, *word.cycle))
        for atom in propositions(self._formula):
            region = mission.regions[atom.region]
            concerned = mission.concerned(atom)
            entrants = [robot for robot in visitors_of(run, region) if robot in concerned]
            self._inside[atom] = {robot: inside(robot, region) for robot in entrants}

    def entrants(self) -> list[RobotIndex]:
        """The robots that ever count towards some atom."""
        return sorted({robot for robots in self._inside.values() for robot in robots})

    def is_sure_to_fail(self, fixed_robots: Sequence[RobotIndex]) -> bool:
        """Whether the formula is false, wherever the robots other than these are."""
        fixed = set(fixed_robots)
        negations: dict[Formula, _Positions] = {
            op("!", atom): self._where_possible(atom, False, fixed) for atom in self._inside
        }

        def possibly_true(atom: Proposition) -> _Positions:
            return self._where_possible(atom, True, fixed)

        at_best = Evaluator(self._length, self._cycle_start, possibly_true, negations)
        return not at_best.holds(self._formula)

    def _where_possible(self, atom: Proposition, value: bool, fixed: set[RobotIndex]) -> _Positions:
        """The positions at which the robots that are not fixed could give the atom this value."""
        entrants = self._inside[atom]
        fixed_inside = [positions for robot, positions in entrants.items() if robot in fixed]
        free_robots = len(entrants) - len(fixed_inside)
        possible = 0
        for count, positions in enumerate(by_number(fixed_inside, self._length)):
            if any(atom.accepts(count + more) == value for more in range(free_robots + 1)):
                possible |= positions
        return possible


def most_telling(
    mission: Mission,
    run: Run,
    execution: Execution,
    robots: Sequence[RobotIndex],
    step: Instant | None,
) -> Breach:
    """The breach that explains the violation best, and is by these robots if they make one.

    `step` is where the mission fails, if it is an invariant.
    """
    found = breaches(run, execution, robots) if robots else {}
    if not found:
        found = breaches(run, execution)
    candidates = list(found.values())
    if step is None:
        return _best_for_whole_word(mission, run, execution, candidates)

    word = (*execution.prefix, *execution.cycle)
    separating = _separating_moments(mission, run, word[: step + 1], robots)

    def rank(breach: Breach) -> tuple[float, ...]:
        """Best is a moment that keeps the robots apart, is breached in time, is cheap and near."""
        leaves_together = breach.moment not in separating
        is_too_late = breach.step > step
        return leaves_together, is_too_late, breach.moment.handshakes, abs(step - breach.step)

    return min(candidates, key=rank)


def _best_for_whole_word(
    mission: Mission, run: Run, execution: Execution, candidates: list[Breach]
) -> Breach:
    """Choose a breach for a formula that is no invariant, and so fails at no single step."""
    atoms = propositions(mission.formula)

    def letter(cells: Cells) -> tuple[bool, ...]:
        return tuple(mission.holds(atom, cells) for atom in atoms)

    recurring_letters = {letter(cells) for cells in execution.cycle}
    all_letters = recurring_letters | {letter(cells) for cells in execution.prefix}

    def rank(breach: Breach) -> tuple[float, ...]:
        """Best is a moment at which the run shows a letter that the execution misses."""
        planned = letter(run.at(breach.moment.at))
        if breach.moment.at >= run.suffix_start:
            is_shown = planned in recurring_letters
        else:
            is_shown = planned in all_letters
        true_atoms = planned.count(True)
        return is_shown, breach.moment.handshakes, -true_atoms, breach.step

    return min(candidates, key=rank)


def _separating_moments(
    mission: Mission, run: Run, word: Sequence[Cells], robots: Sequence[RobotIndex]
) -> set[Moment]:
    """The moments under which these robots are never together in the stays that end the word."""
    projection = Projection(mission, run)
    stays = [_final_stay(projection, run, word, robot) for robot in robots]
    ends = [stay.last for stay in stays if stay.last is not None]
    if not ends:
        return set()
    earliest_end = min(ends)
    latest_start = max(stay.first for stay in stays)
    if earliest_end >= latest_start:  # the run itself has them together
        return set()
    moments = {Moment(run.wrap(earliest_end), "strong")}
    for at in range(earliest_end + 1, latest_start):
        moments.update(Moment(run.wrap(at), kind) for kind in SYNC_TYPES)
    return moments


def _final_stay(
    projection: Projection, run: Run, word: Sequence[Cells], robot: RobotIndex
) -> _PlannedStay:
    """Where in the run the robot has the stay that it is in at the end of the word."""
    label = projection.label
    at = 1
    first = 1
    for cell, following in pairwise(cells[robot] for cells in word):
        while run.at(at)[robot] != following:
            at += 1
        if label(robot, cell) != label(robot, following):
            first = at
    final_label = label(robot, word[-1][robot])
    for last in range(at, at + len(run.tuples)):
        if label(robot, run.at(last + 1)[robot]) != final_label:
            return _PlannedStay(first, last)
    return _PlannedStay(first, None)
