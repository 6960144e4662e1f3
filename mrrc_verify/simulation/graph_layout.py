"""A graph or a bare run as it is shown: where its cells are, its edges, and the floor behind it."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from mrrc_verify.problem.specification import Specification, graphs_of, radii_of
from mrrc_verify.world import Map
from mrrc_verify.world.layout import grid_of, layout
from mrrc_verify.world.polygon import Point, Polygon

_SPARSEST_GRID = 30  # squares a cell; a sparser grid is shown without its walls


class Lattice(NamedTuple):
    """Where the cells of a grid lie along one axis."""

    zero: float
    step: float


@dataclass(frozen=True)
class GraphLayout:
    places: Mapping[str, Point]
    metric: bool
    """Whether the places are the problem's own positions, and not a layout."""
    two_way: list[tuple[str, str]]
    one_way: list[tuple[str, str]]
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
    cells = {cell: None for graph in graphs for cell in graph.successors}
    if (run := problem.run) and not 0 < len(cells) <= most_cells:
        graphs, cells = [], dict.fromkeys(run.visitors)
        tracks = zip(*run.tuples, run.suffix[0], strict=True)
        steps = {(a, b): None for track in tracks for a, b in pairwise(track) if a != b}
    else:
        steps = {(a, b): None for g in graphs for a, out in g.successors.items() for b in out}
    given, backdrop = problem.positions, problem.backdrop
    places = {cell: given[cell] for cell in cells} if given else layout(list(cells), steps)
    grid = _grid(squares, places) if (squares := grid_of(cells)) else None
    if graphs and squares and grid and not backdrop:
        backdrop = _walls(squares.values(), *grid)
    lengths = [length for a, b in steps if (length := math.dist(places[a], places[b]))]
    spacing = median(lengths or [1.0])
    margin = max(spacing / 2, *radii_of(problem), 0)
    corners = [(x + side, y + side) for x, y in places.values() for side in (-margin, margin)]
    xs, ys = zip(*corners, *(backdrop.boundary if backdrop else ()), strict=True)
    return GraphLayout(
        places,
        bool(given),
        [(a, b) for a, b in steps if a < b and (b, a) in steps],
        [(a, b) for a, b in steps if (b, a) not in steps],
        backdrop,
        grid,
        spacing,
        ((min(xs), min(ys)), (max(xs), max(ys))),
    )


def _grid(
    squares: Mapping[str, tuple[int, int]], places: Mapping[str, Point]
) -> tuple[Lattice, Lattice] | None:
    found = []
    for axis, usual in enumerate((1.0, -1.0)):
        pairs = [(square[axis], places[cell][axis]) for cell, square in squares.items()]
        (first, start), (last, end) = min(pairs), max(pairs)
        step = (end - start) / (last - first) if last > first else usual
        zero = start - first * step
        if any(abs(zero + number * step - at) >= abs(step) / 100 for number, at in pairs):
            return None
        found.append(Lattice(zero, step))
    return found[0], found[1]


def _walls(squares: Collection[tuple[int, int]], across: Lattice, down: Lattice) -> Map | None:
    """The squares of a grid that are no cells, joined along each row."""

    def between(left: int, right: int, above: int, below: int) -> Polygon:
        x, to_x = (across.zero + across.step * n for n in (left + 0.5, right - 0.5))
        y, to_y = (down.zero + down.step * n for n in (above + 0.5, below - 0.5))
        return (x, y), (to_x, y), (to_x, to_y), (x, to_y)

    (left, right), (above, below) = ((min(n) - 1, max(n) + 1) for n in zip(*squares, strict=True))
    if (right - left) * (below - above) > _SPARSEST_GRID * len(squares):
        return None
    rows = {row: [left, right] for row in range(above + 1, below)}
    for column, row in squares:
        rows[row].append(column)
    gaps = ((a, b, row) for row, free in rows.items() for a, b in pairwise(sorted(free)))
    walls = tuple(between(a, b, row - 1, row + 1) for a, b, row in gaps if b > a + 1)
    return Map(between(left, right, above, below), obstacles=walls)
