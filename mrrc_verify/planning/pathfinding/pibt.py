"""One step of the whole fleet, by priority inheritance with backtracking (PIBT).

Each robot in turn takes the cell that brings it nearest to its goal, and pushes whoever is there.
Two that must pass each other in a corridor back out of it together, to where there is room. The
methods are those of Okumura et al. (IJCAI 2019) and Okumura (IJCAI 2023).
"""

import math
from collections.abc import Iterable, Sequence
from random import Random

from mrrc_verify.planning.pathfinding.instance import Instance, Stage

_LONGEST_PUSH = 200  # robots in one chain, for the sake of the stack
_UNDECIDED = -1


class Step:
    def __init__(
        self,
        instance: Instance,
        cells: Sequence[int],
        stages: Sequence[Stage],
        rings: bool,
        random: Random,
    ) -> None:
        self._courses, self._zones, self._rings = instance.courses, instance.zones, rings
        self._cells, self._stages, self._random = cells, stages, random.random
        self._occupant = {cell: robot for robot, cell in enumerate(cells)}
        self._following = [_UNDECIDED] * len(cells)
        self._taken: set[int] = set()
        self.looked_ahead = 0
        """The cells of corridors that were looked at, as a measure of work."""
        self._room = list(instance.capacities)
        for cell in cells if self._zones else ():
            for zone in self._zones.get(cell, ()):
                self._room[zone] -= 1

    def take(self, fixed: Iterable[tuple[int, int]], order: Iterable[int]) -> list[int] | None:
        """The next cells, in which the fixed robots have these; None if they do not fit."""
        if not all(self._claim(robot, cell) for robot, cell in fixed):
            return None
        for robot in order:
            if self._following[robot] == _UNDECIDED and not self._push(robot, 0):
                return None
        return self._following

    def _claim(self, robot: int, cell: int) -> bool:
        if cell in self._taken:
            return False
        here = self._cells[robot]
        if cell != here:
            there, length = cell, 1
            while (other := self._occupant.get(there)) is not None and length <= len(self._cells):
                there, length = self._following[other], length + 1
                if there == here and (length == 2 or not self._rings):
                    return False
            if cell in self._zones:
                entered = [z for z in self._zones[cell] if z not in self._zones.get(here, ())]
                if any(self._room[zone] <= 0 for zone in entered):
                    return False
                for zone in entered:
                    self._room[zone] -= 1
        self._following[robot] = cell
        self._taken.add(cell)
        return True

    def _push(self, robot: int, depth: int) -> bool:
        here, random, occupant = self._cells[robot], self._random, self._occupant
        _, inside, to_go = self._stages[robot]
        far, steps = to_go[here], self._courses[robot].steps[here]
        if not far and inside[here] and self._claim(robot, here):
            return True
        # Staying ranks after the steps along a shortest way, and before all others.
        ranked = [(far * (1 + 1e-9), False, 0.0, here)]
        ranked += [(w + to_go[c], c in occupant, random(), c) for c, w in steps]
        cells = [each[3] for each in sorted(ranked) if each[0] < math.inf]
        if (partner := self._partner(robot, cells[0])) is not None:
            cells.reverse()
        for cell in cells if depth < _LONGEST_PUSH else ():
            if not self._claim(robot, cell):
                continue
            other = occupant.get(cell, robot)
            if self._following[other] == _UNDECIDED and not self._push(other, depth + 1):
                continue
            if cell == cells[0] and partner is not None and self._following[partner] == _UNDECIDED:
                self._pull(partner, here)
            return True
        self._following[robot] = here
        self._taken.add(here)
        return False

    def _pull(self, robot: int, cell: int) -> None:
        if self._stages[robot].to_go[cell] < math.inf and any(
            other == cell for other, _ in self._courses[robot].steps[self._cells[robot]]
        ):
            self._claim(robot, cell)

    def _partner(self, robot: int, wanted: int) -> int | None:
        """The robot to back out with, if they block each other and there is room behind."""
        here = self._cells[robot]
        if wanted == here or len(self._exits(robot, wanted, here)) > 1:
            return None
        ahead = self._occupant.get(wanted)
        pairs = (
            [(robot, ahead)] if ahead is not None and self._following[ahead] == _UNDECIDED else []
        )
        for cell, _ in self._courses[robot].steps[here]:
            if cell != wanted and cell in self._occupant:
                pairs.append((self._occupant[cell], robot))
        for pusher, pushed in pairs:
            if self._must_pass(pusher, pushed, here, wanted):
                other = pushed if pusher == robot else pusher
                return other if self._opens(robot, here, wanted) else None
        return None

    def _exits(self, robot: int, cell: int, origin: int) -> list[int]:
        """The ways on, less dead ends in which a robot has arrived."""
        self.looked_ahead += 1
        steps, exits = self._courses[robot].steps, []
        for other, _ in steps[cell]:
            resident = self._occupant.get(other) if len(steps[other]) == 1 else None
            if other != origin and (resident is None or self._stages[resident].to_go[other]):
                exits.append(other)
        return exits

    def _must_pass(self, pusher: int, pushed: int, rear: int, front: int) -> bool:
        """Whether pushing on along the corridor would leave the pushed robot on the wrong side."""
        own, other = self._stages[pusher].to_go, self._stages[pushed].to_go
        while own[front] < own[rear]:
            if len(exits := self._exits(pusher, front, rear)) > 1:
                return False
            if not exits:
                break
            rear, front = front, exits[0]
        arrived = self._stages[pusher].inside[rear]
        return other[rear] < other[front] and (arrived or own[front] < own[rear])

    def _opens(self, robot: int, cell: int, origin: int) -> bool:
        """Whether the corridor that leads away from the origin comes to a fork."""
        seen = {origin}
        while cell not in seen:
            if len(exits := self._exits(robot, cell, origin)) != 1:
                return bool(exits)
            seen.add(cell)
            origin, cell = cell, exits[0]
        return False
