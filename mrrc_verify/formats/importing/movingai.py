"""MovingAI grids and scenarios. The cell `x3y5` is in column 3 and row 5, from the top left."""

import csv
import math
import re
from collections.abc import Mapping
from itertools import dropwhile
from pathlib import Path, PureWindowsPath
from typing import Any, NamedTuple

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


def cell_name(x: int, y: int) -> str:
    return f"x{x}y{y}"


class Grid(NamedTuple):
    path: Path
    width: int
    height: int
    free: dict[tuple[int, int], str]
    rows_downward: bool = True

    def graph(self, diagonal: bool) -> dict[str, Any]:
        free = self.free
        edges: list[list[Any]] = []
        for (x, y), cell in free.items():
            edges += [[cell, free[other]] for other in ((x + 1, y), (x, y + 1)) if other in free]
            for side in (x - 1, x + 1) if diagonal else ():
                if free.keys() >= {(side, y), (x, y + 1), (side, y + 1)}:  # no corner is cut
                    edges.append([cell, free[side, y + 1], round(math.sqrt(2), 8)])
        return graph_entry(free.values(), edges)

    def positions(self) -> dict[str, list[int]]:
        """A metre apart, with y upward."""
        if not self.rows_downward:
            return {cell: [x, y] for (x, y), cell in self.free.items()}
        return {cell: [x, self.height - 1 - y] for (x, y), cell in self.free.items()}


class Trip(NamedTuple):
    start: str
    goals: tuple[str, ...]
    """It ends at one of these, or anywhere if there is none."""
    source: str = ""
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
    start = next((i for i, (_, line) in enumerate(lines) if line.lower() == "map"), 0)
    header = " ".join(line for _, line in lines[:start]).lower()
    sizes = [re.search(rf"\b{key}\s+([0-9]{{1,9}})\b", header) for key in ("width", "height")]
    if not (sizes[0] and sizes[1]):
        raise ProblemError("expected the lines `height N`, `width N`, `map`", source=f"{path}:1")
    width, height, rows = int(sizes[0][1]), int(sizes[1][1]), lines[start + 1 :]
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
    free = {
        (x, y): cell_name(x, y)
        for y, (_, row) in enumerate(rows)
        for x, terrain in enumerate(row)
        if terrain in _FREE
    }
    return Grid(path, width, height, free)


def read_scenario(path: Path, text: str, grid: Grid, agents: int | None) -> dict[str, Trip]:
    """A robot for each line."""
    rows = [(n, _fields(line)) for n, line in enumerate(text.split("\n"), 1)]
    rows = [(n, fields) for n, fields in rows if fields and not fields[0].startswith("#")]
    # Titles, the version and a header stand above the first row of numbers.
    rows = list(dropwhile(lambda row: sum(f[0].isdigit() for f in row[1]) < 4, rows))
    if len(rows) < (agents or 1):
        cause = f"the scenario has only {len(rows)} agents"
        raise ProblemError(cause + f", not {agents}" * bool(agents), source=str(path))
    trips = {}
    maps: dict[str, tuple[str, str]] = {}
    for agent, (number, fields) in enumerate(rows[:agents], 1):
        here = f"{path}:{number}"
        # The map's name may hold spaces, so count from the end.
        if len(fields) < 9:
            raise ProblemError(
                f"expected bucket, map, {', '.join(_NUMBERS)} and length", source=here
            )
        numbers = zip(_NUMBERS, fields[-7:-1], strict=True)
        width, height, *ends = (_whole(text, what, here) for what, text in numbers)
        name = " ".join(fields[1:-7])
        if (width, height) != (grid.width, grid.height):
            raise ProblemError(
                f"the scenario and the map differ: it is for {name}, of {width} by {height} cells, "
                f"but {grid.path} is {grid.width} by {grid.height}; import it with its own map",
                source=here,
            )
        start, goal = (ends[0], ends[1]), (ends[2], ends[3])
        if blocked := [cell_name(*place) for place in (start, goal) if place not in grid.free]:
            cause = f"{min(blocked)} is no free cell; is this the scenario's map?"
            raise ProblemError(cause, source=here)
        maps.setdefault(PureWindowsPath(name).stem.casefold(), (here, name))
        trips[f"r{agent}"] = Trip(grid.free[start], (grid.free[goal],), here)
    for here, name in (each for stem, each in maps.items() if stem != grid.path.stem.casefold()):
        warn(
            "%s: the names differ: the scenario is for %s, and the map is %s", here, name, grid.path
        )
    return trips


def _whole(text: str, what: str, source: str) -> int:
    if not (number := re.fullmatch("([0-9]{1,9})([.,]0*)?", text)):
        raise ProblemError(f"the {what} is {text!r}, not a whole number", source=source)
    return int(number[1])


def _fields(line: str) -> list[str]:
    """Split at blanks, or at the commas or semicolons that a spreadsheet puts in their place."""
    delimiter = next((sign for sign in ";," if line.count(sign) > 7), None)
    cells = next(csv.reader([line], delimiter=delimiter)) if delimiter else [line]
    return [field for cell in cells for field in cell.replace('"', " ").split()]
