"""A ROS map behind a graph. It is only drawn, so here is the one check that the two agree."""

from collections.abc import Iterator, Mapping
from typing import Any

import shapely

from mrrc_verify.base.display import plural
from mrrc_verify.base.log import warn_of
from mrrc_verify.formats.importing.graphs import first_few
from mrrc_verify.formats.importing.outlines import corners, floor_plan, pieces
from mrrc_verify.formats.importing.ros import OccupancyMap

_SLIVER = 1e-3  # of a pixel's area; the corners of anything smaller could round to one point


def backdrop(
    occupancy: OccupancyMap, entries: Mapping[str, Any], margin: float, tolerance: float | None
) -> dict[str, Any]:
    """The free space that the graph meets. Warns where the graph is within `margin` of the rest."""
    raster = occupancy.raster
    points = raster.to_pixels(shapely.points(list(entries["positions"].values())))
    nodes = dict(zip(entries["positions"], points, strict=True))
    edges: dict[str, Any] = {}
    for start, end, *_ in entries["graph"]["edges"]:
        edges[f"{start} to {end}"] = shapely.MultiPoint([nodes[start], nodes[end]]).convex_hull
    warn_of(raster.path, list(_clashes(occupancy, {"node": nodes, "edge": edges}, margin)))

    parts = _parts_that_meet(occupancy.free, [*nodes.values(), *edges.values()])
    shown = shapely.union_all([occupancy.simplified(part, tolerance) for part in parts])
    if shown.geom_type == "Polygon":
        plan = floor_plan(raster.to_metres(shown))
        return {"boundary": plan["boundary"], "obstacles": plan["obstacles"]}
    # A backdrop has one boundary, so what lies between the parts becomes obstacles.
    hull = shown.convex_hull
    gaps = _without_holes(hull - shown)
    return {
        "boundary": corners(raster.to_metres(hull).exterior),
        "obstacles": [corners(raster.to_metres(gap).exterior) for gap in gaps],
    }


def _parts_that_meet(free: Any, shapes: list[Any]) -> list[Any]:
    """The connected parts of the free space that meet any of the shapes, or else the largest."""
    parts = pieces(free)
    _, part_indices = shapely.STRtree(parts).query(shapes, "intersects")
    if not len(part_indices):
        return [max(parts, key=lambda part: part.area)]
    return [parts[index] for index in sorted(set(part_indices))]


def _clashes(
    occupancy: OccupancyMap, graph: Mapping[str, Mapping[str, Any]], margin: float
) -> Iterator[str]:
    """A warning for the nodes, and for the edges, in each kind of place that they should avoid."""
    walls = shapely.union_all([part.boundary for part in pieces(occupancy.free)])
    shapely.prepare([occupancy.mapped, occupancy.free, walls])
    margin_in_pixels = margin / occupancy.raster.resolution - 1e-6  # exactly that far is enough

    def clash(shape: Any) -> str | None:
        if not occupancy.mapped.covers(shape):
            return "in a wall or in unmapped space"
        if not occupancy.free.covers(shape):
            return "in a keep-out zone"
        if margin and shapely.dwithin(walls, shape, margin_in_pixels):
            return f"nearer than {margin:g} m to a wall or a keep-out zone"
        return None

    for kind, shapes in graph.items():
        names_by_clash: dict[str, list[str]] = {}
        for name, shape in shapes.items():
            if where := clash(shape):
                names_by_clash.setdefault(where, []).append(name)
        for where, names in names_by_clash.items():
            yield (
                f"the graph has {plural(len(names), kind)} {where} ({first_few(names)}); "
                "plans follow the graph all the same"
            )


def _without_holes(shape: Any) -> Iterator[Any]:
    """The same area, cut open through each hole."""
    parts = pieces(shape)
    while parts:
        part = parts.pop()
        holes = [hole for hole in map(shapely.Polygon, part.interiors) if hole.area > _SLIVER]
        if holes:
            left, bottom, right, top = part.bounds
            cut = holes[len(holes) // 2].representative_point().x
            for side in (left, right):
                parts += pieces(part & shapely.box(side, bottom, cut, top))
        elif part.area > _SLIVER:
            yield part
