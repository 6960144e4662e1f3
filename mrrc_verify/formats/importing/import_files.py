"""Puts the entries of several files and the user's additions together."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any, Literal

from mrrc_verify.base.errors import ProblemError
from mrrc_verify.base.log import warn_of
from mrrc_verify.formats.importing.additions import add, start_point
from mrrc_verify.formats.importing.draft import Draft
from mrrc_verify.formats.importing.lif import read_lif
from mrrc_verify.formats.importing.lomap import read_lomap
from mrrc_verify.formats.importing.movingai import Grid, mission, read_grid, read_scenario
from mrrc_verify.formats.importing.paths import read_paths
from mrrc_verify.formats.importing.rmf import read_rmf
from mrrc_verify.formats.importing.solutions.entries import ORDERS, solution_entries, team_size
from mrrc_verify.formats.importing.sources import Source, recognise
from mrrc_verify.problem import Problem, Unicycle
from mrrc_verify.problem.loading import check_world
from mrrc_verify.problem.schema import plain, version_of
from mrrc_verify.storage.document import Document
from mrrc_verify.storage.shapes import MISSING, NUMBER

_ORDER = (
    "formula",
    "robots",
    "regions",
    "radius",
    "unicycle",
    "map",
    "graph",
    "positions",
    "map_ids",
    "edge_ids",
    "backdrop",
    "avoid_collisions",
    "run",
)
_PARTNERS = {"image": "ros", "scenario": "grid"}


def import_files(
    paths: Iterable[str | Path],
    *,
    formula: str | None = None,
    regions: Mapping[str, Sequence[Any]] | None = None,
    starts: Mapping[str, Sequence[Any]] | None = None,
    unicycle: Unicycle | None = None,
    agents: int | None = None,
    diagonal: bool = False,
    order: Literal["xy", "yx"] | None = None,
    lap_from: int | None = None,
    clearance: float = 0,
    tolerance: float | None = None,
    encoding: str | None = None,
    avoid_collisions: bool = False,
    radius: float | None = None,
    keepout: str | Path | None = None,
    level: str | None = None,
    vehicle_type: str | None = None,
) -> Draft:
    """A problem from other tools' files, whose formats are told from their content.

    A region is a list of cells; on a map, `x, y, x, y, ...` round a polygon, or of two opposite
    corners of a box. A robot's start is a cell or a region of one cell, or `x, y[, heading]`.
    `order` says whether a path finder's solution has x,y or row,column. `keepout` is the YAML file
    of a ROS map's keep-out mask. `level` chooses an Open-RMF level or a LIF layout, and
    `vehicle_type` the part of that layout which the type may use. The docs have the rest.
    """
    sources = [
        recognise(Path(p), encoding) for p in ([paths] if isinstance(paths, str | Path) else paths)
    ]
    if mask := None if keepout is None else recognise(Path(keepout), encoding):
        if mask.format != "ros":
            cause = "--keepout takes a mask's YAML file, with `image`, `resolution` and `origin`"
            raise ProblemError(cause, source=str(mask.path))
        sources = [source for source in sources if not source.path.samefile(mask.path)]
    formats = {source.format for source in sources}
    for source in [*sources, *filter(None, [mask])]:
        partner = "ros" if source is mask else _PARTNERS.get(source.format)
        if partner and partner not in formats:
            wanted = "the map's YAML file" if partner == "ros" else "its .map file"
            raise ProblemError(f"this needs {wanted} too", source=str(source.path))
    if level is not None and not formats & {"rmf", "lif"}:
        raise ProblemError("--level is for an Open-RMF graph or a LIF file, and no file is one")
    if vehicle_type is not None and "lif" not in formats:
        raise ProblemError("--vehicle-type is for a LIF file, and no file is one")
    if radius is not None and (radius := NUMBER.read(radius, ("radius",))) < 0:
        raise ProblemError(f"a radius is a length, and cannot be {radius!r}", ["radius"])
    if order not in (None, *ORDERS):
        raise ProblemError(f"expected xy or yx, found {order!r}", ["order"])
    solutions = [(source, solution) for source in sources if (solution := source.solution())]
    if order and not solutions:
        raise ProblemError("--order is for a path finder's solution, and no file is one")
    data: dict[str, Any] = {}
    grid: Grid | None = None

    def each(format: str) -> Iterator[Source]:
        return (source for source in sources if source.format == format)

    for source in each("grid"):
        grid = read_grid(source.path, source.text)
        _merge(data, {"graph": grid.graph(diagonal), "positions": grid.positions()}, source)
    for source, solution in solutions:
        size = team_size(solution, agents)
        scenarios = [read_scenario(s.path, s.text, grid, size) for s in each("scenario") if grid]
        _merge(data, solution_entries(solution, size, grid, scenarios, order, diagonal), source)
    for source in each("scenario"):
        if grid and not solutions:
            _merge(data, mission(read_scenario(source.path, source.text, grid, agents)), source)
    for source in each("rmf"):
        _merge(data, read_rmf(source.document(), level), source)
    for source in each("lif"):
        _merge(data, read_lif(source.document(), level, vehicle_type), source)
    plans = _add_route_graphs(data, list(each("geojson")), "ros" in formats)
    if rasters := list(each("ros")):
        from mrrc_verify.formats.importing.backdrop import backdrop  # loads shapely and Pillow
        from mrrc_verify.formats.importing.ros import read_floor

        floor = read_floor([source.document() for source in rasters], mask and mask.document())
        if {"graph", "positions"} <= data.keys() and not grid:
            data["backdrop"] = backdrop(floor, data, max(clearance, radius or 0), tolerance)
        else:
            points = {name: start_point(name, start) for name, start in (starts or {}).items()}
            data["map"] = floor.plan(points, clearance, tolerance)
    for source, document in plans:
        from mrrc_verify.formats.importing.geojson import read_polygons  # loads shapely

        _merge(data, read_polygons(document, "map" in data), source)
    if systems := list(each("lomap")):
        _merge(data, read_lomap([source.document() for source in systems]), systems[0])
    for source in each("paths"):
        _merge(data, read_paths(source.path, source.text, lap_from, "grid" in formats), source)
    add(data, regions or {}, starts or {})
    data["formula"] = formula or data.get("formula", MISSING)
    if avoid_collisions:
        data["avoid_collisions"] = True
    if unicycle:
        data["unicycle"] = asdict(unicycle)
    if radius:
        data["radius"] = radius
    entries = {key: plain(data[key]) for key in _ORDER if key in data}
    draft = Draft({"version": version_of(entries), **entries})
    origin = " with ".join(str(source.path) for source in sources)
    try:
        doubts = _check(draft)
    except ProblemError as error:
        error.source = origin
        raise
    warn_of(origin, doubts)
    return draft


def _add_route_graphs(
    data: dict[str, Any], sources: Sequence[Source], on_map: bool
) -> list[tuple[Source, Document]]:
    """Returns the other GeoJSON files, whose polygons can only be read after a ROS map."""
    others = []
    for source in sources:
        from mrrc_verify.formats.importing import geojson  # loads shapely

        if geojson.is_route_graph(document := source.document()):
            _merge(data, geojson.read_route_graph(document, on_map), source)
        else:
            others.append((source, document))
    return others


def _merge(data: dict[str, Any], entries: dict[str, Any], source: Source) -> None:
    for key, value in entries.items():
        if key not in data:
            data[key] = value
        elif key in ("map", "regions"):
            _merge(data[key], value, source)
        elif key == "obstacles":
            data[key] += value
        elif key == "robots" and "run" in entries and len(value) == len(data[key]):
            continue  # the columns are those robots, in order
        else:
            cause = f"another of the files gives {key!r} too; import them apart"
            raise ProblemError(cause, source=str(source.path))


def _check(draft: Draft) -> tuple[str, ...]:
    """Check whatever can be checked without the missing parts, and return the warnings."""
    data = draft.to_dict()
    if "robots" in draft.missing:
        # A radius would close cells by the walls, where the check may put its stand-in robot.
        return check_world(data | {"radius": 0} if "map" in data else data).warnings
    return Problem.from_dict(data | {"formula": "true"} if draft.missing else data).warnings
