"""MovingAI grids and scenarios. The cell `x3y5` is in column 3 and row 5, from the top left."""

import math
import re
from pathlib import Path
from typing import Any

from mrrc_verify.errors import ProblemError
from mrrc_verify.world.graph import MAX_CELLS, Graph

_FREE, _BLOCKED = ".GS", "@OTW"


def cell_name(x: int, y: int) -> str:
    return f"x{x}y{y}"


def read_grid(path: Path, text: str, diagonal: bool) -> dict[str, Any]:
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
    if not 0 < sum(row.count(kind) for _, row in rows for kind in _FREE) <= MAX_CELLS:
        raise ProblemError(f"no cell is free, or past the limit of {MAX_CELLS:,}", source=str(path))
    free = {
        (x, y): cell_name(x, y)
        for y, (_, row) in enumerate(rows)
        for x, terrain in enumerate(row)
        if terrain in _FREE
    }
    edges: list[list[Any]] = []
    for (x, y), cell in free.items():
        edges += [[cell, free[other]] for other in ((x + 1, y), (x, y + 1)) if other in free]
        for side in (x - 1, x + 1) if diagonal else ():
            if free.keys() >= {(side, y), (x, y + 1), (side, y + 1)}:  # no corner is cut
                edges.append([cell, free[side, y + 1], round(math.sqrt(2), 8)])
    linked = {cell for edge in edges for cell in edge[:2]}
    alone = [cell for cell in free.values() if cell not in linked]
    return {"graph": {"edges": edges, **({"nodes": alone} if alone else {})}}


def read_scenario(
    path: Path, text: str, graph: dict[str, Any], agents: int | None
) -> dict[str, Any]:
    """A robot and a goal for each line, and the mission that each ends at its goal."""
    free = Graph(**graph).successors
    lines = [(n, line.split()) for n, line in enumerate(text.split("\n"), 1) if line.strip()][1:]
    if len(lines) < (agents or 1):
        raise ProblemError(f"the scenario has only {len(lines)} agents", source=str(path))
    robots, goals = [], {}
    for agent, (number, fields) in enumerate(lines[:agents], 1):
        # The map's name may hold spaces, so count from the end.
        if len(fields) < 9 or not all(re.fullmatch("[0-9]{1,9}", f) for f in fields[-7:-1]):
            cause = "expected bucket, map, width, height, start x and y, goal x and y, and length"
            raise ProblemError(cause, source=f"{path}:{number}")
        start, goal = (cell_name(*map(int, fields[at : at + 2])) for at in (-5, -3))
        if blocked := [cell for cell in (start, goal) if cell not in free]:
            cause = f"{min(blocked)} is no free cell; is this the scenario's map?"
            raise ProblemError(cause, source=f"{path}:{number}")
        robots.append({"name": f"r{agent}", "start": start})
        goals[f"goal{agent}"] = [goal]
    formula = " & ".join(f"F G r{n}.goal{n}" for n in range(1, len(robots) + 1))
    return {"formula": formula, "regions": goals, "robots": robots}
