"""The VDMA's Layout Interchange Format. Cells, edges and regions keep the file's ids."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from mrrc_verify.base.display import plural
from mrrc_verify.base.errors import ProblemError
from mrrc_verify.base.log import warn_of
from mrrc_verify.formats.importing.graphs import (
    choose_level,
    distance,
    first_few,
    graph_entry,
    is_filled_in,
    warn_ignored,
)
from mrrc_verify.formats.importing.lif_layouts import Layout, LifEdge, LifNode, read_layouts
from mrrc_verify.storage.document import Document

_STRAIGHT = 0.01  # metres by which a trajectory may leave the straight line unremarked
_IGNORED = {
    "actions": ("actions", "requiredActions", "feasibleActions"),
    "speed limits": ("maxSpeed", "maxRotationSpeed", "maximumSpeed", "maximumRotationSpeed"),
    "load restrictions": ("loadRestriction",),
    "height limits": (
        "minHeight",
        "maxHeight",
        "minimumLoadHandlingDeviceHeight",
        "maximumMobileRobotHeight",
    ),
    "orientations": ("theta", "vehicleOrientation", "mobileRobotOrientations"),
    "rules on rotation": (
        "rotationAllowed",
        "reachOrientationBeforeEntering",
        "rotationAtStartNodeAllowed",
        "rotationAtEndNodeAllowed",
    ),
    "corridors and allowed deviations": ("corridor", "allowedDeviationXY"),
    "guide lines": ("physicalLineGuidedProperty",),
}


def read_lif(document: Document, wanted: str | None, vehicle_type: str | None) -> dict[str, Any]:
    """The entries for the wanted layout, or for the part of it that the vehicle type may use."""
    with document.located():
        whole = _choose(document.path, read_layouts(document.data), wanted)
        layout = whole if vehicle_type is None else _usable_by(whole, vehicle_type)
    positions = {node.id: node.point for node in layout.nodes}
    edges = _sort_edges(layout, whole)
    stations = {
        name: [node for node in dict.fromkeys(nodes) if node in positions]
        for name, nodes in layout.stations.items()
    }

    warnings = [] if vehicle_type else list(_mixed_types(layout))
    warnings += _remarks(layout, edges, stations)
    warn_of(document.path, warnings)
    warn_ignored(document.path, _ignored([*layout.nodes, *edges.kept, *edges.parallel]))

    weighted = [
        [edge.start, edge.end, distance(positions[edge.start], positions[edge.end])]
        for edge in edges.kept
    ]
    entries: dict[str, Any] = {
        "graph": graph_entry(positions, weighted, directed=True),
        "positions": positions,
        "regions": {name: nodes for name, nodes in stations.items() if nodes},
    }
    if map_ids := {node.id: node.map_id for node in layout.nodes if node.map_id}:
        entries["map_ids"] = map_ids
    if edges.kept:
        entries["edge_ids"] = [[edge.start, edge.end, edge.id] for edge in edges.kept]
    return entries


class _SortedEdges(NamedTuple):
    """A layout's edges, by what becomes of them."""

    kept: list[LifEdge]
    curved: list[LifEdge]
    """Those of the kept edges that are taken as straight, and are not."""
    parallel: list[LifEdge]
    """Left out, since a kept edge joins the same nodes."""
    loops: list[LifEdge]
    leaving: list[LifEdge]
    """Left out, since an end is in another layout."""


def _sort_edges(layout: Layout, whole: Layout) -> _SortedEdges:
    """`layout` is the part of `whole` that the vehicles may use."""
    positions = {node.id: node.point for node in layout.nodes}
    usable = [edge for edge in layout.edges if edge.start in positions and edge.end in positions]
    moves = [edge for edge in usable if edge.start != edge.end]
    curved_ids = {edge.id for edge in moves if _is_curved(edge, positions)}
    # A run names only its cells, so one edge must stand for each step: a straight one if any is.
    kept: dict[tuple[str, str], LifEdge] = {}
    for edge in sorted(moves, key=lambda edge: edge.id in curved_ids):
        kept.setdefault((edge.start, edge.end), edge)
    all_nodes = {node.id for node in whole.nodes}
    return _SortedEdges(
        kept=list(kept.values()),
        curved=[edge for edge in kept.values() if edge.id in curved_ids],
        parallel=[edge for edge in moves if kept[edge.start, edge.end] is not edge],
        loops=[edge for edge in usable if edge.start == edge.end],
        leaving=[edge for edge in layout.edges if not {edge.start, edge.end} <= all_nodes],
    )


