"""Floor plans in GeoJSON. Polygons are the floor, obstacles and regions, and points are robots."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np
import shapely
from numpy.typing import NDArray

from mrrc_verify.base.errors import ProblemError
from mrrc_verify.base.log import warn
from mrrc_verify.formats.importing.geojson import POSITION, Feature, read_features
from mrrc_verify.formats.importing.outlines import corners, floor_plan
from mrrc_verify.storage.document import Document
from mrrc_verify.storage.shapes import list_of

_Role: TypeAlias = Literal["boundary", "obstacle", "region"]
_ToMetres: TypeAlias = Callable[[NDArray[np.float64]], NDArray[np.float64]]

_RINGS = list_of(list_of(POSITION, "positions"), "rings")
_POLYGONS = ("Polygon", "MultiPolygon")
_METRES_PER_DEGREE = 111_320
_MAX_SPAN_IN_DEGREES = 0.05  # no floor is so few metres across
_OUTLINE_MARGIN = 1e-6  # of its length, for rooms that share its walls up to rounding


@dataclass(frozen=True, eq=False)
class _PlanPolygon:
    """One polygon of a feature, in metres."""

    feature: Feature
    shape: Any
    role: _Role


def read_polygons(document: Document, has_floor: bool) -> dict[str, Any]:
    """With `has_floor`, another file gives the floor, and these polygons lie on it."""
    with document.located():
        features = read_features(document.data)
        shapes = _read_shapes(features)
        bounds = shapely.union_all([shape for _, shape in shapes]).bounds
        to_metres = _projection(bounds, _may_be_degrees(document.data) and not has_floor)
        polygons = [
            _PlanPolygon(feature, shapely.transform(shape, to_metres), _role(feature))
            for feature, shape in shapes
        ]
        entries: dict[str, Any] = {"map": _map_entry(polygons, has_floor)}
        if robots := _robots(features, to_metres):
            entries["robots"] = robots
        return entries


def _read_shapes(features: list[Feature]) -> list[tuple[Feature, Any]]:
    """Each polygon in the file's own coordinates, with its feature."""
    shapes = []
    for feature in features:
        if feature.type in _POLYGONS:
            shapes += [(feature, shape) for shape in _polygons_of(feature)]
    if not shapes:
        raise ProblemError("there is no polygon, and no edge with `startid` and `endid`")
    if others := [feature for feature in features if feature.type not in ("Point", *_POLYGONS)]:
        warn("%d features are neither polygons nor points, and are left out", len(others))
    return shapes


def _polygons_of(feature: Feature) -> list[Any]:
    place = feature.place_of_coordinates
    if feature.type == "Polygon":
        parts = [_RINGS.read(feature.coordinates, place)]
    else:
        parts = list_of(_RINGS, "polygons").read(feature.coordinates, place)
    polygons = []
    for part in parts:
        rings = [[point[:2] for point in ring] for ring in part]
        if not rings or any(len(set(ring)) < 3 for ring in rings):
            raise ProblemError("a ring needs at least three different corners", place)
        polygon = shapely.Polygon(rings[0], holes=rings[1:])
        if not polygon.is_valid:
            raise ProblemError(f"a bad polygon: {shapely.is_valid_reason(polygon)}", place)
        polygons.append(polygon)
    return polygons


def _role(feature: Feature) -> _Role:
    for key in ("role", "kind", "type", "name"):
        word = str(feature.properties.get(key)).lower()
        if word in ("boundary", "floor", "outline", "workspace"):
            return "boundary"
        if word in ("obstacle", "wall"):
            return "obstacle"
    return "region"


def _map_entry(polygons: list[_PlanPolygon], has_floor: bool) -> dict[str, Any]:
    boundaries = [polygon for polygon in polygons if polygon.role == "boundary"]
    obstacles = [polygon for polygon in polygons if polygon.role == "obstacle"]
    regions = [polygon for polygon in polygons if polygon.role == "region"]
    floor_parts = []
    entry: dict[str, Any] = {"regions": {}, "obstacles": []}
    if not has_floor:
        floor_parts = boundaries or _unmarked_floor(regions)
        floor = shapely.union_all([part.shape for part in floor_parts])
        if floor.geom_type != "Polygon":
            raise ProblemError('the floor is not one piece; add a polygon with the name "boundary"')
        entry = floor_plan(floor)

    floor_holes = shapely.union_all([shapely.Polygon(ring) for ring in entry["obstacles"]])
    for polygon in obstacles + regions:
        shape, place = polygon.shape, polygon.feature.place
        name = polygon.feature.text("name", "label", "title")
        if name is None and polygon in floor_parts:
            continue
        if shape.interiors and not floor_holes.covers(shapely.Polygon(shape.exterior) - shape):
            raise ProblemError("only the floor may have holes; cut this polygon up", place)
        if name is None or polygon.role == "obstacle":
            entry["obstacles"].append(corners(shape.exterior))
        elif name in entry["regions"]:
            cause = f"region {name!r} has several polygons; give each a name of its own"
            raise ProblemError(cause, place)
        else:
            entry["regions"][name] = corners(shape.exterior)
    return entry


def _unmarked_floor(polygons: list[_PlanPolygon]) -> list[_PlanPolygon]:
    """The polygon that holds all the others; without one, they are rooms that make up the floor."""
    if not polygons:
        return []
    largest = max(polygons, key=lambda polygon: polygon.shape.area)
    outline = shapely.Polygon(largest.shape.exterior).buffer(_OUTLINE_MARGIN * largest.shape.length)
    if all(outline.covers(polygon.shape) for polygon in polygons):
        return [largest]
    return polygons


def _robots(features: list[Feature], to_metres: _ToMetres) -> list[dict[str, Any]]:
    robots = []
    for feature in features:
        if feature.type != "Point":
            continue
        if name := feature.text("robot"):
            (start,) = to_metres(np.array([feature.point()]))
            robots.append({"name": name, "start": start.tolist()})
    return robots


def _may_be_degrees(data: dict[str, Any]) -> bool:
    """QGIS names the default `crs`, longitude and latitude, where others leave it out."""
    crs = str(data.get("crs") or "CRS84")
    return re.search(r"CRS84|\b4326\b", crs) is not None


def _projection(bounds: tuple[float, ...], may_be_degrees: bool) -> _ToMetres:
    """A plan that would be tiny in metres is in longitudes and latitudes, if they fit the globe."""
    west, south, east, north = bounds
    is_tiny = max(east - west, north - south) < _MAX_SPAN_IN_DEGREES
    is_on_globe = abs(west) <= 180 and abs(south) < 90
    if not (may_be_degrees and is_tiny and is_on_globe):
        return lambda points: points
    warn("read as longitude and latitude; the map is in metres from (%s, %s)", west, south)
    scale = _METRES_PER_DEGREE * np.array([math.cos(math.radians(south)), 1])
    return lambda points: np.round((points - (west, south)) * scale, 6)
