"""The problem file: one definition, from which come both the reader and the JSON Schema."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import Any

from mrrc_verify.base.errors import ProblemError, dotted
from mrrc_verify.problem.run import Moment, PlannedSignal, Run
from mrrc_verify.problem.specification import OBJECTIVES
from mrrc_verify.problem.team import Robot, Unicycle
from mrrc_verify.storage.shapes import (
    ANYTHING,
    FLAG,
    MISSING,
    NAME,
    NUMBER,
    WHOLE,
    choice,
    either,
    list_of,
    named,
    record,
    row,
)
from mrrc_verify.world import Edge, Graph, Map

_KEYS_SINCE_VERSION = {
    2: {
        "objective",
        "signals",
        "radius",
        "vehicle",
        "positions",
        "backdrop",
        "map_ids",
        "edge_ids",
    },
    3: {"requirements"},
}
LATEST = max(_KEYS_SINCE_VERSION)

# Left blank, these drop no check: the stages write them, or they say nothing of the mission.
_MAY_BE_BLANK = {
    "version",
    "$schema",
    "nodes",
    "cells",
    "run",
    "prefix",
    "sync",
    "signals",
    "result",
}

_WRITTEN_EVEN_IF_EMPTY = {"prefix", "edges", "sync", "signals", "radius"}

_CELLS = list_of(NAME, "cells")
_TUPLES = list_of(_CELLS, "tuples")
POINT = row([NUMBER, NUMBER], 2, "a point [x, y]")
_POLYGON = list_of(POINT, "points")
_EDGE = row([NAME, NAME, NUMBER], 2, "an edge [from, to] or [from, to, weight]")
GRAPH = record(
    Graph,
    {"edges": list_of(_EDGE, "edges")},
    {"directed": FLAG, "nodes": _CELLS.about("Cells that no edge mentions.")},
)
MAP = record(
    Map,
    {"boundary": _POLYGON},
    {
        "regions": named(_POLYGON, "polygons").about("They may be non-convex and may overlap."),
        "obstacles": list_of(_POLYGON, "polygons"),
        "cells": named(_POLYGON, "polygons").about("Written by `plan`; used as given."),
    },
)
_BACKDROP = record(Map, {"boundary": _POLYGON}, {"obstacles": list_of(_POLYGON, "polygons")})
_EDGE_ID = row([NAME] * 3, 3, "[from, to, id]")
_ROBOT = record(
    Robot,
    {"name": NAME},
    {
        "start": either(NAME, row([NUMBER] * 3, 2, "[x, y] or [x, y, heading]")).about(
            "A cell, or on a map the reference point and the heading in radians."
        ),
        "graph": GRAPH.about("Replaces the team's graph for this robot."),
        "owns": list_of(NAME, "regions").about("Regions that count for their owners alone."),
        "barred": list_of(NAME, "regions").about("Regions that this robot cannot enter."),
        "radius": NUMBER.about("Of this robot's body, in place of the team's."),
        "vehicle": NAME.about("For `dispatch`: the VDA 5050 manufacturer/serial number."),
    },
)
_RUN = record(
    lambda suffix, prefix=(): Run(prefix, suffix), {"suffix": _TUPLES}, {"prefix": _TUPLES}
)
_MOMENT = record(
    Moment,
    {"at": WHOLE.about("The moment, counted from 1."), "type": choice("weak", "strong")},
    {"robots": list_of(NAME, "robots").about("The participants; by default the whole team.")},
)
_SIGNAL = record(
    lambda **keys: PlannedSignal(keys["from"], keys["sent"], keys["to"], keys["awaited"]),
    {
        "from": NAME,
        "sent": WHOLE.about("It is sent on reaching this moment."),
        "to": NAME,
        "awaited": WHOLE.about("The receiver does not go on from this moment without it."),
    },
    {},
)
UNICYCLE = record(Unicycle, dict.fromkeys(("max_speed", "max_turn_rate", "nose"), NUMBER), {})
_PROBLEM = record(
    dict,
    {},
    {
        "formula": NAME.about('The mission, in LTL without "next".'),
        "requirements": named(NAME, "formulas").about("Named parts of the mission."),
        "version": WHOLE.about(f"The version of the format: 1 to {LATEST}."),
        "$schema": NAME.about("For editors; ignored."),
        "objective": choice(*OBJECTIVES).about("What the planner makes least; by default moves."),
        "map": MAP.about("A world of polygons."),
        "graph": GRAPH.about("A world of cells and edges."),
        "regions": named(_CELLS, "cells").about("Regions as sets of cells, without a map."),
        "positions": named(POINT, "points").about("Without a map: where each cell is, in metres."),
        "backdrop": _BACKDROP.about("A floor plan that is drawn behind a graph with positions."),
        "map_ids": named(NAME, "map ids").about("The site's name for the map of each cell."),
        "edge_ids": list_of(_EDGE_ID, "edge ids").about("The site's names for edges."),
        "robots": list_of(_ROBOT, "robots"),
        "radius": NUMBER.about("Of the disc round a robot's reference point that is its body."),
        "unicycle": UNICYCLE.about("Limits on v and ω; `nose` is from axle to reference point."),
        "avoid_collisions": FLAG.about("No two robots in one cell, and no swap across a facet."),
        "run": _RUN.about("Tuples of cells, one cell a robot. Written by `plan`."),
        "sync": list_of(_MOMENT, "moments").about("Written by `sync`."),
        "signals": list_of(_SIGNAL, "signals").about("Written by `sync --signals`."),
        "result": ANYTHING.about("Written by the stages; ignored on input."),
    },
)


def json_schema() -> dict[str, Any]:
    """The JSON Schema of the problem file, for editors."""
    dialect = "https://json-schema.org/draft/2020-12/schema"
    mission = {"anyOf": [{"required": ["formula"]}, {"required": ["requirements"]}]}
    return {"$schema": dialect, "title": "mrrc-verify problem", **_PROBLEM.schema, **mission}


def version_of(entries: Mapping[str, Any]) -> int:
    """A later version only if a key needs it, so that older releases can read the rest."""
    keys = set(entries)
    if isinstance(entries.get("robots"), list):  # in a draft it may be a placeholder
        keys.update(*entries["robots"])
    return max((version for version, new in _KEYS_SINCE_VERSION.items() if keys & new), default=1)


def check_version(data: Any, known: int) -> None:
    """Do this first: a later version may have keys that are unknown here."""
    version = data.get("version") if isinstance(data, Mapping) else None
    if version is not None and not 1 <= WHOLE.read(version, ("version",)) <= known:
        cause = f"this file has version {version}, and this release reads 1 to {known}"
        raise ProblemError(f"{cause}; upgrade mrrc-verify", ["version"])


def read_entries(data: Any) -> dict[str, Any]:
    """The arguments of `Problem` that a file's content gives."""
    check_version(data, LATEST)
    keys = unfilled(data) if isinstance(data, Mapping) else []
    if keys not in ([], ["regions"]):  # a problem may well have no regions
        raise ProblemError(f"still marked {MISSING}; fill in `{'`, `'.join(keys)}`", keys[:1])
    entries: dict[str, Any] = _PROBLEM.read(data, ())
    for key in ("version", "$schema", "result"):
        entries.pop(key, None)
    assert _PROBLEM.find_blanks is not None
    blanks = (place for place in _PROBLEM.find_blanks(data, ()) if place[-1] not in _MAY_BE_BLANK)
    return entries | {"_blank_keys": tuple(map(dotted, blanks))}


