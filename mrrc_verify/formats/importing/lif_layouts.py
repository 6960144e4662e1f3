"""The layouts of a LIF file, checked, and the same for versions 1 and 2."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypeAlias

from mrrc_verify.base.errors import ProblemError, did_you_mean
from mrrc_verify.storage.shapes import ANYTHING, NAME, NUMBER, Place, Shape, list_of, record

VehicleTypes: TypeAlias = Mapping[str, Mapping[str, Any]]
"""The vehicle types that may use a node or an edge, each with its properties there."""


class LifNode(NamedTuple):
    id: str
    point: tuple[float, float]
    map_id: str | None
    types: VehicleTypes


class LifEdge(NamedTuple):
    id: str
    start: str
    end: str
    types: VehicleTypes


class Layout(NamedTuple):
    aliases: Sequence[str]
    """Its name and its level's id, by which it can be chosen too."""
    nodes: Sequence[LifNode]
    edges: Sequence[LifEdge]
    stations: Mapping[str, Sequence[str]]
    """The interaction nodes of each station."""


def _record(required: Mapping[str, Shape], **optional: Shape) -> Shape:
    """A mapping that remembers its place, for the checks across entries."""
    shape = record(dict, required, optional, others=True)
    return Shape(lambda value, place: shape.read(value, place) | {"place": place}, {})


def _types(value: Any, place: Place) -> VehicleTypes:
    types: dict[str, Mapping[str, Any]] = {}
    for checked, given in zip(_PROPERTIES.read(value, place), value, strict=True):
        if "vehicleTypeId" in checked:  # version 1
            names = [checked["vehicleTypeId"]]
        else:
            names = checked.get("mobileRobotTypes")
        if not names:
            raise ProblemError("the key 'vehicleTypeId' is missing", checked["place"])
        for name in names:
            types[name] = given | {"trajectory": checked.get("trajectory", ())}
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
    layouts = _by_id("layoutId", [layout for origin in origins for layout in origin["layouts"]])
    # An edge may end in another layout.
    all_nodes = {node["nodeId"] for layout in layouts.values() for node in layout["nodes"]}
    return {name: _layout(layout, all_nodes) for name, layout in layouts.items()}


def _layout(layout: Mapping[str, Any], all_nodes: set[str]) -> Layout:
    nodes = _by_id("nodeId", layout["nodes"])
    edges = _by_id("edgeId", layout["edges"])
    stations = _by_id("stationId", layout.get("stations", ()))

    def require_node(node_id: str, place: Place) -> None:
        if node_id not in all_nodes:
            cause = f"unknown node {node_id!r}{did_you_mean(node_id, sorted(all_nodes))}"
            raise ProblemError(cause, place)

    for edge in edges.values():
        for key in ("startNodeId", "endNodeId"):
            require_node(edge[key], (*edge["place"], key))
    for station in stations.values():
        for node_id in station["interactionNodeIds"]:
            require_node(node_id, (*station["place"], "interactionNodeIds"))
    return Layout(
        aliases=[layout[key] for key in ("layoutName", "layoutLevelId") if key in layout],
        nodes=[_node(entry) for entry in nodes.values()],
        edges=[_edge(entry) for entry in edges.values()],
        stations={name: station["interactionNodeIds"] for name, station in stations.items()},
    )


def _node(entry: Mapping[str, Any]) -> LifNode:
    version_1 = entry.get("vehicleTypeNodeProperties", {})
    version_2 = entry.get("mobileRobotTypeNodeProperties", {})
    return LifNode(
        entry["nodeId"], entry["nodePosition"], entry.get("mapId"), version_1 | version_2
    )


def _edge(entry: Mapping[str, Any]) -> LifEdge:
    version_1 = entry.get("vehicleTypeEdgeProperties", {})
    version_2 = entry.get("mobileRobotTypeEdgeProperties", {})
    return LifEdge(entry["edgeId"], entry["startNodeId"], entry["endNodeId"], version_1 | version_2)


def _by_id(key: str, entries: Sequence[dict[str, Any]]) -> dict[str, dict[str, Any]]:
    """The entries by the id that each has under this key."""
    found: dict[str, dict[str, Any]] = {}
    for entry in entries:
        if entry[key] in found:
            raise ProblemError(f"the id {entry[key]!r} is used twice", (*entry["place"], key))
        found[entry[key]] = entry
    return found
