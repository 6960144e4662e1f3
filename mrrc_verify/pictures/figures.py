"""The pictures of a map or a graph."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, Protocol

import numpy as np
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle

from mrrc_verify.base.colours import robot_colour
from mrrc_verify.base.errors import ProblemError, did_you_mean
from mrrc_verify.execution.controllers import exit_feedback, stay_feedback, unicycle_of
from mrrc_verify.pictures.fonts import text_properties
from mrrc_verify.pictures.graphs import graph_sheet, name_nodes
from mrrc_verify.pictures.maps import map_sheet, name_cells
from mrrc_verify.pictures.sheet import Sheet
from mrrc_verify.problem import Problem
from mrrc_verify.problem.loading import sketch
from mrrc_verify.problem.numbering import RobotIndex
from mrrc_verify.problem.specification import Specification, partition_of, radii_of
from mrrc_verify.problem.team import start_point
from mrrc_verify.simulation.comparison import Comparison
from mrrc_verify.simulation.graph_layout import graph_layout_of
from mrrc_verify.simulation.trace import Track, placed
from mrrc_verify.simulation.trial import trace_of
from mrrc_verify.world.polygon import Point, Polygon

_MOST_NAMED_ROBOTS = 24
_LANES = 5  # side by side along an edge of a graph
_ASIDE = np.array([0.6, 0.8])  # a slanting unit vector, which parts level and upright lines alike
_LEGEND_WIDTH = 70  # letters
_LEGEND_KEY_WIDTH = 8
_LEGEND_ROW_INCHES = 0.25
_RINGS_OF_ARROWS = 4
_ARROW_COLOUR = "#0072b2"


class _HasFileContent(Protocol):
    def to_dict(self) -> dict[str, Any]: ...


def partition(problem: Specification | _HasFileContent | Mapping[str, Any]) -> Figure:
    """The map or the graph, with its regions and the robots' starts. Few cells are named.

    It also takes a `Draft`, or a file's content, that lacks its formula, regions or robots.
    """
    if isinstance(problem, Specification):
        shown: Specification = problem
    elif isinstance(problem, Mapping):
        shown = sketch(problem)
    else:
        shown = sketch(problem.to_dict())
    # Labels that are written first get the room, so the robots' names come before the cells'.
    if shown.map:
        sheet = map_sheet(shown)
        _draw_starts(sheet, shown, partition_of(shown).centres)
        name_cells(sheet, shown)
    else:
        layout = graph_layout_of(shown)
        sheet = graph_sheet(shown, layout)
        _draw_starts(sheet, shown, layout.places)
        name_nodes(sheet, shown, layout)
    return sheet.figure


def _draw_starts(sheet: Sheet, problem: Specification, places: Mapping[str, Point]) -> None:
    is_small_team = len(problem.team) <= _MOST_NAMED_ROBOTS
    for robot, radius in enumerate(radii_of(problem)):
        point = _start_of(problem, robot, places)
        if point is None:
            continue
        _mark_start(sheet, robot, point, radius, is_small_team)
        if is_small_team:
            least_clearance = 4 if problem.map else 8
            rise = max(radius * sheet.scale, least_clearance) + 6
            rises = (-rise, rise, -rise - 10, rise + 10, -rise - 20)
            name = problem.team[robot]
            sheet.label(name, point, rises, size=9, color=robot_colour(robot), weight="bold")


def _start_of(
    problem: Specification, robot: RobotIndex, places: Mapping[str, Point]
) -> Sequence[float] | None:
    """The point at which the robot starts, or else the place of its first cell, if it has one."""
    start = None
    if problem.robots:
        point = start_point(problem.robots[robot])
        if point is not None:
            return point
        start = problem.robots[robot].start
    if problem.run:
        start = problem.run.at(1)[robot]
    return places[start] if isinstance(start, str) else None


def _mark_start(
    sheet: Sheet, robot: RobotIndex, point: Sequence[float], radius: float, is_small_team: bool
) -> None:
    """Draw a square at the point, and the robot's body round it to scale."""
    colour = robot_colour(robot)
    x, y = point[0], point[1]
    if radius:
        fill = to_rgba(colour, 0.3)
        sheet.axes.add_patch(Circle((x, y), radius, facecolor=fill, edgecolor=colour, zorder=4))
    size = 6 if is_small_team and not radius else 3.5
    sheet.axes.plot(x, y, "s", color=colour, markersize=size, zorder=4)


