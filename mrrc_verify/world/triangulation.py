"""The constrained Delaunay triangulation of a map.

It takes the boundary, obstacles and regions, and gives triangles. All their edges are cut at every
crossing and made constraints, so each triangle lies wholly inside or outside each of them.
"""

from collections.abc import Sequence
from importlib.util import find_spec
from typing import Any

import numpy as np
import shapely

from mrrc_verify.base.errors import NoAnswerError, ProblemError
from mrrc_verify.world.geometry import Frame


def triangulate(
    frame: Frame,
    boundary: shapely.Polygon,
    obstacles: Sequence[shapely.Polygon],
    regions: Sequence[shapely.Polygon],
) -> list[list[list[float]]]:
    """Triangles that tile the free space and cross no region's edge, on the frame's grid."""
    shapes = _snap(frame, [boundary, *obstacles, *regions])
    blocked = shapely.union_all(shapes[1 : 1 + len(obstacles)], grid_size=1)
    free = _area(shapely.difference(shapes[0], blocked, grid_size=1))
    if free.is_empty:
        raise ProblemError("the obstacles leave no free space", ("map", "obstacles"))
    edges = [_area(shape).boundary for shape in (shapes[0], blocked, *shapes[1 + len(obstacles) :])]
    noded = shapely.get_parts(shapely.union_all(edges, grid_size=1))
    corners = _by_triangle(noded) if find_spec("triangle") else _by_faces(noded)
    # Rounding leaves hair-thin triangles along the outline, which the inset excludes.
    inside = shapely.contains_xy(free.buffer(-2), *corners.mean(axis=1).T)
    return sorted(corners[inside].tolist(), key=lambda c: tuple(np.sum(c, axis=0)))


def _by_triangle(noded: Any) -> Any:
    import triangle

    points, line = shapely.get_coordinates(noded, return_index=True)
    # Triangle crashes on duplicate vertices. Sorting also makes the corners' order irrelevant.
    vertices, index = np.unique(points, axis=0, return_inverse=True)
    index = index.ravel()
    segments = np.column_stack([index[:-1], index[1:]])[line[:-1] == line[1:]]
    segments = np.unique(np.sort(segments[segments[:, 0] != segments[:, 1]]), axis=0)
    mesh = triangle.triangulate({"vertices": vertices, "segments": segments}, "pcQ")
    return mesh["vertices"][mesh["triangles"]]


def _by_faces(noded: Any) -> Any:
    """Where Triangle has no wheel. GEOS takes no lines as constraints, so it gets each face."""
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
