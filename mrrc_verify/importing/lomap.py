"""LOMAP transition systems, one file a robot. Their tags are read as plain data."""

import logging
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from mrrc_verify.errors import ProblemError
from mrrc_verify.files.document import Document
from mrrc_verify.files.shapes import (
    ANYTHING,
    FLAG,
    NAME,
    NUMBER,
    Shape,
    list_of,
    named,
    record,
    row,
)

TAGS = ("!Ts", *(f"tag:yaml.org,2002:python/{kind}" for kind in ("tuple", "unicode", "str")))


def _names(value: Any, place: tuple[str | int, ...]) -> list[str]:
    """A set is written as a mapping, a list or one name."""
    return [
        NAME.read(each, place) for each in (value if isinstance(value, dict | list) else [value])
    ]


_NAMES = Shape(_names, {})
_NODE = record(lambda prop=(): prop, {}, {"prop": _NAMES}, others=True)
_WEIGHT = record(lambda weight=1: weight, {}, {"weight": NUMBER}, others=True)
_EDGES = list_of(row([NAME, NAME, _WEIGHT], 2, "an edge [from, to, {weight: w}]"), "edges")
_GRAPH = record(dict, {"edges": _EDGES}, {"nodes": named(ANYTHING, "attributes")}, others=True)
_SYSTEM = record(
    dict, {"init": _NAMES, "graph": _GRAPH}, {"name": NAME, "directed": FLAG}, others=True
)


class _System(NamedTuple):
    robot: dict[str, Any]
    graph: dict[str, Any]
    labels: Mapping[str, Sequence[str]]
    """Every node, with its propositions."""


def read_lomap(documents: Sequence[Document]) -> dict[str, Any]:
    systems = [_read(document) for document in documents]
    names = [system.robot["name"] for system in systems]
    for number, system in enumerate(systems):
        if names.count(system.robot["name"]) > 1:  # one file may serve several robots
            system.robot["name"] += f"_{number + 1}"
    entries = {"robots": [system.robot for system in systems], "regions": _regions(systems)}
    if all(system.graph == systems[0].graph for system in systems):
        return entries | {"graph": systems[0].graph}
    for system in systems:
        system.robot["graph"] = system.graph
    return entries


def _read(document: Document) -> _System:
    with document.located():
        data = _SYSTEM.read(document.data, ())
        edges = data["graph"]["edges"]
        linked = {end: () for edge in edges for end in edge[:2]}
        labels = linked | {
            node: _NODE.read(attributes or {}, ("graph", "nodes", node))
            for node, attributes in data["graph"].get("nodes", {}).items()
        }
        if len(data["init"]) != 1 or data["init"][0] not in labels:
            raise ProblemError("expected one initial state, which is a node of the graph", ["init"])
    graph = {"edges": sorted(map(list, edges)), "directed": data.get("directed", True)}
    if alone := sorted(labels.keys() - linked):
        graph["nodes"] = alone
    robot = {"name": data.get("name", document.path.stem), "start": data["init"][0]}
    return _System(robot, graph, labels)


def _regions(systems: Sequence[_System]) -> dict[str, list[str]]:
    """A proposition holds only for the robots whose own files have it there."""
    regions = {}
    for name in sorted({p for system in systems for each in system.labels.values() for p in each}):
        own = [{node for node, each in s.labels.items() if name in each} for s in systems]
        union = set().union(*own)
        pairs = list(zip(systems, own, strict=True))
        differing = [cells for system, cells in pairs if cells != union.intersection(system.labels)]
        if any(differing):
            logging.getLogger("mrrc_verify").warning(
                "%r marks other nodes for each robot; its regions are %s_ROBOT", name, name
            )
        for system, cells in pairs:
            region = f"{name}_{system.robot['name']}" if any(differing) else name
            if cells:
                regions[region] = sorted(cells if any(differing) else union)
            if cells and differing:
                system.robot.setdefault("owns", []).append(region)
    return regions
