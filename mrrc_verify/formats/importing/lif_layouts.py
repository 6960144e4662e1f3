"""The layouts of a LIF file, checked, and the same for versions 1 and 2."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypeAlias

from mrrc_verify.base.errors import ProblemError, did_you_mean
from mrrc_verify.storage.shapes import ANYTHING, NAME, NUMBER, Place, Shape, list_of, record

Types: TypeAlias = Mapping[str, Mapping[str, Any]]
"""The vehicle types that may use a node or an edge, each with its properties there."""


class Node(NamedTuple):
    id: str
    point: tuple[float, float]
    map: str | None
    types: Types


class Edge(NamedTuple):
    id: str
    start: str
    end: str
    types: Types


class Layout(NamedTuple):
    aliases: Sequence[str]
    nodes: Sequence[Node]
    edges: Sequence[Edge]
    stations: Mapping[str, Sequence[str]]


def _record(required: Mapping[str, Shape], **optional: Shape) -> Shape:
    """A mapping that remembers its place, for the checks across entries."""
    shape = record(dict, required, optional, others=True)
    return Shape(lambda value, place: shape.read(value, place) | {"place": place}, {})


def _types(value: Any, place: Place) -> Types:
    types: dict[str, Mapping[str, Any]] = {}
    for read, given in zip(_PROPERTIES.read(value, place), value, strict=True):
        names = [read["vehicleTypeId"]] if "vehicleTypeId" in read else read.get("mobileRobotTypes")
        if not names:
            raise ProblemError("the key 'vehicleTypeId' is missing", read["place"])
        types |= dict.fromkeys(names, given | {"trajectory": read.get("trajectory", ())})
    return types


_TEXT = replace(NAME, blanks=(None, ""))  # editors write what is not filled in as ""
_POINT = record(lambda x, y: (x, y), {"x": NUMBER, "y": NUMBER}, {}, others=True)
_TRAJECTORY = record(
    lambda **keys: keys.get("controlPoints", ()),
    {},
    {"controlPoints": list_of(_POINT, "points")},
    others=True,
)
_SERIES = record(
    "{manufacturer}.{seriesName}".format,
    {"manufacturer": NAME, "seriesName": NAME},
    {},
    others=True,
)
_PROPERTIES = list_of(
    _record(
        {}, vehicleTypeId=NAME, mobileRobotTypes=list_of(_SERIES, "types"), trajectory=_TRAJECTORY
    ),
    "vehicle types with their properties",
)
_TYPES = Shape(_types, {})
_NODE = _record(
    {"nodeId": NAME, "nodePosition": _POINT},
    mapId=_TEXT,
    vehicleTypeNodeProperties=_TYPES,
    mobileRobotTypeNodeProperties=_TYPES,
)
_EDGE = _record(
    {"edgeId": NAME, "startNodeId": NAME, "endNodeId": NAME},
    vehicleTypeEdgeProperties=_TYPES,
    mobileRobotTypeEdgeProperties=_TYPES,
)
_STATION = _record({"stationId": NAME, "interactionNodeIds": list_of(NAME, "node ids")})
_LAYOUT = _record(
    {"layoutId": NAME, "nodes": list_of(_NODE, "nodes"), "edges": list_of(_EDGE, "edges")},
    layoutName=_TEXT,
    layoutLevelId=_TEXT,
    stations=list_of(_STATION, "stations"),
)
_ORIGIN = _record({"layouts": list_of(_LAYOUT, "layouts")})


def read_layouts(data: Mapping[str, Any]) -> dict[str, Layout]:
    if data.get("origins") in ANYTHING.blanks:
        origins = [_ORIGIN.read(data, ())]
    else:
        origins = list_of(_ORIGIN, "origins").read(data["origins"], ("origins",))
    layouts = _by("layoutId", [layout for origin in origins for layout in origin["layouts"]])
    # An edge may end in another layout.
    known = {node["nodeId"] for layout in layouts.values() for node in layout["nodes"]}
    return {name: _layout(layout, known) for name, layout in layouts.items()}


def _layout(layout: Mapping[str, Any], known: set[str]) -> Layout:
    nodes, edges = _by("nodeId", layout["nodes"]), _by("edgeId", layout["edges"])
    stations = _by("stationId", layout.get("stations", ()))
    named = [(e, key, e[key]) for e in edges.values() for key in ("startNodeId", "endNodeId")]
    for station in stations.values():
        named += [(station, "interactionNodeIds", node) for node in station["interactionNodeIds"]]
    for entry, key, node in named:
        if node not in known:
            cause = f"unknown node {node!r}{did_you_mean(node, sorted(known))}"
            raise ProblemError(cause, (*entry["place"], key))
    return Layout(
        [layout[key] for key in ("layoutName", "layoutLevelId") if key in layout],
        [Node(k, n["nodePosition"], n.get("mapId"), _of(n, "Node")) for k, n in nodes.items()],
        [Edge(k, e["startNodeId"], e["endNodeId"], _of(e, "Edge")) for k, e in edges.items()],
        {name: station["interactionNodeIds"] for name, station in stations.items()},
    )


def _of(entry: Mapping[str, Any], kind: str) -> Types:
    first, second = (f"{word}Type{kind}Properties" for word in ("vehicle", "mobileRobot"))
    return {**entry.get(first, {}), **entry.get(second, {})}


def _by(key: str, entries: Sequence[dict[str, Any]]) -> dict[str, dict[str, Any]]:
    found: dict[str, dict[str, Any]] = {}
    for entry in entries:
        if found.setdefault(entry[key], entry) is not entry:
            raise ProblemError(f"the id {entry[key]!r} is used twice", (*entry["place"], key))
    return found
