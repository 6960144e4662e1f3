"""Splits a step in which many robots move into steps of one robot each.

It takes a problem and some moments, and gives a run with the same moves that still keeps the
mission in lockstep. Robots are taken off the start and the end of a step for as long as the formula
holds, which costs an evaluation and no check. Those that are left still move together.
"""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

from mrrc_verify.base.deadline import Deadline
from mrrc_verify.formula import Mission, Proposition, propositions
from mrrc_verify.formula.mission import evaluator
from mrrc_verify.formula.semantics import Evaluator
from mrrc_verify.problem import Problem
from mrrc_verify.problem.run import Cells, Run, with_cell
from mrrc_verify.synchronization.signalling.order import Order

_MOST_ATTEMPTS = 8


@dataclass(frozen=True)
class _Word:
    """A lasso, with the positions at which each atom is true as bits."""

    mission: Mission
    rows: tuple[Cells, ...]
    loop: int
    truth: dict[Proposition, int]

    def inserted(self, index: int, row: Cells) -> "_Word":
        """With a row more, in the step that leads to this index."""
        truth = {}
        for atom, bits in self.truth.items():
            later, earlier = divmod(bits, 1 << index)
            here = int(self.mission.holds(atom, row))
            truth[atom] = earlier | here << index | later << index + 1
        rows = (*self.rows[:index], row, *self.rows[index:])
        loop = self.loop + 1 if index <= self.loop else self.loop
        return replace(self, rows=rows, loop=loop, truth=truth)

    def holds(self) -> bool:
        return Evaluator(len(self.rows), self.loop, self.truth.__getitem__).holds(
            self.mission.formula
        )


class _Split(NamedTuple):
    word: _Word
    together: list[int]
    """The robots that still move in one step."""


def split(problem: Problem, moments: Iterable[int], places: Order, deadline: Deadline) -> Run:
    """`places` is the order of the visitors of cells and one-robot regions, which is kept."""
    run, mission = problem.require_run(), problem.mission
    lockstep = evaluator(mission, run.prefix, run.suffix)
    truth = {atom: lockstep.positions(atom) for atom in propositions(mission.formula)}
    word = _Word(mission, run.tuples, len(run.prefix), truth)
    for at in sorted(moments, reverse=True):  # so that the earlier ones keep their numbers
        word = _Splitter(run, at, places, deadline).best(word)
    return Run(word.rows[: word.loop], word.rows[word.loop :])


class _Splitter:
    """For the step from one moment to the next."""

    def __init__(self, run: Run, at: int, places: Order, deadline: Deadline) -> None:
        self._run, self._at, self._deadline = run, at, deadline
        self._rings = {step.robot for ring in places.groups for step in ring if step.moment == at}
        self._before: dict[int, set[int]] = {robot: set() for robot in run.movers(at)}
        self._after: dict[int, set[int]] = {robot: set() for robot in run.movers(at)}
        for before, after in places.once | places.per_lap:
            if before.moment == after.moment == at:
                self._before[after.robot].add(before.robot)
                self._after[before.robot].add(after.robot)

    def best(self, word: _Word) -> _Word:
        """A robot that goes too early can block others, so the next attempt begins with them."""
        robots, attempts = self._run.movers(self._at), list[_Split]()
        while len(attempts) < _MOST_ATTEMPTS:
            attempt = self._attempt(word, robots)
            if len(attempt.together) <= 1:
                return attempt.word
            if any(set(attempt.together) == set(earlier.together) for earlier in attempts):
                break
            attempts.append(attempt)
            robots = attempt.together + [r for r in robots if r not in attempt.together]
        return min(attempts, key=lambda attempt: len(attempt.together)).word

    def _attempt(self, word: _Word, robots: list[int]) -> _Split:
        together = list(robots)
        index = self._at  # of the row that their step leads to
        while len(together) > 1:
            here = word.rows[index - 1]
            there = word.rows[index if index < len(word.rows) else word.loop]
            first = self._taken_off(word, index, together, here, there, self._before)
            found = first or self._taken_off(word, index, together, there, here, self._after)
            if found is None:
                break
            robot, word = found
            together.remove(robot)
            if first:
                index += 1
        return _Split(word, together)

    def _taken_off(
        self,
        word: _Word,
        index: int,
        together: Collection[int],
        end: Cells,
        other_end: Cells,
        in_the_way: dict[int, set[int]],
    ) -> tuple[int, _Word] | None:
        """A robot that can make its move alone at this end of the step, and the word then."""
        for robot in together:
            if robot in self._rings or not in_the_way[robot].isdisjoint(together):
                continue
            self._deadline.check()
            longer = word.inserted(index, with_cell(end, robot, other_end[robot]))
            if longer.holds():
                return robot, longer
        return None
