"""Each robot's cheapest lasso through given areas, without regard to the other robots.

A lasso is a walk to some cell, the join, followed by a closed walk from the join. The router adds
the two costs for every possible join, and takes the least.
"""

import math
from collections.abc import Hashable, Mapping, Sequence
from functools import lru_cache, reduce
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from mrrc_verify.base.deadline import Deadline
from mrrc_verify.planning import work
from mrrc_verify.planning.numbering import CellIndex, PhaseIndex, Work
from mrrc_verify.planning.precision import Precision
from mrrc_verify.planning.terrain import Area, Areas, Costs, Leg, Terrain, cache_size
from mrrc_verify.problem.numbering import RobotIndex
from mrrc_verify.world import Abstraction

# These bound the memory. A route takes far more of it than a cost.
_CACHED_COSTS = 500_000
_CACHED_ROUTES = 20_000


class Itinerary(NamedTuple):
    """The areas of the prefix and of the lap. The prefix ends where the lap starts and ends."""

    prefix: tuple[Area, ...]
    lap: tuple[Area, ...]

    @staticmethod
    def of(areas: Sequence[Area], lap_start: PhaseIndex) -> "Itinerary":
        """From one area for each phase. Neighbouring phases with the same area become one."""
        prefix = tuple(area for area, _ in groupby(areas[:lap_start]))
        lap = tuple(area for area, _ in groupby(areas[lap_start:]))
        return Itinerary(prefix, lap)


class BestJoin(NamedTuple):
    """The least cost of a lasso, and the cell in which its prefix joins its lap."""

    cost: float
    cell: CellIndex


class _Anchor(NamedTuple):
    """A cell that a closed walk passes, and the position in the lap of the area that it is in."""

    leg: int
    cell: CellIndex


