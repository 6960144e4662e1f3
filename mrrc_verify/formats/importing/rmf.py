"""Open-RMF navigation graphs. The cell `v3` is the vertex that a level's lanes call 3."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from mrrc_verify.base.display import plural
from mrrc_verify.base.errors import ProblemError
from mrrc_verify.base.log import warn
from mrrc_verify.formats.importing.graphs import (
    choose_level,
    distance,
    graph_entry,
    unknown_keys,
    warn_ignored,
)
from mrrc_verify.storage.document import Document
from mrrc_verify.storage.shapes import (
    ANYTHING,
    NAME,
    NUMBER,
    WHOLE,
    Place,
    Shape,
    list_of,
    named,
    record,
    row,
)

_IGNORED = {
    "door_name": "doors",
    "lift": "lifts",
    "demo_mock_lift_name": "lifts",
    "demo_mock_floor_name": "lifts",
    "lift_cabin": "lifts",
    "mutex": "mutex groups",
    "speed_limit": "speed limits",
    "orientation_constraint": "orientation constraints",
    "orientation": "orientation constraints",
    "dock_name": "docking",
    "undock_name": "docking",
    "is_passthrough_point": "bans on waiting at passthrough points",
    "is_holding_point": "holding points",
    "is_parking_spot": "parking spots",
    "is_charger": "chargers",
    "workcell_name": "workcells",
    "pickup_dispenser": "workcells",
    "dropoff_ingestor": "workcells",
}
_BOTH_WAYS = ("bidirectional", "is_bidirectional")
"""The traffic editor's key, and the generator's. Open-RMF's `parse_graph` reads neither."""

_KNOWN = {*_IGNORED, *_BOTH_WAYS, "spawn_robot_name", "spawn_robot_type", "graph_idx"}
_KNOWN |= {"is_cleaning_zone", "human_goal_set_name", "merge_radius"}  # they close no way


VertexIndex: TypeAlias = int
"""A vertex's position in its level's list, from 0."""


class _RmfVertex(NamedTuple):
    x: float
    y: float
    options: Mapping[str, Any] = {}


class _RmfLane(NamedTuple):
    start: VertexIndex
    end: VertexIndex
    options: Mapping[str, Any] = {}


class _RmfLevel(NamedTuple):
    vertices: Sequence[_RmfVertex]
    lanes: Sequence[_RmfLane]


def _options(value: Any, place: Place) -> dict[str, Any]:
    """Those that say something: the generator also writes the empty ones."""
    if value in ANYTHING.blanks:
        return {}
    given = named(ANYTHING, "values").read(value, place)
    return {key: option for key, option in given.items() if option not in ("", *ANYTHING.blanks)}


def _vertex(value: Any, place: Place) -> _RmfVertex:
    if isinstance(value, list) and len(value) > 3 and isinstance(value[2], str):
        raise ProblemError(
            "expected [x, y, {options}]; if this is the traffic editor's building file, import "
            "the navigation graph that `building_map_generator nav` makes of it",
            place,
        )
    return _RmfVertex(*_VERTEX.read(value, place))


def _lane(value: Any, place: Place) -> _RmfLane:
    return _RmfLane(*_LANE.read(value, place))


_OPTIONS = Shape(_options, {})
_VERTEX = row([NUMBER, NUMBER, _OPTIONS], 2, "a vertex [x, y, {options}]")
_LANE = row([WHOLE, WHOLE, _OPTIONS], 2, "a lane [from, to, {options}]")
_LEVEL = record(
    _RmfLevel,
    {
        "vertices": list_of(Shape(_vertex, {}), "vertices"),
        "lanes": list_of(Shape(_lane, {}), "lanes"),
    },
    {},
    others=True,
)


