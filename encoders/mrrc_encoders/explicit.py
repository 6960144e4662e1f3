"""The listed states and transitions that HOA and DOT write, and Spot checks."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, product
from typing import TypeVar

from mrrc_encoders.names import labels
from mrrc_verify import Abstraction, Encoder, LimitError, Query
from mrrc_verify.formula import Mission, Proposition
from mrrc_verify.verification.backend import FEATURES

T = TypeVar("T")

MAX_TRANSITIONS = 500_000


@dataclass(frozen=True)
class Explicit:
    """State 0 is initial. An edge is its source, its target and its acceptance sets."""

    mission: Mission
    states: list[tuple[str, ...]]
    edges: list[tuple[int, int, list[int]]]
    sets: int

    @property
    def atoms(self) -> list[Proposition]:
        return labels(self.mission.formula, self.mission)

    @staticmethod
    def of_query(query: Query, bounded: bool = True) -> "Explicit":
        automaton = query.automaton
        found = automaton.transitions()
        transitions = _bounded(found) if bounded else list(found)
        number = {state: n for n, state in enumerate(dict.fromkeys(s for s, _ in transitions))}
        marks = [automaton.marks(*transition) for transition in transitions]
        # A set that holds every transition says nothing, and Spot reads only 32.
        kept = [m for m in range(automaton.acceptance_sets) if not all(m in each for each in marks)]
        edges = [
            (number[source], number[target], [n for n, mark in enumerate(kept) if mark in met])
            for (source, target), met in zip(transitions, marks, strict=True)
        ]
        return Explicit(query.mission, list(map(automaton.cells, number)), edges, len(kept))

    @staticmethod
    def of_systems(mission: Mission, systems: Sequence[Abstraction]) -> "Explicit":
        states = [tuple(system.start for system in systems)]
        number = {states[0]: 0}

        def edges() -> Iterator[tuple[int, int, list[int]]]:
            for source, cells in enumerate(states):
                options = ([c, *s.successors[c]] for s, c in zip(systems, cells, strict=True))
                for following in product(*options):
                    if number.setdefault(following, len(states)) == len(states):
                        states.append(following)
                    yield source, number[following], []

        return Explicit(mission, states, _bounded(edges()), 0)


class ExplicitEncoder(Encoder):
    """A format that lists states, and writes the automaton and the abstractions alike."""

    understands = FEATURES

    def automaton(self, query: Query) -> str:
        return self.write(Explicit.of_query(query))

    def abstraction(self, mission: Mission, systems: Sequence[Abstraction]) -> str:
        return self.write(Explicit.of_systems(mission, systems))

    @abstractmethod
    def write(self, model: Explicit) -> str: ...


def _bounded(transitions: Iterable[T]) -> list[T]:
    listed = list(islice(transitions, MAX_TRANSITIONS + 1))
    if len(listed) > MAX_TRANSITIONS:
        raise LimitError(
            f"past the limit of {MAX_TRANSITIONS:,} listed transitions; smv and promela list none"
        )
    return listed
