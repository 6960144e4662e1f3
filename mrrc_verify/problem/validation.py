"""Checks that the parts of a problem fit together."""

import math
from collections.abc import Iterator
from numbers import Real

from mrrc_verify.base.errors import ProblemError
from mrrc_verify.problem.fitting import (
    check_clearance,
    check_radii,
    check_site,
    check_starts,
    is_finite,
)
from mrrc_verify.problem.names import check_distinct, check_known
from mrrc_verify.problem.numbering import RobotIndex
from mrrc_verify.problem.plan_validation import (
    check_signals,
    check_steps,
    check_sync,
    check_tuples,
    remedy_for_run,
)
from mrrc_verify.problem.specification import OBJECTIVES, Specification, partition_of
from mrrc_verify.problem.team import Unicycle
from mrrc_verify.storage.cell_limit import MAX_CELLS
from mrrc_verify.storage.shapes import Place
from mrrc_verify.world import Graph


def validate(problem: Specification) -> None:
    """Raise `ProblemError` at the first thing that is wrong."""
    _check_texts(problem)
    if problem.objective is not None:
        check_known(str(problem.objective), OBJECTIVES, "objective", ["objective"])
    _check_world(problem)
    if problem.run is not None:
        check_tuples(problem.run, len(problem.robots))
    elif not problem.robots:
        raise ProblemError("`robots` is missing: name each robot and its start, or give a `run`")
    check_distinct(problem.team, "robot", ["robots"])
    check_radii(problem)
    check_site(problem)
    _check_robots(problem)
    check_starts(problem)
    if problem.has_world:
        check_steps(problem)
    check_sync(problem)
    check_signals(problem)
    if problem.unicycle:
        _check_unicycle(problem.unicycle)


def _check_texts(problem: Specification) -> None:
    if not isinstance(problem.formula, str):
        raise ProblemError("expected text", ["formula"])
    for name, text in problem.requirements.items():
        if not name:
            raise ProblemError("a requirement needs a name", ["requirements"])
        if not isinstance(text, str):
            raise ProblemError("expected text", ["requirements", name])


def _check_world(problem: Specification) -> None:
    graphs = dict(_graphs_by_place(problem))
    if problem.map and graphs:
        raise ProblemError("the world is a `map` or a `graph`, not both", next(iter(graphs)))
    if problem.map and problem.regions:
        raise ProblemError("on a map, regions are polygons under `map.regions`", ["regions"])
    if not (problem.map or graphs or problem.run):
        raise ProblemError("there is no world: add a `map` or a `graph`, or give a `run`")
    if not graphs:
        return
    for place, graph in graphs.items():
        _check_graph(graph, place)
    cells = {cell: None for graph in graphs.values() for cell in graph.successors}
    for name, region in problem.regions.items():
        for number, cell in enumerate(region):
            check_known(cell, cells, "cell", ("regions", name, number))
    for index, robot in enumerate(problem.robots):
        if not (robot.graph or problem.graph):
            raise ProblemError("this robot has no graph, nor has the team", ("robots", index))


def _graphs_by_place(problem: Specification) -> Iterator[tuple[Place, Graph]]:
    if problem.graph is not None:
        yield ("graph",), problem.graph
    for index, robot in enumerate(problem.robots):
        if robot.graph is not None:
            yield ("robots", index, "graph"), robot.graph


def _check_graph(graph: Graph, place: Place) -> None:
    for number, edge in enumerate(graph.edges):
        if not (isinstance(edge.weight, Real) and 0 <= edge.weight <= 1e15):
            cause = f"a weight is a number from 0 to 1e15, not {edge.weight!r}"
            raise ProblemError(cause, (*place, "edges", number))
    if len(graph.successors) > MAX_CELLS:
        raise ProblemError(f"past the limit of {MAX_CELLS:,} cells", place)


def _check_robots(problem: Specification) -> None:
    regions = problem.mission.regions
    for index, robot in enumerate(problem.robots):
        for key in ("barred", "owns"):
            for name in getattr(robot, key):
                check_known(name, regions, "region", ("robots", index, key))
        _check_start(problem, index)


def _check_start(problem: Specification, index: RobotIndex) -> None:
    robot = problem.robots[index]
    if robot.start is None:
        if problem.run is None:
            raise ProblemError(f"robot {robot.name!r} has no `start`", ("robots", index))
        return
    cells = _start_cells(problem, index, robot.start)
    if problem.run is None:
        return
    first = problem.run.at(1)[index]
    if first not in cells:
        cause = f"robot {robot.name!r} starts in {cells[0]!r}, but its run begins in {first!r}"
        raise ProblemError(f"{cause}; {remedy_for_run(problem)}", ("robots", index, "start"))


def _start_cells(
    problem: Specification, index: RobotIndex, start: str | tuple[float, ...]
) -> list[str]:
    """The cells that the start may mean: several for a point on an edge."""
    robot, place = problem.robots[index], ("robots", index, "start")
    if isinstance(start, str):
        graph = partition_of(problem).graph if problem.map else robot.graph or problem.graph
        if graph:
            check_known(start, graph.successors, "cell", place)
        return [start]
    if problem.map is None:
        raise ProblemError("without a map, a start is the name of a cell", place)
    if len(start) not in (2, 3) or not is_finite(start):
        raise ProblemError("expected [x, y] or [x, y, heading]", place)
    point = start[0], start[1]
    if cells := partition_of(problem).cells_at(point):
        return cells
    check_clearance(problem, index, point)
    inside = partition_of(problem).within_boundary(point)
    where = "in an obstacle, or in no cell" if inside else "outside the map"
    raise ProblemError(f"robot {robot.name!r} starts {where}, at {point}", place)


def _check_unicycle(unicycle: Unicycle) -> None:
    for key, limit in vars(unicycle).items():
        if not 0 < limit < math.inf:
            cause = f"{limit:g} leaves no room to move in every direction; it must be positive"
            raise ProblemError(cause, ("unicycle", key))
