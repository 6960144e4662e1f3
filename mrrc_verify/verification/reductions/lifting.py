"""Turns an execution of a projection into one of the whole team, in the user's cells.

Before each visible step, it makes the invisible moves which that step waits for. In the cycle it
keeps the other robots going too, so that the result is fair. Invisible moves change no atom, so the
word stays the same up to stuttering. The caller replays the result all the same.
"""

from collections.abc import Collection, Sequence
from itertools import pairwise

from mrrc_verify.base.errors import InternalError
from mrrc_verify.problem.numbering import Instant, RobotIndex
from mrrc_verify.problem.run import Cells
from mrrc_verify.verification.automaton import State, TeamAutomaton
from mrrc_verify.verification.backend import Execution
from mrrc_verify.verification.programs import Instruction, ProgramCounter
from mrrc_verify.verification.reductions.projection import Projection
from mrrc_verify.verification.unfolding import Group


def lift(execution: Execution, projection: Projection, automaton: TeamAutomaton) -> Execution:
    """An execution of `automaton` whose projection has the same word, up to stuttering."""
    moving = _moving_in_cycle(execution, projection)
    invisible_components = [group for group in automaton.crews if moving.isdisjoint(group)]

    lifter = _Lifter(projection, automaton)
    lifter.follow((*execution.prefix, execution.cycle[0]))
    # Go round the reduced cycle until the whole team begins it in a state in which it did before.
    began_at: dict[State, Instant] = {}
    while lifter.state not in began_at:
        began_at[lifter.state] = len(lifter.path) - 1
        lifter.follow((*execution.cycle, execution.cycle[0]))
        lifter.go_round(invisible_components)

    cycle_start = began_at[lifter.state]
    word = [automaton.cells(state) for state in lifter.path]
    if len(word) - 1 > cycle_start:
        word.pop()  # it is the first tuple of the cycle again
    return Execution(tuple(word[:cycle_start]), tuple(word[cycle_start:]))


def _moving_in_cycle(execution: Execution, projection: Projection) -> set[RobotIndex]:
    """The robots of the whole team that make a visible move in the execution's cycle."""
    moving = set()
    for index, robot in enumerate(projection.robots):
        labels = {cells[index] for cells in execution.cycle}
        if len(labels) > 1:
            moving.add(robot)
    return moving


class _Lifter:
    """Builds a path of the whole team's automaton."""

    def __init__(self, projection: Projection, automaton: TeamAutomaton) -> None:
        self._projection = projection
        self._automaton = automaton
        self.path = [automaton.initial]
        self.state = automaton.initial
        """The last state of the path."""

    def follow(self, word: Sequence[Cells]) -> None:
        """Make the visible moves of this word of the reduced run."""
        for before, after in pairwise(word):
            changes = zip(self._projection.robots, before, after, strict=True)
            movers = {robot for robot, here, there in changes if here != there}
            if movers:
                self._move_visibly(movers)

    def go_round(self, components: list[Group]) -> None:
        """For fairness, move each of these components on until it is where it has been before."""
        visited = {component: {_counters(self.state, component)} for component in components}
        while True:
            unfinished = {robot for component in visited for robot in component}
            groups = self._invisible_groups(unfinished)
            if not groups:
                return
            previous = self.state
            self._step(groups)
            for component in list(visited):
                counters = _counters(self.state, component)
                has_moved = counters != _counters(previous, component)
                if has_moved and counters in visited[component]:
                    del visited[component]
                else:
                    visited[component].add(counters)

    def _move_visibly(self, movers: set[RobotIndex]) -> None:
        """Make the invisible moves that these robots need first, and then their visible ones."""
        while True:
            groups = self._enabled_groups(movers)
            ready = {robot for group in groups for robot in group if self._is_visible(robot)}
            if ready >= movers:
                self._step(groups)
                return
            groups = self._invisible_groups(self._with_awaited(movers - ready))
            if not groups:
                raise InternalError("a reduced counterexample does not lift to the whole team")
            self._step(groups)

    def _step(self, groups: list[Group]) -> None:
        self.state = self._automaton.step(self.state, groups)
        self.path.append(self.state)

    def _instruction(self, robot: RobotIndex) -> Instruction:
        return self._automaton.programs[robot][self.state[robot]]

    def _is_visible(self, robot: RobotIndex) -> bool:
        """Whether the robot's next instruction changes what the formula sees."""
        instruction = self._instruction(robot)
        following = self._automaton.programs[robot][instruction.next]
        label = self._projection.label
        return label(robot, instruction.cell) != label(robot, following.cell)

    def _enabled_groups(self, robots: set[RobotIndex]) -> list[Group]:
        """The groups that can step, and that include one of these robots."""
        groups = self._automaton.enabled(self.state)
        return [group for group in groups if not robots.isdisjoint(group)]

    def _invisible_groups(self, robots: set[RobotIndex]) -> list[Group]:
        """Those of `_enabled_groups` whose step the formula does not see."""
        groups = self._enabled_groups(robots)
        return [group for group in groups if not any(map(self._is_visible, group))]

    def _with_awaited(self, robots: set[RobotIndex]) -> set[RobotIndex]:
        """These robots, and all that they wait for, directly or through others."""
        queue = list(robots)
        found = set(robots)
        for robot in queue:
            instruction = self._instruction(robot)
            if instruction.kind == "await":
                awaited = {instruction.sender}
            else:
                awaited = set(instruction.party)
            queue += awaited - found
            found |= awaited
        return found


def _counters(state: State, robots: Collection[RobotIndex]) -> tuple[ProgramCounter, ...]:
    return tuple(state[robot] for robot in robots)
