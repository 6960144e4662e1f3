"""Puts the entries of several files and the user's additions together."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any, Literal

from mrrc_verify.base.errors import ProblemError
from mrrc_verify.base.log import warn_of
from mrrc_verify.formats.importing.additions import add_regions_and_starts
from mrrc_verify.formats.importing.assembly import Assembly, Options
from mrrc_verify.formats.importing.draft import Draft
from mrrc_verify.formats.importing.readers import READERS, reader_of
from mrrc_verify.formats.importing.recognisers import is_ros
from mrrc_verify.formats.importing.solutions.entries import ORDERS
from mrrc_verify.formats.importing.sources import Source
from mrrc_verify.problem import Problem, Unicycle
from mrrc_verify.problem.loading import check_world
from mrrc_verify.problem.schema import plain, version_of
from mrrc_verify.storage.shapes import MISSING, NUMBER

_KEY_ORDER = (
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
    if isinstance(paths, str | Path):
        paths = [paths]
    sources = [Source(Path(path), encoding) for path in paths]
    mask = None if keepout is None else Source(Path(keepout), encoding)
    if mask:
        sources = [source for source in sources if not source.path.samefile(mask.path)]
    options = Options(
        starts=starts or {},
        agents=agents,
        diagonal=diagonal,
        order=order,
        lap_from=lap_from,
        clearance=clearance,
        tolerance=tolerance,
        radius=None if radius is None else NUMBER.read(radius, ("radius",)),
        keepout=mask,
        level=level,
        vehicle_type=vehicle_type,
    )
    data = _read(sources, options)
    add_regions_and_starts(data, regions or {}, starts or {})
    data["formula"] = formula or data.get("formula", MISSING)
    if avoid_collisions:
        data["avoid_collisions"] = True
    if unicycle:
        data["unicycle"] = asdict(unicycle)
    if options.radius:
        data["radius"] = options.radius
    entries = {key: plain(data[key]) for key in _KEY_ORDER if key in data}
    draft = Draft({"version": version_of(entries), **entries})
    origin = " with ".join(str(source.path) for source in sources)
    try:
        warnings = _check(draft)
    except ProblemError as error:
        error.source = origin
        raise
    warn_of(origin, warnings)
    return draft


def _read(sources: Sequence[Source], options: Options) -> dict[str, Any]:
    readers = {source: reader_of(source) for source in sources}
    files: dict[str, list[Source]] = {}
    for source, reader in readers.items():
        files.setdefault(reader.kind, []).append(source)
    _check_options(options, set(files))
    assembly = Assembly(options, files)
    for reader in READERS:
        if recognised := [source for source in sources if readers[source] is reader]:
            reader.read(recognised, assembly)
    return assembly.data


def _check_options(options: Options, kinds: set[str]) -> None:
    if mask := options.keepout:
        if not is_ros(mask):
            cause = "--keepout takes a mask's YAML file, with `image`, `resolution` and `origin`"
            raise ProblemError(cause, source=str(mask.path))
        if "ros" not in kinds:
            raise ProblemError("this needs the map's YAML file too", source=str(mask.path))
    if options.level is not None and not kinds & {"rmf", "lif"}:
        raise ProblemError("--level is for an Open-RMF graph or a LIF file, and no file is one")
    if options.vehicle_type is not None and "lif" not in kinds:
        raise ProblemError("--vehicle-type is for a LIF file, and no file is one")
    if options.radius is not None and options.radius < 0:
        raise ProblemError(f"a radius is a length, and cannot be {options.radius!r}", ["radius"])
    if options.order not in (None, *ORDERS):
        raise ProblemError(f"expected xy or yx, found {options.order!r}", ["order"])
    if options.order and "solution" not in kinds:
        raise ProblemError("--order is for a path finder's solution, and no file is one")


def _check(draft: Draft) -> tuple[str, ...]:
    """Check whatever can be checked without the missing parts, and return the warnings."""
    data = draft.to_dict()
    if "robots" in draft.missing:
        if "map" in data:
            # A radius would close cells by the walls, where the check may put its stand-in robot.
            data = {key: value for key, value in data.items() if key != "radius"}
        return check_world(data).warnings
    if draft.missing:
        data = data | {"formula": "true"}
    return Problem.from_dict(data).warnings
