"""Fair cycles of a transition system given as BDDs, by Emerson and Lei's fixpoint."""

from collections.abc import Callable, Iterable
from functools import reduce
from operator import and_, or_
from typing import Any, TypeAlias

from spot import buddy

Bdd: TypeAlias = Any
TRUE: Bdd = buddy.bddtrue
FALSE: Bdd = buddy.bddfalse


def all_of(sets: Iterable[Bdd]) -> Bdd:
    return reduce(and_, sets, TRUE)


def any_of(sets: Iterable[Bdd]) -> Bdd:
    return reduce(or_, sets, FALSE)


class System:
    """States over `variables`, where v + 1 is the next value of v.

    A fair path meets each set in `fairness` again and again.
    """

    def __init__(self, variables: list[int], start: Bdd, step: Bdd, fairness: list[Bdd]) -> None:
        self.variables = variables
        self.start = start
        self.step = step
        self.fairness = fairness or [TRUE]
        now = [buddy.bdd_ithvar(v) for v in reversed(variables)]
        then = [buddy.bdd_ithvar(v + 1) for v in reversed(variables)]
        self._now, self._then = all_of(now), all_of(then)
        # Spot's bindings cannot rename variables; a product with the identity does it.
        self._same = all_of(map(buddy.bdd_biimp, now, then))

    def _after(self, states: Bdd) -> Bdd:
        return _join(_join(states, self.step, self._now), self._same, self._then)

    def _before(self, states: Bdd) -> Bdd:
        return _join(_join(states, self._same, self._now), self.step, self._then)

    def _closure(self, states: Bdd, spread: Callable[[Bdd], Bdd], within: Bdd) -> Bdd:
        while (more := states | (spread(states) & within)) != states:
            states = more
        return states

    def fair_states(self) -> Bdd:
        """The reachable states from which a fair path starts."""
        fair, previous = self._closure(self.start, self._after, TRUE), FALSE
        while fair != previous:
            previous = fair
            for goal in self.fairness:
                fair &= self._before(self._closure(fair & goal, self._before, fair))
        return fair

    def fair_lasso(self) -> tuple[list[Bdd], list[Bdd]] | None:
        """The prefix and the cycle of a fair path, as single states."""
        if (fair := self.fair_states()) == FALSE:
            return None
        path = [self._one(self.start & fair)]
        while True:
            loop = len(path) - 1
            for goal in self.fairness:
                if any_of(path[loop:]) & goal == FALSE:
                    path += self._walk(path[-1], goal, fair)
            if back := self._walk(path[-1], path[loop], fair):
                return path[:loop], (path + back)[loop:-1]
            # There is no way back, so the path has gone one component deeper.
            path.append(self._one(self._after(path[-1]) & fair))

    def _walk(self, source: Bdd, goal: Bdd, within: Bdd) -> list[Bdd]:
        """A shortest path of one step or more, without its source; empty if there is none."""
        rings = [seen := self._after(source) & within]
        while rings[-1] & goal == FALSE:
            rings.append((self._after(rings[-1]) & within) - seen)
            if rings[-1] == FALSE:
                return []
            seen |= rings[-1]
        path = [self._one(rings.pop() & goal)]
        while rings:
            path.append(self._one(rings.pop() & self._before(path[-1])))
        return path[::-1]

    def _one(self, states: Bdd) -> Bdd:
        return buddy.bdd_satoneset(states, self._now, FALSE)


def _join(left: Bdd, right: Bdd, hidden: Bdd) -> Bdd:
    return buddy.bdd_appex(left, right, buddy.bddop_and, hidden)
