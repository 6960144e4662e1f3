"""Searches the interleavings of the robots' moves for one that satisfies a formula.

Each robot is reduced to the labels that it passes through. Their interleaving, in which one robot
moves at a time, is explored in product with the formula's tableau.
"""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple, TypeAlias

from mrrc_verify.base.bitsets import members
from mrrc_verify.base.deadline import Deadline
from mrrc_verify.base.errors import LimitError
from mrrc_verify.formula import Formula, Proposition
from mrrc_verify.formula.tableau import Guess, Tableau
from mrrc_verify.problem.numbering import RobotIndex
from mrrc_verify.verification.exclusion import Place
from mrrc_verify.verification.fair_lasso import fair_lasso

# Work is counted, so that the result does not depend on the machine. A unit is about a microsecond.
_WORK_OF_A_SEARCH = 1_500_000
_WORK_OF_AN_EDGE = 20

LabelIndex: TypeAlias = int
"""A position in one robot's `LabelLasso`, from 0."""
TeamLabels: TypeAlias = tuple[LabelIndex, ...]
"""For each robot, how far it has got."""
_ProductState: TypeAlias = tuple[TeamLabels, Guess | None]
"""The team, and the tableau's state before it. That is None at the start."""
_Obligations: TypeAlias = frozenset[Hashable]
"""What an edge leaves undone. A fair cycle leaves nothing undone on all of its edges."""


class CellLabel(NamedTuple):
    """All that matters of a robot's cell."""

    atoms: frozenset[Proposition]
    """The atoms that the robot counts towards there."""
    places: frozenset[Place] = frozenset()
    """The places there that hold one robot, and that another robot comes to as well."""


class LabelLasso(NamedTuple):
    """The labels that one robot passes through, without repetitions."""

    labels: tuple[CellLabel, ...]
    successors: tuple[LabelIndex, ...]
    """A label that the robot keeps for ever is its own successor."""

    @staticmethod
    def of(track: Sequence[CellLabel], prefix_length: int) -> "LabelLasso":
        """`track` has the robot's label at each moment of the run."""
        prefix = [label for label, _ in groupby(track[:prefix_length])]
        lap = [label for label, _ in groupby(track[prefix_length:])]
        if len(lap) > 1 and lap[-1] == lap[0]:
            lap.pop()
        if prefix and prefix[-1] == lap[0]:
            prefix.pop()
        labels = (*prefix, *lap)
        lap_start = len(prefix)
        return LabelLasso(labels, (*range(1, len(labels)), lap_start))


class InterleavingProduct:
    """The robots' lassos, interleaved, in product with the formula's tableau.

    Robots with equal lassos are symmetric. Their positions are kept sorted, so that states which
    differ only by swapping them are one.
    """

    def __init__(self, formula: Formula, lassos: Sequence[LabelLasso], deadline: Deadline) -> None:
        self._tableau = Tableau(formula)
        self._lassos = lassos
        self._deadline = deadline
        self._symmetric: dict[LabelLasso, list[RobotIndex]] = {}
        for robot, lasso in enumerate(lassos):
            self._symmetric.setdefault(lasso, []).append(robot)
        self.work = 0

    def satisfying_path(self) -> list[TeamLabels] | None:
        """The prefix and the cycle of a fair path that satisfies the formula, or None if none does.

        Raises `LimitError` if the search takes too much work.
        """
        start: _ProductState = (0,) * len(self._lassos), None
        found = fair_lasso(start, self._edges)
        if found is None:
            return None
        prefix, cycle = found
        return [team for team, _ in prefix + cycle]

    def _edges(self, state: _ProductState) -> Iterator[tuple[_ProductState, _Obligations]]:
        team, previous = state
        labels = [lasso.labels[index] for lasso, index in zip(self._lassos, team, strict=True)]
        robots_inside = Counter(atom for label in labels for atom in label.atoms)
        letter = tuple(atom.accepts(robots_inside[atom]) for atom in self._tableau.atoms)
        moves = list(self._moves(team, labels))
        guesses = self._tableau.successors(previous, letter)
        self._spend((1 + len(guesses)) * len(moves) * (_WORK_OF_AN_EDGE + len(team)))
        for guess in guesses:
            open_untils = {("until", number) for number in members(self._tableau.owed(guess))}
            for following, waiting in moves:
                yield (following, guess), waiting | open_untils

    def _moves(
        self, team: TeamLabels, labels: list[CellLabel]
    ) -> Iterator[tuple[TeamLabels, _Obligations]]:
        """Each next state, with the sets of symmetric robots that must still move and do not.

        Such a set is named by its first robot. Fairness asks only that some robot of it moves. That
        allows more paths, which is safe for a proof that there is none.
        """
        occupied = {place for label in labels for place in label.places}
        waiting = frozenset(self._unfinished(team))
        yield team, waiting  # moves that change no label
        for lasso, robots in self._symmetric.items():
            indices = [team[robot] for robot in robots]
            for index in dict.fromkeys(indices):
                target = lasso.successors[index]
                entered = lasso.labels[target].places - lasso.labels[index].places
                if target == index or not occupied.isdisjoint(entered):
                    continue
                moved = list(indices)
                moved[indices.index(index)] = target
                following = list(team)
                for robot, new_index in zip(robots, sorted(moved, reverse=True), strict=True):
                    following[robot] = new_index
                yield tuple(following), waiting - {robots[0]}

    def _unfinished(self, team: TeamLabels) -> Iterator[RobotIndex]:
        """The first robot of each symmetric set in which some label has yet to change."""
        for lasso, robots in self._symmetric.items():
            if any(lasso.successors[team[robot]] != team[robot] for robot in robots):
                yield robots[0]

    def _spend(self, work: int) -> None:
        self._deadline.check()
        self.work += work
        if self.work + self._tableau.work > _WORK_OF_A_SEARCH:
            raise LimitError("there are too many orders of the moves to try them all")
