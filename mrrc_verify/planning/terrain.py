"""Shortest walks of one robot through a sequence of areas, each a set of cells.

It takes a cell and the areas, and gives the cost of reaching each cell of the last. This is
Dijkstra's search area by area, each seeded with the costs that the one before has left.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, lru_cache
from typing import Any, NewType, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from mrrc_verify.planning.precision import Precision

Area = NewType("Area", int)
Costs: TypeAlias = NDArray[np.float64]

_FEW = 16  # up to so many sources, cached distances beat a fresh search
_CACHED_FLOATS = 20_000_000
_DEPTH = 50
_ROUNDING = 1e-12  # relative; by which two sums for one way may differ, unless they are exact


class Areas:
    """Sets of cells, numbered so that they are cheap to compare and to hash."""

    def __init__(self, cells: Iterable[str]) -> None:
        self.cells = list(dict.fromkeys(cells))
        self.index = {cell: number for number, cell in enumerate(self.cells)}
        self.masks: list[NDArray[np.bool_]] = []
        self._numbers: dict[bytes, Area] = {}
        self.meet = cache(lambda a, b: self._number(self.masks[a] & self.masks[b]))
        self.outside = cache(lambda a: self._number(~self.masks[a]))
        self.nowhere = self.of(())

    def of(self, cells: Iterable[str]) -> Area:
        mask = np.zeros(len(self.cells), dtype=bool)
        mask[[self.index[cell] for cell in cells]] = True
        return self._number(mask)

    def within(self, inner: Area, outer: Area) -> bool:
        return self.meet(inner, outer) == inner

    def _number(self, mask: NDArray[np.bool_]) -> Area:
        area = self._numbers.setdefault(np.packbits(mask).tobytes(), Area(len(self.masks)))
        if area == len(self.masks):
            self.masks.append(mask)
        return area


def cache_size(areas: Areas) -> int:
    return min(100_000, max(64, _CACHED_FLOATS // len(areas.cells)))


class Terrain:
    """One graph, or its reverse. A walk roams in each area, and enters the next in one step."""

    def __init__(
        self, successors: Mapping[str, Mapping[str, float]], areas: Areas, reverse: bool = False
    ) -> None:
        index = areas.index
        edges = [(index[a], index[b], w) for a, out in successors.items() for b, w in out.items()]
        table = np.array(edges, dtype=float).reshape(-1, 3)[:, [1, 0, 2] if reverse else [0, 1, 2]]
        table = table[np.argsort(table[:, 0], kind="stable")]
        self._source, self._target = table[:, :2].astype(np.int32).T
        self.weights = table[:, 2]
        self._precision = Precision(self.weights)
        self._areas, self._size = areas, len(areas.cells)
        self._into = np.argsort(self._target, kind="stable")
        self._first_into = np.searchsorted(self._target[self._into], np.arange(self._size + 1))
        self._graph = lru_cache(256)(self._restrict)
        self._predecessors = cache(self._list_predecessors)
        self.reach = lru_cache(cache_size(areas))(self._reach)
        self.work = 0.0

    def _restrict(self, area: Area) -> Any:
        mask = self._areas.masks[area]
        kept = mask[self._source] & mask[self._target]
        starts = np.searchsorted(self._source[kept], np.arange(self._size + 1)).astype(np.int32)
        return csr_matrix((self.weights[kept], self._target[kept], starts), (self._size,) * 2)

    def exits(self, area: Area) -> NDArray[np.int32]:
        """The area's cells from which a step leaves it."""
        mask = self._areas.masks[area]
        return np.unique(self._source[mask[self._source] & ~mask[self._target]])

    def _reach(self, cell: int, areas: tuple[Area, ...]) -> Costs:
        """The least cost from the cell, through the areas in turn, to each cell of the last."""
        mask = self._areas.masks[areas[-1]]
        self.work += 10 + self._size / 100
        if len(areas) == 1:
            if not mask[cell]:
                return np.full(self._size, math.inf)
            self.work += 150 + self._size / 6
            return np.asarray(dijkstra(self._graph(areas[0]), indices=cell))
        for length in range(_DEPTH, len(areas), _DEPTH):  # which keeps the recursion shallow
            self.reach(cell, areas[:length])
        costs = self.reach(cell, areas[:-1])
        if self._areas.within(areas[-1], areas[-2]):
            return np.where(mask, costs, math.inf)
        if not self._areas.within(areas[-2], areas[-1]):
            before, costs = costs, costs.copy()
            np.minimum.at(costs, self._target, before[self._source] + self.weights)
        return self.spread(np.where(mask, costs, math.inf), areas[-1])

    def spread(self, costs: Costs, area: Area) -> Costs:
        """The least cost of each cell of the area, given the costs of starting from some."""
        sources = np.flatnonzero(costs < math.inf)
        if len(sources) <= _FEW:
            for source in sources.tolist():
                costs = np.minimum(costs, costs[source] + self.reach(source, (area,)))
            self.work += len(sources) * (3 + self._size / 400)
            return costs
        self.work += 250 + self._size / 4
        graph = self._graph(area)
        with_origin = (
            np.append(graph.data, costs[sources]),
            np.append(graph.indices, sources.astype(np.int32)),
            np.append(graph.indptr, np.int32(graph.nnz + len(sources))),
        )
        extended = csr_matrix(with_origin, (self._size + 1,) * 2)
        return np.asarray(dijkstra(extended, indices=self._size)[:-1])

    def walk(self, cell: int, areas: Sequence[Area], end: int) -> list[list[int]]:
        """A cheapest walk to `end`, as the cells that it visits in each area."""
        layers = [self.reach(cell, tuple(areas[: n + 1])) for n in range(len(areas))]
        start = np.full(self._size, math.inf)
        start[cell] = 0
        legs = []
        for costs, before in zip(layers[::-1], [*layers[-2::-1], start], strict=True):
            leg, end = self._leg(costs, before, end)
            legs.append(leg)
        return legs[::-1]

    def _leg(self, costs: Costs, before: Costs, end: int) -> tuple[list[int], int]:
        """The walk inside one area, and the last cell in the area before.

        It changes area while standing still if it can: steps between areas are made together.
        """
        towards, queue = {end: end}, [end]
        entry = None
        for cell in queue:
            enough = float(costs[cell])
            if not self._precision.is_exact(enough):
                enough *= 1 + _ROUNDING
            if before[cell] <= enough:
                entry = cell, cell
                break
            for other, weight in self._predecessors(cell):
                if entry is None and before[other] + weight <= enough:
                    entry = cell, other
                if other not in towards and costs[other] + weight <= enough:
                    towards[other] = cell
                    queue.append(other)
        assert entry is not None
        self.work += 4 * len(queue)
        leg = [entry[0]]
        while leg[-1] != end:
            leg.append(towards[leg[-1]])
        return leg, entry[1]

    def _list_predecessors(self, cell: int) -> list[tuple[int, float]]:
        edges = self._into[self._first_into[cell] : self._first_into[cell + 1]]
        return list(zip(self._source[edges].tolist(), self.weights[edges].tolist(), strict=True))
