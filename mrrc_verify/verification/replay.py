"""Checks that a lasso of tuples is an execution, whoever claims it.

It takes the automaton and the lasso, and gives the lasso in tidy form, or nothing. Every step that
moves a robot shows in the cells, so the tuples fix the path, which must be fair.
"""

from mrrc_verify.problem.run import Cells
from mrrc_verify.verification.automaton import State, TeamAutomaton
from mrrc_verify.verification.backend import Execution, Query


def confirm(query: Query, claimed: Execution) -> Execution | None:
    """The execution in tidy form, if it is one and breaks the mission."""
    try:
        tidy = Execution(tuple(map(tuple, claimed.prefix)), tuple(map(tuple, claimed.cycle)))
    except (AttributeError, TypeError):
        return None
    execution = replay(query.automaton, tidy)
    if execution and not query.mission.satisfied_by(execution.prefix, execution.cycle):
        return execution
    return None


def replay(automaton: TeamAutomaton, claimed: Execution) -> Execution | None:
    """The execution without repeated tuples and with a cycle that closes; None if it is none."""
    if not claimed.cycle or (*claimed.prefix, *claimed.cycle)[0] != automaton.run.at(1):
        return None
    path = [automaton.initial]

    def follow(tuples: tuple[Cells, ...]) -> bool:
        for cells in tuples:
            if (state := _step_to(automaton, path[-1], cells)) is None:
                return False
            if state != path[-1]:
                path.append(state)
        return True

    if not follow((*claimed.prefix, claimed.cycle[0])):
        return None
    # The cells may come round before the robots' programs do.
    starts: dict[State, int] = {}
    while path[-1] not in starts:
        starts[path[-1]] = len(path) - 1
        if not follow((*claimed.cycle[1:], claimed.cycle[0])):
            return None
    loop = starts[path[-1]]
    if loop == len(path) - 1:
        if automaton.enabled(path[-1]):
            return None
        path.append(path[-1])
    met = {m for i in range(loop, len(path) - 1) for m in automaton.marks(path[i], path[i + 1])}
    if len(met) < automaton.acceptance_sets:
        return None
    word = tuple(map(automaton.cells, path[:-1]))
    return Execution(word[:loop], word[loop:])


def _step_to(automaton: TeamAutomaton, state: State, cells: Cells) -> State | None:
    here = automaton.cells(state)
    if len(cells) != len(here):
        return None
    groups = [g for g in automaton.enabled(state) if any(cells[i] != here[i] for i in g)]
    following = automaton.step(state, groups)
    return following if automaton.cells(following) == cells else None
