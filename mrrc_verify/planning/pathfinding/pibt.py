"""One step of the whole fleet, by priority inheritance with backtracking (PIBT).

Each robot in turn takes the cell that brings it nearest to its goal, and pushes whoever is there.
Two that must pass each other in a corridor back out of it together, to where there is room. The
methods are those of Okumura et al. (IJCAI 2019) and Okumura (IJCAI 2023).
"""

import math
from collections.abc import Iterable, Sequence
from random import Random
from typing import TypeAlias

from mrrc_verify.planning.numbering import CellIndex
from mrrc_verify.planning.pathfinding.instance import CourseStage, Instance
from mrrc_verify.problem.numbering import RobotIndex

FixedMove: TypeAlias = tuple[RobotIndex, CellIndex]
"""A robot, and the cell that it must be in after the step."""

_LONGEST_PUSH = 200  # robots in one chain, for the sake of the stack
_STAY_PENALTY = (
    1 + 1e-9
)  # ranks staying after the moves along a shortest way, and before all others
_UNDECIDED = -1


class PibtStep:
    def __init__(
        self,
        instance: Instance,
        cells: Sequence[CellIndex],
        stages: Sequence[CourseStage],
        allow_rings: bool,
        random: Random,
    ) -> None:
        """`cells` and `stages` have each robot's present cell, and the stage that it is in."""
        self._courses = instance.courses
        self._zones = instance.zones
        self._cells = cells
        self._stages = stages
        self._allow_rings = allow_rings
        self._random = random
        self._occupant = {cell: robot for robot, cell in enumerate(cells)}
        self._next_cells = [_UNDECIDED] * len(cells)
        self._claimed: set[CellIndex] = set()
        self._vacancies = list(instance.capacities)
        """For each zone, how many robots may yet enter. One that leaves makes no room this step."""
        if self._zones:
            for cell in cells:
                for zone in self._zones.get(cell, ()):
                    self._vacancies[zone] -= 1
        self.cells_examined = 0
        """The cells of corridors that were looked at, as a measure of work."""

    def take(
        self, fixed: Iterable[FixedMove], order: Iterable[RobotIndex]
    ) -> list[CellIndex] | None:
        """Each robot's next cell; None if the fixed moves do not fit. Call it once."""
        for robot, cell in fixed:
            if not self._claim(robot, cell):
                return None
        for robot in order:
            if self._next_cells[robot] == _UNDECIDED and not self._push(robot, depth=0):
                return None
        return self._next_cells

    def _push(self, robot: RobotIndex, depth: int) -> bool:
        """Find the robot its next cell, pushing others on. If it has none, it stays: False."""
        here = self._cells[robot]
        _, inside, to_go = self._stages[robot]
        has_arrived = to_go[here] == 0 and inside[here]
        if has_arrived and self._claim(robot, here):
            return True
        candidates = self._ranked_cells(robot, here, to_go)
        partner = self._swap_partner(robot, candidates[0])
        if partner is not None:
            candidates.reverse()  # so it backs away from its goal
        if depth < _LONGEST_PUSH:
            for cell in candidates:
                if not self._claim(robot, cell):
                    continue
                other = self._occupant.get(cell)
                if other is not None and self._next_cells[other] == _UNDECIDED:
                    made_way = self._push(other, depth + 1)
                    if not made_way:
                        continue
                if partner is not None and cell == candidates[0]:
                    self._pull(partner, here)
                return True
        self._next_cells[robot] = here
        self._claimed.add(here)
        return False

    def _ranked_cells(
        self, robot: RobotIndex, here: CellIndex, to_go: Sequence[float]
    ) -> list[CellIndex]:
        """Where the robot may go, best first: by cost to go, then empty cells, then by chance."""
        occupant = self._occupant
        chance = self._random.random
        ranking = [(to_go[here] * _STAY_PENALTY, False, 0.0, here)]
        for cell, weight in self._courses[robot].neighbours[here]:
            ranking.append((weight + to_go[cell], cell in occupant, chance(), cell))
        ranking.sort()
        return [cell for cost, _, _, cell in ranking if cost < math.inf]

    def _claim(self, robot: RobotIndex, cell: CellIndex) -> bool:
        """Make this the robot's next cell, if that is allowed."""
        if cell in self._claimed:
            return False
        here = self._cells[robot]
        if cell != here:
            if cell in self._occupant and self._closes_forbidden_cycle(here, cell):
                return False
            if cell in self._zones and not self._enter_zones(here, cell):
                return False
        self._next_cells[robot] = cell
        self._claimed.add(cell)
        return True

    def _closes_forbidden_cycle(self, here: CellIndex, cell: CellIndex) -> bool:
        """Whether this move would make two robots swap, or close a ring that is not allowed."""
        length = 1  # of the chain of robots that each enter the next one's cell
        while cell in self._occupant and length <= len(self._cells):
            cell = self._next_cells[self._occupant[cell]]
            length += 1
            if cell == here and (length == 2 or not self._allow_rings):
                return True
        return False

    def _enter_zones(self, here: CellIndex, cell: CellIndex) -> bool:
        """Take a vacancy in each zone that this move enters, if all have one."""
        entered = [zone for zone in self._zones[cell] if zone not in self._zones.get(here, ())]
        if any(self._vacancies[zone] <= 0 for zone in entered):
            return False
        for zone in entered:
            self._vacancies[zone] -= 1
        return True

    def _pull(self, robot: RobotIndex, cell: CellIndex) -> None:
        """Have the robot follow its partner into this cell, if it still can."""
        if (
            self._next_cells[robot] != _UNDECIDED
            or self._stages[robot].cost_to_go[cell] == math.inf
        ):
            return
        neighbours = self._courses[robot].neighbours[self._cells[robot]]
        if any(other == cell for other, _ in neighbours):
            self._claim(robot, cell)

    def _swap_partner(self, robot: RobotIndex, wanted: CellIndex) -> RobotIndex | None:
        """The robot to back out of a corridor with, if the two must pass and there is room."""
        here = self._cells[robot]
        if wanted == here or len(self._exits(robot, wanted, here)) > 1:
            return None
        partner = self._robot_to_pass(robot, here, wanted)
        if partner is not None and self._leads_to_fork(robot, here, wanted):
            return partner
        return None

    def _robot_to_pass(
        self, robot: RobotIndex, here: CellIndex, wanted: CellIndex
    ) -> RobotIndex | None:
        """One ahead that this robot must get past, or else one behind that must get past it."""
        ahead = self._occupant.get(wanted)
        if ahead is not None:
            is_undecided = self._next_cells[ahead] == _UNDECIDED
            if is_undecided and self._must_pass(robot, ahead, here, wanted):
                return ahead
        for cell, _ in self._courses[robot].neighbours[here]:
            if cell != wanted and cell in self._occupant:
                behind = self._occupant[cell]
                if self._must_pass(behind, robot, here, wanted):
                    return behind
        return None

    def _must_pass(
        self, pusher: RobotIndex, pushed: RobotIndex, rear: CellIndex, front: CellIndex
    ) -> bool:
        """Whether pushing on along the corridor would leave the pushed robot on the wrong side."""
        pusher_to_go = self._stages[pusher].cost_to_go
        pushed_to_go = self._stages[pushed].cost_to_go
        while pusher_to_go[front] < pusher_to_go[rear]:
            exits = self._exits(pusher, front, rear)
            if len(exits) > 1:  # the pushed robot can step aside here
                return False
            if not exits:
                break
            rear, front = front, exits[0]
        pushed_wants_back = pushed_to_go[rear] < pushed_to_go[front]
        pusher_wants_on = pusher_to_go[front] < pusher_to_go[rear]
        pusher_has_arrived = self._stages[pusher].inside[rear]
        return pushed_wants_back and (pusher_has_arrived or pusher_wants_on)

    def _leads_to_fork(self, robot: RobotIndex, cell: CellIndex, origin: CellIndex) -> bool:
        """Whether the corridor that leads away from the origin comes to a fork."""
        seen = {origin}
        while cell not in seen:
            exits = self._exits(robot, cell, origin)
            if len(exits) != 1:
                return len(exits) > 1
            seen.add(cell)
            origin, cell = cell, exits[0]
        return False

    def _exits(self, robot: RobotIndex, cell: CellIndex, origin: CellIndex) -> list[CellIndex]:
        """The ways on after coming from the origin, less dead ends where a robot has arrived."""
        self.cells_examined += 1
        neighbours = self._courses[robot].neighbours
        exits = []
        for other, _ in neighbours[cell]:
            if other == origin:
                continue
            if len(neighbours[other]) == 1 and other in self._occupant:
                resident = self._occupant[other]
                if self._stages[resident].cost_to_go[other] == 0:
                    continue
            exits.append(other)
        return exits
