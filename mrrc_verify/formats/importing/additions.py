"""The regions and the starts that the user adds to the files' own."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from mrrc_verify.base.errors import ProblemError, did_you_mean
from mrrc_verify.base.log import warn
from mrrc_verify.formats.importing.graphs import first_few
from mrrc_verify.storage.shapes import MISSING, NUMBER
from mrrc_verify.world import Graph


def add_regions_and_starts(
    data: dict[str, Any], regions: Mapping[str, Sequence[Any]], starts: Mapping[str, Sequence[Any]]
) -> None:
    """Add them to the entries of a problem file. A start for an unknown robot adds that robot."""
    on_map = "map" in data
    holder = data["map"] if on_map else data
    known = holder.setdefault("regions", {})
    robots = {robot["name"]: robot for robot in data.get("robots", ())}
    cells: set[str] = set()
    if regions or starts:  # a large graph is slow to build
        for owner in (data, *robots.values()):
            if "graph" in owner:
                cells.update(Graph(**owner["graph"]).successors)

    for name, items in regions.items():
        if on_map:
            known[name] = _polygon(name, items)
        else:
            places = [items] if isinstance(items, str) else map(str, items)
            known[name] = [cell for place in places for cell in _cells_of(place, cells, known)]
    for name, start in starts.items():
        robot = robots.setdefault(name, {"name": name})
        if on_map:
            robot["start"] = start_point(name, start)
        else:
            robot["start"] = _start_cell(name, start, cells, known)
    data["robots"] = list(robots.values()) or MISSING


def _cells_of(place: str, cells: Collection[str], regions: Mapping[str, list[str]]) -> list[str]:
    """On a graph, a region's name stands for its cells, unless a cell has that name."""
    if not cells or place not in regions:
        return [place]
    if place not in cells:
        return regions[place]
    if place not in regions[place]:
        warn("%r is both a cell and a region elsewhere; took the cell", place)
    return [place]


def _start_cell(
    name: str, start: Sequence[Any], cells: Collection[str], regions: Mapping[str, list[str]]
) -> str:
    place = start if isinstance(start, str) else ",".join(map(str, start))
    if cells and place not in cells and place not in regions:
        hint = did_you_mean(place, [*regions, *sorted(cells)])
        raise ProblemError(f"unknown cell or region {place!r}{hint}", ("start", name))
    found = list(dict.fromkeys(_cells_of(place, cells, regions)))
    if len(found) != 1:
        cause = f"a start is one cell, and the region {place!r} has {first_few(found) or 'none'}"
        raise ProblemError(cause, ("start", name))
    return found[0]


def start_point(name: str, start: Sequence[Any]) -> list[float]:
    if isinstance(start, str) or len(start) not in (2, 3):
        raise ProblemError("on a map, a start is x,y or x,y,heading", ("start", name))
    return [NUMBER.read(number, ("start", name)) for number in start]


def _polygon(name: str, items: Sequence[Any]) -> list[Sequence[float]]:
    numbers = [NUMBER.read(number, ("region", name)) for number in items]
    if len(numbers) < 4 or len(numbers) % 2:
        cause = "on a map, a region is x,y,x,y for a box, or more corners for a polygon"
        raise ProblemError(cause, ("region", name))
    if len(numbers) == 4:
        left, bottom, right, top = numbers
        return [(left, bottom), (right, bottom), (right, top), (left, top)]
    return list(zip(numbers[::2], numbers[1::2], strict=True))
