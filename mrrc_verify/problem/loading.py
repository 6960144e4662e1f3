"""Opens problem files."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields, replace
from itertools import zip_longest
from pathlib import Path
from typing import Any, TypeVar

from mrrc_verify.base.errors import ProblemError
from mrrc_verify.base.log import warn_of
from mrrc_verify.problem.problem import Problem
from mrrc_verify.problem.run import Run
from mrrc_verify.problem.schema import GRAPH, MAP, read_entries
from mrrc_verify.problem.specification import Specification
from mrrc_verify.problem.team import Robot
from mrrc_verify.storage.document import Document
from mrrc_verify.storage.shapes import MISSING

_Built = TypeVar("_Built", bound=Specification)

_NO_MISSION = {"formula": "true", "requirements": {}}


def load(path: str | Path, *, encoding: str | None = None) -> Problem:
    """The problem in a YAML or JSON file. A `ProblemError` names the line and the cause.

    `encoding` is for a file in a legacy code page, such as `cp1251` or `gbk`.
    """
    return _load(path, encoding, Problem.from_dict)


def load_for_planning(path: str | Path, *, encoding: str | None = None) -> Problem:
    """As `load`, but a run and sync plan that no longer fit the rest are left out."""
    return _load(path, encoding, _plannable)


def load_for_drawing(path: str | Path, *, encoding: str | None = None) -> Specification:
    """As `load`, but the file may lack its formula, regions and robots."""
    return _load(path, encoding, sketch)


def _load(path: str | Path, encoding: str | None, build: Callable[[Any], _Built]) -> _Built:
    document = Document(Path(path), encoding=encoding)
    with document.located():
        problem = build(document.data)
    warn_of(path, problem.warnings)
    return problem


def _plannable(data: Any) -> Problem:
    entries = read_entries(data)
    robots = entries.get("robots", ())
    try:
        return Problem(**entries)
    except ProblemError:
        has_world = "map" in entries or "graph" in entries or any(robot.graph for robot in robots)
        if not has_world:
            raise
    robots = _with_starts(robots, entries.get("run"))
    entries.update(robots=robots, run=None, sync=None, signals=None)
    return Problem(**entries)


def _with_starts(robots: Sequence[Robot], run: Run | None) -> Sequence[Robot]:
    """A robot without a `start` of its own starts where the old run does."""
    first = run.at(1) if run and run.suffix else ()
    if not robots:
        robots = [Robot(f"r{n + 1}") for n in range(len(first))]
    if len(robots) < len(first):
        return robots
    return [replace(robot, start=robot.start or cell) for robot, cell in zip_longest(robots, first)]


def sketch(data: Any) -> Specification:
    """All that a draft has so far, checked. Without robots it gets one that has no start."""
    if not isinstance(data, Mapping):
        return Problem.from_dict(data)
    known = _without_placeholders(data)
    has_regions = "regions" in known
    if isinstance(known.get("map"), Mapping):
        known["map"] = _without_placeholders(known["map"])
        has_regions = "regions" in known["map"]
    # A formula may name the regions and the robots that are still to come.
    has_mission = "formula" in known or "requirements" in known
    if not (has_mission and has_regions):
        known |= _NO_MISSION
    has_team = "robots" in known or "run" in known
    has_world = "map" in known or "graph" in known
    if has_team or not has_world:
        return Problem.from_dict(known)
    checked = check_world(known)
    parts: dict[str, Any] = {part.name: getattr(checked, part.name) for part in fields(checked)}
    parts["robots"] = (Robot("r"),)
    return Specification(**parts)


def _without_placeholders(data: Mapping[str, Any]) -> dict[str, Any]:
    known = dict(data)
    for key in ("formula", "regions", "robots"):
        if key in known and known[key] in (MISSING, None, "", [], {}):
            del known[key]
    return known


def check_world(data: Mapping[str, Any]) -> Problem:
    """Check the map or the graph of a file that has no robots yet."""
    if "map" in data:
        start = next(iter(MAP.read(data["map"], ("map",)).partition.cells))
    else:
        start = next(iter(GRAPH.read(data.get("graph"), ("graph",)).successors), "")
    return Problem.from_dict({**data, **_NO_MISSION, "robots": [{"name": "r", "start": start}]})
