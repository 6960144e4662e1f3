"""The reservation table: which robot is in which cell when, for robots that are points."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from mrrc_verify.planning.numbering import CellIndex
from mrrc_verify.planning.pathfinding.instance import Instance, Path
from mrrc_verify.planning.pathfinding.time_sets import (
    ALWAYS,
    NEVER,
    TimeSet,
    TimeStep,
    between,
    members,
    only,
    since,
    widened,
)
from mrrc_verify.problem.numbering import RobotIndex

CellPair: TypeAlias = tuple[CellIndex, CellIndex]
"""A directed edge by its ends; or a cell, twice."""

_WORK_PER_PATH = 5  # that is added or removed, besides one for each of its steps


class ClosedTimes(NamedTuple):
    """Where the other robots keep one robot out, and when."""

    cells: Sequence[TimeSet]
    """For each cell, when the robot cannot be in it."""
    edges: Mapping[CellPair, TimeSet]
    """For some edges, when the robot cannot arrive along them."""


class Reservations:
    def __init__(self, instance: Instance, allow_rings: bool) -> None:
        self.instance = instance
        self._allow_rings = allow_rings
        cells = range(instance.cell_count)
        self.stays: list[dict[RobotIndex, TimeSet]] = [{} for _ in cells]
        """For each cell, the times of each robot in it."""
        self._occupied = [NEVER for _ in cells]
        """For each cell, the times of all robots together."""
        self._departures: list[dict[TimeStep, CellIndex]] = [{} for _ in cells]
        """For each cell and the last time of each stay in it, the robot's next cell."""
        self._zone_stays: list[dict[RobotIndex, TimeSet]] = [{} for _ in instance.capacities]
        """For each zone, the times at which each robot counts as in it."""
        self._zone_full = [NEVER for _ in instance.capacities]
        self.work = 0.0
        """Rough microseconds spent on the table, counted so that no result depends on the clock."""

    def add(self, robot: RobotIndex, path: Path, until: TimeStep | None = None) -> None:
        """Reserve the path. The robot stays in its last cell until then, or else for good."""
        arrival = 0
        for time, (cell, next_cell) in enumerate(pairwise(path)):
            if next_cell != cell:
                self._occupy(robot, cell, between(arrival, time))
                self._departures[cell][time] = next_cell
                arrival = time + 1
        last_stay = since(arrival) if until is None else between(arrival, until)
        self._occupy(robot, path[-1], last_stay)

        zones = self.instance.zones
        for cell in zones.keys() & path:
            times = widened(self.stays[cell][robot])  # so that nobody enters as it leaves
            for zone in zones[cell]:
                zone_stays = self._zone_stays[zone]
                zone_stays[robot] = zone_stays.get(robot, NEVER) | times
        self._path_changed(path)

    def remove(self, robot: RobotIndex, path: Path) -> None:
        """Free the path, which must be the one that was added for this robot."""
        for time, cell in enumerate(path):
            self._occupied[cell] &= ~self.stays[cell].pop(robot, NEVER)
            self._departures[cell].pop(time, None)
        for zone_stays in self._zone_stays:
            zone_stays.pop(robot, None)
        self._path_changed(path)

    def in_the_way(self, robot: RobotIndex, cell: CellIndex) -> Mapping[RobotIndex, TimeSet]:
        """The robots whose reservations close the cell to this one, and when."""
        return self.stays[cell]

    def closed_to(self, robot: RobotIndex) -> ClosedTimes:
        """What the reserved paths close to a robot that has none. It leaves out full zones."""
        return ClosedTimes(self._occupied, {})

    def full_zone_times(self, cell: CellIndex) -> TimeSet:
        """When some zone of this cell has no room for another robot."""
        times = NEVER
        for zone in self.instance.zones.get(cell, ()):
            times |= self._zone_full[zone]
        return times

    def forbidden_cycles(self, source: CellIndex, target: CellIndex, arrivals: TimeSet) -> TimeSet:
        """The arrivals at which a move would be a swap, or close a ring that is not allowed."""
        forbidden = NEVER
        for arrival in members(arrivals):
            time = arrival - 1
            cell = self._departures[target].get(time)
            if not self._allow_rings:
                # Follow the robots that each enter the next one's cell.
                while cell is not None and cell != source:
                    cell = self._departures[cell].get(time)
            if cell == source:
                forbidden |= only(arrival)
        return forbidden

    def _occupy(self, robot: RobotIndex, cell: CellIndex, times: TimeSet) -> None:
        stays = self.stays[cell]
        stays[robot] = stays.get(robot, NEVER) | times
        self._occupied[cell] |= times

    def _path_changed(self, path: Path) -> None:
        """Count the work, and find again when the zones along the path are full."""
        self.work += _WORK_PER_PATH + len(path)
        zones = self.instance.zones
        for zone in {zone for cell in zones.keys() & path for zone in zones[cell]}:
            stays = self._zone_stays[zone].values()
            self._zone_full[zone] = _in_at_least(self.instance.capacities[zone], stays)
            self.work += len(stays)


def _in_at_least(count: int, sets: Iterable[TimeSet]) -> TimeSet:
    """The times that are in at least so many of the sets."""
    at_least = [ALWAYS] + [NEVER] * count  # entry n is for n of the sets so far
    for times in sets:
        for n in range(count, 0, -1):
            at_least[n] |= at_least[n - 1] & times
    return at_least[count]
