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
        full = self.everywhere
        if isinstance(formula, Const):
            return full if formula.value else 0
        if not isinstance(formula, Op):
            return self._truth(formula)
        values = [self.positions(operand) for operand in formula.operands]
        a, b = values[0], values[-1]
        match formula.operator:
            case "!":
                return full ^ a
            case "&":
                return reduce(and_, values)
            case "|":
                return reduce(or_, values)
            case "xor":
                return a ^ b
            case "->":
                return (full ^ a) | b
            case "<->":
                return full ^ a ^ b
            case "F":
                return self._until(full, a)
            case "G":
                return full ^ self._until(full, full ^ a)
            case "U":
                return self._until(a, b)
            case "R":
                return full ^ self._until(full ^ a, full ^ b)
            case "W":
                return full ^ self._until(full ^ b, full ^ (a | b))
            case "M":
                return self._until(b, a & b)
        raise ValueError(f"unknown operator {formula.operator!r}")

    def _until(self, hold: int, goal: int) -> int:
        # A second lap lets every position see the whole loop; the reach doubles each round.
        hold |= hold >> self._loop << self._length
        goal |= goal >> self._loop << self._length
        reach = 1
        while hold:
            goal |= hold & (goal >> reach)
            hold &= hold >> reach
            reach *= 2
        return goal & self.everywhere
