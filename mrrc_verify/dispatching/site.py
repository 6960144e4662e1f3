"""The floor as vehicles know it: where its nodes are, and what its maps and edges are called."""

import math
from statistics import median

from mrrc_verify.dispatching.settings import DispatchSettings
from mrrc_verify.formula import propositions
from mrrc_verify.problem import Problem
from mrrc_verify.problem.numbering import RobotIndex
from mrrc_verify.problem.run import edges_of
from mrrc_verify.problem.specification import graphs_of, radii_of
from mrrc_verify.world.polygon import Point

_TOLERANCE = 0.5
"""Metres by which a vehicle may be off a node or an edge, and still count as on it."""

_SHARE_OF_EDGE = 0.25
"""A node reaches at most this far along an edge, so that it is well clear of its neighbours."""

_SHARE_OF_SPACING = 0.9
"""An obstacle blocks within this share of the nodes' spacing, so not from the next lane."""


class Site:
    """Lengths are in metres. Edges are straight, and a node is an edge from itself to itself."""

    def __init__(self, problem: Problem, settings: DispatchSettings) -> None:
        assert problem.positions is not None
        self.positions = problem.positions
        self._problem = problem
        self._settings = settings
        self._radii = radii_of(problem)
        self._atoms = propositions(problem.mission.formula)
        self._edge_ids = _edge_ids_of(problem)

        run = problem.require_run()
        self.maps = {self.map_of(cell) for cell in run.visitors}
        self._shortest_edge: dict[str, float] = {}
        """For each cell, the length of the shortest edge that is driven from or to it."""
        lengths = []
        for source, target in edges_of(run):
            length = math.dist(self.positions[source], self.positions[target])
            if length == 0:
                continue
            lengths.append(length)
            for cell in (source, target):
                self._shortest_edge[cell] = min(length, self._shortest_edge.get(cell, math.inf))
        self._spacing = median(lengths) if lengths else 0.0

    def map_of(self, cell: str) -> str:
        map_ids = self._problem.map_ids or {}
        return map_ids.get(cell, self._settings.map_id)

    def edge_id(self, source: str, target: str) -> str:
        return self._edge_ids.get((source, target), f"{source}-{target}")

    def deviation(self, cell: str) -> float:
        """The node's `allowedDeviationXY`: within it, a vehicle reports the node as reached."""
        return min(self._settings.deviation, self._largest_radius(cell))

    def _largest_radius(self, cell: str) -> float:
        return self._shortest_edge.get(cell, math.inf) * _SHARE_OF_EDGE

    def distance(self, point: Point, source: str, target: str) -> float:
        """The distance from the point to the nearest point of the edge."""
        here = complex(*point)
        start = complex(*self.positions[source])
        end = complex(*self.positions[target])
        if start == end:
            return abs(start - here)
        # The real part of this quotient is the point's projection, as a share of the edge.
        share = ((here - start) / (end - start)).real
        nearest = start + (end - start) * min(1, max(0, share))
        return abs(nearest - here)

    def stands_on(self, point: Point, source: str, target: str) -> bool:
        """Whether the point is so close to the edge that an order can begin there."""
        tolerance = min(max(_TOLERANCE, self._settings.deviation), self._largest_radius(source))
        return self.distance(point, source, target) <= tolerance

    def drives_on(self, point: Point, source: str, target: str) -> bool:
        """Whether a vehicle at the point counts as following the edge. It may cut a corner."""
        return self.distance(point, source, target) <= self._settings.deviation + _TOLERANCE

    def obstructs(
        self, obstacle: RobotIndex, point: Point, robot: RobotIndex, source: str, target: str
    ) -> bool:
        """Whether the vehicle `obstacle`, at the point, is too near for the robot to pass."""
        room_for_bodies = self._radii[obstacle] + self._radii[robot] + _TOLERANCE
        # Where no radius says more, the spacing of the nodes is what vehicles need.
        room = max(room_for_bodies, _SHARE_OF_SPACING * self._spacing)
        return self.distance(point, source, target) < room

    def is_alike_for_formula(self, robot: RobotIndex, point: Point, cell: str) -> bool:
        """Whether the formula cannot tell the robot at this point from the robot in the cell."""
        actual_cell = self._cell_at(point)
        mission = self._problem.mission
        for atom in self._atoms:
            if robot in mission.concerned(atom):
                region = mission.regions[atom.region]
                if (cell in region) != (actual_cell in region):
                    return False
        return True

    def _cell_at(self, point: Point) -> str | None:
        """The cell of the nearest node, or None if the point is far from all nodes."""
        nearest = min(self.positions, key=lambda cell: math.dist(point, self.positions[cell]))
        if math.dist(point, self.positions[nearest]) > max(_TOLERANCE, self._spacing):
            return None
        return nearest


def _edge_ids_of(problem: Problem) -> dict[tuple[str, str], str]:
    """In an undirected graph an id also serves the way back, unless that has its own."""
    given = {(source, target): name for source, target, name in problem.edge_ids or ()}
    if any(graph.directed for graph in graphs_of(problem)):
        return given
    backwards = {(target, source): name for (source, target), name in given.items()}
    return backwards | given
