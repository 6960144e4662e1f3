"""A graph or a bare run as it is shown: where its cells are, its edges, and the floor behind it."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import median
from typing import NamedTuple, TypeAlias

from mrrc_verify.problem.run import Run
from mrrc_verify.problem.specification import Specification, graphs_of, radii_of
from mrrc_verify.world import Map
from mrrc_verify.world.layout import grid_of, layout
from mrrc_verify.world.polygon import Point, Polygon

_SPARSEST_GRID = 30  # squares a cell; a sparser grid is shown without its walls
_OFF_GRID = 100  # a cell lies on a grid if it is off by less than one part in so many of a square

_Arc: TypeAlias = tuple[str, str]
"""An edge, from one cell to another."""
_Square: TypeAlias = tuple[int, int]
"""A column and a row."""


class Lattice(NamedTuple):
    """Where the cells of a grid lie along one axis."""

    zero: float
    step: float

    def at(self, index: float) -> float:
        """The coordinate of this column or row."""
        return self.zero + self.step * index


@dataclass(frozen=True)
class GraphLayout:
    places: Mapping[str, Point]
    metric: bool
    """Whether the places are the problem's own positions, and not a layout."""
    two_way: list[_Arc]
    one_way: list[_Arc]
    backdrop: Map | None
    grid: tuple[Lattice, Lattice] | None
    """The columns and the rows, if the cells are named like `x3y5` and lie accordingly."""
    spacing: float
    """The length of a typical edge."""
    extent: tuple[Point, Point]
    """The lower left and the upper right corner of all that is shown."""


def graph_layout_of(problem: Specification, most_cells: float = math.inf) -> GraphLayout:
    """The robots' graphs together. Without any, or with too many cells, the run's own steps."""
    graphs = graphs_of(problem)
    # Dictionaries stand for sets here, since the layout depends on the order.
    cells = {cell: None for graph in graphs for cell in graph.successors}
    if problem.run and not 0 < len(cells) <= most_cells:
        graphs = []
        cells = dict.fromkeys(problem.run.visitors)
        arcs = _arcs_of_run(problem.run)
    else:
        arcs = _arcs_of_graphs(graph.successors for graph in graphs)

    positions = problem.positions
    places = {cell: positions[cell] for cell in cells} if positions else layout(list(cells), arcs)
    squares = grid_of(cells)
    grid = _grid(squares, places) if squares else None
    backdrop = problem.backdrop
    if graphs and squares and grid and not backdrop:
        backdrop = _walls(squares.values(), columns=grid[0], rows=grid[1])
    spacing = _typical_length(arcs, places)
    margin = max(spacing / 2, *radii_of(problem), 0)
    return GraphLayout(
        places=places,
        metric=bool(positions),
        two_way=[(a, b) for a, b in arcs if a < b and (b, a) in arcs],
        one_way=[(a, b) for a, b in arcs if (b, a) not in arcs],
        backdrop=backdrop,
        grid=grid,
        spacing=spacing,
        extent=_extent(places.values(), margin, backdrop),
    )


def _arcs_of_run(run: Run) -> dict[_Arc, None]:
    tracks = zip(*run.tuples, run.suffix[0], strict=True)
    return {(a, b): None for track in tracks for a, b in pairwise(track) if a != b}


def _arcs_of_graphs(graphs: Iterable[Mapping[str, Iterable[str]]]) -> dict[_Arc, None]:
    arcs: dict[_Arc, None] = {}
    for successors in graphs:
        for source, targets in successors.items():
            for target in targets:
                arcs[source, target] = None
    return arcs


def _typical_length(arcs: Iterable[_Arc], places: Mapping[str, Point]) -> float:
    lengths = [math.dist(places[source], places[target]) for source, target in arcs]
    positive = [length for length in lengths if length > 0]
    return median(positive) if positive else 1.0


def _extent(places: Iterable[Point], margin: float, backdrop: Map | None) -> tuple[Point, Point]:
    corners = [(x + side, y + side) for x, y in places for side in (-margin, margin)]
    if backdrop:
        corners += backdrop.boundary
    xs, ys = zip(*corners, strict=True)
    return (min(xs), min(ys)), (max(xs), max(ys))


def _grid(
    squares: Mapping[str, _Square], places: Mapping[str, Point]
) -> tuple[Lattice, Lattice] | None:
    """The columns and the rows, if the cells lie where their squares say."""
    xs = [(column, places[cell][0]) for cell, (column, _) in squares.items()]
    ys = [(row, places[cell][1]) for cell, (_, row) in squares.items()]
    columns = _lattice(xs, default_step=1.0)
    rows = _lattice(ys, default_step=-1.0)  # row 0 is at the top
    if columns is None or rows is None:
        return None
    return columns, rows


def _lattice(coordinates: Sequence[tuple[int, float]], default_step: float) -> Lattice | None:
    """The even spacing that puts each index at its coordinate, if there is one."""
    first, start = min(coordinates)
    last, end = max(coordinates)
    step = (end - start) / (last - first) if last > first else default_step
    lattice = Lattice(zero=start - first * step, step=step)
    tolerance = abs(step) / _OFF_GRID
    if any(abs(lattice.at(index) - coordinate) >= tolerance for index, coordinate in coordinates):
        return None
    return lattice


def _walls(squares: Collection[_Square], columns: Lattice, rows: Lattice) -> Map | None:
    """The squares of a grid that are no cells, joined along each row."""

    def rectangle_between(left: int, right: int, above: int, below: int) -> Polygon:
        """The squares strictly between these columns and these rows."""
        x, to_x = columns.at(left + 0.5), columns.at(right - 0.5)
        y, to_y = rows.at(above + 0.5), rows.at(below - 0.5)
        return (x, y), (to_x, y), (to_x, to_y), (x, to_y)

    # These lie just outside the grid.
    left = min(column for column, _ in squares) - 1
    right = max(column for column, _ in squares) + 1
    above = min(row for _, row in squares) - 1
    below = max(row for _, row in squares) + 1
    if (right - left) * (below - above) > _SPARSEST_GRID * len(squares):
        return None

    free_columns = {row: [left, right] for row in range(above + 1, below)}
    for column, row in squares:
        free_columns[row].append(column)
    walls = []
    for row, free in free_columns.items():
        for column, next_free in pairwise(sorted(free)):
            if next_free > column + 1:
                walls.append(rectangle_between(column, next_free, row - 1, row + 1))
    return Map(rectangle_between(left, right, above, below), obstacles=tuple(walls))
