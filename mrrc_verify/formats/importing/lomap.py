"""LOMAP transition systems, one file a robot. Their tags are read as plain data."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from mrrc_verify.base.errors import ProblemError
from mrrc_verify.base.log import warn
from mrrc_verify.formats.importing.graphs import graph_entry
from mrrc_verify.problem.schema import POINT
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


def _node(value: Any, place: Place) -> str:
    """A grid's node (3, 5) is the cell `3_5`, which a command line can hold."""
    parts = value if isinstance(value, tuple) and value else [value]
    return "_".join(NAME.read(part, place) for part in parts)


def _names(value: Any, place: Place) -> list[str]:
    """A set is written as a mapping, a list or one name."""
    return [_node(each, place) for each in (value if isinstance(value, dict | list) else [value])]


def _propositions(value: Any, place: Place) -> list[str]:
    return _names(list(value) if isinstance(value, tuple) else value, place)


def _attributes(value: Any, place: Place) -> list[tuple[Any, Any]]:
    if not isinstance(value, dict):
        raise ProblemError("expected nodes with their attributes", place)
    return list(value.items())


_NAMES = Shape(_names, {})
_NODE = record(lambda prop=(): prop, {}, {"prop": Shape(_propositions, {})}, others=True)
_WEIGHT = record(lambda weight=1: weight, {}, {"weight": NUMBER}, others=True)
_EDGES = list_of(row([ANYTHING, ANYTHING, _WEIGHT], 2, "an edge [from, to, {weight: w}]"), "edges")
_GRAPH = record(dict, {"edges": _EDGES}, {"nodes": Shape(_attributes, {})}, others=True)
_SYSTEM = record(
    dict, {"init": _NAMES, "graph": _GRAPH}, {"name": NAME, "directed": FLAG}, others=True
)


class _System(NamedTuple):
    robot: dict[str, Any]
    graph: dict[str, Any]
    labels: Mapping[str, Sequence[str]]
    """Every node, with its propositions."""
    locations: Mapping[str, Any]


def read_lomap(documents: Sequence[Document]) -> dict[str, Any]:
    systems = [_read(document) for document in documents]
    names = [system.robot["name"] for system in systems]
    for number, system in enumerate(systems):
        if names.count(system.robot["name"]) > 1:  # one file may serve several robots
            system.robot["name"] += f"_{number + 1}"
    robots = [system.robot for system in systems]
    entries: dict[str, Any] = {"robots": robots, "regions": _regions(systems)}
    try:
        entries |= _positions(systems)
    except ProblemError as error:  # LOMAP only draws with them, so the system is still good
        warn("%s: there are no `positions`, because of %s", documents[0].path, error)
    if all(system.graph == systems[0].graph for system in systems):
        return entries | {"graph": systems[0].graph}
    for system in systems:
        system.robot["graph"] = system.graph
    return entries


def _read(document: Document) -> _System:
    with document.located():
        data = _SYSTEM.read(document.data, ())
        originals: dict[str, Any] = {}

        def cell(node: Any, *place: str | int) -> str:
            if originals.setdefault(name := _node(node, ("graph", *place)), node) != node:
                cause = f"the nodes {originals[name]} and {node} would both be {name!r}; rename one"
                raise ProblemError(cause, ("graph", *place))
            return name

        edges = [
            [cell(source, "edges", n), cell(target, "edges", n), *weight]
            for n, (source, target, *weight) in enumerate(data["graph"]["edges"])
        ]
        labels: dict[str, Sequence[str]] = {end: () for edge in edges for end in edge[:2]}
        locations = {}
        for node, attributes in data["graph"].get("nodes", ()):
            name = cell(node, "nodes")
            labels[name] = _NODE.read(attributes or {}, ("graph", "nodes", str(node)))
            if attributes and attributes.get("location") not in ANYTHING.blanks:
                locations[name] = attributes["location"]
        if len(data["init"]) != 1 or data["init"][0] not in labels:
            raise ProblemError("expected one initial state, which is a node of the graph", ["init"])
    graph = graph_entry(sorted(labels), sorted(edges), data.get("directed", True))
    robot = {"name": data.get("name", document.path.stem), "start": data["init"][0]}
    return _System(robot, graph, labels, locations)


def _positions(systems: Sequence[_System]) -> dict[str, Any]:
    positions: dict[str, tuple[float, float]] = {}
    for system in systems:
        for node, location in system.locations.items():
            point = POINT.read(location, place := (node, "location"))
            if positions.setdefault(node, point) != point:
                raise ProblemError("it differs between the robots' files", place)
    if not positions:
        return {}
    if lacking := [node for system in systems for node in system.labels if node not in positions]:
        raise ProblemError("it is missing", (lacking[0], "location"))
    return {"positions": positions}


def _regions(systems: Sequence[_System]) -> dict[str, list[str]]:
    """A proposition holds only for the robots whose own files have it there."""
    regions = {}
    for name in sorted({p for system in systems for each in system.labels.values() for p in each}):
        own = [{node for node, each in s.labels.items() if name in each} for s in systems]
        union = set().union(*own)
        pairs = list(zip(systems, own, strict=True))
        differing = [cells for system, cells in pairs if cells != union.intersection(system.labels)]
        if any(differing):
            warn("%r marks other nodes for each robot; its regions are %s_ROBOT", name, name)
        for system, cells in pairs:
            region = f"{name}_{system.robot['name']}" if any(differing) else name
            if cells:
                regions[region] = sorted(cells if any(differing) else union)
            if cells and differing:
                system.robot.setdefault("owns", []).append(region)
    return regions
