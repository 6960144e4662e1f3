"""An automaton for a formula, built on demand, whose states guess the truth of each until.

It takes a formula, and gives the guesses that can follow one another on a letter. On a lasso the
true guesses repeat with the word's own prefix and cycle. So a cheapest lasso of a product with this
automaton is a cheapest run, which a degeneralized automaton does not promise.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import reduce
from itertools import product
from operator import and_
from typing import NamedTuple, TypeAlias

from mrrc_verify.base.errors import LimitError
from mrrc_verify.formula.rewriting import normal_form
from mrrc_verify.formula.syntax import Const, Formula, Op, operands_of, propositions, subformulas

_MOST_GUESSES = 4096
_MOST_ATOMS = 8
_MOST_WORK = 100_000

Letter: TypeAlias = tuple[bool, ...]
"""The truth of each atom at one position."""

_Assignment: TypeAlias = tuple[int, int]
"""Bit masks of the true subformulas so far, and of the open untils."""


class Guess(NamedTuple):
    """Bit masks over subformulas: the untils still undecided here, and those guessed true."""

    open: int
    true: int


class Tableau:
    def __init__(self, formula: Formula) -> None:
        root = normal_form(formula)
        self.atoms = propositions(root)
        """A letter gives the truth of these, in order."""
        self._nodes = subformulas(root)
        self._bit = {node: 1 << n for n, node in enumerate(self._nodes)}
        self._required = sum(self._bit[part] for part in operands_of("&", root) or [root])
        self._strict = sum(bit for node, bit in self._bit.items() if operands_of("U", node))
        self._known: dict[tuple[Guess | None, Letter], list[Guess]] = {}
        self.work = 0
        """The subformulas evaluated, and the steps taken, so far."""

    def owed(self, guess: Guess) -> int:
        """The untils that are promised and put off. An accepting cycle owes none throughout."""
        return guess.true & self._strict

    def successors(self, guess: Guess | None, letter: Letter) -> list[Guess]:
        """The guesses at the next position, which has this letter; None comes before the first."""
        if (guess, letter) not in self._known:
            previous = guess or Guess(self._required, self._required)
            self._known[guess, letter] = self._expand(previous, letter)
        return self._known[guess, letter]

    def _expand(self, previous: Guess, letter: Letter) -> list[Guess]:
        """Evaluate the subformulas bottom up. An until that is left open splits a case."""
        truth = dict(zip(self.atoms, letter, strict=True))
        cases: list[_Assignment] = [(0, 0)]
        for node, bit in self._bit.items():
            if isinstance(node, Op):
                cases = [result for case in cases for result in self._evaluate(node, *case)]
            else:
                value = node.value if isinstance(node, Const) else truth[node]
                if value:
                    cases = [(true | bit, open) for true, open in cases]
            if previous.open & bit:  # it must turn out as it was guessed
                guessed = previous.true & bit
                cases = [(true, open) for true, open in cases if true & bit == guessed]
            self.work += len(cases)
            if len(cases) > _MOST_GUESSES:
                raise LimitError("the formula's automaton is too large")
        return list(dict.fromkeys(Guess(open, true & open) for true, open in cases))

    def _evaluate(self, node: Op, true: int, open: int) -> list[_Assignment]:
        bit = self._bit[node]
        values = [bool(true & self._bit[operand]) for operand in node.operands]
        if node.operator == "!":
            value = not values[0]
        elif node.operator == "&":
            value = all(values)
        elif node.operator == "|":
            value = any(values)
        else:
            hold, value = values
            if hold and not value:  # the until depends on the future, so guess both
                return [(true | bit, open | bit), (true, open | bit)]
        return [(true | bit if value else true, open)]


def satisfiable(formula: Formula) -> bool | None:
    """Whether some word satisfies it, its atoms taken as independent; None if that is too hard."""
    tableau = Tableau(formula)
    if len(tableau.atoms) > _MOST_ATOMS:
        return None
    letters = list(product((False, True), repeat=len(tableau.atoms)))
    return accepts_some_path(tableau, 0, lambda node: [node], lambda _: letters, _MOST_WORK)


def accepts_some_path(
    tableau: Tableau,
    start: int,
    successors: Callable[[int], Iterable[int]],
    letters: Callable[[int], Iterable[Letter]],
    most_work: int,
) -> bool | None:
    """Whether a path through a graph satisfies the formula; None if that takes more work.

    Each node must be among its own successors. At each visit it shows any one of its letters.
    """
    import networkx as nx

    def states(node: int, guess: Guess | None) -> Iterator[tuple[int, Guess]]:
        for letter in letters(node):
            guesses = tableau.successors(guess, letter)
            tableau.work += 1 + len(guesses)
            if tableau.work > most_work:
                raise LimitError("the product is too large")
            yield from ((node, following) for following in guesses)

    graph: dict[tuple[int, Guess], set[tuple[int, Guess]]] = {}
    try:
        pending = list(states(start, None))
        while pending:
            node, guess = state = pending.pop()
            if not tableau.owed(guess):  # it can stay here for ever
                return True
            if state not in graph:
                following = [each for other in successors(node) for each in states(other, guess)]
                graph[state] = set(following)
                pending += following
    except LimitError:
        return None
    # Every guess follows itself when the letter repeats, so each component has a cycle.
    for component in nx.strongly_connected_components(nx.DiGraph(graph)):
        if not reduce(and_, (tableau.owed(guess) for _, guess in component)):
            return True
    return False