def trajectories(simulation: Comparison) -> Figure:
    """The paths that the robots drove under the plan, with a ring where each waited."""
    problem = simulation.problem
    tracks = trace_of(simulation.plan).tracks
    if problem.map:
        sheet = map_sheet(problem)
    else:
        layout = graph_layout_of(problem)
        sheet = graph_sheet(problem, layout)
        name_nodes(sheet, problem, layout)
        if not layout.metric:
            pairs = zip(tracks, simulation.strategies, strict=True)
            tracks = [placed(track, strategy, layout.places) for track, strategy in pairs]

    is_small_team = len(tracks) <= _MOST_NAMED_ROBOTS
    lines = []
    for robot, (track, radius) in enumerate(zip(tracks, radii_of(problem), strict=True)):
        _mark_start(sheet, robot, track[0].state[:2], radius, is_small_team)
        offset = 0 if problem.map else _lane_offset(robot, len(tracks), is_small_team)
        lines.append(_draw_track(sheet, robot, track, offset, is_small_team))
    if is_small_team:
        _add_legend(sheet.figure, lines, problem.team)
    return sheet.figure


def _lane_offset(robot: RobotIndex, team_size: int, is_small_team: bool) -> float:
    """On a graph the robots share edges, so each line runs so many points beside its edge."""
    middle_lane = (min(team_size, _LANES) - 1) / 2
    lane_width = 3 if is_small_team else 1
    return (robot % _LANES - middle_lane) * lane_width


def _draw_track(
    sheet: Sheet, robot: RobotIndex, track: Track, offset: float, is_small_team: bool
) -> Line2D:
    points = np.array([sample.state[:2] for sample in track])
    points += offset / sheet.scale * _ASIDE
    style = {"color": robot_colour(robot), "linewidth": 1.4 if is_small_team else 0.8, "zorder": 3}
    line: Line2D = sheet.axes.plot(points[:, 0], points[:, 1], **style)[0]

    ends_a_wait = [False]
    ends_a_wait += [before.waiting and not sample.waiting for before, sample in pairwise(track)]
    xs, ys = points[ends_a_wait].T
    sheet.axes.plot(xs, ys, "o", fillstyle="none", markersize=7 if is_small_team else 3, **style)
    return line


def _add_legend(figure: Figure, lines: Sequence[Line2D], team: Sequence[str]) -> None:
    entry_width = _LEGEND_KEY_WIDTH + max(map(len, team))
    columns = max(1, min(6, _LEGEND_WIDTH // entry_width))
    rows = math.ceil(len(lines) / columns)
    figure.set_figheight(figure.get_figheight() + _LEGEND_ROW_INCHES * rows)
    # The names are set afterwards, each with the fonts that it needs.
    blanks = [""] * len(lines)
    legend = figure.legend(lines, blanks, loc="outside lower center", ncols=columns, frameon=False)
    for label, name in zip(legend.get_texts(), team, strict=True):
        label.set(**text_properties(name))


def vector_field(problem: Problem, cell: str, to: str | None = None) -> Figure:
    """The feedback that leaves `cell` for its neighbour `to`, or else the one that stays."""
    if problem.map is None:
        raise ProblemError("only the cells of a map have controllers to draw", ["map"])
    facets = partition_of(problem).facets
    speed = unicycle_of(problem).top_speed
    if cell not in facets:
        raise ProblemError(f"unknown cell {cell!r}{did_you_mean(cell, facets)}")
    if to is not None and to not in facets[cell]:
        neighbours = ", ".join(facets[cell])
        raise ProblemError(f"{to!r} is no neighbour of {cell!r}; those are {neighbours}")

    polygon = partition_of(problem).cells[cell]
    if to is None:
        feedback = stay_feedback(polygon, speed)
        title = f"stay in {cell}"
    else:
        feedback = exit_feedback(polygon, facets[cell][to], speed)
        title = f"from {cell} to {to}"
    points = _points_across(polygon)
    xs, ys = np.array(points).T
    x_speeds, y_speeds = np.array([feedback(x, y) for x, y in points]).T

    sheet = map_sheet(problem)
    sheet.polygons([polygon], facecolors="none", edgecolors="black", linewidths=1)
    sheet.axes.quiver(xs, ys, x_speeds, y_speeds, color=_ARROW_COLOUR)
    _zoom_to(sheet, polygon)
    sheet.axes.title.set(**text_properties(title))
    return sheet.figure


def _points_across(polygon: Polygon) -> list[Point]:
    """Points on shrunken copies of the outline, of which the n-th has n points on each side."""
    corners = np.array(polygon)
    centre = corners.mean(axis=0)
    points = []
    for ring in range(1, _RINGS_OF_ARROWS + 1):
        for start, end in pairwise([*corners, corners[0]]):
            for step in range(ring):
                on_outline = start + (end - start) * step / ring
                x, y = centre + (on_outline - centre) * ring / _RINGS_OF_ARROWS
                points.append((x, y))
    return points


def _zoom_to(sheet: Sheet, polygon: Polygon) -> None:
    left, bottom = np.min(polygon, axis=0)
    right, top = np.max(polygon, axis=0)
    margin = max(right - left, top - bottom) / 5
    sheet.axes.set(xlim=(left - margin, right + margin), ylim=(bottom - margin, top + margin))
