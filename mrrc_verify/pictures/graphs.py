"""A graph on its sheet: the backdrop, the edges, the regions and the cells' names."""

from collections import Counter
from collections.abc import Mapping

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator

from mrrc_verify.pictures.ground import Sheet, region_colours
from mrrc_verify.problem.specification import Specification
from mrrc_verify.simulation.graph_layout import GraphLayout, Lattice
from mrrc_verify.world.polygon import Point

_ROOMY = 32  # points between the cells of a grid, from which their names fit
_PAPER = {"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 0.3}  # keeps edges off a name
_MOST_NAMES = 400
_MOST_CROWDED_REGIONS = 120


def graph_sheet(problem: Specification, network: GraphLayout) -> Sheet:
    places, count = network.places, len(network.places)
    sheet = Sheet(network.extent, 6.5 if count <= 20 else 9 if count <= 2500 else 12)
    if network.metric:
        sheet.in_metres()
    else:
        sheet.axes.set(xticks=[], yticks=[])
    if network.grid:
        _columns_and_rows(sheet, *network.grid)
    if floor := network.backdrop:
        sheet.polygons(floor.obstacles, facecolors="0.6", edgecolors="0.6", linewidths=0.3)
        sheet.polygons([floor.boundary], facecolors="none", edgecolors="0.3")
    gap = network.spacing * sheet.scale
    lines = [(places[a], places[b]) for a, b in (*network.two_way, *network.one_way)]
    colour, width = ("0.55", 1) if count <= _MOST_NAMES else ("0.8", 0.5)
    sheet.axes.add_collection(LineCollection(lines, colors=colour, linewidths=width), autolim=False)
    heads = (_arrowhead(places[a], places[b], 8 / sheet.scale) for a, b in network.one_way)
    sheet.polygons(heads, facecolors="0.3", zorder=2.1)
    dots = np.array(list(places.values())).T
    sheet.axes.scatter(*dots, s=min(gap / 8, 4) ** 2, c="0.4", linewidths=0, zorder=2.2)
    _regions(sheet, problem, places, _disc(gap))
    return sheet


def name_nodes(sheet: Sheet, problem: Specification, network: GraphLayout) -> None:
    """As many names as there is room for. A large grid has them on its axes."""
    count, gap = len(network.places), network.spacing * sheet.scale
    if count <= _MOST_NAMES and (gap >= _ROOMY or not network.grid):
        size, wide = 8 if count <= 60 else 6, set().union(*problem.regions.values())
        for cell, place in network.places.items():
            rise = size / 2 + (_disc(gap) / 2 + 1 if cell in wide else 5)
            rises = -rise, rise, -rise - 12, rise + 12
            sheet.label(cell, place, rises, size, color="0.3", bbox=_PAPER)


def _disc(gap: float) -> float:
    """The diameter of a region's mark on a node."""
    return min(max(0.9 * gap, 5), 18)


def _regions(
    sheet: Sheet, problem: Specification, places: Mapping[str, Point], across: float
) -> None:
    layers, discs = Counter[str](), []
    regions = {
        name: members
        for name, cells in problem.regions.items()
        if (members := [cell for cell in cells if cell in places])
    }
    size = 10 if len(regions) <= 30 else 6
    for (name, cells), colour in zip(regions.items(), region_colours(len(regions)), strict=True):
        # A node in several regions gets a smaller disc for each further one.
        discs += [(places[cell], (across * 0.7 ** layers[cell]) ** 2, colour) for cell in cells]
        layers.update(cells)
        if len(regions) <= _MOST_CROWDED_REGIONS:
            points = np.array([places[cell] for cell in cells])
            middle = points[np.linalg.norm(points - points.mean(0), axis=1).argmin()]
            rise = (across + size) / 2
            sheet.label(name, middle, (rise, rise + size + 1, -rise), size, weight="bold")
    if discs:
        centres, areas, colours = map(np.array, zip(*discs, strict=True))
        sheet.axes.scatter(*centres.T, s=areas, c=colours, linewidths=0, zorder=1.5)


def _arrowhead(start: Point, end: Point, most: float) -> tuple[Point, ...]:
    step = complex(*end) - complex(*start)
    tip, back = complex(*start) + 0.7 * step, -step * min(most / (abs(step) or 1), 1 / 3)
    return tuple((z.real, z.imag) for z in (tip, tip + back * (1 + 0.4j), tip + back * (1 - 0.4j)))


def _columns_and_rows(sheet: Sheet, columns: Lattice, rows: Lattice) -> None:
    """Scales from which to read the names of a grid's cells."""
    across, down = (
        (np.poly1d([1 / step, -zero / step]), np.poly1d([step, zero]))
        for zero, step in (columns, rows)
    )
    top = sheet.axes.secondary_xaxis("top", functions=across, xlabel="column: the 3 of x3y5")
    right = sheet.axes.secondary_yaxis("right", functions=down, ylabel="row: the 5 of x3y5")
    for axis in (top.xaxis, right.yaxis):
        axis.set_major_locator(MaxNLocator(20, steps=[1, 2, 5, 10], integer=True, min_n_ticks=1))
