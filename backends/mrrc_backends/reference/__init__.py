"""The second opinion: plain Python, with its own executions and its own LTL tableau."""

from collections.abc import Iterable, Iterator
from typing import TypeAlias

from mrrc_backends.reference.executions import Postponed, State, TeamSemantics
from mrrc_backends.reference.tableau import Obligations, OnTheFlyTableau
from mrrc_verify import Answer, Backend, Execution, Query, Verdict, __version__
from mrrc_verify.base.deadline import Deadline
from mrrc_verify.verification.backend import FEATURES

_ProductState: TypeAlias = tuple[State, Obligations]


class ReferenceBackend(Backend):
    name = "reference"
    keeps_time = True
    understands = FEATURES

    def version(self) -> str:
        return __version__

    def check(self, query: Query, timeout: float | None) -> Answer:
        from mrrc_verify.verification.fair_lasso import fair_lasso  # loads networkx

        product = _OnTheFlyProduct(query, Deadline(timeout))
        lasso = fair_lasso(product.start, product.edges)
        if lasso is None:
            return Answer(Verdict.HOLDS)
        prefix, cycle = lasso
        return Answer(Verdict.VIOLATED, Execution(product.word(prefix), product.word(cycle)))


class _OnTheFlyProduct:
    """The team beside the negated formula's tableau. A fair path of it breaks the mission."""

    def __init__(self, query: Query, deadline: Deadline) -> None:
        self._deadline = deadline
        self._team = TeamSemantics(query)
        self._tableau = OnTheFlyTableau(query.mission, deadline)
        self._known_steps: dict[State, list[tuple[State, Postponed]]] = {}
        self.start: _ProductState = self._team.start, self._tableau.negation

    def edges(self, node: _ProductState) -> Iterator[tuple[_ProductState, Postponed]]:
        """Each successor, with the robots and the eventualities that the step puts off."""
        state, obligations = node
        self._deadline.check()
        for onward, eventualities in self._tableau.successors(obligations, self._team.cells(state)):
            for following, robots in self._steps(state):
                yield (following, onward), robots | eventualities

    def _steps(self, state: State) -> Iterable[tuple[State, Postponed]]:
        if state in self._known_steps:
            return self._known_steps[state]
        return self._explore(state)

    def _explore(self, state: State) -> Iterator[tuple[State, Postponed]]:
        """One step at a time: n robots have up to 2^n, so a limit may strike before the last."""
        steps = []
        for step in self._team.steps(state):
            self._deadline.check()
            steps.append(step)
            yield step
        self._known_steps[state] = steps

    def word(self, path: Iterable[_ProductState]) -> tuple[tuple[str, ...], ...]:
        return tuple(self._team.cells(state) for state, _ in path)
