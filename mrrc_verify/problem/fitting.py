"""Checks of lengths: that positions fit the graph, and bodies the world and each other."""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from numbers import Real

from mrrc_verify.base.errors import ProblemError
from mrrc_verify.problem.names import check_known
from mrrc_verify.problem.numbering import RobotIndex
from mrrc_verify.problem.specification import Specification, graphs_of, partition_of, radii_of
from mrrc_verify.problem.team import start_point
from mrrc_verify.world.polygon import Point
from mrrc_verify.world.spots import OVERLAP

_LONGEST = 1e15  # past this, floats no longer hold whole numbers safely
_CORNER_MARGIN = 1.25  # in radii: the cells may keep so far from a wall's corner


def check_radii(problem: Specification) -> None:
    places: list[tuple[Sequence[str | int], float | None]] = [(["radius"], problem.radius)]
    places += [(("robots", n, "radius"), robot.radius) for n, robot in enumerate(problem.robots)]
    for place, radius in places:
        if radius is not None and not (isinstance(radius, Real) and 0 <= radius < _LONGEST):
            raise ProblemError(f"a radius is a length, and cannot be {radius!r}", place)
        if radius and not (problem.map or problem.positions):
            raise ProblemError(
                "a body needs lengths: add the cells' `positions`, or a `map`", place
            )


def check_site(problem: Specification) -> None:
    """The keys that place a graph on a real site."""
    for key in ("positions", "backdrop", "map_ids", "edge_ids"):
        if getattr(problem, key) is not None and problem.map:
            raise ProblemError("this is for a `graph`, and the world is a `map`", [key])
    _check_backdrop(problem)
    if problem.positions is None and problem.map_ids is None and problem.edge_ids is None:
        return
    graphs = graphs_of(problem)
    cells = {cell: None for graph in graphs for cell in graph.successors}
    if graphs:
        _check_cells_exist("positions", problem.positions or (), cells)
        _check_cells_exist("map_ids", problem.map_ids or (), cells)
    for number, (source, target, _) in enumerate(problem.edge_ids or ()):
        if not any(target in graph.successors.get(source, ()) for graph in graphs):
            cause = f"there is no edge from {source!r} to {target!r}"
            raise ProblemError(cause, ("edge_ids", number))
    if problem.positions is not None:
        if not cells and problem.run:
            cells = dict.fromkeys(problem.run.visitors)
        _check_positions(problem.positions, cells)


def _check_backdrop(problem: Specification) -> None:
    if not problem.backdrop:
        return
    if not problem.positions:
        raise ProblemError("a backdrop needs the cells' `positions`", ["backdrop"])
    for polygon in (problem.backdrop.boundary, *problem.backdrop.obstacles):
        if len(set(polygon)) < 3 or not all(map(is_finite, polygon)):
            raise ProblemError("a polygon needs three different, finite corners", ["backdrop"])


def _check_cells_exist(key: str, named: Iterable[str], cells: Collection[str]) -> None:
    for cell in named:
        check_known(cell, cells, "cell", (key, cell))


def _check_positions(positions: Mapping[str, Point], cells: Iterable[str]) -> None:
    for cell in cells:
        if cell not in positions:
            raise ProblemError(f"cell {cell!r} has none; each cell needs one", ["positions"])
    for cell, point in positions.items():
        if not is_finite(point):
            raise ProblemError("coordinates must be numbers below 1e15", ("positions", cell))


def is_finite(coordinates: Iterable[float]) -> bool:
    return all(abs(number) < _LONGEST for number in coordinates)


def check_clearance(problem: Specification, robot: RobotIndex, point: Point) -> None:
    """Tell of a wall that is too near, for a start that lies in no cell which the robot may use."""
    radius = radii_of(problem)[robot]
    clearance = partition_of(problem).clearance_at(point)
    if not 0 < clearance < _CORNER_MARGIN * radius:
        return
    cause = (
        f"robot {problem.team[robot]!r} starts too near a wall or an obstacle: {clearance:.3g} m "
        f"from it, with a radius of {radius:g} m"
    )
    if clearance >= radius:
        cause += "; the cells leave a little more than that, most at corners"
    raise ProblemError(cause, ("robots", robot, "start"))


def check_room(
    problem: Specification, robot: RobotIndex, cell: str, place: Sequence[str | int]
) -> None:
    """Tell of a cell that is too tight, if that is why the robot may not use it."""
    radius = radii_of(problem)[robot]
    if not problem.map or cell not in partition_of(problem).too_tight(radius):
        return
    if problem.robots and (point := start_point(problem.robots[robot])):
        check_clearance(problem, robot, point)
    raise ProblemError(
        f"in cell {cell!r}, robot {problem.team[robot]!r} could touch a wall or an obstacle "
        f"with its radius of {radius:g} m; to have cells made for that, delete `cells`, `run`, "
        "`sync` and `signals`, and plan again",
        place,
    )


def check_starts(problem: Specification) -> None:
    """Bodies that must keep apart do so at the start."""
    radii = radii_of(problem)
    if not (problem.avoid_collisions and any(radii)):
        return
    earlier: dict[RobotIndex, Point] = {}
    for robot, point in _start_points(problem):
        for other, other_point in earlier.items():
            gap = math.dist(point, other_point)
            if gap < (radii[robot] + radii[other]) * OVERLAP:
                raise ProblemError(
                    f"robot {problem.team[robot]!r} starts too near {problem.team[other]!r}: "
                    f"{gap:.3g} m apart, with radii of {radii[robot]:g} and {radii[other]:g} m, "
                    "so their bodies overlap",
                    ("robots", robot, "start"),
                )
        earlier[robot] = point


def _start_points(problem: Specification) -> Iterator[tuple[RobotIndex, Point]]:
    for index, robot in enumerate(problem.robots):
        # On a graph, `verify` tells of a given run whose bodies overlap at the start.
        if problem.positions and not problem.run:
            yield index, problem.positions[str(robot.start)]
        elif point := start_point(robot):
            yield index, point
