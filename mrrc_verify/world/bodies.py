"""Which places are too near each other for two robots' bodies, which are discs.

On a map a robot may be anywhere in its cell. On a graph it is at a node, or anywhere on the
straight edge along which it moves.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache, cached_property
from itertools import chain

import shapely

from mrrc_verify.world.polygon import Point, Polygon
from mrrc_verify.world.spots import OVERLAP, Spot, is_cell, spot


def _ends(edge: Spot) -> list[Spot]:
    return [(cell, cell) for cell in edge]


class Bodies:
    def __init__(self, radii: Sequence[float], shapes: Mapping[Spot, object], sweeps: bool) -> None:
        self.radii = tuple(radii)
        self.sizes = sorted(set(radii))
        self.sweeps = sweeps
        """Whether a move takes up its whole edge while it lasts, as on a graph."""
        self._shapes, self._spots = shapes, list(shapes)
        self._tree = shapely.STRtree(list(shapes.values()))
        self.near = cache(self._near)
        self.beside = cache(self._beside)

    @staticmethod
    def on_map(radii: Sequence[float], cells: Mapping[str, Polygon]) -> "Bodies":
        numbers = [number for number, ring in enumerate(cells.values()) for _ in ring]
        rings = shapely.linearrings(list(chain(*cells.values())), indices=numbers)
        shapes = zip(((cell, cell) for cell in cells), shapely.polygons(rings), strict=True)
        return Bodies(radii, dict(shapes), False)

    @staticmethod
    def on_graph(
        radii: Sequence[float], positions: Mapping[str, Point], edges: Iterable[tuple[str, str]]
    ) -> "Bodies":
        spots = sorted({spot(*edge) for edge in edges}.union((cell, cell) for cell in positions))
        ends = shapely.multipoints([(positions[a], positions[b]) for a, b in spots])
        return Bodies(radii, dict(zip(spots, shapely.convex_hull(ends), strict=True)), True)

    def __reduce__(self) -> tuple[object, ...]:
        return Bodies, (self.radii, self._shapes, self.sweeps)

    def _near(self, own: Spot, reach: float) -> frozenset[Spot]:
        """The spots that come nearer than this, the sum of two radii."""
        found = self._tree.query(self._shapes[own], "dwithin", reach * OVERLAP)
        return frozenset(self._spots[number] for number in found.tolist())

    def _beside(self, own: Spot, reach: float) -> list[Spot]:
        """The same, less those that are near because an end of either edge is."""
        near = self.near(own, reach)
        found = near
        if not is_cell(own):
            found = near.difference(*(self.near(end, reach) for end in _ends(own)))
        return sorted(other for other in found if is_cell(other) or near.isdisjoint(_ends(other)))

    @cached_property
    def are_slim(self) -> bool:
        """Whether they are on a graph, and get in each other's way only at a common node."""
        if not self.sweeps:
            return False
        for place in self._spots:
            only_itself = [place] if is_cell(place) else []
            if self.beside(place, 2 * self.sizes[-1]) != only_itself:
                return False
        return True

    def cells_near(self, robot: int, cell: str, other: int) -> list[str]:
        """Where the other robot cannot be while this one is in the cell."""
        beside = self.beside((cell, cell), self.radii[robot] + self.radii[other])
        return [a for a, b in beside if a == b]

    def touch(self, robot: int, own: Spot, other: int, theirs: Spot) -> bool:
        return theirs in self.near(own, self.radii[robot] + self.radii[other])
