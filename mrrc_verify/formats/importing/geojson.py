"""GeoJSON: Nav2 route graphs, and polygons as a floor plan."""

import math
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import shapely

from mrrc_verify.base.display import plural
from mrrc_verify.base.errors import ProblemError
from mrrc_verify.base.log import warn
from mrrc_verify.formats.importing.graphs import distance, graph_entry, unknown_keys, warn_ignored
from mrrc_verify.formats.importing.outlines import corners, floor_plan
from mrrc_verify.storage.document import Document
from mrrc_verify.storage.shapes import (
    ANYTHING,
    FLAG,
    NAME,
    NUMBER,
    Place,
    Shape,
    list_of,
    record,
    row,
)

_POSITION = row([NUMBER] * 4, 2, "a position [x, y]")
_RINGS = list_of(list_of(_POSITION, "positions"), "rings")
_GEOMETRY = record(dict, {"type": NAME}, {"coordinates": ANYTHING}, others=True)
_FEATURE = record(
    dict, {}, {"geometry": _GEOMETRY, "properties": ANYTHING, "id": NAME}, others=True
)
_ROLES = {
    **dict.fromkeys(("boundary", "floor", "outline", "workspace"), "boundary"),
    **dict.fromkeys(("obstacle", "wall"), "obstacle"),
}
_METRES_A_DEGREE = 111_320
_LINES = ("LineString", "MultiLineString")
_ROUTE_KEYS = ("frame", "startid", "endid", "cost", "overridable", "operations", "metadata")
"""With `id`, all that Nav2's loader reads."""


class _Feature(NamedTuple):
    place: Place
    type: str
    coordinates: Any
    properties: Mapping[str, Any]

    def text(self, *keys: str) -> str | None:
        key = next((key for key in keys if self.properties.get(key) not in (None, "")), None)
        return key and NAME.read(self.properties[key], (*self.place, "properties", key))

    def value(self, key: str, shape: Shape, default: Any) -> Any:
        if (given := self.properties.get(key)) in (None, ""):
            return default
        return shape.read(given, (*self.place, "properties", key))

    def point(self) -> list[float]:
        return list(_POSITION.read(self.coordinates, (*self.place, "geometry", "coordinates"))[:2])


class _Node(NamedTuple):
    id: str
    frame: str
    point: list[float]


def read_polygons(document: Document, has_floor: bool) -> dict[str, Any]:
    """With `has_floor`, another file gives the floor, and these polygons lie on it."""
    with document.located():
        features = _features(document.data)
        # QGIS names the default, longitude and latitude, where others leave it out.
        degrees = re.search(r"CRS84|\b4326\b", str(document.data.get("crs") or "CRS84"))
        return _floor(features, has_floor, degrees is not None)


def _features(data: dict[str, Any]) -> list[_Feature]:
    listed: list[tuple[Place, Any]] = [((), data if "geometry" in data else {"geometry": data})]
    if data["type"] == "FeatureCollection":
        items = list_of(ANYTHING, "features").read(data.get("features"), ("features",))
        listed = [(("features", n), item) for n, item in enumerate(items)]
    features = []
    for place, item in listed:
        feature = _FEATURE.read(item, place)
        geometry, given = feature.get("geometry", {}), feature.get("properties")
        properties = {k.lower(): v for k, v in given.items()} if isinstance(given, dict) else {}
        properties.setdefault("id", feature.get("id"))
        features.append(
            _Feature(place, geometry.get("type"), geometry.get("coordinates"), properties)
        )
    return features


def read_route_graph(document: Document, on_map: bool) -> dict[str, Any]:
    """With `on_map`, a ROS map is to lie behind the graph."""
    with document.located():
        features = _features(document.data)
        nodes, entries = _route_graph(features)
        frames = sorted({node.frame for node in nodes})
        several = f"the nodes are in several frames ({', '.join(frames)})"
        if len(frames) > 1 and on_map:
            cause = "so the file does not tell where they lie on the map; put them in its frame"
            raise ProblemError(f"{several}, {cause}")
    if len(frames) > 1:
        warn("%s: %s, so there are no `positions`", document.path, several)
    else:
        entries["positions"] = {node.id: node.point for node in nodes}
    if on_map and frames != ["map"]:
        warn("%s: took the nodes' frame %r for the map's", document.path, frames[0])
    ignored = ["operations"] * any(each.properties.get("operations") for each in features)
    for feature in features:
        if isinstance(metadata := feature.properties.get("metadata"), dict):
            ignored += (f"metadata `{key}`" for key in metadata)
    parts = [each for each in features if each.type in ("Point", *_LINES)]
    ignored += unknown_keys((each.properties for each in parts), _ROUTE_KEYS)
    if others := len(features) - len(parts):
        ignored.append(f"{plural(others, 'feature')} without a point or a line")
    warn_ignored(document.path, ignored)
    return entries


