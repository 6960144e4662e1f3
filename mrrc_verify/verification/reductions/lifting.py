"""Turns an execution of a projection into one of the whole team, in the user's cells.

Before each step that the formula sees, it makes the unseen moves which that step waits for, and in
the cycle it keeps the unseen robots going. Unseen moves change no atom, so the word stays the same
up to stuttering. The caller replays the result all the same.
"""

from collections.abc import Sequence
from itertools import pairwise

from mrrc_verify.base.errors import InternalError
from mrrc_verify.problem.run import Cells
from mrrc_verify.verification.automaton import State, TeamAutomaton
from mrrc_verify.verification.backend import Execution
from mrrc_verify.verification.reductions.projection import Projection


def lift(execution: Execution, projection: Projection, automaton: TeamAutomaton) -> Execution:
    """An execution of `automaton` whose projection has the same word, up to stuttering."""
    lifter = _Lifter(projection, automaton)
    lifter.follow((*execution.prefix, execution.cycle[0]))
    moving = {
        robot
        for robot, track in zip(projection.robots, zip(*execution.cycle, strict=True), strict=True)
        if len(set(track)) > 1
    }
    unseen = [crew for crew in automaton.crews if moving.isdisjoint(crew)]
    starts: dict[State, int] = {}
    while lifter.path[-1] not in starts:
        starts[lifter.path[-1]] = len(lifter.path) - 1
        lifter.follow((*execution.cycle, execution.cycle[0]))
        lifter.go_round(unseen)
    word, loop = tuple(map(automaton.cells, lifter.path)), starts[lifter.path[-1]]
    return Execution(word[:loop], word[loop:-1] or word[-1:])


class _Lifter:
    def __init__(self, projection: Projection, automaton: TeamAutomaton) -> None:
        self.projection = projection
        self.automaton = automaton
        self.path = [automaton.initial]

    def visible(self, robot: int) -> bool:
        """Whether the robot's next instruction changes what the formula sees."""
        program = self.automaton.programs[robot]
        now = program[self.path[-1][robot]]
        look = self.projection.look
        return look(robot, now.cell) != look(robot, program[now.next].cell)

    def quiet_groups(self) -> list[tuple[int, ...]]:
        groups = self.automaton.enabled(self.path[-1])
        return [group for group in groups if not any(map(self.visible, group))]

    def fire(self, groups: list[tuple[int, ...]]) -> None:
        self.path.append(self.automaton.step(self.path[-1], groups))

    def follow(self, word: Sequence[Cells]) -> None:
        for before, after in pairwise(word):
            changes = zip(self.projection.robots, before, after, strict=True)
            if movers := {robot for robot, here, there in changes if here != there}:
                self.step(movers)

    def step(self, movers: set[int]) -> None:
        """Make the unseen moves that these robots need first, and then their seen ones."""
        while True:
            groups = [g for g in self.automaton.enabled(self.path[-1]) if movers.intersection(g)]
            ready = {robot for group in groups for robot in group if self.visible(robot)}
            if ready >= movers:
                self.fire(groups)
                return
            needed = self.awaited(movers - ready)
            if not (groups := [g for g in self.quiet_groups() if needed.intersection(g)]):
                raise InternalError("a reduced counterexample does not lift to the whole team")
            self.fire(groups)

    def awaited(self, robots: set[int]) -> set[int]:
        """These robots, and all that they wait for."""
        queue, needed = list(robots), set(robots)
        for robot in queue:
            now = self.automaton.programs[robot][self.path[-1][robot]]
            queue += (new := ({now.sender} if now.kind == "await" else set(now.party)) - needed)
            needed |= new
        return needed

    def go_round(self, crews: list[tuple[int, ...]]) -> None:
        """For fairness, move each of these crews on until it is where it has been before."""
        been = {crew: {tuple(self.path[-1][i] for i in crew)} for crew in crews}
        while True:
            active = {robot for crew in been for robot in crew}
            if not (groups := [g for g in self.quiet_groups() if active.intersection(g)]):
                return
            self.fire(groups)
            for crew in list(been):
                before, now = (tuple(state[i] for i in crew) for state in self.path[-2:])
                if now != before and now in been[crew]:
                    del been[crew]
                else:
                    been[crew].add(now)
