"""A graph on its sheet: the backdrop, the edges, the regions and the cells' names.

Sizes on the sheet are in typographic points.
"""

from collections import Counter
from collections.abc import Mapping

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator

from mrrc_verify.base.colours import REGION_OPACITY, region_colour
from mrrc_verify.pictures.sheet import Sheet
from mrrc_verify.problem.specification import Specification
from mrrc_verify.simulation.graph_layout import GraphLayout, Lattice
from mrrc_verify.world.polygon import Point

_GAP_FOR_NAMES = 32  # between the cells of a grid; from this size on, their names fit
_MOST_NAMED_NODES = 400
_MOST_NAMED_REGIONS = 120
_ARROWHEAD_LENGTH = 8
_INNER_DISC = 0.7  # of the disc under it, where a node is in several regions
# It keeps the edges off a name.
_NAME_BACKGROUND = {"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 0.3}


def graph_sheet(problem: Specification, layout: GraphLayout) -> Sheet:
    sheet = Sheet(layout.extent, _inches_for(len(layout.places)))
    if layout.metric:
        sheet.show_metres()
    else:
        sheet.axes.set(xticks=[], yticks=[])
    if layout.grid:
        columns, rows = layout.grid
        _add_grid_scales(sheet, columns, rows)
    if layout.backdrop:
        obstacles = layout.backdrop.obstacles
        sheet.polygons(obstacles, facecolors="0.6", edgecolors="0.6", linewidths=0.3)
        sheet.polygons([layout.backdrop.boundary], facecolors="none", edgecolors="0.3")
    gap = layout.spacing * sheet.scale
    _draw_edges(sheet, layout)
    xs, ys = np.array(list(layout.places.values())).T
    sheet.axes.scatter(xs, ys, s=min(gap / 8, 4) ** 2, c="0.4", linewidths=0, zorder=2.2)
    _draw_regions(sheet, problem, layout.places, _disc_diameter(gap))
    return sheet


def name_nodes(sheet: Sheet, problem: Specification, layout: GraphLayout) -> None:
    """Write as many names as there is room for. A large grid has them on its axes."""
    nodes = len(layout.places)
    gap = layout.spacing * sheet.scale
    if nodes > _MOST_NAMED_NODES or (layout.grid and gap < _GAP_FOR_NAMES):
        return
    size = 8 if nodes <= 60 else 6
    in_regions = {cell for cells in problem.regions.values() for cell in cells}
    for cell, place in layout.places.items():
        clearance = _disc_diameter(gap) / 2 + 1 if cell in in_regions else 5
        rise = size / 2 + clearance
        rises = (-rise, rise, -rise - 12, rise + 12)
        sheet.label(cell, place, rises, size, color="0.3", bbox=_NAME_BACKGROUND)


def _inches_for(nodes: int) -> float:
    if nodes <= 20:
        return 6.5
    if nodes <= 2500:
        return 9
    return 12


def _draw_edges(sheet: Sheet, layout: GraphLayout) -> None:
    places = layout.places
    edges = (*layout.two_way, *layout.one_way)
    lines = [(places[source], places[target]) for source, target in edges]
    if len(places) <= _MOST_NAMED_NODES:
        collection = LineCollection(lines, colors="0.55", linewidths=1)
    else:
        collection = LineCollection(lines, colors="0.8", linewidths=0.5)
    sheet.axes.add_collection(collection, autolim=False)
    length = _ARROWHEAD_LENGTH / sheet.scale
    heads = [_arrowhead(places[start], places[end], length) for start, end in layout.one_way]
    sheet.polygons(heads, facecolors="0.3", zorder=2.1)


def _arrowhead(start: Point, end: Point, longest: float) -> tuple[Point, ...]:
    """A triangle on the edge, past its middle. Points are complex numbers here, to turn them."""
    edge = complex(*end) - complex(*start)
    share_of_edge = min(longest / (abs(edge) or 1), 1 / 3)
    tip = complex(*start) + 0.7 * edge
    backward = -edge * share_of_edge
    sideways = 0.4j * backward
    corners = (tip, tip + backward + sideways, tip + backward - sideways)
    return tuple((corner.real, corner.imag) for corner in corners)


def _disc_diameter(gap: float) -> float:
    """The size of a region's mark on a node, given the gap between nodes."""
    return min(max(0.9 * gap, 5), 18)


def _draw_regions(
    sheet: Sheet, problem: Specification, places: Mapping[str, Point], diameter: float
) -> None:
    """A disc on each node of each region, and the region's name near its middle."""
    shown = {}
    colour_of = {}
    for region, (name, cells) in enumerate(problem.regions.items()):
        placed_cells = [cell for cell in cells if cell in places]
        if placed_cells:
            shown[name] = placed_cells
            colour_of[name] = region_colour(region)
    if not shown:
        return

    centres = []
    areas = []
    colours = []
    discs_on: Counter[str] = Counter()
    for name, cells in shown.items():
        for cell in cells:
            centres.append(places[cell])
            areas.append((diameter * _INNER_DISC ** discs_on[cell]) ** 2)
            colours.append(colour_of[name])
        discs_on.update(cells)
    xs, ys = np.array(centres).T
    sheet.axes.scatter(xs, ys, s=areas, c=colours, alpha=REGION_OPACITY, linewidths=0, zorder=1.5)

    if len(shown) > _MOST_NAMED_REGIONS:
        return
    size = 10 if len(shown) <= 30 else 6
    rise = (diameter + size) / 2
    for name, cells in shown.items():
        middle = _most_central([places[cell] for cell in cells])
        sheet.label(name, middle, (rise, rise + size + 1, -rise), size, weight="bold")


def _most_central(points: list[Point]) -> Point:
    """The point that is nearest to the mean of all."""
    distances = np.linalg.norm(np.array(points) - np.mean(points, axis=0), axis=1)
    return points[int(distances.argmin())]


def _add_grid_scales(sheet: Sheet, columns: Lattice, rows: Lattice) -> None:
    """Add scales from which to read the names of a grid's cells."""
    top = sheet.axes.secondary_xaxis(
        "top", functions=_conversions(columns), xlabel="column: the 3 of x3y5"
    )
    right = sheet.axes.secondary_yaxis(
        "right", functions=_conversions(rows), ylabel="row: the 5 of x3y5"
    )
    for axis in (top.xaxis, right.yaxis):
        axis.set_major_locator(MaxNLocator(20, steps=[1, 2, 5, 10], integer=True, min_n_ticks=1))


def _conversions(lattice: Lattice) -> tuple[np.poly1d, np.poly1d]:
    """The functions from a coordinate to the number of its column or row, and back."""
    origin, step = lattice
    return np.poly1d([1 / step, -origin / step]), np.poly1d([step, origin])
