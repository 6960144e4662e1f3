"""libMultiRobotPlanning's input, for CBS and its kin: a grid, and agents with their goals."""

from collections.abc import Mapping
from itertools import islice
from pathlib import Path
from typing import Any

from mrrc_verify.base.display import plural
from mrrc_verify.base.errors import ProblemError
from mrrc_verify.base.log import warn
from mrrc_verify.formats.importing.graphs import first_few, unknown_keys, warn_ignored
from mrrc_verify.formats.importing.movingai import Grid, Trip, cell_name, mission
from mrrc_verify.formats.importing.solutions.solution import MapfSolution
from mrrc_verify.storage.cell_limit import MAX_CELLS, too_many_cells
from mrrc_verify.storage.document import Document
from mrrc_verify.storage.shapes import NAME, WHOLE, Place, list_of, record, row

_MOST_CELLS = 250_000
"""Two numbers in a tiny file could ask for gigabytes."""

_PLACE = row([WHOLE, WHOLE], 2, "a place [x, y]")
_SIZE = row([WHOLE, WHOLE], 2, "[width, height]")
_MAP = record(dict, {"dimensions": _SIZE}, {"obstacles": list_of(_PLACE, "places")}, others=True)
_AGENT = record(
    dict,
    {"start": _PLACE},
    {"name": NAME, "goal": _PLACE, "potentialGoals": list_of(_PLACE, "places")},
    others=True,
)
_FILE = record(dict, {"map": _MAP}, {"agents": list_of(_AGENT, "agents")}, others=True)


def read_input(document: Document) -> tuple[Grid, dict[str, Trip]]:
    with document.located():
        data = _FILE.read(document.data, ())
        width, height = data["map"]["dimensions"]
        grid = _grid(document.path, width, height, data["map"].get("obstacles", ()))
        trips: dict[str, Trip] = {}
        for number, agent in enumerate(data.get("agents", ())):
            name = agent.get("name", f"agent{number}")  # as the solver's output has it
            if name in trips:
                raise ProblemError(f"the name {name!r} is used twice", ("agents", number, "name"))
            trips[name] = _trip(agent, grid, ("agents", number))
    # The solver's forks add moving obstacles, time windows and the like.
    agents = document.data["agents"] if trips else ()
    others = [
        *unknown_keys([document.data], _FILE.schema["properties"]),
        *unknown_keys([document.data["map"]], _MAP.schema["properties"]),
        *unknown_keys(agents, _AGENT.schema["properties"]),
    ]
    warn_ignored(document.path, others)
    return grid, trips


def _grid(path: Path, width: int, height: int, obstacles: tuple[tuple[int, int], ...]) -> Grid:
    inside = {(x, y) for x, y in obstacles if 0 <= x < width and 0 <= y < height}
    count = width * height - len(inside)
    if min(width, height, count) < 1:
        raise ProblemError("no cell is free", ("map", "dimensions"))
    if count > MAX_CELLS:
        raise ProblemError(too_many_cells(count), ("map", "dimensions"))
    if count > _MOST_CELLS:
        cause = (
            f"{count:,} cells are past this format's limit of {_MOST_CELLS:,}; use a MovingAI map"
        )
        raise ProblemError(cause, ("map", "dimensions"))
    if outside := sorted(set(obstacles) - inside):
        listed = first_few(str(list(place)) for place in outside)
        warn(
            "%s: skipped the obstacles outside the %d by %d cells: %s", path, width, height, listed
        )
    places = ((x, y) for y in range(height) for x in range(width))
    free = {place: cell_name(*place) for place in places if place not in inside}
    return Grid(path, width, height, free, rows_downward=False)


def _trip(agent: Mapping[str, Any], grid: Grid, place: Place) -> Trip:
    def cell(at: tuple[int, int], key: str) -> str:
        if at not in grid.free:
            raise ProblemError(f"{list(at)} is an obstacle, or off the map", (*place, key))
        return grid.free[at]

    start = cell(agent["start"], "start")
    if "goal" in agent:
        return Trip(start, (cell(agent["goal"], "goal"),), str(grid.path))
    if "potentialGoals" not in agent:
        raise ProblemError("the key 'goal' or 'potentialGoals' is missing", place)
    goals = dict.fromkeys(cell(goal, "potentialGoals") for goal in agent["potentialGoals"])
    return Trip(start, tuple(goals), str(grid.path), is_optional=True)


def input_mission(path: Path, trips: Mapping[str, Trip], agents: int | None) -> dict[str, Any]:
    """The mission of the first `agents`."""
    if agents is not None and not 1 <= agents <= len(trips):
        cause = f"the file has {plural(len(trips), 'agent')}, so it has no first {agents}"
        raise ProblemError(cause, source=str(path))
    taken = dict(islice(trips.items(), agents))
    choices = [goal for trip in taken.values() if trip.is_optional for goal in trip.goals]
    if len(set(choices)) < len(choices):
        warn(
            "%s: each robot must end at one of its `potentialGoals`, where the solver may leave "
            "one without a goal; only --avoid-collisions keeps two from taking the same",
            path,
        )
    return mission(taken)


def trips_of(solution: MapfSolution, trips: Mapping[str, Trip]) -> dict[str, Trip]:
    """In the solution's order. Some solvers keep the agents' names, and others number them."""
    solved = len(solution.tracks)
    counts = f"the solution has {plural(solved, 'agent')}, and the solver's input {len(trips)}"
    if solved > len(trips):
        raise ProblemError(counts, source=str(solution.path))
    if solved < len(trips):
        warn("%s: %s; left the others out", solution.path, counts)
    if solution.tracks.keys() <= trips.keys() and not _starts_fit(solution, trips):
        return {name: trips[name] for name in solution.tracks}
    return dict(trips)


def _starts_fit(solution: MapfSolution, trips: Mapping[str, Trip]) -> bool:
    pairs = zip(solution.tracks.values(), trips.values(), strict=False)
    return all(cell_name(*track[0]) == trip.start for track, trip in pairs)
