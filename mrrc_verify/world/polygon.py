"""Points and polygons as plain tuples, which need no geometry library."""

from collections.abc import Iterable, Sequence
from typing import TypeAlias

Point: TypeAlias = tuple[float, float]
Polygon: TypeAlias = tuple[Point, ...]


def polygon_of(points: Iterable[Sequence[float]]) -> Polygon:
    return tuple((float(x), float(y)) for x, y in points)
