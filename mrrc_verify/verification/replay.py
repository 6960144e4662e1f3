"""Checks that a lasso (a prefix and a cycle) of tuples is an execution, whoever claims it.

It takes the automaton and the lasso, and gives the lasso in tidy form, or nothing. Every step that
moves a robot shows in the cells, so the tuples fix the path through the automaton. That path must
be fair.
"""

from collections.abc import Sequence
from itertools import pairwise

from mrrc_verify.problem.numbering import Instant
from mrrc_verify.problem.run import Cells
from mrrc_verify.verification.automaton import State, TeamAutomaton
from mrrc_verify.verification.backend import Execution, Query


def confirm(query: Query, claimed: Execution) -> Execution | None:
    """The execution in tidy form, if it is one and breaks the mission."""
    try:  # a plugin may have returned lists, or anything else
        prefix = tuple(tuple(cells) for cells in claimed.prefix)
        cycle = tuple(tuple(cells) for cells in claimed.cycle)
    except (AttributeError, TypeError):
        return None
    execution = replay(query.automaton, Execution(prefix, cycle))
    if execution is None or query.mission.satisfied_by(execution.prefix, execution.cycle):
        return None
    return execution


def replay(automaton: TeamAutomaton, claimed: Execution) -> Execution | None:
    """The execution without repeated tuples and with a cycle that closes; None if it is none."""
    if not claimed.cycle:
        return None
    into_cycle = (*claimed.prefix, claimed.cycle[0])
    round_cycle = (*claimed.cycle[1:], claimed.cycle[0])
    path = [automaton.initial]
    if into_cycle[0] != automaton.run.at(1) or not _follow(automaton, path, into_cycle):
        return None

    # The cells may come round before the robots' programs do, so go round until a state repeats.
    began_at: dict[State, Instant] = {}
    while path[-1] not in began_at:
        began_at[path[-1]] = len(path) - 1
        if not _follow(automaton, path, round_cycle):
            return None
    cycle_start = began_at[path[-1]]

    if cycle_start == len(path) - 1:
        # Nobody moves in the cycle. That is allowed only if nobody can.
        if automaton.enabled(path[-1]):
            return None
        path.append(path[-1])
    if not _is_accepting(automaton, path[cycle_start:]):
        return None
    word = tuple(automaton.cells(state) for state in path[:-1])
    return Execution(word[:cycle_start], word[cycle_start:])


def _follow(automaton: TeamAutomaton, path: list[State], tuples: Sequence[Cells]) -> bool:
    """Extend the path through these tuples, and say whether the automaton allows that."""
    for cells in tuples:
        state = _step_to(automaton, path[-1], cells)
        if state is None:
            return False
        if state != path[-1]:
            path.append(state)
    return True


def _step_to(automaton: TeamAutomaton, state: State, cells: Cells) -> State | None:
    """The state in which one step puts the robots in these cells, if there is such a step."""
    here = automaton.cells(state)
    if len(cells) != len(here):
        return None
    moving_groups = []
    for group in automaton.enabled(state):
        if any(cells[robot] != here[robot] for robot in group):
            moving_groups.append(group)
    following = automaton.step(state, moving_groups)
    return following if automaton.cells(following) == cells else None


def _is_accepting(automaton: TeamAutomaton, cycle: Sequence[State]) -> bool:
    """Whether a cycle, whose last state is its first, meets every acceptance set."""
    met: set[int] = set()
    for state, successor in pairwise(cycle):
        met.update(automaton.marks(state, successor))
    return len(met) >= automaton.acceptance_sets
