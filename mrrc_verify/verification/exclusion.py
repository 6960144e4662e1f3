"""Mutual exclusion: the places that hold one robot at a time.

A place is a cell, where collisions are banned, or a region that the mission keeps to one robot.
For robots with bodies, two spots (cells or edges) that are too near each other are a place too.
"""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, TypeAlias

from mrrc_verify.formula import Formula
from mrrc_verify.formula.rewriting import invariant, normal_form
from mrrc_verify.formula.syntax import op
from mrrc_verify.problem import Problem
from mrrc_verify.problem.numbering import RobotIndex
from mrrc_verify.problem.run import Run
from mrrc_verify.problem.specification import bodies_of
from mrrc_verify.verification.contacts import moves_by_spot, near_pairs
from mrrc_verify.verification.reductions.witnesses import as_at_least
from mrrc_verify.world.spots import Spot, spot

if TYPE_CHECKING:
    from mrrc_verify.world.bodies import Bodies

Place: TypeAlias = Hashable
"""A cell's name; or a region's name in a tuple of one; or the number of a pair of near spots."""


class Exclusion:
    """Tells which places a robot holds. It is false if there is no place at all."""

    def __init__(self, cells: bool, regions: Mapping[str, frozenset[str]]) -> None:
        self.cells = cells
        """Whether every cell is a place, and no two robots may swap."""
        self.sweeps = False
        """Whether a robot holds both ends of a move, and what is near its edge, all the while."""
        self._radii: Sequence[float] = ()
        self._pairs_by_spot: dict[tuple[float, Spot], list[Place]] = {}
        """For a radius and a spot, the pairs of near spots that such a body holds there."""
        self._regions_by_cell: dict[str, list[Place]] = {}
        for name, region in regions.items():
            for cell in region:
                self._regions_by_cell.setdefault(cell, []).append((name,))

    @staticmethod
    def of(problem: Problem, run: Run, regions: Mapping[str, frozenset[str]]) -> "Exclusion":
        """The places for these regions, and for the problem's ban on collisions in this run."""
        exclusion = Exclusion(problem.avoid_collisions, regions)
        if bodies := bodies_of(problem):
            exclusion._add_bodies(bodies, run)
        return exclusion

    def _add_bodies(self, bodies: "Bodies", run: Run) -> None:
        self.sweeps = bodies.sweeps
        self._radii = bodies.radii
        pairs = near_pairs(moves_by_spot(run, bodies.sweeps), bodies)
        for number, pair in enumerate(pairs):
            self._pairs_by_spot.setdefault((pair.first_radius, pair.first), []).append(number)
            self._pairs_by_spot.setdefault((pair.second_radius, pair.second), []).append(number)

    def __bool__(self) -> bool:
        return self.cells or bool(self._regions_by_cell)

    def places(self, robot: RobotIndex, cell: str) -> list[Place]:
        """The places that the robot holds while it is in this cell."""
        places: list[Place] = [cell] if self.cells else []
        places += self._regions_by_cell.get(cell, ())
        places += self._pairs_near(robot, cell, cell)
        return places

    def _pairs_near(self, robot: RobotIndex, here: str, there: str) -> list[Place]:
        if not self._pairs_by_spot:
            return []
        return self._pairs_by_spot.get((self._radii[robot], spot(here, there)), [])

    def is_broken_in(self, word: Iterable[Sequence[str]]) -> bool:
        """Whether two robots hold one place in any of these tuples."""
        for cells in word:
            held: list[Place] = []
            for robot, cell in enumerate(cells):
                held += self.places(robot, cell)
            if len(set(held)) < len(held):
                return True
        return False

    def entered_places(self, robot: RobotIndex, source: str, target: str) -> list[Place]:
        """The places that a move enters. Those that it leaves are what the opposite move enters.

        A place that is only near its edge is both entered and left.
        """
        if not self._pairs_by_spot and target not in self._regions_by_cell:
            return [target] if self.cells else []
        held = set(self.places(robot, source))
        reached = self.places(robot, target) + self._pairs_near(robot, source, target)
        return [place for place in dict.fromkeys(reached) if place not in held]

    def needs_gap(self, place: Place) -> bool:
        """Whether no robot may enter the place in the instant in which another leaves it."""
        is_region = isinstance(place, tuple)
        return self.sweeps and not is_region


def exclusive_region(formula: Formula) -> str | None:
    """The region, if the formula says that it never holds two robots."""
    rule = invariant(formula)
    if rule is None:
        return None
    violation = as_at_least(normal_form(op("!", rule)))
    if violation is None or violation.robots != 2:
        return None
    return violation.region
