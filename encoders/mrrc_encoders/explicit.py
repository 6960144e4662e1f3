"""The listed states and transitions that HOA and DOT write, and Spot checks."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, product
from typing import TypeAlias, TypeVar

from mrrc_encoders.names import labels
from mrrc_verify import Abstraction, Encoder, LimitError, Query
from mrrc_verify.formula import Mission, Proposition
from mrrc_verify.problem.run import Cells
from mrrc_verify.verification.backend import FEATURES

T = TypeVar("T")

StateIndex: TypeAlias = int
"""A position in `ExplicitModel.states`."""

Transition: TypeAlias = tuple[StateIndex, StateIndex, list[int]]
"""A source, a target and the acceptance sets. It is a plain tuple, since there are very many."""

MAX_TRANSITIONS = 500_000


@dataclass(frozen=True)
class ExplicitModel:
    """A generalized Büchi automaton whose states are labelled with cells. State 0 is initial."""

    mission: Mission
    states: list[Cells]
    transitions: list[Transition]
    acceptance_sets: int

    @property
    def atoms(self) -> list[Proposition]:
        return labels(self.mission.formula, self.mission)

    @staticmethod
    def of_query(query: Query, bounded: bool = True) -> "ExplicitModel":
        """The automaton of all executions of the query's plan."""
        automaton = query.automaton
        pairs = _within_limit(automaton.transitions()) if bounded else list(automaton.transitions())
        states = dict.fromkeys(source for source, _ in pairs)
        index_of = {state: index for index, state in enumerate(states)}
        all_marks = [automaton.marks(source, target) for source, target in pairs]
        kept = _informative_sets(automaton.acceptance_sets, all_marks)
        transitions = []
        for (source, target), marks in zip(pairs, all_marks, strict=True):
            renumbered = [number for number, mark in enumerate(kept) if mark in marks]
            transitions.append((index_of[source], index_of[target], renumbered))
        cells = [automaton.cells(state) for state in states]
        return ExplicitModel(query.mission, cells, transitions, len(kept))

    @staticmethod
    def of_systems(mission: Mission, systems: Sequence[Abstraction]) -> "ExplicitModel":
        """The reachable part of the robots' composition, in breadth-first order."""
        start = tuple(system.start for system in systems)
        states = [start]
        index_of = {start: 0}

        def explore() -> Iterator[Transition]:
            for source, cells in enumerate(states):  # which grows on the way
                for successor in _joint_successors(systems, cells):
                    if successor not in index_of:
                        index_of[successor] = len(states)
                        states.append(successor)
                    yield source, index_of[successor], []

        return ExplicitModel(mission, states, _within_limit(explore()), acceptance_sets=0)


class ExplicitEncoder(Encoder):
    """A format that lists states, and writes the automaton and the abstractions alike."""

    understands = FEATURES

    def automaton(self, query: Query) -> str:
        return self.write(ExplicitModel.of_query(query))

    def abstraction(self, mission: Mission, systems: Sequence[Abstraction]) -> str:
        return self.write(ExplicitModel.of_systems(mission, systems))

    @abstractmethod
    def write(self, model: ExplicitModel) -> str: ...


def _informative_sets(count: int, all_marks: Sequence[list[int]]) -> list[int]:
    """An acceptance set that holds every transition says nothing, and Spot reads only 32."""
    return [mark for mark in range(count) if not all(mark in marks for marks in all_marks)]


def _joint_successors(systems: Sequence[Abstraction], cells: Cells) -> Iterator[Cells]:
    """Each robot stays, or moves to a neighbouring cell."""
    options = [
        [cell, *system.successors[cell]] for system, cell in zip(systems, cells, strict=True)
    ]
    return product(*options)


def _within_limit(transitions: Iterable[T]) -> list[T]:
    listed = list(islice(transitions, MAX_TRANSITIONS + 1))
    if len(listed) > MAX_TRANSITIONS:
        raise LimitError(
            f"past the limit of {MAX_TRANSITIONS:,} listed transitions; smv and promela list none"
        )
    return listed
