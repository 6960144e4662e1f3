"""MovingAI grids and scenarios. The cell `x3y5` is in column 3 and row 5, from the top left."""

import csv
import math
import re
from collections.abc import Mapping
from pathlib import Path, PureWindowsPath
from typing import Any, NamedTuple, TypeAlias

from mrrc_verify.base.errors import ProblemError
from mrrc_verify.base.log import warn
from mrrc_verify.formats.importing.graphs import graph_entry
from mrrc_verify.formula import Atom, to_text
from mrrc_verify.storage.cell_limit import MAX_CELLS, too_many_cells

GRID = re.compile(r"\s*(type[ \t]+\w+\s+(height|width)|((height|width)\s+\d+\s+){2}map)\b", re.I)
"""How a map begins. Some tools leave out its `type`."""

SCENARIO = re.compile(r"""(?:.*\n){0,9}?[ \t,;"]*version[ \t,;"]+[\d.,]+[ \t,;"]*$""", re.I | re.M)
"""How a scenario begins, also under a title, or after a spreadsheet has padded it."""

_NUMBERS = ("width", "height", "start x", "start y", "goal x", "goal y")
_FREE, _BLOCKED = ".GSE", "@OTW"  # the League of Robot Runners marks its stations E and S
_DIAGONAL = round(math.sqrt(2), 8)
_SCENARIO_FIELDS = 9  # the bucket, the map, six numbers and the length

GridPoint: TypeAlias = tuple[int, int]
"""A cell of a grid, usually as x and y. It is a plain tuple, since there may be millions."""


def cell_name(x: int, y: int) -> str:
    return f"x{x}y{y}"


class Grid(NamedTuple):
    path: Path
    width: int
    height: int
    free: dict[GridPoint, str]
    """The name of each free cell."""
    rows_downward: bool = True

    def graph(self, diagonal: bool) -> dict[str, Any]:
        free = self.free
        edges: list[list[Any]] = []
        for (x, y), cell in free.items():
            edges += [[cell, free[other]] for other in ((x + 1, y), (x, y + 1)) if other in free]
            if not diagonal:
                continue
            for side in (x - 1, x + 1):
                if free.keys() >= {(side, y), (x, y + 1), (side, y + 1)}:  # no corner is cut
                    edges.append([cell, free[side, y + 1], _DIAGONAL])
        return graph_entry(free.values(), edges)

    def positions(self) -> dict[str, list[int]]:
        """A metre apart, with y upward."""
        if not self.rows_downward:
            return {cell: [x, y] for (x, y), cell in self.free.items()}
        return {cell: [x, self.height - 1 - y] for (x, y), cell in self.free.items()}


class Trip(NamedTuple):
    """Where one agent of a scenario starts, and where it must end."""

    start: str
    goals: tuple[str, ...]
    """It ends at one of these, or anywhere if there is none."""
    source: str = ""
    """The file and the line that give it."""
    is_optional: bool = False
    """Whether a solution may leave it without a goal."""


def mission(trips: Mapping[str, Trip]) -> dict[str, Any]:
    """The robots, a goal for each, and the mission that each ends at its goal."""
    goals = {name: f"goal{n}" for n, name in enumerate(trips, 1) if trips[name].goals}
    formula = " & ".join(f"F G {to_text(Atom(goal, name))}" for name, goal in goals.items())
    return {
        "formula": formula or "true",
        "regions": {goal: list(trips[name].goals) for name, goal in goals.items()},
        "robots": [{"name": name, "start": trip.start} for name, trip in trips.items()],
    }


def read_grid(path: Path, text: str) -> Grid:
    lines = [(n, line.strip()) for n, line in enumerate(text.split("\n"), 1) if line.strip()]
    header_end = next((i for i, (_, line) in enumerate(lines) if line.lower() == "map"), 0)
    header = " ".join(line for _, line in lines[:header_end]).lower()
    width = _size(header, "width", path)
    height = _size(header, "height", path)
    rows = lines[header_end + 1 :]
    if len(rows) != height:
        cause = f"the map has {len(rows)} rows, but its header says {height}"
        raise ProblemError(cause, source=f"{path}:{lines[-1][0]}")
    for number, row in rows:
        if len(row) != width:
            cause = f"this row has {len(row)} columns, but the header says {width}"
            raise ProblemError(cause, source=f"{path}:{number}")
        if strange := set(row).difference(_FREE + _BLOCKED):
            cause = f"unknown terrain {min(strange)!r}; {_FREE} are free and {_BLOCKED} block"
            raise ProblemError(cause, source=f"{path}:{number}")
    count = sum(row.count(kind) for _, row in rows for kind in _FREE)
    if not count:
        raise ProblemError(f"no cell is free; {_FREE} are free", source=str(path))
    if count > MAX_CELLS:
        raise ProblemError(too_many_cells(count), source=str(path))
    free = {}
    for y, (_, row) in enumerate(rows):
        for x, terrain in enumerate(row):
            if terrain in _FREE:
                free[x, y] = cell_name(x, y)
    return Grid(path, width, height, free)


