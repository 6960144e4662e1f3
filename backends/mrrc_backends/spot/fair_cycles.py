"""Fair cycles of a transition system given as BDDs, by Emerson and Lei's fixpoint.

It takes a start, a step and sets of states, and gives a lasso that meets each set, or none. A state
on a fair cycle comes both after and before a state of each set on that cycle, so dropping the
states that do not loses no such cycle. From what remains, a fair path can always go on.
"""

from collections.abc import Callable, Sequence
from functools import cached_property, reduce
from operator import and_

from spot import buddy

from mrrc_backends.spot.bdds import (
    FALSE,
    TRUE,
    Bdd,
    Variable,
    all_of,
    any_of,
    primed,
    relational_product,
)


class FairTransitionSystem:
    """States over `variables`, and a step that relates them to their primed variables.

    A fair path meets each set in `fairness` again and again. `guards` restrict the step too. They
    tie distant variables together, so their conjunction is small only among reachable states.
    """

    def __init__(
        self,
        variables: list[Variable],
        start: Bdd,
        step: Bdd,
        fairness: list[Bdd],
        guards: Sequence[Bdd] = (),
    ) -> None:
        self.variables = variables
        self.start = start
        self.step = step
        self.fairness = fairness if fairness else [TRUE]
        current = [buddy.bdd_ithvar(variable) for variable in reversed(variables)]
        following = [buddy.bdd_ithvar(primed(variable)) for variable in reversed(variables)]
        self._current = all_of(current)
        self._following = all_of(following)
        # Spot's bindings cannot rename variables; a product with the identity does it.
        self._identity = all_of(map(buddy.bdd_biimp, current, following))
        self._guards = guards
        if (
            guards
        ):  # kept apart until the reachable states are known, and then made part of the step
            self.step = reduce(and_, guards, self.reachable & step)
            self._guards = ()

    @cached_property
    def reachable(self) -> Bdd:
        return any_of(self._layers)

    def fair_states(self) -> Bdd:
        """Reachable states on and between fair cycles. From each, a fair path stays among them."""
        fair = self.reachable
        # Forwards first: that drops the prefix at once, and stepping back through it is slow.
        for neighbours in (self._image, self._preimage):
            previous = FALSE
            while fair != previous:
                previous = fair
                for goal in self.fairness:
                    fair &= neighbours(_closure(fair & goal, neighbours, within=fair))
        return fair

    def fair_lasso(self) -> tuple[list[Bdd], list[Bdd]] | None:
        """The prefix and the cycle of a fair path, as single states."""
        fair = self.fair_states()
        if fair == FALSE:
            return None
        depth = next(depth for depth, layer in enumerate(self._layers) if layer & fair != FALSE)
        path = self._trace_back(self._layers[: depth + 1], fair)
        while True:
            # Try for a cycle from here: visit each fairness set, and then come back.
            cycle_start = len(path) - 1
            for goal in self.fairness:
                if any_of(path[cycle_start:]) & goal == FALSE:
                    path += self._shortest_path(path[-1], goal, fair)
            way_back = self._shortest_path(path[-1], path[cycle_start], fair)
            if way_back:
                return path[:cycle_start], path[cycle_start:] + way_back[:-1]
            # The path has gone on into a later strongly connected component, so try again there.
            path.append(self._pick_state(self._image(path[-1]) & fair))

    def _image(self, states: Bdd) -> Bdd:
        """The successors of these states."""
        if self._guards:
            states = reduce(and_, self._guards, states & self.step)
        primed_successors = relational_product(states, self.step, self._current)
        return relational_product(primed_successors, self._identity, self._following)

    def _preimage(self, states: Bdd) -> Bdd:
        """The predecessors of these states."""
        primed_states = relational_product(states, self._identity, self._current)
        return relational_product(primed_states, self.step, self._following)

    @cached_property
    def _layers(self) -> list[Bdd]:
        """The reachable states, by their distance from the start."""
        layers = [self.start]
        seen = self.start
        while True:
            layer = self._image(layers[-1]) - seen
            if layer == FALSE:
                return layers
            layers.append(layer)
            seen |= layer

    def _shortest_path(self, source: Bdd, goal: Bdd, within: Bdd) -> list[Bdd]:
        """A shortest path of one step or more, without its source; empty if there is none."""
        seen = self._image(source) & within
        layers = [seen]
        while layers[-1] & goal == FALSE:
            layer = (self._image(layers[-1]) & within) - seen
            if layer == FALSE:
                return []
            layers.append(layer)
            seen |= layer
        return self._trace_back(layers, goal)

    def _trace_back(self, layers: list[Bdd], goal: Bdd) -> list[Bdd]:
        """A path with one state in each layer, that ends in the goal."""
        backwards = [self._pick_state(layers[-1] & goal)]
        for layer in reversed(layers[:-1]):
            backwards.append(self._pick_state(layer & self._preimage(backwards[-1])))
        return backwards[::-1]

    def _pick_state(self, states: Bdd) -> Bdd:
        return buddy.bdd_satoneset(states, self._current, FALSE)


def _closure(states: Bdd, neighbours: Callable[[Bdd], Bdd], within: Bdd) -> Bdd:
    """These states, and all that `neighbours` leads to without leaving `within`."""
    while True:
        more = states | (neighbours(states) & within)
        if more == states:
            return states
        states = more
