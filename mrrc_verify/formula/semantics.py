"""Direct evaluation on a lasso. A formula's truth is an integer with one bit a position.

It takes the truth of the atoms, and gives that of any formula. Every temporal operator is put as an
until, whose goal, if it ever comes, comes within two laps.
"""

from collections.abc import Callable, Mapping
from functools import reduce
from operator import and_, or_

from mrrc_verify.formula.syntax import Const, Formula, Op, Proposition


class Evaluator:
    """Evaluates formulas on a word of `length` positions, whose last is followed by `loop`."""

    def __init__(
        self,
        length: int,
        loop: int,
        truth: Callable[[Proposition], int],
        given: Mapping[Formula, int] | None = None,
    ) -> None:
        """`given` sets the positions of some subformulas, which are then not evaluated."""
        self.everywhere = (1 << length) - 1
        self._length = length
        self._loop = loop
        self._truth = truth
        self._known = dict(given or {})

    def holds(self, formula: Formula) -> bool:
        return bool(self.positions(formula) & 1)

    def positions(self, formula: Formula) -> int:
        """The positions at which the formula holds."""
        if (known := self._known.get(formula)) is None:
            known = self._known[formula] = self._evaluate(formula)
        return known

    def _evaluate(self, formula: Formula) -> int:
        if isinstance(formula, Const):
            return self.everywhere if formula.value else 0
        if not isinstance(formula, Op):
            return self._truth(formula)
        values = [self.positions(operand) for operand in formula.operands]
        a, b = values[0], values[-1]
        negate = self._negate
        match formula.operator:
            case "!":
                return negate(a)
            case "&":
                return reduce(and_, values)
            case "|":
                return reduce(or_, values)
            case "xor":
                return a ^ b
            case "->":
                return negate(a) | b
            case "<->":
                return negate(a ^ b)
            case "F":
                return self._until(self.everywhere, a)
            case "G":
                return negate(self._until(self.everywhere, negate(a)))
            case "U":
                return self._until(a, b)
            case "R":
                return negate(self._until(negate(a), negate(b)))
            case "W":
                return negate(self._until(negate(b), negate(a | b)))
            case "M":
                return self._until(b, a & b)
        raise ValueError(f"unknown operator {formula.operator!r}")

    def _negate(self, positions: int) -> int:
        return self.everywhere ^ positions

    def _until(self, hold: int, goal: int) -> int:
        """Each round doubles how far ahead a goal may be, so there are few rounds."""
        hold, goal = self._with_second_lap(hold), self._with_second_lap(goal)
        reach = 1
        while hold:
            goal |= hold & (goal >> reach)
            hold &= hold >> reach
            reach *= 2
        return goal & self.everywhere

    def _with_second_lap(self, positions: int) -> int:
        """With the loop repeated after the end, so that every position sees all of the loop."""
        in_loop = positions >> self._loop
        return positions | (in_loop << self._length)
