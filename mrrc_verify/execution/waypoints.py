"""Waypoints that keep a robot near the shortest path through its cells.

The path is pulled taut, like a string, between portals. A portal is a facet less a margin at each
end. Each waypoint lies just past its portal, and inside every other facet of the cell before. Cells
are convex, so from anywhere in that cell the straight line to it leaves by that facet alone.
"""

from dataclasses import replace

import numpy as np
from scipy.optimize import minimize

from mrrc_verify.execution.controllers import PARALLEL, Array, outward_normals
from mrrc_verify.execution.strategy import Cell, FacetIndex, Strategy
from mrrc_verify.world.polygon import Point

_MARGIN_NOSES = 0.5  # how far a waypoint keeps from a corner, and lies past a facet
_LARGEST_TRIM = 0.25  # the share of a facet that each margin may take, so that a portal remains
_LAP_WEIGHT = 4  # a lap is driven again and again, so its length counts more than the prefix's


def with_waypoints(strategy: Strategy, start: Point | None) -> Strategy:
    """The strategy with its `way`.

    It gets none if a cell has two facets in line, since no waypoint can choose between those.
    """
    assert strategy.unicycle is not None
    cells = strategy.cells
    if not all(_is_strictly_convex(cell) for cell in cells.values()):
        return strategy
    margin = _MARGIN_NOSES * strategy.unicycle.nose
    resting_point = cells[strategy.cell(0)].stay.origin
    origin = np.array(resting_point if start is None else start)
    waypoints = [_towards(origin, np.array(resting_point), margin)]
    steps = strategy.steps()
    if steps:
        portals = np.array([_portal(cells[source], target, margin) for source, target in steps])
        crossings = _shortest_crossings(portals - origin, len(strategy.prefix), margin) + origin
        for (source, target), crossing in zip(steps, crossings, strict=True):
            facet = cells[source].exits[target].facet
            waypoints.append(_past_facet(cells[source], cells[target], facet, crossing, margin))
    return replace(strategy, way=tuple((float(x), float(y)) for x, y in waypoints))


def _is_strictly_convex(cell: Cell) -> bool:
    normals = outward_normals(np.array(cell.corners))
    cosines = (normals * np.roll(normals, 1, axis=0)).sum(1)
    return bool((cosines < PARALLEL).all())


def _towards(start: Array, goal: Array, distance: float) -> Array:
    """The point at this distance from the start, or the goal if that is nearer."""
    direction = goal - start
    length = float(np.linalg.norm(direction))
    share = distance / length if length > distance else 1
    return start + direction * share


def _portal(cell: Cell, target: str, margin: float) -> Array:
    """The two ends of the part of the facet that the robot may cross."""
    facet = cell.exits[target].facet
    first = np.array(cell.corners[facet])
    second = np.array(cell.corners[(facet + 1) % len(cell.corners)])
    width = float(np.linalg.norm(second - first))
    trim = (second - first) * min(_LARGEST_TRIM, margin / width)
    return np.array([first + trim, second - trim])


def _shortest_crossings(portals: Array, lap_start: int, margin: float) -> Array:
    """A point on each portal, such that the path from (0, 0) through them is shortest.

    The portals from index `lap_start` on repeat. The search measures in margins, so that it does
    not depend on the map's unit.
    """
    first_ends = portals[:, 0] / margin
    directions = (portals[:, 1] - portals[:, 0]) / margin
    widths = np.linalg.norm(directions, axis=1)
    directions /= widths[:, None]

    # Point 0 is the origin, and point n + 1 lies on portal n. A leg leads from a tail to a head.
    tails = np.arange(len(portals))
    heads = tails + 1
    if lap_start < len(portals):  # one more leg closes the lap
        tails = np.append(tails, len(portals))
        heads = np.append(heads, lap_start + 1)
    weights = np.where(tails > lap_start, _LAP_WEIGHT, 1)

    def points_at(offsets: Array) -> Array:
        return np.asarray(first_ends + directions * offsets[:, None])

    def length_and_gradient(offsets: Array) -> tuple[float, Array]:
        points = np.vstack([np.zeros(2), points_at(offsets)])
        legs = points[heads] - points[tails]
        lengths = np.sqrt((legs**2).sum(1) + 1)  # rounded off, so that it has a slope everywhere
        pulls = legs * (weights / lengths)[:, None]
        gradients = np.zeros_like(points)
        np.add.at(gradients, heads, pulls)
        np.add.at(gradients, tails, -pulls)
        return float(weights @ lengths), (gradients[1:] * directions).sum(1)

    bounds = np.column_stack([np.zeros_like(widths), widths])
    shortest = minimize(
        length_and_gradient, widths / 2, jac=True, method="L-BFGS-B", bounds=bounds, tol=1e-7
    )
    return points_at(np.clip(shortest.x, 0, widths)) * margin


def _past_facet(
    source: Cell, target: Cell, facet: FacetIndex, crossing: Array, margin: float
) -> Array:
    """Straight on from the crossing, by at most half the way to any other line of either cell."""
    behind = np.array(source.corners)
    ahead = np.array(target.corners)
    corners = np.vstack([behind, ahead])
    normals = np.vstack([outward_normals(behind), outward_normals(ahead)])
    clearances = ((corners - crossing) * normals).sum(1)
    approach_rates = normals @ normals[facet]
    approach_rates[facet] = 0
    approached = approach_rates > 0
    distance = (clearances[approached] / approach_rates[approached] / 2).min(initial=margin)
    return np.asarray(crossing + distance * normals[facet])
