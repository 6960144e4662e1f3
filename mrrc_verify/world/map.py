"""A world given as polygons."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

Point: TypeAlias = tuple[float, float]
Polygon: TypeAlias = tuple[Point, ...]


@dataclass(frozen=True)
class Map:
    """A boundary with regions and obstacles. `cells`, once present, is used as given."""

    boundary: Polygon
    regions: Mapping[str, Polygon] = field(default_factory=dict)
    obstacles: tuple[Polygon, ...] = ()
    cells: Mapping[str, Polygon] | None = None
