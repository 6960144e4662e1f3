"""Places for the cells of a graph that has no positions. The same graph always gets the same.

Each connected part is laid out by pivot MDS (Brandes and Pich, 2006), and a small one is then
relaxed by stress majorization, so that distances in the picture follow those in the graph.
"""

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from mrrc_verify.world.polygon import Point

Places: TypeAlias = NDArray[np.complex128]

_GRID_CELL = re.compile(r"x(0|[1-9][0-9]{0,5})y(0|[1-9][0-9]{0,5})")
_PIVOTS = 16
_MOST_RELAXED = 300  # cells of a part; relaxing takes their square
_ROUNDS = 120
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))


def grid_of(cells: Iterable[str]) -> dict[str, tuple[int, int]] | None:
    """Each cell's column and row, if all are named like `x3y5`."""
    squares = {}
    for cell in cells:
        if not (named := _GRID_CELL.fullmatch(cell)):
            return None
        squares[cell] = int(named[1]), int(named[2])
    return squares


def layout(cells: Sequence[str], edges: Iterable[tuple[str, str]]) -> dict[str, Point]:
    """An edge is about 1 long, and y points up. A grid has its row 0 at the top."""
    if squares := grid_of(cells):
        return {cell: (float(x), float(-y)) for cell, (x, y) in squares.items()}
    neighbours: dict[str, list[str]] = {cell: [] for cell in cells}
    for a, b in edges:
        neighbours[a].append(b)
        neighbours[b].append(a)
    parts: list[list[str]] = []
    seen: set[str] = set()
    for cell in cells:
        if cell not in seen:
            parts.append(list(_hops(neighbours, cell)))
            seen.update(parts[-1])
    packed = _packed([_component_layout(part, neighbours) for part in parts])
    return {
        cell: (round(place.real, 4), round(place.imag, 4))
        for part, places in zip(parts, packed, strict=True)
        for cell, place in zip(part, places.tolist(), strict=True)
    }


def _hops(neighbours: Mapping[str, Sequence[str]], source: str) -> dict[str, int]:
    hops, queue = {source: 0}, [source]
    for cell in queue:
        for other in neighbours[cell]:
            if other not in hops:
                hops[other] = hops[cell] + 1
                queue.append(other)
    return hops


def _component_layout(cells: list[str], neighbours: Mapping[str, Sequence[str]]) -> Places:
    """The places of one connected component, as complex numbers."""
    if len(cells) <= 2:
        return np.arange(len(cells), dtype=complex)
    index = {cell: number for number, cell in enumerate(cells)}
    sources, targets = np.array([(index[a], index[b]) for a in cells for b in neighbours[a]]).T

    def distances(source: int) -> list[int]:
        hops = _hops(neighbours, cells[source])
        return [hops[cell] for cell in cells]

    from_pivots = [distances(0)]
    while len(from_pivots) < min(_PIVOTS, len(cells)):
        farthest = int(np.min(from_pivots, axis=0).argmax())
        from_pivots.append(distances(farthest))
    places = _pivot_mds(from_pivots)
    edge_length = abs(places[sources] - places[targets]).mean()
    places = _spread(places / edge_length)
    if len(cells) <= _MOST_RELAXED:
        places = _relaxed(places, np.array([distances(n) for n in range(len(cells))], dtype=float))
    # Turn it so that the edges are as level or upright as they can be. The fourth power makes
    # directions equal that differ by a right angle.
    tilt = np.angle(((places[sources] - places[targets]) ** 4).sum()) / 4
    return np.asarray(places * np.exp(-1j * tilt))


def _pivot_mds(from_pivots: list[list[int]]) -> Places:
    """The two main axes of the squared distances from the pivots, centred both ways."""
    squares = np.square(from_pivots, dtype=float)
    squares -= squares.mean(0)
    squares -= squares.mean(1, keepdims=True)
    values, vectors = np.linalg.eigh(squares @ squares.T)
    two_largest = slice(None, -3, -1)
    scales = np.maximum(values[two_largest, None], 1e-6) ** 0.25
    axes = vectors[:, two_largest].T @ squares / scales
    axes *= np.where(axes[:, :1] > 0, -1, 1)  # an eigenvector's sign is arbitrary
    return np.asarray(axes[0] - 1j * axes[1])


def _spread(places: Places) -> Places:
    """Cells that the pivots cannot tell apart, such as a hub's leaves, go on a spiral."""
    taken, ranks = Counter[complex](), []
    for place in np.round(places, 2).tolist():
        ranks.append(taken[place])
        taken[place] += 1
    return np.asarray(places + 0.4 * np.sqrt(ranks) * np.exp(1j * _GOLDEN_ANGLE * np.array(ranks)))


def _relaxed(places: Places, distances: NDArray[np.float64]) -> Places:
    weights = (distances + np.eye(len(places))) ** -2 - np.eye(len(places))
    solver, pulls = np.linalg.pinv(np.diag(weights.sum(1)) - weights), weights * distances
    for _ in range(_ROUNDS):
        gaps = places[:, None] - places
        # No matrix product: at this size, waking BLAS's threads takes longer than the sum.
        forces = (gaps * (pulls / np.maximum(abs(gaps), 1e-9))).sum(1)
        places, before = (solver * forces).sum(1), places
        if abs(places - before).max() < 1e-3:
            break
    return places


def _packed(parts: list[Places]) -> Iterator[Places]:
    """The parts side by side, in rows that make a page somewhat wider than high."""
    sizes = [(np.ptp(part.real) + 1, np.ptp(part.imag) + 1) for part in parts]
    page = math.sqrt(2.2 * sum(width * height for width, height in sizes))
    x = y = tallest = 0.0
    for part, (width, height) in zip(parts, sizes, strict=True):
        if x and x + width > page:
            x, y, tallest = 0.0, y - tallest, 0.0
        yield part + complex(x - part.real.min(), y - part.imag.max())
        x, tallest = x + width, max(tallest, height)
