"""The second opinion: plain Python, with its own executions and its own LTL tableau."""

from collections.abc import Hashable, Iterator

from mrrc_backends.reference.executions import State, Team
from mrrc_backends.reference.tableau import Obligations, Tableau
from mrrc_verify import Answer, Backend, Execution, Query, Verdict, __version__
from mrrc_verify.base.deadline import Deadline
from mrrc_verify.verification.backend import FEATURES


class ReferenceBackend(Backend):
    name = "reference"
    keeps_time = True
    understands = FEATURES

    def version(self) -> str:
        return __version__

    def check(self, query: Query, timeout: float | None) -> Answer:
        from mrrc_verify.verification.fair_lasso import fair_lasso  # loads networkx

        deadline = Deadline(timeout)
        team, tableau = Team(query), Tableau(query.mission, deadline)
        known: dict[State, list[tuple[State, frozenset[Hashable]]]] = {}

        def steps(state: State) -> Iterator[tuple[State, frozenset[Hashable]]]:
            for step in team.steps(state):
                deadline.check()
                known.setdefault(state, []).append(step)
                yield step

        def edges(
            node: tuple[State, Obligations],
        ) -> Iterator[tuple[tuple[State, Obligations], frozenset[Hashable]]]:
            state, obligations = node
            deadline.check()
            for onward, postponed in tableau.successors(obligations, team.cells(state)):
                for following, starved in known.get(state) or steps(state):
                    yield (following, onward), starved | postponed

        if (lasso := fair_lasso((team.start, tableau.negation), edges)) is None:
            return Answer(Verdict.HOLDS)
        prefix, cycle = (tuple(team.cells(state) for state, _ in part) for part in lasso)
        return Answer(Verdict.VIOLATED, Execution(prefix, cycle))
