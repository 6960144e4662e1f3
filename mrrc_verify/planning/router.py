"""Each robot's cheapest lasso through given areas. Given those, robots do not interact.

It takes a robot's itinerary, and gives the least cost and a route. A lasso is a walk to some cell
and a closed walk from it, so the two costs are added for every cell and the least is taken.
"""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache, reduce
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from mrrc_verify.base.deadline import Deadline
from mrrc_verify.planning.precision import Precision
from mrrc_verify.planning.terrain import Area, Areas, Costs, Terrain, cache_size
from mrrc_verify.world import Abstraction


class Itinerary(NamedTuple):
    """The areas of the prefix and of the lap. The prefix ends where the lap starts and ends."""

    prefix: tuple[Area, ...]
    lap: tuple[Area, ...]

    @staticmethod
    def of(areas: Sequence[Area], loop: int) -> "Itinerary":
        return Itinerary(*(tuple(a for a, _ in groupby(p)) for p in (areas[:loop], areas[loop:])))


class _Laps:
    """Closed walks on one graph. Their costs serve every robot that uses the graph."""

    def __init__(
        self, successors: Mapping[str, Mapping[str, float]], areas: Areas, deadline: Deadline
    ) -> None:
        self.forward = Terrain(successors, areas)
        self.backward = Terrain(successors, areas, reverse=True)
        self._areas, self._deadline = areas, deadline
        self.costs = lru_cache(cache_size(areas) // 2)(self._costs)

    def _costs(self, lap: tuple[Area, ...]) -> Costs:
        """For each cell, the cheapest closed walk from it through the areas."""
        costs = np.where(self._areas.masks[reduce(self._areas.meet, lap)], 0.0, math.inf)
        if len(set(lap)) == 1:  # the robot can stand still wherever it may be
            return costs
        for leg, cell in self._anchors(lap):
            self._deadline.check()
            costs = np.minimum(costs, self._through(lap, leg, cell))
        return costs

    def _through(self, lap: tuple[Area, ...], leg: int, cell: int) -> Costs:
        return self.backward.reach(cell, lap[leg::-1]) + self.forward.reach(cell, lap[leg:])

    def _anchors(self, lap: tuple[Area, ...]) -> list[tuple[int, int]]:
        """Pairs of a leg and a cell, such that every useful walk that moves passes one.

        The lap has at least two different areas.
        """
        areas = self._areas
        # Such a walk leaves the cells where the robot could simply park.
        moving = areas.outside(reduce(areas.meet, lap))
        spread_out = [np.flatnonzero(areas.masks[areas.meet(area, moving)]) for area in lap]
        leg = min(range(len(lap)), key=lambda n: np.count_nonzero(areas.masks[lap[n]]))
        narrow: Any = np.flatnonzero(areas.masks[lap[leg]])
        for terrain, onward in ((self.forward, lap[leg:]), (self.backward, lap[leg::-1])):
            # A walk that must leave the area in the next leg may as well turn at its rim.
            leaves = len(onward) > 2 and areas.meet(onward[0], onward[2]) == areas.nowhere
            if (leaves or lap == (lap[0], lap[leg], lap[0])) and areas.within(*onward[:2]):
                narrow = terrain.exits(lap[leg])
        if len(narrow) <= sum(map(len, spread_out)):
            return [(leg, cell) for cell in narrow.tolist()]
        return [(n, cell) for n, cells in enumerate(spread_out) for cell in cells.tolist()]

    def walk(self, lap: tuple[Area, ...], join: int) -> list[list[int]]:
        if self._areas.masks[reduce(self._areas.meet, lap)][join]:
            return [[join] for _ in lap]
        leg, cell = min(self._anchors(lap), key=lambda anchor: self._through(lap, *anchor)[join])
        out = [cells[::-1] for cells in self.backward.walk(cell, lap[leg::-1], join)][::-1]
        home = self.forward.walk(cell, lap[leg:], join)
        return [*out[:-1], out[-1] + home[0][1:], *home[1:]]


class Router:
    def __init__(
        self, systems: Sequence[Abstraction], more: Sequence[str], deadline: Deadline
    ) -> None:
        """`more` names cells that regions mention, though perhaps no robot can enter them."""
        graphs = {id(system.successors): system.successors for system in systems}
        self.areas = Areas([*(cell for graph in graphs.values() for cell in graph), *more])
        self._kinds = {key: _Laps(graph, self.areas, deadline) for key, graph in graphs.items()}
        self._laps = [self._kinds[id(system.successors)] for system in systems]
        weights = [laps.forward.weights for laps in self._kinds.values()]
        self.precision = Precision(np.concatenate(weights))
        self._starts = [self.areas.index[system.start] for system in systems]
        homes = {key: self.areas.of(graph) for key, graph in graphs.items()}
        self.open_to = tuple(homes[id(system.successors)] for system in systems)
        self.best = lru_cache(500_000)(self._best)
        self.route = lru_cache(20_000)(self._route)

    @property
    def work(self) -> float:
        """Roughly the microseconds spent, counted so that results do not depend on the clock."""
        return sum(laps.forward.work + laps.backward.work for laps in self._kinds.values())

    def spend(self, work: float) -> None:
        self._laps[0].forward.work += work

    def twin(self, robot: int) -> tuple[int, int]:
        """Equal for robots that the world cannot tell apart."""
        return id(self._laps[robot]), self._starts[robot]

    def joins(self, robot: int, itinerary: Itinerary) -> Costs:
        """For each cell, the least cost if the prefix joins the lap there."""
        laps = self._laps[robot]
        self.spend(15 + len(self.areas.cells) / 500)
        return laps.forward.reach(self._starts[robot], itinerary.prefix) + laps.costs(itinerary.lap)

    def _best(self, robot: int, itinerary: Itinerary) -> tuple[float, int]:
        """The least cost, and the cell in which the prefix then joins the lap."""
        costs = self.joins(robot, itinerary)
        return float(costs[join := int(costs.argmin())]), join

    def _route(self, robot: int, itinerary: Itinerary) -> list[list[str]]:
        """The cells of a cheapest lasso, in each area of the prefix and then of the lap."""
        laps, join = self._laps[robot], self.best(robot, itinerary)[1]
        legs = laps.forward.walk(self._starts[robot], itinerary.prefix, join)
        return [[self.areas.cells[c] for c in leg] for leg in legs + laps.walk(itinerary.lap, join)]

    def spread(self, robot: int, sources: Any, area: Area) -> Costs:
        """How far each cell is from those with these numbers, within the area."""
        seeds = np.full(len(self.areas.cells), math.inf)
        seeds[sources] = 0
        seeds[~self.areas.masks[area]] = math.inf
        return self._laps[robot].forward.spread(seeds, area)
