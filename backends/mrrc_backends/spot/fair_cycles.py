"""Fair cycles of a transition system given as BDDs, by Emerson and Lei's fixpoint.

It takes a start, a step and sets of states, and gives a lasso that meets each set, or none. A state
on a fair cycle comes both after and before a state of each set on that cycle, so dropping the
states that do not loses no such cycle. From what remains, a fair path can always go on.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, reduce
from operator import and_, or_
from typing import Any, TypeAlias

from spot import buddy

Bdd: TypeAlias = Any
TRUE: Bdd = buddy.bddtrue
FALSE: Bdd = buddy.bddfalse


def all_of(sets: Iterable[Bdd]) -> Bdd:
    """By halves: a long chain of conjunctions would rebuild its large result at every link."""
    level = list(sets) or [TRUE]
    while len(level) > 1:
        level = [reduce(and_, level[n : n + 2]) for n in range(0, len(level), 2)]
    return level[0]


def any_of(sets: Iterable[Bdd]) -> Bdd:
    return reduce(or_, sets, FALSE)


class System:
    """States over `variables`, where v + 1 is the next value of v.

    A fair path meets each set in `fairness` again and again. `guards` restrict the step too. They
    tie distant variables together, so their conjunction is small only among reachable states.
    """

    def __init__(
        self,
        variables: list[int],
        start: Bdd,
        step: Bdd,
        fairness: list[Bdd],
        guards: Sequence[Bdd] = (),
    ) -> None:
        self.variables = variables
        self.start = start
        self.step = step
        self.fairness = fairness or [TRUE]
        now = [buddy.bdd_ithvar(v) for v in reversed(variables)]
        then = [buddy.bdd_ithvar(v + 1) for v in reversed(variables)]
        self._now, self._then = all_of(now), all_of(then)
        # Spot's bindings cannot rename variables; a product with the identity does it.
        self._same = all_of(map(buddy.bdd_biimp, now, then))
        self._guards = guards
        if guards:
            self.step, self._guards = reduce(and_, guards, self.reachable & step), ()

    def _after(self, states: Bdd) -> Bdd:
        states = reduce(and_, self._guards, states & self.step) if self._guards else states
        return _join(_join(states, self.step, self._now), self._same, self._then)

    def _before(self, states: Bdd) -> Bdd:
        return _join(_join(states, self._same, self._now), self.step, self._then)

    def _closure(self, states: Bdd, spread: Callable[[Bdd], Bdd], within: Bdd) -> Bdd:
        while (more := states | (spread(states) & within)) != states:
            states = more
        return states

    @cached_property
    def _rings(self) -> list[Bdd]:
        """The reachable states, by their distance from the start."""
        rings, seen = [self.start], self.start
        while (ring := self._after(rings[-1]) - seen) != FALSE:
            rings.append(ring)
            seen |= ring
        return rings

    @cached_property
    def reachable(self) -> Bdd:
        return any_of(self._rings)

    def fair_states(self) -> Bdd:
        """Reachable states on and between fair cycles. From each, a fair path stays among them."""
        fair = self.reachable
        # Forwards first: that drops the prefix at once, and stepping back through it is dear.
        for spread in (self._after, self._before):
            previous = FALSE
            while fair != previous:
                previous = fair
                for goal in self.fairness:
                    fair &= spread(self._closure(fair & goal, spread, fair))
        return fair

    def fair_lasso(self) -> tuple[list[Bdd], list[Bdd]] | None:
        """The prefix and the cycle of a fair path, as single states."""
        if (fair := self.fair_states()) == FALSE:
            return None
        depth = next(n for n, ring in enumerate(self._rings) if ring & fair != FALSE)
        path = self._back(self._rings[: depth + 1], fair)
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
        return self._back(rings, goal)

    def _back(self, rings: list[Bdd], goal: Bdd) -> list[Bdd]:
        """A path with one state in each ring, that ends in the goal."""
        path = [self._one(rings.pop() & goal)]
        while rings:
            path.append(self._one(rings.pop() & self._before(path[-1])))
        return path[::-1]

    def _one(self, states: Bdd) -> Bdd:
        return buddy.bdd_satoneset(states, self._now, FALSE)


def _join(left: Bdd, right: Bdd, hidden: Bdd) -> Bdd:
    return buddy.bdd_appex(left, right, buddy.bddop_and, hidden)