class _ClosedWalks:
    """Closed walks on one graph. Their costs serve every robot that uses the graph."""

    def __init__(
        self, successors: Mapping[str, Mapping[str, float]], areas: Areas, deadline: Deadline
    ) -> None:
        self.forward = Terrain(successors, areas)
        self.backward = Terrain(successors, areas, reverse=True)
        self._areas = areas
        self._deadline = deadline
        self.costs = lru_cache(cache_size(areas) // 2)(self._costs)

    def _parking(self, lap: tuple[Area, ...]) -> Area:
        """The cells in which a robot is in all of the lap's areas without moving."""
        return reduce(self._areas.intersection, lap)

    def _costs(self, lap: tuple[Area, ...]) -> Costs:
        """For each cell, the cheapest closed walk from it through the areas."""
        costs = np.where(self._areas.masks[self._parking(lap)], 0.0, math.inf)
        if len(set(lap)) == 1:  # the robot can stand still wherever it may be
            return costs
        for leg, cell in self._anchors(lap):
            self._deadline.check()
            costs = np.minimum(costs, self._through(lap, leg, cell))
        return costs

    def _through(self, lap: tuple[Area, ...], leg: int, cell: CellIndex) -> Costs:
        """The same, of the walks that pass this cell in this leg."""
        to_cell = self.backward.reach(cell, lap[leg::-1])
        from_cell = self.forward.reach(cell, lap[leg:])
        return to_cell + from_cell

    def _anchors(self, lap: tuple[Area, ...]) -> list[_Anchor]:
        """A few anchors, such that every useful walk that moves passes one of them.

        The lap has at least two different areas. Each anchor costs two searches, so this takes the
        smaller of two such sets.
        """
        areas = self._areas
        # Such a walk leaves the cells where the robot could simply park.
        moving = areas.complement(self._parking(lap))
        moving_cells = [
            np.flatnonzero(areas.masks[areas.intersection(area, moving)]) for area in lap
        ]
        # It also passes the smallest area.
        smallest = min(range(len(lap)), key=lambda leg: np.count_nonzero(areas.masks[lap[leg]]))
        turning_cells = self._turning_cells(lap, smallest)
        if len(turning_cells) <= sum(map(len, moving_cells)):
            return [_Anchor(smallest, cell) for cell in turning_cells.tolist()]
        anchors = []
        for leg, cells in enumerate(moving_cells):
            anchors += [_Anchor(leg, cell) for cell in cells.tolist()]
        return anchors

    def _turning_cells(self, lap: tuple[Area, ...], leg: int) -> Any:
        """The cells of one leg's area at which a cheapest closed walk may have to turn."""
        areas = self._areas
        cells: Any = np.flatnonzero(areas.masks[lap[leg]])
        there_and_back = lap == (lap[0], lap[leg], lap[0])
        for terrain, onward in ((self.forward, lap[leg:]), (self.backward, lap[leg::-1])):
            # A walk that must leave the area in the next leg may as well turn at its rim.
            must_leave = len(onward) > 2 and areas.are_disjoint(onward[0], onward[2])
            if (must_leave or there_and_back) and areas.within(onward[0], onward[1]):
                cells = terrain.exits(lap[leg])
        return cells

    def walk(self, lap: tuple[Area, ...], join: CellIndex) -> list[Leg]:
        """A cheapest closed walk from the join, with one leg for each area."""
        if self._areas.masks[self._parking(lap)][join]:
            return [[join] for _ in lap]

        def cost_through(anchor: _Anchor) -> Any:
            return self._through(lap, anchor.leg, anchor.cell)[join]

        leg, cell = min(self._anchors(lap), key=cost_through)
        backwards = self.backward.walk(cell, lap[leg::-1], join)
        outward = [cells[::-1] for cells in reversed(backwards)]
        homeward = self.forward.walk(cell, lap[leg:], join)
        anchor_leg = outward[-1] + homeward[0][1:]
        return [*outward[:-1], anchor_leg, *homeward[1:]]


class Router:
    """Answers questions about single robots' routes, caches them, and counts the planner's work."""

    def __init__(
        self, systems: Sequence[Abstraction], more: Sequence[str], deadline: Deadline
    ) -> None:
        """`more` names cells that regions mention, though perhaps no robot can enter them."""
        graphs = {id(system.successors): system.successors for system in systems}
        graph_keys = [id(system.successors) for system in systems]
        cells = [cell for graph in graphs.values() for cell in graph]
        self.areas = Areas([*cells, *more])
        walks = {key: _ClosedWalks(graph, self.areas, deadline) for key, graph in graphs.items()}
        self._distinct_walks = list(walks.values())
        self._walks = [walks[key] for key in graph_keys]
        weights = np.concatenate([walks.forward.weights for walks in self._distinct_walks])
        self.precision = Precision(weights)
        self.is_weighted = bool(np.any(weights != 1))
        self._starts = [self.areas.index[system.start] for system in systems]
        graph_areas = {key: self.areas.of(graph) for key, graph in graphs.items()}
        self.open_to = tuple(graph_areas[key] for key in graph_keys)
        """For each robot, the cells of its graph."""
        self.best = lru_cache(_CACHED_COSTS)(self._best)
        self.route = lru_cache(_CACHED_ROUTES)(self._route)

    @property
    def work(self) -> Work:
        """All work so far: that of the shortest paths, and what was given to `spend`."""
        return sum(walks.forward.work + walks.backward.work for walks in self._distinct_walks)

    def spend(self, work: Work) -> None:
        self._walks[0].forward.work += work

    def symmetry_class(self, robot: RobotIndex) -> Hashable:
        """A value that is equal for robots with the same graph and the same start."""
        return id(self._walks[robot]), self._starts[robot]

    def joins(self, robot: RobotIndex, itinerary: Itinerary) -> Costs:
        """For each cell, the least cost if the prefix joins the lap there."""
        walks = self._walks[robot]
        self.spend(work.lasso_costs(len(self.areas.cells)))
        prefix_costs = walks.forward.reach(self._starts[robot], itinerary.prefix)
        return prefix_costs + walks.costs(itinerary.lap)

    def _best(self, robot: RobotIndex, itinerary: Itinerary) -> BestJoin:
        costs = self.joins(robot, itinerary)
        join = int(costs.argmin())
        return BestJoin(float(costs[join]), join)

    def _route(self, robot: RobotIndex, itinerary: Itinerary) -> list[list[str]]:
        """The cells of a cheapest lasso, in each area of the prefix and then of the lap."""
        walks = self._walks[robot]
        join = self.best(robot, itinerary).cell
        prefix = walks.forward.walk(self._starts[robot], itinerary.prefix, join)
        lap = walks.walk(itinerary.lap, join)
        names = self.areas.cells
        return [[names[cell] for cell in leg] for leg in prefix + lap]

    def spread(self, robot: RobotIndex, sources: Any, area: Area) -> Costs:
        """How far each cell is from the cells with these indices, for a walk within the area."""
        start_costs = np.full(len(self.areas.cells), math.inf)
        start_costs[sources] = 0
        start_costs[~self.areas.masks[area]] = math.inf
        return self._walks[robot].forward.spread(start_costs, area)
