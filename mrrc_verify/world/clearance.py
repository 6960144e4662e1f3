"""The space that a body's centre can be in, and how finely to cut it.

Two bodies keep apart by keeping out of cells that are near each other, so large cells waste room.
"""

import math
from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np
import shapely

from mrrc_verify.world.mesh_settings import MeshSettings

_BEVEL = 1.1  # how far a corner's margin may reach, in radii: more makes fewer cells
_SIDE = 5  # of a cell, in radii, where there is no reason for another
_CELLS_A_ROBOT, _MOST_CELLS = 60, 4000  # but about so many at least and at most
_CELLS_A_REGION = 12
_SMALLEST = 5000  # a cell's size on the grid, below which its corners would be joined


def inset(free: Any, radius: float) -> Any:
    """A part of the free space whose every point is further than the radius from its edge."""
    for margin in (1.002, 1.015, 1.1):  # GEOS may simplify the outline by a hundredth of the radius
        inner = free.buffer(-radius * margin - 4, join_style="mitre", mitre_limit=_BEVEL)
        if not shapely.dwithin(free.boundary, inner, radius + 2):
            break
    return inner


def largest_area(settings: MeshSettings, scale: float, free: float) -> float:
    """Of a cell in the open, on the grid."""
    radius = max(settings.radii) * scale
    usual = min(_triangle(_SIDE * radius), free / (_CELLS_A_ROBOT * len(settings.radii)))
    return _finer(max(usual, free / _MOST_CELLS), radius, settings.fineness)


def largest_in_region(settings: MeshSettings, scale: float, region: float) -> float:
    """Robots meet in regions, so there should be room for several."""
    return _finer(region / _CELLS_A_REGION, max(settings.radii) * scale, settings.fineness)


def _finer(area: float, radius: float, fineness: int) -> float:
    """A cell that is much smaller than a body gains little room, and is near very many others."""
    return max(max(area, _triangle(radius)) / fineness, _triangle(radius / 2))


def _triangle(side: float) -> float:
    return side**2 * math.sqrt(3) / 4


def pads(radii: Sequence[float], starts: Sequence[Any], largest: float) -> list[Any]:
    """Ever larger rings round each start that is near another, so that their cells are apart."""
    sizes: dict[int, float] = {}
    side = math.sqrt(largest)
    at_points = [robot for robot, start in enumerate(starts) if start is not None]
    for a, b in combinations(at_points, 2):
        size = (math.dist(starts[a], starts[b]) - radii[a] - radii[b]) / 2.5
        if _SMALLEST < size < 1.5 * side:
            for robot in (a, b):
                sizes[robot] = min(size, sizes.get(robot, side / 2))
    rings: list[Any] = []
    for robot, size in sizes.items():
        corners = 3
        while size < side:
            turns = 0.3 + len(rings) + np.arange(corners) * math.tau / corners
            ring = starts[robot] + size * np.column_stack([np.cos(turns), np.sin(turns)])
            rings.append(shapely.Polygon(np.round(ring)))
            size *= 2.5
            corners = 6
    return rings
