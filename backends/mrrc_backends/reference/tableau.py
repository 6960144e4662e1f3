"""A tableau on demand: its states are the temporal subformulas still to be made true or false."""

from collections.abc import Iterable, Sequence
from functools import cache
from typing import TypeAlias

from mrrc_verify.base.deadline import Deadline
from mrrc_verify.formula import Const, Formula, Mission, Op, propositions

Obligations: TypeAlias = frozenset[tuple[Formula, bool]]
Option: TypeAlias = tuple[Obligations, Obligations]
"""What must hold from the next position on, and which of that is an eventuality put off."""

_NONE: Obligations = frozenset()
_TRUE: list[Option] = [(_NONE, _NONE)]
_FALSE: list[Option] = []


class Tableau:
    def __init__(self, mission: Mission, deadline: Deadline) -> None:
        self._deadline = deadline
        self.negation: Obligations = frozenset([(mission.formula, False)])
        atoms = propositions(mission.formula)
        self._letter = cache(lambda cells: frozenset(a for a in atoms if mission.holds(a, cells)))
        self._options = cache(self._expand)
        self._all = cache(
            lambda owed, true: self._both(self._options(*each, true) for each in owed)
        )

    def successors(self, obligations: Obligations, cells: Sequence[str]) -> list[Option]:
        """The ways to meet the obligations at a position with the robots in these cells."""
        return self._all(obligations, self._letter(cells))

    def _expand(self, node: Formula, wanted: bool, true: frozenset[Formula]) -> list[Option]:
        if not isinstance(node, Op):
            value = node.value if isinstance(node, Const) else node in true
            return _TRUE if value == wanted else _FALSE

        def side(index: int, value: bool) -> list[Option]:
            return self._options(node.operands[index], value, true)

        def until(hold: list[Option], goal: list[Option], strict: bool) -> list[Option]:
            again = frozenset([(node, wanted)])
            return self._either([goal, self._both([hold, [(again, again if strict else _NONE)]])])

        match node.operator, wanted:
            case "!", _:
                return side(0, not wanted)
            case ("&", True) | ("|", False):
                return self._both(side(n, wanted) for n in range(len(node.operands)))
            case ("|", True) | ("&", False):
                return self._either(side(n, wanted) for n in range(len(node.operands)))
            case "->", _:
                return (self._either if wanted else self._both)(
                    [side(0, not wanted), side(1, wanted)]
                )
            case "<->" | "xor", _:
                alike = (node.operator == "<->") == wanted
                return self._either(
                    self._both([side(0, x), side(1, x == alike)]) for x in (True, False)
                )
            case ("F", True) | ("G", False):
                return until(_TRUE, side(0, wanted), True)
            case ("G", True) | ("F", False):
                return until(side(0, wanted), _FALSE, False)
        left, right = side(0, wanted), side(1, wanted)
        strict = (node.operator in "UM") == wanted
        if (node.operator in "UW") == wanted:
            return until(left, right, strict)
        return until(right, self._both([left, right]), strict)

    def _either(self, choices: Iterable[list[Option]]) -> list[Option]:
        """Their union, without any option that asks for more than another."""
        kept: list[Option] = []
        options = (option for choice in choices for option in choice)
        for onward, postponed in sorted(options, key=lambda o: len(o[0]) + len(o[1])):
            self._deadline.check()
            if not any(less <= onward and fewer <= postponed for less, fewer in kept):
                kept.append((onward, postponed))
        return kept

    def _both(self, choices: Iterable[list[Option]]) -> list[Option]:
        options = _TRUE
        for choice in choices:
            options = self._either([[(a | c, b | d) for a, b in options for c, d in choice]])
        return options
