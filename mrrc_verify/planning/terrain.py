"""Shortest walks of one robot through a sequence of areas. An area is a set of cells.

Given a first cell and the areas, `Terrain` finds the cost of reaching each cell of the last area.
It runs Dijkstra's search in one area after another, each time from the costs that the one before
has left.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, lru_cache
from typing import Any, NamedTuple, NewType, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from mrrc_verify.planning import work
from mrrc_verify.planning.numbering import CellIndex, Work
from mrrc_verify.planning.precision import Precision

Area = NewType("Area", int)
"""The number that `Areas` has given to a set of cells."""

Costs: TypeAlias = NDArray[np.float64]
"""A cost for each cell, which is infinite where the cell cannot be reached."""

Leg: TypeAlias = list[CellIndex]
"""The part of a walk that lies in one area."""

_FEW_SOURCES = 16  # up to here, cached distances beat a fresh search
_CACHED_FLOATS = 20_000_000  # 160 MB for each cache of costs
_FEWEST_CACHED = 64
_MOST_CACHED = 100_000
_CACHED_SUBGRAPHS = 256
_MOST_RECURSION = 50  # areas; this stays well within Python's limit
_ROUNDING = 1e-12  # relative; by which two sums for one walk may differ, unless they are exact


class Areas:
    """Sets of cells, numbered so that they are cheap to compare and to hash."""

    def __init__(self, cells: Iterable[str]) -> None:
        self.cells = list(dict.fromkeys(cells))
        self.index: dict[str, CellIndex] = {cell: index for index, cell in enumerate(self.cells)}
        self.masks: list[NDArray[np.bool_]] = []
        """For each area, whether each cell is in it."""
        self._by_mask: dict[bytes, Area] = {}
        self.intersection = cache(self._intersection)
        self.complement = cache(self._complement)
        self.nowhere = self.of(())

    def of(self, cells: Iterable[str]) -> Area:
        mask = np.zeros(len(self.cells), dtype=bool)
        mask[[self.index[cell] for cell in cells]] = True
        return self._area_of_mask(mask)

    def within(self, inner: Area, outer: Area) -> bool:
        return self.intersection(inner, outer) == inner

    def are_disjoint(self, first: Area, second: Area) -> bool:
        return self.intersection(first, second) == self.nowhere

    def _intersection(self, first: Area, second: Area) -> Area:
        return self._area_of_mask(self.masks[first] & self.masks[second])

    def _complement(self, area: Area) -> Area:
        return self._area_of_mask(~self.masks[area])

    def _area_of_mask(self, mask: NDArray[np.bool_]) -> Area:
        key = np.packbits(mask).tobytes()
        if key not in self._by_mask:
            self._by_mask[key] = Area(len(self.masks))
            self.masks.append(mask)
        return self._by_mask[key]


def cache_size(areas: Areas) -> int:
    """How many arrays of costs a cache may hold."""
    fitting = _CACHED_FLOATS // len(areas.cells)
    return min(_MOST_CACHED, max(_FEWEST_CACHED, fitting))


class _Crossing(NamedTuple):
    """Where a walk passes from one area to the next. The cells are equal if it stands still."""

    last_before: CellIndex
    first_inside: CellIndex


class Terrain:
    """One graph, or its reverse. A walk moves freely in each area, and then enters the next."""

    def __init__(
        self, successors: Mapping[str, Mapping[str, float]], areas: Areas, reverse: bool = False
    ) -> None:
        edges = _edge_table(successors, areas, reverse)
        self._sources, self._targets = edges[:, :2].astype(np.int32).T
        self.weights = edges[:, 2]
        self._precision = Precision(self.weights)
        self._areas = areas
        self._size = len(areas.cells)
        self._edges_by_target = np.argsort(self._targets, kind="stable")
        self._first_edge_into = self._first_positions(self._targets[self._edges_by_target])
        self._subgraph = lru_cache(_CACHED_SUBGRAPHS)(self._build_subgraph)
        self._predecessors = cache(self._list_predecessors)
        self.reach = lru_cache(cache_size(areas))(self._reach)
        self.work: Work = 0.0

    def _first_positions(self, sorted_cells: NDArray[np.int32]) -> NDArray[np.intp]:
        """Where each cell's entries begin in the sorted array, and then the array's length."""
        return np.searchsorted(sorted_cells, np.arange(self._size + 1))

    def _build_subgraph(self, area: Area) -> Any:
        mask = self._areas.masks[area]
        kept = mask[self._sources] & mask[self._targets]
        row_starts = self._first_positions(self._sources[kept]).astype(np.int32)
        shape = self._size, self._size
        return csr_matrix((self.weights[kept], self._targets[kept], row_starts), shape)

    def _list_predecessors(self, cell: CellIndex) -> list[tuple[CellIndex, float]]:
        """The source and the weight of each edge into the cell."""
        edges = self._edges_by_target[self._first_edge_into[cell] : self._first_edge_into[cell + 1]]
        return list(zip(self._sources[edges].tolist(), self.weights[edges].tolist(), strict=True))

    def exits(self, area: Area) -> NDArray[np.int32]:
        """The area's cells from which a step leaves it."""
        mask = self._areas.masks[area]
        leaving = mask[self._sources] & ~mask[self._targets]
        return np.unique(self._sources[leaving])

    def _reach(self, cell: CellIndex, areas: tuple[Area, ...]) -> Costs:
        """The least cost from the cell, through the areas in turn, to each cell of the last."""
        self.work += work.array_operation(self._size)
        if len(areas) == 1:
            return self._distances(cell, areas[0])
        # Filling the cache from the front keeps the recursion shallow.
        for length in range(_MOST_RECURSION, len(areas), _MOST_RECURSION):
            self.reach(cell, areas[:length])
        costs = self.reach(cell, areas[:-1])
        previous, last = areas[-2:]
        in_last = self._areas.masks[last]
        if self._areas.within(last, previous):
            return np.where(in_last, costs, math.inf)
        if not self._areas.within(previous, last):
            costs = self._after_one_step(costs)
        return self.spread(np.where(in_last, costs, math.inf), last)

    def _distances(self, cell: CellIndex, area: Area) -> Costs:
        if not self._areas.masks[area][cell]:
            return np.full(self._size, math.inf)
        self.work += work.single_source_search(self._size)
        return np.asarray(dijkstra(self._subgraph(area), indices=cell))

    def _after_one_step(self, costs: Costs) -> Costs:
        """The least costs if the walk may take one more step."""
        after = costs.copy()
        np.minimum.at(after, self._targets, costs[self._sources] + self.weights)
        return after

    def spread(self, costs: Costs, area: Area) -> Costs:
        """The least cost of each cell of the area, given the costs of starting from some."""
        sources = np.flatnonzero(costs < math.inf)
        if len(sources) <= _FEW_SOURCES:
            for source in sources.tolist():
                costs = np.minimum(costs, costs[source] + self.reach(source, (area,)))
            self.work += len(sources) * work.array_minimum(self._size)
            return costs
        self.work += work.multi_source_search(self._size)
        # One extra node has an edge to each source, which weighs that source's cost.
        graph = self._subgraph(area)
        weights = np.append(graph.data, costs[sources])
        targets = np.append(graph.indices, sources.astype(np.int32))
        row_starts = np.append(graph.indptr, np.int32(graph.nnz + len(sources)))
        extra_node = self._size
        extended = csr_matrix((weights, targets, row_starts), (extra_node + 1, extra_node + 1))
        return np.asarray(dijkstra(extended, indices=extra_node)[:extra_node])

    def walk(self, cell: CellIndex, areas: Sequence[Area], end: CellIndex) -> list[Leg]:
        """A cheapest walk from `cell` to `end`, with one leg for each area."""
        at_start = np.full(self._size, math.inf)
        at_start[cell] = 0
        layers = [at_start]
        for length in range(1, len(areas) + 1):
            layers.append(self.reach(cell, tuple(areas[:length])))
        legs = []
        for layer in range(len(areas), 0, -1):
            leg, end = self._trace_back(layers[layer], layers[layer - 1], end)
            legs.append(leg)
        return legs[::-1]

    def _trace_back(self, costs: Costs, before: Costs, end: CellIndex) -> tuple[Leg, CellIndex]:
        """The leg that leads to `end`, and the walk's last cell in the area before.

        It changes area while standing still if it can, because all robots must make their steps
        between areas together.
        """
        next_cell = {end: end}
        queue = [end]
        crossing = None
        for cell in queue:
            limit = float(costs[cell])
            if not self._precision.is_exact(limit):
                limit *= 1 + _ROUNDING
            if before[cell] <= limit:
                crossing = _Crossing(cell, cell)
                break
            for source, weight in self._predecessors(cell):
                if crossing is None and before[source] + weight <= limit:
                    crossing = _Crossing(source, cell)
                if source not in next_cell and costs[source] + weight <= limit:
                    next_cell[source] = cell
                    queue.append(source)
        assert crossing is not None
        self.work += work.WALK_CELL * len(queue)
        leg = [crossing.first_inside]
        while leg[-1] != end:
            leg.append(next_cell[leg[-1]])
        return leg, crossing.last_before


def _edge_table(
    successors: Mapping[str, Mapping[str, float]], areas: Areas, reverse: bool
) -> NDArray[np.float64]:
    """A row of source, target and weight for each edge, sorted by source."""
    index = areas.index
    edges = [
        (index[source], index[target], weight)
        for source, weights in successors.items()
        for target, weight in weights.items()
    ]
    table = np.array(edges, dtype=float).reshape(-1, 3)
    if reverse:
        table = table[:, [1, 0, 2]]
    return table[np.argsort(table[:, 0], kind="stable")]
