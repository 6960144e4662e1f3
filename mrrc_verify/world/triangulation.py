"""The constrained Delaunay triangulation of a map.

It takes the boundary, obstacles and regions, and gives triangles. All their edges are cut at every
crossing and made constraints, so each triangle lies wholly inside or outside each of them.
"""

import math
from collections.abc import Sequence
from importlib.util import find_spec
from typing import Any, NamedTuple

import numpy as np
import shapely

from mrrc_verify.base.errors import NoAnswerError, ProblemError
from mrrc_verify.world.clearance import inset, largest_area, largest_in_region, pads
from mrrc_verify.world.geometry import Frame
from mrrc_verify.world.mesh_settings import MeshSettings

_CELLS_TO_MEASURE = 200  # at least, for distances; with fewer, a longer way round may seem shorter
_MOST_ADDED = 50_000  # corners


class _AreaLimit(NamedTuple):
    within: Any
    largest: float
    """The largest area of a triangle within that shape."""


def triangulate(
    frame: Frame,
    boundary: shapely.Polygon,
    obstacles: Sequence[shapely.Polygon],
    regions: Sequence[shapely.Polygon],
    settings: MeshSettings,
) -> list[list[list[float]]]:
    """Triangles that tile the free space and cross no region's edge, on the frame's grid.

    With bodies, that is the space which the smallest one's centre can be in. The edge of each
    other's space is not crossed either.
    """
    shapes = _snap(frame, [boundary, *obstacles, *regions])
    blocked = shapely.union_all(shapes[1 : 1 + len(obstacles)], grid_size=1)
    free = _area(shapely.difference(shapes[0], blocked, grid_size=1))
    if free.is_empty:
        raise ProblemError("the obstacles leave no free space", ("map", "obstacles"))
    outlines = [shapes[0], blocked]
    areas = shapes[1 + len(obstacles) :]
    limits: list[_AreaLimit] = []
    if any(settings.radii):
        radii = [radius * frame.scale for radius in settings.radii]
        outlines = [inset(free, radius) if radius else free for radius in sorted(set(radii))]
        if outlines[0].is_empty:
            cause = f"a body of radius {min(settings.radii):g} m fits nowhere on this map"
            raise ProblemError(f"{cause}; check the units", ["radius"])
        if settings.apart:
            largest = largest_area(settings, frame.scale, outlines[0].area)
            starts = [start and frame.to_grid([start])[0] for start in settings.starts]
            limits = [_AreaLimit(outlines[0], largest)]
            for region in areas:
                limits.append(
                    _AreaLimit(region, largest_in_region(settings, frame.scale, region.area))
                )
            areas = areas + pads(radii, starts, largest)
        snapped = _snap(frame, [*outlines, *areas])
        outlines, areas = snapped[: len(outlines)], snapped[len(outlines) :]
        free = outlines[0]
    if settings.metric and not limits:
        limits = [_AreaLimit(free, free.area / _CELLS_TO_MEASURE)]
    edges = [_area(shape).boundary for shape in (*outlines, *areas)]
    noded = shapely.get_parts(shapely.union_all(edges, grid_size=1))
    if limits:  # or a narrow passage would be one long cell
        noded = shapely.segmentize(noded, 1.5 * math.sqrt(limits[0].largest))
    corners = _by_triangle(noded, limits) if find_spec("triangle") else _by_faces(noded, limits)
    # Rounding leaves hair-thin triangles along the outline, which the inset excludes.
    inside = shapely.contains_xy(free.buffer(-2), *corners.mean(axis=1).T)
    return sorted(corners[inside].tolist(), key=lambda c: tuple(np.sum(c, axis=0)))


def _by_triangle(noded: Any, limits: list[_AreaLimit]) -> Any:
    """The first of the limits covers all the space that matters."""
    import triangle

    points, line = shapely.get_coordinates(noded, return_index=True)
    # Triangle crashes on duplicate vertices. Sorting also makes the corners' order irrelevant.
    vertices, index = np.unique(points, axis=0, return_inverse=True)
    index = index.ravel()
    segments = np.column_stack([index[:-1], index[1:]])[line[:-1] == line[1:]]
    segments = np.unique(np.sort(segments[segments[:, 0] != segments[:, 1]]), axis=0)
    given: dict[str, Any] = {"vertices": vertices, "segments": segments}
    options = "pcQ"
    if limits:
        seeds = shapely.point_on_surface(shapely.get_parts(shapely.polygonize(noded)))
        given["regions"] = [
            [seed.x, seed.y, 0, min(limit.largest for limit in limits if limit.within.covers(seed))]
            for seed in seeds[shapely.covers(limits[0].within, seeds)]
        ]
        options += f"aS{_MOST_ADDED}"  # a least angle would fill every thin strip with tiny cells
    mesh = triangle.triangulate(given, options)
    return mesh["vertices"][mesh["triangles"]]


def _by_faces(noded: Any, limits: list[_AreaLimit]) -> Any:
    """Where Triangle has no wheel. GEOS takes no lines as constraints, so it gets each face."""
    if limits:  # a grid cuts the faces small
        left, low, right, high = limits[0].within.bounds
        side = math.sqrt(limits[0].largest)
        lines = [[(x, low), (x, high)] for x in np.arange(left + side, right, side)]
        lines += [[(left, y), (right, y)] for y in np.arange(low + side, high, side)]
        cuts = [shapely.LineString(line) for line in lines]
        noded = shapely.get_parts(shapely.union_all([*noded, *cuts], grid_size=1))
    try:
        meshes = shapely.constrained_delaunay_triangles(
            shapely.get_parts(shapely.polygonize(noded))
        )
    except shapely.errors.GEOSException as error:
        raise NoAnswerError(f"this map needs the package `triangle`; GEOS says: {error}") from error
    return shapely.get_coordinates(shapely.get_parts(meshes)).reshape(-1, 4, 2)[:, :3]


def _snap(frame: Frame, shapes: list[shapely.Polygon]) -> list[shapely.Geometry]:
    """Join corners to the corners and edges that they miss only by rounding."""
    welded = shapely.transform(shapes, frame.weld)
    corners = shapely.points(np.unique(shapely.get_coordinates(welded), axis=0))
    tree = shapely.STRtree(corners)
    snapped = []
    for shape in welded:
        near = corners[np.sort(tree.query(shape.boundary, "dwithin", frame.tolerance))]
        joined = shapely.snap(shape, shapely.multipoints(near), frame.tolerance)
        snapped.append(_area(shapely.make_valid(joined)))
    return snapped


def _area(geometry: shapely.Geometry) -> shapely.MultiPolygon:
    """The geometry without the stray lines and points that an overlay can leave."""
    parts = shapely.get_parts(shapely.get_parts(geometry))
    return shapely.MultiPolygon([part for part in parts if part.area > 0])
