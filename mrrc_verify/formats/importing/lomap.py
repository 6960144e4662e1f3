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


def _cell_name(value: Any, place: Place) -> str:
    """A grid's node (3, 5) is the cell `3_5`, which a command line can hold."""
    parts = value if isinstance(value, tuple) and value else [value]
    return "_".join(NAME.read(part, place) for part in parts)


def _names(value: Any, place: Place) -> list[str]:
    """A set is written as a mapping, a list or one name."""
    members = value if isinstance(value, dict | list) else [value]
    return [_cell_name(member, place) for member in members]


def _propositions(value: Any, place: Place) -> list[str]:
    """Here a tuple lists several names. Elsewhere it is one node of a grid."""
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


class _LomapSystem(NamedTuple):
    """One robot's file. `robot` and `graph` are entries of the problem file."""

    robot: dict[str, Any]
    graph: dict[str, Any]
    labels: Mapping[str, Sequence[str]]
    """Every node, with its propositions."""
    locations: Mapping[str, Any]

    def nodes_with(self, proposition: str) -> set[str]:
        return {node for node, labels in self.labels.items() if proposition in labels}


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


class _CellNames:
    """Names the nodes of one file, and refuses two that would get the same name."""

    def __init__(self) -> None:
        self._nodes: dict[str, Any] = {}

    def of(self, node: Any, place: Place) -> str:
        name = _cell_name(node, place)
        first = self._nodes.setdefault(name, node)
        if first != node:
            cause = f"the nodes {first} and {node} would both be {name!r}; rename one"
            raise ProblemError(cause, place)
        return name


def _read(document: Document) -> _LomapSystem:
    with document.located():
        data = _SYSTEM.read(document.data, ())
        names = _CellNames()
        edges = []
        for index, (source, target, *weight) in enumerate(data["graph"]["edges"]):
            place = "graph", "edges", index
            edges.append([names.of(source, place), names.of(target, place), *weight])
        labels: dict[str, Sequence[str]] = {end: () for edge in edges for end in edge[:2]}
        locations = {}
        for node, attributes in data["graph"].get("nodes", ()):
            name = names.of(node, ("graph", "nodes"))
            labels[name] = _NODE.read(attributes or {}, ("graph", "nodes", str(node)))
            if attributes and attributes.get("location") not in ANYTHING.blanks:
                locations[name] = attributes["location"]
        if len(data["init"]) != 1 or data["init"][0] not in labels:
            raise ProblemError("expected one initial state, which is a node of the graph", ["init"])
    graph = graph_entry(sorted(labels), sorted(edges), data.get("directed", True))
    robot = {"name": data.get("name", document.path.stem), "start": data["init"][0]}
    return _LomapSystem(robot, graph, labels, locations)


def _positions(systems: Sequence[_LomapSystem]) -> dict[str, Any]:
    """The entry `positions`, or none if no node has a location."""
    positions: dict[str, tuple[float, float]] = {}
    for system in systems:
        for node, location in system.locations.items():
            place = node, "location"
            point = POINT.read(location, place)
            if positions.setdefault(node, point) != point:
                raise ProblemError("it differs between the robots' files", place)
    if not positions:
        return {}
    if lacking := [node for system in systems for node in system.labels if node not in positions]:
        raise ProblemError("it is missing", (lacking[0], "location"))
    return {"positions": positions}


def _regions(systems: Sequence[_LomapSystem]) -> dict[str, list[str]]:
    """The regions of all propositions. Robots are given `owns` where they need it."""
    propositions: set[str] = set()
    for system in systems:
        for labels in system.labels.values():
            propositions.update(labels)
    regions: dict[str, list[str]] = {}
    for proposition in sorted(propositions):
        regions |= _regions_of(proposition, systems)
    return regions


def _regions_of(proposition: str, systems: Sequence[_LomapSystem]) -> dict[str, list[str]]:
    """A proposition holds only for the robots whose own files have it there."""
    marked = [(system, system.nodes_with(proposition)) for system in systems]
    union = {node for _, nodes in marked for node in nodes}
    # The marks of each file that leaves a node unmarked which another file marks.
    differing = [nodes for system, nodes in marked if nodes != union.intersection(system.labels)]
    if not differing:
        return {proposition: sorted(union)}

    owners = [(system.robot, nodes) for system, nodes in marked if nodes]
    if not any(differing):  # those files do not have the proposition at all
        for robot, _ in owners:
            robot.setdefault("owns", []).append(proposition)
        return {proposition: sorted(union)}

    warn("%r marks other nodes for each robot; its regions are %s_ROBOT", proposition, proposition)
    regions = {}
    for robot, nodes in owners:
        region = f"{proposition}_{robot['name']}"
        regions[region] = sorted(nodes)
        robot.setdefault("owns", []).append(region)
    return regions
