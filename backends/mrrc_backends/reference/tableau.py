"""A tableau on demand: its states are the temporal subformulas still to be made true or false."""

from collections.abc import Iterable, Sequence
from functools import cache
from typing import TypeAlias

from mrrc_verify.base.deadline import Deadline
from mrrc_verify.formula import Const, Formula, Mission, Op, propositions

Obligations: TypeAlias = frozenset[tuple[Formula, bool]]
"""Subformulas, each with the truth value that it must have."""

Option: TypeAlias = tuple[Obligations, Obligations]
"""What must hold from the next position on, and which of that is an eventuality put off."""

Letter: TypeAlias = frozenset[Formula]
"""The atoms that are true at one position."""

_NOTHING: Obligations = frozenset()
_TRUE: list[Option] = [(_NOTHING, _NOTHING)]
_FALSE: list[Option] = []


class OnTheFlyTableau:
    """The automaton of the negated mission. `negation` is its initial state."""

    def __init__(self, mission: Mission, deadline: Deadline) -> None:
        self.negation: Obligations = frozenset([(mission.formula, False)])
        self._mission = mission
        self._deadline = deadline
        self._atoms = propositions(mission.formula)
        self._letter = cache(self._read_letter)
        self._options = cache(self._expand)
        self._options_of_all = cache(self._expand_all)

    def successors(self, obligations: Obligations, cells: Sequence[str]) -> list[Option]:
        """The ways to meet the obligations at a position with the robots in these cells."""
        return self._options_of_all(obligations, self._letter(cells))

    def _read_letter(self, cells: Sequence[str]) -> Letter:
        return frozenset(atom for atom in self._atoms if self._mission.holds(atom, cells))

    def _expand_all(self, obligations: Obligations, letter: Letter) -> list[Option]:
        return self._all_of(self._options(node, wanted, letter) for node, wanted in obligations)

    def _expand(self, node: Formula, wanted: bool, letter: Letter) -> list[Option]:
        """The ways to give the subformula the wanted value, at a position with this letter."""
        if not isinstance(node, Op):
            value = node.value if isinstance(node, Const) else node in letter
            return _TRUE if value == wanted else _FALSE

        def operand(index: int, value: bool) -> list[Option]:
            return self._options(node.operands[index], value, letter)

        def until(hold: list[Option], goal: list[Option], strong: bool) -> list[Option]:
            """The goal holds now, or else `hold` does and the node is asked for again."""
            again = frozenset([(node, wanted)])
            postponed = again if strong else _NOTHING
            return self._any_of([goal, self._all_of([hold, [(again, postponed)]])])

        def release(trigger: list[Option], hold: list[Option], strong: bool) -> list[Option]:
            return until(hold, self._all_of([trigger, hold]), strong)

        indices = range(len(node.operands))
        # To make an operator false is to make its dual true of the negated operands.
        match node.operator, wanted:
            case "!", _:
                return operand(0, not wanted)
            case ("&", True) | ("|", False):
                return self._all_of(operand(index, wanted) for index in indices)
            case ("|", True) | ("&", False):
                return self._any_of(operand(index, wanted) for index in indices)
            case "->", True:
                return self._any_of([operand(0, False), operand(1, True)])
            case "->", False:
                return self._all_of([operand(0, True), operand(1, False)])
            case ("<->", True) | ("xor", False):
                both = self._all_of([operand(0, True), operand(1, True)])
                neither = self._all_of([operand(0, False), operand(1, False)])
                return self._any_of([both, neither])
            case ("xor", True) | ("<->", False):
                only_left = self._all_of([operand(0, True), operand(1, False)])
                only_right = self._all_of([operand(0, False), operand(1, True)])
                return self._any_of([only_left, only_right])
            case ("F", True) | ("G", False):
                return until(_TRUE, operand(0, wanted), strong=True)
            case ("G", True) | ("F", False):
                return until(operand(0, wanted), _FALSE, strong=False)
            case ("U", True) | ("R", False):
                return until(operand(0, wanted), operand(1, wanted), strong=True)
            case ("W", True) | ("M", False):
                return until(operand(0, wanted), operand(1, wanted), strong=False)
            case ("M", True) | ("W", False):
                return release(operand(0, wanted), operand(1, wanted), strong=True)
            case ("R", True) | ("U", False):
                return release(operand(0, wanted), operand(1, wanted), strong=False)
        raise AssertionError(f"unknown operator {node.operator}")

    def _any_of(self, choices: Iterable[list[Option]]) -> list[Option]:
        """Their union, without any option that asks for more than another."""
        options = (option for choice in choices for option in choice)
        kept: list[Option] = []
        for onward, postponed in sorted(options, key=_size):
            self._deadline.check()
            if not any(less <= onward and fewer <= postponed for less, fewer in kept):
                kept.append((onward, postponed))
        return kept

    def _all_of(self, choices: Iterable[list[Option]]) -> list[Option]:
        """The ways to take one option of each."""
        options = _TRUE
        for choice in choices:
            combined = []
            for onward, postponed in options:
                for more_onward, more_postponed in choice:
                    combined.append((onward | more_onward, postponed | more_postponed))
            options = self._any_of([combined])
        return options


def _size(option: Option) -> int:
    onward, postponed = option
    return len(onward) + len(postponed)