def read_rmf(document: Document, wanted: str | None) -> dict[str, Any]:
    """The entries for the wanted level, or else for the first that has vertices."""
    with document.located():
        levels = named(_LEVEL, "vertices and lanes").read(document.data["levels"], ("levels",))
        sizes = {name: len(level.vertices) for name, level in levels.items()}
        name = choose_level(document.path, "level", sizes, wanted)
        level: _RmfLevel = levels[name]
        positions = {
            _cell(index): [round(vertex.x, 6), round(vertex.y, 6)]
            for index, vertex in enumerate(level.vertices)
        }
        edges = _edges(level, positions, ("levels", name, "lanes"))
        waypoints = _named_vertices(level, "name", ("levels", name, "vertices"))
        starts = _named_vertices(level, "spawn_robot_name", ("levels", name, "vertices"))

    _warn_of_missing_ways_back(document.path, level.lanes)
    options = [lane.options for lane in level.lanes] + [vertex.options for vertex in level.vertices]
    beside_lanes = unknown_keys([document.data["levels"].get(name, {})], ("vertices", "lanes"))
    warn_ignored(document.path, [*_ignored(options), *beside_lanes])

    entries: dict[str, Any] = {
        "graph": graph_entry(positions, edges, directed=True),
        "positions": positions,
        "regions": {waypoint: [_cell(index)] for waypoint, index in waypoints.items()},
    }
    if starts:
        entries["robots"] = [
            {"name": robot, "start": _cell(index)} for robot, index in starts.items()
        ]
    return entries


def _cell(index: VertexIndex) -> str:
    return f"v{index}"


def _edges(level: _RmfLevel, positions: Mapping[str, list[float]], place: Place) -> list[list[Any]]:
    """Each lane as [from, to, metres]. One that is listed twice counts once."""
    edges = {}
    for number, lane in enumerate(level.lanes):
        for index in (lane.start, lane.end):
            if not 0 <= index < len(level.vertices):
                cause = f"there is no vertex {index}; this level has 0 to {len(level.vertices) - 1}"
                raise ProblemError(cause, (*place, number))
        start, end = _cell(lane.start), _cell(lane.end)
        edges[start, end] = [start, end, distance(positions[start], positions[end])]
    return list(edges.values())


def _named_vertices(level: _RmfLevel, key: str, place: Place) -> dict[str, VertexIndex]:
    """The vertex of each name that is given under this key."""
    indices: dict[str, VertexIndex] = {}
    for index, vertex in enumerate(level.vertices):
        if key not in vertex.options:
            continue
        here = (*place, index, 2, key)  # the options come after x and y
        name = NAME.read(vertex.options[key], here)
        if name in indices:
            raise ProblemError(f"{name!r} is at vertex {indices[name]} too; rename one", here)
        indices[name] = index
    return indices


def _warn_of_missing_ways_back(path: Path, lanes: Sequence[_RmfLane]) -> None:
    listed = {(lane.start, lane.end) for lane in lanes}
    one_way = [lane for lane in lanes if (lane.end, lane.start) not in listed]
    for key in _BOTH_WAYS:
        if marked := [lane for lane in one_way if _is_set(lane.options, key)]:
            cause = f"`{key}` adds no lane back, as in Open-RMF's fleet adapter; list that lane too"
            warn("%s: %s: %s", path, plural(len(marked), "lane"), cause)


def _is_set(options: Mapping[str, Any], key: str) -> bool:
    value = options.get(key, 0)
    if isinstance(value, list) and value:
        value = value[-1]  # the traffic editor writes [type, value]
    return str(value).lower() not in ("false", "no", "off", "0", "0.0")


def _ignored(all_options: list[Mapping[str, Any]]) -> Iterator[str]:
    for key, kind in _IGNORED.items():
        if any(_is_set(options, key) for options in all_options):
            yield kind
    graphs = {str(options["graph_idx"]) for options in all_options if "graph_idx" in options}
    if len(graphs) > 1:
        yield "`graph_idx`, which keeps each fleet to its own lanes"
    yield from unknown_keys(all_options, _KNOWN)