def _size(header: str, key: str, path: Path) -> int:
    found = re.search(rf"\b{key}\s+([0-9]{{1,9}})\b", header)
    if not found:
        raise ProblemError("expected the lines `height N`, `width N`, `map`", source=f"{path}:1")
    return int(found[1])


def read_scenario(path: Path, text: str, grid: Grid, agents: int | None) -> dict[str, Trip]:
    """A robot for each line, or for the first `agents` lines."""
    rows = _agent_rows(text)
    if len(rows) < (agents or 1):
        cause = f"the scenario has only {len(rows)} agents"
        if agents:
            cause += f", not {agents}"
        raise ProblemError(cause, source=str(path))
    trips = {}
    first_mentions: dict[str, tuple[str, str]] = {}  # of each map: the line, and its name there
    for agent, (number, fields) in enumerate(rows[:agents], 1):
        source = f"{path}:{number}"
        map_name, trips[f"r{agent}"] = _read_agent(fields, grid, source)
        first_mentions.setdefault(PureWindowsPath(map_name).stem.casefold(), (source, map_name))
    for stem, (source, map_name) in first_mentions.items():
        if stem != grid.path.stem.casefold():
            cause = f"the scenario is for {map_name}, and the map is {grid.path}"
            warn("%s: the names differ: %s", source, cause)
    return trips


def _agent_rows(text: str) -> list[tuple[int, list[str]]]:
    """The number and the fields of each line that gives an agent."""
    rows: list[tuple[int, list[str]]] = []
    for number, line in enumerate(text.split("\n"), 1):
        fields = _fields(line)
        if not fields or fields[0].startswith("#"):
            continue
        # Titles, the version and a header stand above the first row of numbers.
        if rows or sum(field[0].isdigit() for field in fields) >= 4:
            rows.append((number, fields))
    return rows


def _read_agent(fields: list[str], grid: Grid, source: str) -> tuple[str, Trip]:
    """The name of the map that one line is for, and its trip."""
    if len(fields) < _SCENARIO_FIELDS:
        raise ProblemError(f"expected bucket, map, {', '.join(_NUMBERS)} and length", source=source)
    # The map's name may hold spaces, so count from the end.
    map_name = " ".join(fields[1:-7])
    numbers = zip(_NUMBERS, fields[-7:-1], strict=True)
    width, height, start_x, start_y, goal_x, goal_y = (
        _whole(text, what, source) for what, text in numbers
    )
    if (width, height) != (grid.width, grid.height):
        raise ProblemError(
            f"the scenario and the map differ: it is for {map_name}, of {width} by {height} cells, "
            f"but {grid.path} is {grid.width} by {grid.height}; import it with its own map",
            source=source,
        )
    start, goal = (start_x, start_y), (goal_x, goal_y)
    if blocked := [cell_name(x, y) for x, y in (start, goal) if (x, y) not in grid.free]:
        cause = f"{min(blocked)} is no free cell; is this the scenario's map?"
        raise ProblemError(cause, source=source)
    return map_name, Trip(grid.free[start], (grid.free[goal],), source)


def _whole(text: str, what: str, source: str) -> int:
    number = re.fullmatch("([0-9]{1,9})([.,]0*)?", text)
    if not number:
        raise ProblemError(f"the {what} is {text!r}, not a whole number", source=source)
    return int(number[1])


def _fields(line: str) -> list[str]:
    """Split at blanks, or at the commas or semicolons that a spreadsheet puts in their place."""
    cells = [line]
    for delimiter in ";,":
        if line.count(delimiter) >= _SCENARIO_FIELDS - 1:
            cells = next(csv.reader([line], delimiter=delimiter))
            break
    return [field for cell in cells for field in cell.replace('"', " ").split()]
