"""The floor as vehicles know it: where its nodes are, and what its maps and edges are called."""

import math
from statistics import median

from mrrc_verify.dispatching.settings import DispatchSettings
from mrrc_verify.formula import propositions
from mrrc_verify.problem import Problem
from mrrc_verify.problem.run import edges_of
from mrrc_verify.problem.specification import graphs_of, radii_of
from mrrc_verify.world.polygon import Point

_PLAY = 0.5  # metres by which a vehicle may be off a node or an edge, and still count as on it


class Site:
    def __init__(self, problem: Problem, settings: DispatchSettings) -> None:
        assert problem.positions is not None
        self.positions = problem.positions
        self._problem, self._settings = problem, settings
        self._radii, self._atoms = radii_of(problem), propositions(problem.mission.formula)
        self._edge_ids = {(a, b): name for a, b, name in problem.edge_ids or ()}
        if not any(graph.directed for graph in graphs_of(problem)):
            backwards = {(b, a): name for (a, b), name in self._edge_ids.items()}
            self._edge_ids = backwards | self._edge_ids
        run, self._shortest, lengths = problem.require_run(), dict[str, float](), []
        for a, b in edges_of(run):
            if length := math.dist(self.positions[a], self.positions[b]):
                lengths.append(length)
                self._shortest |= {c: min(length, self._shortest.get(c, length)) for c in (a, b)}
        self._spacing = median(lengths or [0.0])
        self.maps = set(map(self.map_of, run.visitors))

    def map_of(self, cell: str) -> str:
        return (self._problem.map_ids or {}).get(cell, self._settings.map_id)

    def edge_id(self, source: str, target: str) -> str:
        return self._edge_ids.get((source, target), f"{source}-{target}")

    def deviation(self, cell: str) -> float:
        """So small that a vehicle which reports the node is well clear of its neighbours."""
        return min(self._settings.deviation, self._shortest.get(cell, math.inf) / 4)

    def distance(self, point: Point, source: str, target: str) -> float:
        """From the point to the straight edge."""
        p, a, b = complex(*point), *(complex(*self.positions[c]) for c in (source, target))
        share = ((p - a) / (b - a)).real if a != b else 0
        return abs(a + (b - a) * min(1, max(0, share)) - p)

    def stands_on(self, point: Point, source: str, target: str) -> bool:
        """Whether an order can begin here, on this edge or node."""
        play = min(max(_PLAY, self._settings.deviation), self._shortest.get(source, math.inf) / 4)
        return self.distance(point, source, target) <= play

    def drives_on(self, point: Point, source: str, target: str) -> bool:
        return self.distance(point, source, target) <= self._settings.deviation + _PLAY

    def obstructs(self, stray: int, point: Point, robot: int, source: str, target: str) -> bool:
        """Where no radius says more, the spacing of the nodes is what vehicles need."""
        room = max(self._radii[stray] + self._radii[robot] + _PLAY, 0.9 * self._spacing)
        return self.distance(point, source, target) < room

    def looks_like(self, robot: int, point: Point, cell: str) -> bool:
        """Whether the formula cannot tell the robot at this point from the robot in the cell."""
        nearest = min(self.positions, key=lambda each: math.dist(point, self.positions[each]))
        is_off_the_floor = math.dist(point, self.positions[nearest]) > max(_PLAY, self._spacing)
        mission = self._problem.mission
        regions = (mission.regions[a.region] for a in self._atoms if robot in mission.concerned(a))
        return all((cell in each) == (nearest in each and not is_off_the_floor) for each in regions)
