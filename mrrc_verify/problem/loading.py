"""Opens problem files."""

from collections.abc import Callable, Mapping
from dataclasses import fields, replace
from itertools import zip_longest
from pathlib import Path
from typing import Any, TypeVar

from mrrc_verify.base.errors import ProblemError
from mrrc_verify.base.log import warn_of
from mrrc_verify.problem.problem import Problem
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
    try:
        return Problem(**entries)
    except ProblemError:
        robots = entries.get("robots", ())
        if not (entries.keys() & {"map", "graph"} or any(robot.graph for robot in robots)):
            raise
    # A robot without a `start` of its own starts where the old run does.
    first = run.at(1) if (run := entries.get("run")) and run.suffix else ()
    robots = robots or [Robot(f"r{n + 1}") for n in range(len(first))]
    if len(robots) >= len(first):
        starts = zip_longest(robots, first)
        robots = [replace(robot, start=robot.start or cell) for robot, cell in starts]
    entries.update(robots=robots, run=None, sync=None, signals=None)
    return Problem(**entries)


def sketch(data: Any) -> Specification:
    """All that a draft has so far, checked. Without robots it gets one that has no start."""
    if not isinstance(data, Mapping):
        return Problem.from_dict(data)
    known = _filled(data)
    if isinstance(world := known.get("map"), Mapping):
        known["map"] = world = _filled(world)
    # A formula may name the regions and the robots that are still to come.
    has_mission = known.keys() & {"formula", "requirements"}
    if not (has_mission and "regions" in (world if isinstance(world, Mapping) else known)):
        known |= _NO_MISSION
    if known.keys() & {"robots", "run"} or not known.keys() & {"map", "graph"}:
        return Problem.from_dict(known)
    checked = check_world(known)
    parts: dict[str, Any] = {each.name: getattr(checked, each.name) for each in fields(checked)}
    parts["robots"] = (Robot("r"),)
    return Specification(**parts)


def _filled(data: Mapping[str, Any]) -> dict[str, Any]:
    return {
        key: value
        for key, value in data.items()
        if key not in ("formula", "regions", "robots") or value not in (MISSING, None, "", [], {})
    }


def check_world(data: Mapping[str, Any]) -> Problem:
    """Check the map or the graph of a file that has no robots yet."""
    if "map" in data:
        start = next(iter(MAP.read(data["map"], ("map",)).partition.cells))
    else:
        start = next(iter(GRAPH.read(data.get("graph"), ("graph",)).successors), "")
    return Problem.from_dict({**data, **_NO_MISSION, "robots": [{"name": "r", "start": start}]})
