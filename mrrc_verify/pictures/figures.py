"""The pictures of a map or a graph."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, Protocol

import numpy as np
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from mrrc_verify.base.errors import ProblemError, did_you_mean
from mrrc_verify.execution.controllers import exit_feedback, stay_feedback, unicycle_of
from mrrc_verify.pictures.graphs import graph_sheet, name_nodes
from mrrc_verify.pictures.ground import Sheet, map_sheet
from mrrc_verify.pictures.lettering import lettered
from mrrc_verify.problem import Problem
from mrrc_verify.problem.loading import sketch
from mrrc_verify.problem.specification import Specification, partition_of, radii_of
from mrrc_verify.problem.team import start_point
from mrrc_verify.simulation.comparison import Comparison
from mrrc_verify.simulation.graph_layout import graph_layout_of
from mrrc_verify.simulation.trace import placed
from mrrc_verify.simulation.trial import trace_of
from mrrc_verify.world.polygon import Point

_ROBOTS = ["#009e73", "#0072b2", "#d55e00", "#cc79a7", "#e69f00", "#56b4e9", "#8a6fd1"]
_MOST_LABELS = 150
_MOST_NAMED_ROBOTS = 24


class _Draft(Protocol):
    def to_dict(self) -> dict[str, Any]: ...


def partition(problem: Specification | _Draft | Mapping[str, Any]) -> Figure:
    """The map or the graph, with its regions and the robots' starts. Few cells are named.

    It also takes a `Draft`, or a file's content, that lacks its formula, regions or robots.
    """
    if isinstance(problem, Specification):
        shown: Specification = problem
    else:
        shown = sketch(problem if isinstance(problem, Mapping) else problem.to_dict())
    if shown.map:
        sheet, centres = map_sheet(shown), partition_of(shown).centres
        _starts(sheet, shown, centres)
        for name, centre in centres.items() if len(centres) <= _MOST_LABELS else ():
            sheet.label(name, centre, (0, -4, 4, -8, 8), 6, color="0.4")
    else:
        sheet = graph_sheet(shown, network := graph_layout_of(shown))
        _starts(sheet, shown, network.places)
        name_nodes(sheet, shown, network)
    return sheet.figure


def trajectories(simulation: Comparison) -> Figure:
    """The paths that the robots drove under the plan, with a ring where each waited."""
    problem, tracks = simulation.problem, trace_of(simulation.plan).tracks
    if problem.map:
        sheet = map_sheet(problem)
    else:
        sheet = graph_sheet(problem, network := graph_layout_of(problem))
        name_nodes(sheet, problem, network)
        if not network.metric:
            pairs = zip(tracks, simulation.strategies, strict=True)
            tracks = [placed(track, own, network.places) for track, own in pairs]
    lines, few = [], len(tracks) <= _MOST_NAMED_ROBOTS
    for robot, (track, radius) in enumerate(zip(tracks, radii_of(problem), strict=True)):
        colour, points = _colour(robot), np.array([sample.state[:2] for sample in track])
        _mark(sheet, robot, points[0], radius, few)
        # On a graph the robots share edges, so each line runs a little beside its edge.
        aside = 0 if problem.map else (robot % 5 - min(len(tracks) - 1, 4) / 2) * (3 if few else 1)
        points += aside / sheet.scale * np.array([0.6, 0.8])
        style = {"color": colour, "linewidth": 1.4 if few else 0.8, "zorder": 3}
        lines += sheet.axes.plot(*points.T, **style)
        waited = [False, *(a.waiting and not b.waiting for a, b in pairwise(track))]
        sheet.axes.plot(*points[waited].T, "o", fillstyle="none", ms=7 if few else 3, **style)
    if few:
        columns = max(1, min(6, 70 // (8 + max(map(len, problem.team)))))
        sheet.figure.set_figheight(sheet.figure.get_figheight() + 0.25 * -(-len(lines) // columns))
        legend = sheet.figure.legend(
            lines, [""] * len(lines), loc="outside lower center", ncols=columns, frameon=False
        )
        for label, name in zip(legend.get_texts(), problem.team, strict=True):
            label.set(**lettered(name))
    return sheet.figure


def _colour(robot: int) -> str:
    return _ROBOTS[robot % len(_ROBOTS)]


def _starts(sheet: Sheet, problem: Specification, places: Mapping[str, Point]) -> None:
    few = len(problem.team) <= _MOST_NAMED_ROBOTS
    for robot, (name, radius) in enumerate(zip(problem.team, radii_of(problem), strict=True)):
        own = problem.robots[robot] if problem.robots else None
        cell = problem.run.at(1)[robot] if problem.run else own and own.start
        point = own and start_point(own)
        if point := point or (places[cell] if isinstance(cell, str) else None):
            _mark(sheet, robot, point, radius, few)
            rise = max(radius * sheet.scale, 4 if problem.map else 8) + 6
            rises = (-rise, rise, -rise - 10, rise + 10, -rise - 20) if few else ()
            sheet.label(name, point, rises, 9, color=_colour(robot), weight="bold")


def _mark(sheet: Sheet, robot: int, point: Sequence[float], radius: float, large: bool) -> None:
    """A start, and the body round it to scale."""
    colour = _colour(robot)
    if radius:
        style: dict[str, Any] = {
            "facecolor": to_rgba(colour, 0.3),
            "edgecolor": colour,
            "zorder": 4,
        }
        sheet.axes.add_patch(Circle((point[0], point[1]), radius, **style))
    sheet.axes.plot(*point, "s", color=colour, ms=6 if large and not radius else 3.5, zorder=4)


def vector_field(problem: Problem, cell: str, to: str | None = None) -> Figure:
    """The feedback that leaves `cell` for its neighbour `to`, or else the one that stays."""
    if problem.map is None:
        raise ProblemError("only the cells of a map have controllers to draw", ["map"])
    facets, speed = partition_of(problem).facets, unicycle_of(problem).top_speed
    if cell not in facets:
        raise ProblemError(f"unknown cell {cell!r}{did_you_mean(cell, facets)}")
    if to is not None and to not in facets[cell]:
        raise ProblemError(
            f"{to!r} is no neighbour of {cell!r}; those are {', '.join(facets[cell])}"
        )
    polygon = partition_of(problem).cells[cell]
    field = (
        stay_feedback(polygon, speed)
        if to is None
        else exit_feedback(polygon, facets[cell][to], speed)
    )
    corners, centre = np.array(polygon), np.mean(polygon, axis=0)
    sides = list(zip(corners, np.roll(corners, -1, axis=0), strict=True))
    points = np.array(
        [
            centre + (a + (b - a) * n / ring - centre) * ring / 4
            for ring in range(1, 5)
            for a, b in sides
            for n in range(ring)
        ]
    )
    axes = (sheet := map_sheet(problem)).axes
    sheet.polygons([polygon], facecolors="none", edgecolors="black", linewidths=1)
    axes.quiver(*points.T, *np.array([field(*point) for point in points]).T, color=_ROBOTS[1])
    low, high, pad = corners.min(0), corners.max(0), np.ptp(corners, axis=0).max() / 5
    axes.set(xlim=(low[0] - pad, high[0] + pad), ylim=(low[1] - pad, high[1] + pad))
    axes.title.set(**lettered(f"stay in {cell}" if to is None else f"from {cell} to {to}"))
    return sheet.figure