def unfilled(data: Mapping[str, Any]) -> list[str]:
    """What an imported file still lacks."""
    world = data["map"] if isinstance(data.get("map"), Mapping) else data
    regions = world.get("regions") or {}
    marked = [key for key in ("formula", "robots") if data.get(key) == MISSING]
    if isinstance(regions, Mapping) and MISSING in regions:  # then the formula may be that name
        return [key for key in marked if key != "formula"]
    if world.get("regions") == {} and data.get("formula") not in ("true", "false", "1", "0"):
        marked.append("regions")
    return marked


def plain(value: Any) -> Any:
    """The value as lists, dicts and scalars, without the entries that say nothing."""
    if isinstance(value, str | bool):
        return value
    if isinstance(value, Edge) and value.weight == 1:
        return [value.source, value.target]
    if isinstance(value, PlannedSignal):
        return {
            "from": value.sender,
            "sent": value.sent,
            "to": value.receiver,
            "awaited": value.awaited,
        }
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if is_dataclass(value):
        entries = {field.name: getattr(value, field.name) for field in fields(value)}
        return {key: plain(item) for key, item in entries.items() if _is_written(key, item)}
    if float(value).is_integer() and abs(value) < 1e15:
        return int(value)
    return float(value)


def _is_written(key: str, value: Any) -> bool:
    if key.startswith("_") or value is None:
        return False
    return bool(value) or key in _WRITTEN_EVEN_IF_EMPTY
