"""Splits a step in which many robots move into steps of one robot each.

It takes a problem and some moments, and gives a run with the same moves that still keeps the
mission in lockstep. Robots are taken off the start and the end of a step for as long as the formula
holds, which costs an evaluation and no check. Those that are left still move together.
"""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import NamedTuple

from mrrc_verify.base.bitsets import BitSet, with_inserted
from mrrc_verify.base.deadline import Deadline
from mrrc_verify.formula import Mission, Proposition, propositions
from mrrc_verify.formula.mission import evaluator
from mrrc_verify.formula.semantics import Evaluator
from mrrc_verify.problem import Problem
from mrrc_verify.problem.numbering import MomentNumber, RobotIndex
from mrrc_verify.problem.run import Cells, Run, with_cell
from mrrc_verify.synchronization.signalling.order import PartialOrder

_MOST_ATTEMPTS = 8  # for one step, each with the robots in another order


@dataclass(frozen=True)
class _LabelledRun:
    """A run that knows where its atoms are true, so that a new row needs little evaluation."""

    mission: Mission
    rows: tuple[Cells, ...]
    prefix_length: int
    true_at: dict[Proposition, BitSet]
    """For each atom, the indices of the rows in which it is true."""

    def row(self, index: int) -> Cells:
        """The row at this index. After the last one, the lap begins again."""
        if index < len(self.rows):
            return self.rows[index]
        return self.rows[self.prefix_length]

    def with_row(self, index: int, row: Cells) -> "_LabelledRun":
        """The run with one more row, inside the step that leads to this index."""
        true_at = {
            atom: with_inserted(indices, index, self.mission.holds(atom, row))
            for atom, indices in self.true_at.items()
        }
        rows = (*self.rows[:index], row, *self.rows[index:])
        prefix_length = self.prefix_length
        if index <= prefix_length:
            prefix_length += 1
        return _LabelledRun(self.mission, rows, prefix_length, true_at)

    def keeps_mission(self) -> bool:
        word = Evaluator(len(self.rows), self.prefix_length, lambda atom: self.true_at[atom])
        return word.holds(self.mission.formula)


class _SplitAttempt(NamedTuple):
    run: _LabelledRun
    together: list[RobotIndex]
    """The robots that still move in one step."""


class _SingleMove(NamedTuple):
    robot: RobotIndex
    run: _LabelledRun
    """The run in which that robot's move has a step of its own."""


def split_steps(
    problem: Problem, moments: Iterable[MomentNumber], visits: PartialOrder, deadline: Deadline
) -> Run:
    """The problem's run, with the steps from these moments split as far as possible.

    `visits` is the order of the visitors of cells and one-robot regions, which is kept.
    """
    run, mission = problem.require_run(), problem.mission
    lockstep = evaluator(mission, run.prefix, run.suffix)
    true_at = {atom: lockstep.positions(atom) for atom in propositions(mission.formula)}
    split = _LabelledRun(mission, run.tuples, len(run.prefix), true_at)
    for moment in sorted(moments, reverse=True):  # so that the earlier ones keep their numbers
        split = _StepSplitter(run, moment, visits, deadline).best(split)
    return Run(split.rows[: split.prefix_length], split.rows[split.prefix_length :])


class _StepSplitter:
    """Splits the step from one moment to the next."""

    def __init__(
        self, run: Run, moment: MomentNumber, visits: PartialOrder, deadline: Deadline
    ) -> None:
        self._moment = moment
        self._deadline = deadline
        self._movers = run.movers(moment)
        self._in_rings: set[RobotIndex] = set()
        for ring in visits.groups:
            self._in_rings.update(step.robot for step in ring if step.moment == moment)
        self._predecessors: dict[RobotIndex, set[RobotIndex]] = {r: set() for r in self._movers}
        self._successors: dict[RobotIndex, set[RobotIndex]] = {r: set() for r in self._movers}
        for before, after in visits.precedences:
            if before.moment == after.moment == moment:
                self._predecessors[after.robot].add(before.robot)
                self._successors[before.robot].add(after.robot)

    def best(self, run: _LabelledRun) -> _LabelledRun:
        """The attempt that leaves the fewest robots together."""
        robots = self._movers
        attempts: list[_SplitAttempt] = []
        while len(attempts) < _MOST_ATTEMPTS:
            attempt = self._attempt(run, robots)
            if len(attempt.together) <= 1:
                return attempt.run
            if any(set(attempt.together) == set(earlier.together) for earlier in attempts):
                break
            attempts.append(attempt)
            # A robot that goes too early can block others, so the next attempt begins with those.
            robots = attempt.together + [r for r in robots if r not in attempt.together]
        return min(attempts, key=lambda attempt: len(attempt.together)).run

    def _attempt(self, run: _LabelledRun, robots: list[RobotIndex]) -> _SplitAttempt:
        """Takes robots off the step greedily, trying them in this order."""
        together = list(robots)
        index = self._moment  # of the row that their step leads to
        while len(together) > 1:
            here, there = run.row(index - 1), run.row(index)
            move = self._single_move(run, index, together, here, there, self._predecessors)
            if move is not None:
                index += 1  # it goes first, so the others' step comes a row later
            else:
                move = self._single_move(run, index, together, there, here, self._successors)
            if move is None:
                break
            together.remove(move.robot)
            run = move.run
        return _SplitAttempt(run, together)

    def _single_move(
        self,
        run: _LabelledRun,
        index: int,
        together: Collection[RobotIndex],
        end: Cells,
        other_end: Cells,
        in_the_way: dict[RobotIndex, set[RobotIndex]],
    ) -> _SingleMove | None:
        """The first robot that can make its move alone at this end of the step."""
        for robot in together:
            if robot in self._in_rings or not in_the_way[robot].isdisjoint(together):
                continue
            self._deadline.check()
            longer = run.with_row(index, with_cell(end, robot, other_end[robot]))
            if longer.keeps_mission():
                return _SingleMove(robot, longer)
        return None
