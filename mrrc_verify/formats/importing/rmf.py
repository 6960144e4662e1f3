"""Open-RMF navigation graphs. The cell `v3` is the vertex that a level's lanes call 3."""

from collections.abc import Iterator, Mapping
from typing import Any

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


def _options(value: Any, place: Place) -> dict[str, Any]:
    """Those that say something: the generator also writes the empty ones."""
    given = {} if value in ANYTHING.blanks else named(ANYTHING, "values").read(value, place)
    return {key: each for key, each in given.items() if each not in ("", *ANYTHING.blanks)}


def _vertex(value: Any, place: Place) -> tuple[Any, ...]:
    if isinstance(value, list) and len(value) > 3 and isinstance(value[2], str):
        raise ProblemError(
            "expected [x, y, {options}]; if this is the traffic editor's building file, import "
            "the navigation graph that `building_map_generator nav` makes of it",
            place,
        )
    return (*_VERTEX.read(value, place), {})[:3]


_OPTIONS = Shape(_options, {})
_VERTEX = row([NUMBER, NUMBER, _OPTIONS], 2, "a vertex [x, y, {options}]")
_LANE = row([WHOLE, WHOLE, _OPTIONS], 2, "a lane [from, to, {options}]")
_LEVEL = record(
    lambda vertices, lanes: (vertices, [(*lane, {})[:3] for lane in lanes]),
    {"vertices": list_of(Shape(_vertex, {}), "vertices"), "lanes": list_of(_LANE, "lanes")},
    {},
    others=True,
)


def read_rmf(document: Document, level: str | None) -> dict[str, Any]:
    with document.located():
        levels = named(_LEVEL, "vertices and lanes").read(document.data["levels"], ("levels",))
        sizes = {name: len(vertices) for name, (vertices, _) in levels.items()}
        level = choose_level(document.path, "level", sizes, level)
        vertices, lanes = levels[level]
        positions = {f"v{n}": [round(x, 6), round(y, 6)] for n, (x, y, _) in enumerate(vertices)}
        edges = {}
        for number, (start, end, _) in enumerate(lanes):
            for index in (start, end):
                if not 0 <= index < len(vertices):
                    cause = f"there is no vertex {index}; this level has 0 to {len(vertices) - 1}"
                    raise ProblemError(cause, ("levels", level, "lanes", number))
            a, b = f"v{start}", f"v{end}"
            edges[start, end] = [a, b, distance(positions[a], positions[b])]
        places = _names(vertices, "name", ("levels", level, "vertices"))
        robots = _names(vertices, "spawn_robot_name", ("levels", level, "vertices"))
    for key in _BOTH_WAYS:
        if lone := sum(_is_set(own, key) and (b, a) not in edges for a, b, own in lanes):
            cause = f"`{key}` adds no lane back, as in Open-RMF's fleet adapter; list that lane too"
            warn("%s: %s: %s", document.path, plural(lone, "lane"), cause)
    options = [each[2] for each in (*lanes, *vertices)]
    beside_lanes = unknown_keys([document.data["levels"].get(level, {})], ("vertices", "lanes"))
    warn_ignored(document.path, [*_ignored(options), *beside_lanes])
    team = [{"name": name, "start": cell} for name, cell in robots.items()]
    return {
        "graph": graph_entry(positions, list(edges.values()), directed=True),
        "positions": positions,
        "regions": {name: [cell] for name, cell in places.items()},
    } | ({"robots": team} if team else {})


def _names(vertices: list[Any], key: str, place: Place) -> dict[str, str]:
    """The cell of each name that the vertices have under this key."""
    cells: dict[str, str] = {}
    for number, (_, _, options) in enumerate(vertices):
        if key in options:
            name = NAME.read(options[key], here := (*place, number, 2, key))
            if name in cells:
                raise ProblemError(f"{name!r} is at vertex {cells[name][1:]} too; rename one", here)
            cells[name] = f"v{number}"
    return cells


def _is_set(options: Mapping[str, Any], key: str) -> bool:
    value = options.get(key, 0)
    if isinstance(value, list) and value:
        value = value[-1]  # the traffic editor writes [type, value]
    return str(value).lower() not in ("false", "no", "off", "0", "0.0")


def _ignored(options: list[dict[str, Any]]) -> Iterator[str]:
    for key, kind in _IGNORED.items():
        if any(_is_set(each, key) for each in options):
            yield kind
    if len({str(each["graph_idx"]) for each in options if "graph_idx" in each}) > 1:
        yield "`graph_idx`, which keeps each fleet to its own lanes"
    yield from unknown_keys(options, _KNOWN)
