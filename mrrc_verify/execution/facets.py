"""The sides of a convex cell, in a form that tells quickly how far inside a point is."""

import math
from itertools import pairwise
from typing import NamedTuple

from mrrc_verify.execution.strategy import Cell


class Facet(NamedTuple):
    """One side of a cell: its first corner, and the unit normal that points into the cell."""

    x: float
    y: float
    inward_x: float
    inward_y: float
    height: float
    """The depth of the cell's resting point, which its `stay` controller converges to."""

    def depth(self, x: float, y: float) -> float:
        """How far this point lies inside the facet's line. It is negative outside."""
        return (x - self.x) * self.inward_x + (y - self.y) * self.inward_y

    @property
    def tolerance(self) -> float:
        """A point so near to the facet is on it. Far from the origin, rounding is coarser."""
        return 1e-9 * self.height + 8 * math.ulp(abs(self.x) + abs(self.y))


def facets_of(cell: Cell) -> list[Facet]:
    rest_x, rest_y = cell.stay.origin
    facets = []
    for (x, y), (end_x, end_y) in pairwise((*cell.corners, cell.corners[0])):
        length = math.hypot(end_x - x, end_y - y)
        inward_x = (y - end_y) / length
        inward_y = (end_x - x) / length
        height = (rest_x - x) * inward_x + (rest_y - y) * inward_y
        facets.append(Facet(x, y, inward_x, inward_y, height))
    return facets