def _route_graph(features: list[_Feature]) -> tuple[list[_Node], dict[str, Any]]:
    """Each line is a one-way edge."""
    nodes: dict[str, _Node] = {}
    regions: dict[str, list[str]] = {}
    for feature in (each for each in features if each.type == "Point"):
        if (node := feature.text("id")) is None or node in nodes:
            raise ProblemError("each node needs an `id` of its own", feature.place)
        nodes[node] = _Node(node, (feature.text("frame") or "map").lstrip("/"), feature.point())
        if name := feature.text("name"):
            regions.setdefault(name, []).append(node)
    edges, overridden = [], 0
    for feature in (each for each in features if each.type in _LINES):
        ends = [feature.text("startid"), feature.text("endid")]
        for key, end in zip(("startid", "endid"), ends, strict=True):
            if end not in nodes:
                raise ProblemError(f"`{key}` is {end}, which is no node's id", feature.place)
        # As in Nav2, where an edge is overridable unless it says otherwise.
        cost = feature.value("cost", NUMBER, 0)
        if cost <= 0 or feature.value("overridable", FLAG, True):
            overridden += cost > 0
            cost = _length(feature, *(nodes[str(end)] for end in ends))
        edges.append([*ends, cost])
    if overridden:
        warn(
            "%s: a `cost` without `overridable: false` gives way to the distance, as in Nav2",
            plural(overridden, "edge"),
        )
    if not nodes:
        raise ProblemError("the route graph has no node")
    graph = graph_entry(nodes, edges, directed=True)
    return list(nodes.values()), {"graph": graph, "regions": regions}


def _length(edge: _Feature, start: _Node, end: _Node) -> float:
    if start.frame != end.frame:
        raise ProblemError(
            f"node {start.id} is in the frame {start.frame!r} and node {end.id} in "
            f"{end.frame!r}, so the file does not tell their distance; put both in one frame, or "
            "give this edge a `cost` and `overridable: false`",
            edge.place,
        )
    return distance(start.point, end.point)


def _polygons(feature: _Feature) -> list[Any]:
    place = (*feature.place, "geometry", "coordinates")
    if feature.type == "Polygon":
        parts = [_RINGS.read(feature.coordinates, place)]
    else:
        parts = list_of(_RINGS, "polygons").read(feature.coordinates, place)
    polygons = []
    for rings in parts:
        if not rings or any(len({point[:2] for point in ring}) < 3 for ring in rings):
            raise ProblemError("a ring needs at least three different corners", place)
        outer, *holes = ([point[:2] for point in ring] for ring in rings)
        polygons.append(shapely.Polygon(outer, holes))
        if not polygons[-1].is_valid:
            raise ProblemError(f"a bad polygon: {shapely.is_valid_reason(polygons[-1])}", place)
    return polygons


def _floor(features: list[_Feature], has_floor: bool, maybe_degrees: bool) -> dict[str, Any]:
    areas = [
        (f, p) for f in features if f.type in ("Polygon", "MultiPolygon") for p in _polygons(f)
    ]
    if not areas:
        raise ProblemError("there is no polygon, and no edge with `startid` and `endid`")
    if lines := sum(f.type not in ("Point", "Polygon", "MultiPolygon") for f in features):
        warn("%d features are neither polygons nor points, and are left out", lines)
    whole = shapely.union_all([polygon for _, polygon in areas])
    project = _projection(whole.bounds, maybe_degrees and not has_floor)
    groups: dict[str, list[tuple[_Feature, Any]]] = {"boundary": [], "obstacle": [], "region": []}
    for feature, polygon in areas:
        words = (feature.properties.get(key) for key in ("role", "kind", "type", "name"))
        role = next((_ROLES[w] for w in (str(w).lower() for w in words) if w in _ROLES), "region")
        groups[role].append((feature, shapely.transform(polygon, project)))
    outlines = [] if has_floor else groups["boundary"] or _outline(groups["region"])
    floor = shapely.union_all([polygon for _, polygon in outlines])
    if not has_floor and floor.geom_type != "Polygon":
        raise ProblemError('the floor is not one piece; add a polygon with the name "boundary"')
    world = {"regions": {}, "obstacles": []} if has_floor else floor_plan(floor)
    holes = shapely.union_all([shapely.Polygon(ring) for ring in world["obstacles"]])
    for feature, polygon in groups["obstacle"] + groups["region"]:
        name = feature.text("name", "label", "title")
        is_floor = any(polygon is each for _, each in outlines)
        if name is None and is_floor:
            continue
        if polygon.interiors and not holes.covers(shapely.Polygon(polygon.exterior) - polygon):
            raise ProblemError("only the floor may have holes; cut this polygon up", feature.place)
        if name is None or any(polygon is each for _, each in groups["obstacle"]):
            world["obstacles"].append(corners(polygon.exterior))
        elif name in world["regions"]:
            cause = f"region {name!r} has several polygons; give each a name of its own"
            raise ProblemError(cause, feature.place)
        else:
            world["regions"][name] = corners(polygon.exterior)
    robots = [
        {"name": feature.text("robot"), "start": project(np.array([feature.point()]))[0].tolist()}
        for feature in features
        if feature.type == "Point" and feature.text("robot")
    ]
    return {"map": world, **({"robots": robots} if robots else {})}


def _outline(areas: list[tuple[_Feature, Any]]) -> list[tuple[_Feature, Any]]:
    """The polygon that holds all the others; without one, they are rooms that make up the floor."""
    for area in sorted(areas, key=lambda area: -area[1].area)[:1]:
        hull = shapely.Polygon(area[1].exterior).buffer(1e-6 * area[1].length)
        if all(hull.covers(polygon) for _, polygon in areas):
            return [area]
    return areas


def _projection(bounds: tuple[float, ...], maybe_degrees: bool) -> Any:
    """No floor is a centimetre across, so such coordinates are longitudes and latitudes."""
    west, south, east, north = bounds
    if not (
        maybe_degrees
        and max(east - west, north - south) < 0.05
        and abs(west) <= 180 > 2 * abs(south)
    ):
        return lambda points: points
    warn("read as longitude and latitude; the map is in metres from (%s, %s)", west, south)
    scale = _METRES_A_DEGREE * np.array([math.cos(math.radians(south)), 1])
    return lambda points: np.round((points - (west, south)) * scale, 6)
