"""Reservations for robots with bodies, each of which also keeps others out of the cells near it.

A robot's footprint is the cells and edges that are too near its path for another body, with their
times. It lasts a step longer at each end of a stay, so nobody enters a cell as it comes free.
"""

from collections.abc import Iterator, Mapping
from functools import cache
from itertools import pairwise
from typing import TYPE_CHECKING

from mrrc_verify.planning.numbering import CellIndex
from mrrc_verify.planning.pathfinding.instance import Instance, Path
from mrrc_verify.planning.pathfinding.reservations import CellPair, ClosedTimes, Reservations
from mrrc_verify.planning.pathfinding.time_sets import NEVER, TimeSet, TimeStep, between, widened
from mrrc_verify.problem.numbering import RobotIndex
from mrrc_verify.world.spots import spot

if TYPE_CHECKING:
    from mrrc_verify.world.bodies import Bodies

_WORK_PER_FOOTPRINT_ENTRY = 2
_WORK_PER_UPDATE = 4


class _FootprintLayer:
    """All robots' footprints, as they concern a body of one radius."""

    def __init__(self, cell_count: int) -> None:
        self.by_robot: dict[CellPair, dict[RobotIndex, TimeSet]] = {}
        """For each cell or edge, when each robot closes it."""
        self.cells = [NEVER] * cell_count
        self.edges: dict[CellPair, TimeSet] = {}

    def update(self, pair: CellPair) -> None:
        """Find again when any robot closes this cell or edge."""
        closed = NEVER
        for times in self.by_robot[pair].values():
            closed |= times
        source, target = pair
        if source == target:
            self.cells[source] = closed
        else:
            self.edges[pair] = closed


class FootprintReservations(Reservations):
    def __init__(self, instance: Instance, bodies: "Bodies") -> None:
        super().__init__(instance, allow_rings=False)
        self._bodies = bodies
        self._layers = {radius: _FootprintLayer(instance.cell_count) for radius in bodies.sizes}
        self._near = cache(self._list_near)

    def add(self, robot: RobotIndex, path: Path, until: TimeStep | None = None) -> None:
        super().add(robot, path, until)
        for radius, layer in self._layers.items():
            footprint: dict[CellPair, TimeSet] = {}
            for pairs, times in self._footprint(robot, path, radius):
                for pair in pairs:
                    footprint[pair] = footprint.get(pair, NEVER) | times
                    self.work += _WORK_PER_FOOTPRINT_ENTRY
            for pair, times in footprint.items():
                layer.by_robot.setdefault(pair, {})[robot] = times
                layer.update(pair)
                self.work += _WORK_PER_UPDATE

    def remove(self, robot: RobotIndex, path: Path) -> None:
        for radius, layer in self._layers.items():
            footprint: set[CellPair] = set()
            for pairs, _ in self._footprint(robot, path, radius):
                footprint.update(pairs)
            for pair in footprint:
                del layer.by_robot[pair][robot]
                layer.update(pair)
                self.work += _WORK_PER_UPDATE
        super().remove(robot, path)

    def in_the_way(self, robot: RobotIndex, cell: CellIndex) -> Mapping[RobotIndex, TimeSet]:
        return self._layer_for(robot).by_robot.get((cell, cell), {})

    def closed_to(self, robot: RobotIndex) -> ClosedTimes:
        layer = self._layer_for(robot)
        return ClosedTimes(layer.cells, layer.edges)

    def _layer_for(self, robot: RobotIndex) -> _FootprintLayer:
        return self._layers[self._bodies.radii[robot]]

    def _footprint(
        self, robot: RobotIndex, path: Path, radius: float
    ) -> Iterator[tuple[list[CellPair], TimeSet]]:
        """What each stay and move of a reserved path closes to a body of this radius, and when."""
        clearance = self._bodies.radii[robot] + radius
        for cell in set(path):
            yield self._near(cell, cell, clearance), widened(self.stays[cell][robot])
        if self._bodies.sweeps:  # on a graph, a move takes up its whole edge
            for time, (source, target) in enumerate(pairwise(path)):
                if source != target:
                    yield self._near(source, target, clearance), between(time, time + 1)

    def _list_near(self, source: CellIndex, target: CellIndex, clearance: float) -> list[CellPair]:
        """The cells, and the edges in both directions, that are too near this cell or edge."""
        names = self.instance.areas.cells
        index = self.instance.areas.index
        spots = self._bodies.beside(spot(names[source], names[target]), clearance)
        pairs = [(index[a], index[b]) for a, b in spots if a in index and b in index]
        return pairs + [(b, a) for a, b in pairs if a != b]