def _remarks(layout: Layout, edges: _SortedEdges, stations: Mapping[str, list[str]]) -> list[str]:
    """A warning for each kind of thing that is left out, or is read otherwise than it is given."""
    remarks = []

    def remark(noun: str, names: list[str], what: str) -> None:
        if names:
            remarks.append(f"{plural(len(names), noun)} {what}: {first_few(names)}")

    straightened = "with a curved trajectory, taken as straight for weights and for bodies"
    remark("edge", sorted(_ids(edges.curved)), straightened)
    remark("edge", _ids(edges.parallel), "left out for another between the same nodes")
    remark("edge", _ids(edges.loops), "left out for joining a node to itself")
    remark("edge", _ids(edges.leaving), "left out for leaving the layout")
    empty_stations = [name for name, nodes in stations.items() if not nodes]
    remark("station", empty_stations, "left out for having no node here")
    if any(node.map_id for node in layout.nodes):
        without_map = [node.id for node in layout.nodes if not node.map_id]
        remark("node", without_map, "without the `mapId` that the others have")
    return remarks


def _ids(edges: Iterable[LifEdge]) -> list[str]:
    return [edge.id for edge in edges]


def _choose(path: Path, layouts: Mapping[str, Layout], wanted: str | None) -> Layout:
    """Find the wanted layout by its id, or else by its name or its level's id."""
    if wanted not in layouts:
        alike = [name for name, layout in layouts.items() if wanted in layout.aliases]
        if len(alike) > 1:
            raise ProblemError(f"{wanted!r} fits several layouts; choose one of {', '.join(alike)}")
        if alike:
            wanted = alike[0]
    sizes = {name: len(layout.nodes) for name, layout in layouts.items()}
    return layouts[choose_level(path, "layout", sizes, wanted)]


def _types(elements: Iterable[LifNode | LifEdge]) -> list[str]:
    return sorted({name for element in elements for name in element.types})


def _usable_by(layout: Layout, vehicle_type: str) -> Layout:
    """A type may use only the nodes and edges that list it. The other types are dropped."""
    known = _types(layout.nodes)
    if vehicle_type not in known:
        cause = f"no node of this layout is for the vehicle type {vehicle_type!r}"
        raise ProblemError(f"{cause}; it has: {', '.join(known) or 'none'}")
    nodes = [
        node._replace(types={vehicle_type: node.types[vehicle_type]})
        for node in layout.nodes
        if vehicle_type in node.types
    ]
    edges = [
        edge._replace(types={vehicle_type: edge.types[vehicle_type]})
        for edge in layout.edges
        if vehicle_type in edge.types
    ]
    return layout._replace(nodes=nodes, edges=edges)


def _mixed_types(layout: Layout) -> Iterator[str]:
    elements: list[LifNode | LifEdge] = [*layout.nodes, *layout.edges]
    types = _types(elements)
    if closed := [element.id for element in elements if len(element.types) < len(types)]:
        yield (
            f"every robot may use the whole graph, although the file closes {first_few(closed)} to "
            f"some vehicle types; --vehicle-type keeps to one of {', '.join(types)}"
        )


def _is_curved(edge: LifEdge, positions: Mapping[str, Sequence[float]]) -> bool:
    """A NURBS stays within the hull of its control points."""
    start, end = positions[edge.start], positions[edge.end]
    return any(
        _distance_to_segment(control_point, start, end) > _STRAIGHT
        for properties in edge.types.values()
        for control_point in properties.get("trajectory", ())
    )


def _distance_to_segment(
    point: Sequence[float], start: Sequence[float], end: Sequence[float]
) -> float:
    x, y = point[0] - start[0], point[1] - start[1]
    dx, dy = end[0] - start[0], end[1] - start[1]
    squared_length = dx * dx + dy * dy
    share = (x * dx + y * dy) / squared_length if squared_length else 0
    share = min(1, max(0, share))
    return math.hypot(x - share * dx, y - share * dy)


def _ignored(elements: Iterable[LifNode | LifEdge]) -> list[str]:
    """The kinds of thing that the file gives for these, and that no plan heeds."""
    given: set[str] = set()
    for element in elements:
        for properties in element.types.values():
            given.update(key for key, value in properties.items() if is_filled_in(value))
    return [kind for kind, keys in _IGNORED.items() if given.intersection(keys)]
