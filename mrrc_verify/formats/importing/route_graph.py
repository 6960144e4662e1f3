"""Nav2 route graphs in GeoJSON. Each point is a node, and each line a one-way edge."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from mrrc_verify.base.display import plural
from mrrc_verify.base.errors import ProblemError
from mrrc_verify.base.log import warn
from mrrc_verify.formats.importing.geojson import Feature, read_features
from mrrc_verify.formats.importing.graphs import distance, graph_entry, unknown_keys, warn_ignored
from mrrc_verify.storage.document import Document
from mrrc_verify.storage.shapes import FLAG, NUMBER

_LINES = ("LineString", "MultiLineString")
_NAV2_KEYS = ("frame", "startid", "endid", "cost", "overridable", "operations", "metadata")
"""With `id`, all that Nav2's loader reads."""


class _RouteNode(NamedTuple):
    id: str
    frame: str
    point: list[float]
    name: str | None


def read_route_graph(document: Document, on_map: bool) -> dict[str, Any]:
    """With `on_map`, a ROS map is to lie behind the graph."""
    with document.located():
        features = read_features(document.data)
        nodes = _read_nodes(features)
        edges = _read_edges(features, nodes)
        if not nodes:
            raise ProblemError("the route graph has no node")
        frames = sorted({node.frame for node in nodes.values()})
        several_frames = f"the nodes are in several frames ({', '.join(frames)})"
        if len(frames) > 1 and on_map:
            cause = "so the file does not tell where they lie on the map; put them in its frame"
            raise ProblemError(f"{several_frames}, {cause}")

    regions: dict[str, list[str]] = {}
    for node in nodes.values():
        if node.name:
            regions.setdefault(node.name, []).append(node.id)
    entries = {"graph": graph_entry(nodes, edges, directed=True), "regions": regions}
    if len(frames) > 1:
        warn("%s: %s, so there are no `positions`", document.path, several_frames)
    else:
        entries["positions"] = {node.id: node.point for node in nodes.values()}
    if on_map and frames != ["map"]:
        warn("%s: took the nodes' frame %r for the map's", document.path, frames[0])
    warn_ignored(document.path, _ignored(features))
    return entries


def _read_nodes(features: list[Feature]) -> dict[str, _RouteNode]:
    nodes: dict[str, _RouteNode] = {}
    for feature in features:
        if feature.type != "Point":
            continue
        node_id = feature.text("id")
        if node_id is None or node_id in nodes:
            raise ProblemError("each node needs an `id` of its own", feature.place)
        frame = (feature.text("frame") or "map").lstrip("/")
        nodes[node_id] = _RouteNode(node_id, frame, feature.point(), feature.text("name"))
    return nodes


def _read_edges(features: list[Feature], nodes: Mapping[str, _RouteNode]) -> list[list[Any]]:
    """Each edge as [from, to, weight]."""
    edges = []
    overridden = 0
    for feature in features:
        if feature.type not in _LINES:
            continue
        start, end = _ends(feature, nodes)
        cost = feature.value("cost", NUMBER, 0)
        if cost <= 0:
            cost = _length(feature, start, end)
        elif feature.value("overridable", FLAG, True):  # Nav2 has the same default
            overridden += 1
            cost = _length(feature, start, end)
        edges.append([start.id, end.id, cost])
    if overridden:
        warn(
            "%s: a `cost` without `overridable: false` gives way to the distance, as in Nav2",
            plural(overridden, "edge"),
        )
    return edges


def _ends(edge: Feature, nodes: Mapping[str, _RouteNode]) -> list[_RouteNode]:
    ids = {key: edge.text(key) for key in ("startid", "endid")}
    ends = []
    for key, node_id in ids.items():
        if node_id is None or node_id not in nodes:
            raise ProblemError(f"`{key}` is {node_id}, which is no node's id", edge.place)
        ends.append(nodes[node_id])
    return ends


def _length(edge: Feature, start: _RouteNode, end: _RouteNode) -> float:
    if start.frame != end.frame:
        raise ProblemError(
            f"node {start.id} is in the frame {start.frame!r} and node {end.id} in "
            f"{end.frame!r}, so the file does not tell their distance; put both in one frame, or "
            "give this edge a `cost` and `overridable: false`",
            edge.place,
        )
    return distance(start.point, end.point)


def _ignored(features: list[Feature]) -> list[str]:
    """What the file holds and no plan heeds."""
    ignored = []
    if any(feature.properties.get("operations") for feature in features):
        ignored.append("operations")
    for feature in features:
        metadata = feature.properties.get("metadata")
        if isinstance(metadata, dict):
            ignored += [f"metadata `{key}`" for key in metadata]
    in_graph = [feature for feature in features if feature.type in ("Point", *_LINES)]
    ignored += unknown_keys([feature.properties for feature in in_graph], _NAV2_KEYS)
    if others := len(features) - len(in_graph):
        ignored.append(f"{plural(others, 'feature')} without a point or a line")
    return ignored
