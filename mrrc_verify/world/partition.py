"""A map's cells: which regions they lie in, and which share a facet."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import pairwise
from typing import NoReturn

import numpy as np
import shapely
from numpy.typing import NDArray

from mrrc_verify.base.errors import ProblemError
from mrrc_verify.storage.cell_limit import MAX_CELLS
from mrrc_verify.world.bodies import Bodies
from mrrc_verify.world.geometry import Frame
from mrrc_verify.world.graph import Graph
from mrrc_verify.world.mesh_settings import MeshSettings
from mrrc_verify.world.polygon import Point, Polygon
from mrrc_verify.world.triangulation import triangulate

MAX_CORNERS = 200_000


class Partition:
    """Convex cells that respect the map's regions. Given cells are checked, not trusted."""

    def __init__(
        self,
        boundary: Polygon,
        regions: Mapping[str, Polygon],
        obstacles: Sequence[Polygon],
        cells: Mapping[str, Polygon] | None,
        settings: MeshSettings,
    ) -> None:
        outlines = (boundary, *obstacles, *regions.values())
        if sum(map(len, outlines)) > MAX_CORNERS or len(cells or ()) > MAX_CELLS:
            raise ProblemError(
                f"past the limit of {MAX_CORNERS:,} corners or {MAX_CELLS:,} cells", ["map"]
            )
        frame = Frame(boundary)
        self._frame = frame
        self._boundary = frame.shape(boundary, ("map", "boundary"))
        blocked = [frame.shape(p, ("map", "obstacles", i)) for i, p in enumerate(obstacles)]
        areas = {n: frame.shape(p, ("map", "regions", n)) for n, p in regions.items()}
        self._free = self._boundary.difference(shapely.union_all(blocked))
        self._bodies: dict[tuple[float, ...], Bodies] = {}
        self._tight = {0.0: frozenset[str]()}
        given = cells
        if given is None:
            triangles = triangulate(frame, self._boundary, blocked, list(areas.values()), settings)
            given = _named(triangles, outlines, frame)
        if not given:
            raise ProblemError("there is no cell; leave `cells` out to have them made", ["map"])
        self._names = list(given)
        self._shapes = frame.shapes(given, ("map", "cells"))
        self._tree = shapely.STRtree(self._shapes)
        self._slack = 2 * frame.tolerance * shapely.length(self._shapes)
        self.cells = {name: _anticlockwise(polygon) for name, polygon in given.items()}
        """Each cell's corners. Facet i runs from corner i to the next."""
        self.facets = self._facets()
        """For each cell and each neighbour, the number of the facet between them."""
        self.graph = Graph(
            [(cell, other) for cell in given for other in self.facets[cell] if cell < other],
            nodes=given,
        )
        self.regions = {name: self._cells_in(name, shape) for name, shape in areas.items()}
        if cells is not None:
            self._check()

    @cached_property
    def centres(self) -> dict[str, Point]:
        means = {name: np.mean(corners, axis=0).tolist() for name, corners in self.cells.items()}
        return {name: (x, y) for name, (x, y) in means.items()}

    def bodies(self, radii: tuple[float, ...]) -> Bodies:
        if radii not in self._bodies:
            self._bodies[radii] = Bodies.on_map(radii, self.cells)
        return self._bodies[radii]

    def cells_at(self, point: Point) -> list[str]:
        """The cells that hold the point: several on an edge, none outside the free space."""
        dot = shapely.Point(self._frame.to_grid([point])[0])
        for reach in (2, self._frame.tolerance):
            found = self._tree.query(dot, "dwithin", reach)
            if len(found):
                return [self._names[i] for i in sorted(found)]
        return []

    def within_boundary(self, point: Point) -> bool:
        return bool(self._boundary.intersects(shapely.Point(self._frame.to_grid([point])[0])))

    def clearance_at(self, point: Point) -> float:
        """The distance to the nearest wall or obstacle; 0 outside the free space."""
        dot = shapely.Point(self._frame.to_grid([point])[0])
        if not self._free.covers(dot):
            return 0.0
        return float(self._free.boundary.distance(dot) / self._frame.scale)

    def are_connected(self, first: Polygon, second: Polygon) -> bool:
        """Whether one piece of the free space reaches into both polygons."""
        shapes = [shapely.Polygon(self._frame.to_grid(each)) for each in (first, second)]
        pieces = shapely.get_parts(self._free)
        return any(shapely.area(shapely.intersection(piece, shapes)).all() for piece in pieces)

    def too_tight(self, radius: float) -> frozenset[str]:
        """The cells in which a body of this radius could touch a wall or an obstacle."""
        if radius not in self._tight:
            rings = map(shapely.get_coordinates, shapely.get_parts(self._free.boundary))
            walls = [shapely.LineString(side) for ring in rings for side in pairwise(ring)]
            # Corners are rounded to the grid, and a cell may lie exactly one radius from a wall.
            near = self._tree.query(walls, "dwithin", max(0, radius * self._frame.scale - 2))
            self._tight[radius] = frozenset(self._names[number] for number in near[1].tolist())
        return self._tight[radius]

    def _facets(self) -> dict[str, dict[str, int]]:
        distinct = list({point: None for polygon in self.cells.values() for point in polygon})
        welded = self._frame.weld(self._frame.to_grid(distinct)).tolist()
        vertex = dict(zip(distinct, map(tuple, welded), strict=True))
        owner = {}  # the cell and the facet's number, by the facet's ends
        for name, polygon in self.cells.items():
            corners = [vertex[point] for point in (*polygon, polygon[0])]
            for number, (start, end) in enumerate(pairwise(corners)):
                if start != end:
                    owner[start, end] = name, number
        facets: dict[str, dict[str, int]] = {name: {} for name in self.cells}
        for (start, end), (name, number) in owner.items():
            if (end, start) in owner:  # a neighbour runs along the facet the other way
                neighbour, _ = owner[end, start]
                if neighbour != name:
                    facets[name][neighbour] = number
        return facets

    def _cells_in(self, name: str, region: shapely.Polygon) -> frozenset[str]:
        near = self._tree.query(region, "intersects")
        inside = shapely.area(shapely.intersection(self._shapes[near], region))
        outside = shapely.area(self._shapes[near]) - inside
        self._refuse(
            near[np.minimum(inside, outside) > self._slack[near]],
            f"the cell lies partly in region {name!r}",
        )
        return frozenset(self._names[i] for i in near[inside > outside])

    def _check(self) -> None:
        shapes, slack = self._shapes, self._slack
        dents = shapely.area(shapely.convex_hull(shapes)) - shapely.area(shapes)
        self._refuse(np.flatnonzero(dents > slack), "the cell is not convex")
        free = self._free
        shapely.prepare(free)
        doubtful = np.flatnonzero(~shapely.covers(free, shapes))
        spill = shapely.area(shapely.difference(shapes[doubtful], free))
        self._refuse(doubtful[spill > slack[doubtful]], "the cell leaves the free space")
        first, second = self._tree.query(shapes, "intersects")
        first, second = first[first < second], second[first < second]
        common = shapely.intersection(shapes[first], shapes[second])
        for i, j, area, length in zip(
            first, second, shapely.area(common), shapely.length(common), strict=True
        ):
            cell, other = self._names[i], self._names[j]
            if area > slack[i]:
                self._fail(cell, f"the cell overlaps {other!r}")
            if length > 4 * self._frame.tolerance and other not in self.facets[cell]:
                self._fail(cell, f"the cell shares only a part of a side with {other!r}")

    def _refuse(self, cells: NDArray[np.intp], cause: str) -> None:
        if len(cells):
            self._fail(self._names[cells.min()], cause)

    def _fail(self, cell: str, cause: str) -> NoReturn:
        advice = "if the map has changed, delete `cells`, `run` and `sync`, and plan again"
        raise ProblemError(f"{cause}; {advice}", ("map", "cells", cell))


def _named(
    triangles: Sequence[Sequence[Sequence[float]]], outlines: Sequence[Polygon], frame: Frame
) -> dict[str, Polygon]:
    """The triangles as cells. A corner that the user gave keeps its exact coordinates."""
    corners = [point for outline in reversed(outlines) for point in outline]
    exact = dict(zip(map(tuple, frame.to_grid(corners).tolist()), corners, strict=True))
    return {
        f"c{number}": tuple(exact.get(tuple(point)) or frame.from_grid(point) for point in triangle)
        for number, triangle in enumerate(triangles, 1)
    }


def _anticlockwise(polygon: Polygon) -> Polygon:
    ring = tuple(dict.fromkeys(polygon))
    first_x, first_y = ring[0]
    offsets = [(x - first_x, y - first_y) for x, y in ring]
    twice_the_area = sum(x1 * y2 - y1 * x2 for (x1, y1), (x2, y2) in pairwise(offsets))
    return ring if twice_the_area > 0 else ring[::-1]
