"""Affine feedback for each cell, by linear programs.

It takes a convex cell and a speed, and gives a field that stays in the cell or leaves by one facet.

The reference point's velocity is v along the heading plus ω·nose across it. So it is within the
limits at every heading if it lies in a disc. The control set U is a polygon inscribed in that disc.
An affine field lies in U, and points inward on a facet, if it does so at the corners.
"""

import math
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linprog

from mrrc_verify.base.errors import ProblemError
from mrrc_verify.base.log import warn
from mrrc_verify.execution.strategy import Cell, Exit, FacetIndex, Feedback, Strategy
from mrrc_verify.problem import Problem, Unicycle
from mrrc_verify.problem.specification import partition_of
from mrrc_verify.world.polygon import Polygon

Array: TypeAlias = NDArray[np.float64]

PARALLEL = 1 - 1e-12
"""Two unit vectors point the same way, but for rounding, if their product is at least this."""

_SIDES = 32
_ANGLES = 2 * np.pi * np.arange(_SIDES) / _SIDES
_U = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)]) / math.cos(math.pi / _SIDES)
"""U is where `_U @ u` is at most the disc's radius."""

_STIFFEST = 4  # a corner's rate over that of the straight field; more would chatter when sampled
_SLOWEST_CORNER_WEIGHT = 100  # the other corners' progress only breaks ties
_FURTHEST_AIM = 2.0  # past a facet: the diameter of a normalized cell
_SMALLEST_LIMIT = 1e-6  # of the map's size; less is surely a mistake of units


class _AffineField(NamedTuple):
    """The velocity `gain @ x + offset`, in a normalized cell and with a top speed of 1."""

    gain: Array
    offset: Array


class _NormalizedCell(NamedTuple):
    """A cell that is moved and scaled, so that its corners lie in the unit disc."""

    centre: Array
    corners: Array
    scale: float


def with_controllers(strategies: tuple[Strategy, ...], problem: Problem) -> tuple[Strategy, ...]:
    """The strategies with the cells that each robot uses, and their controllers."""
    assert problem.map is not None
    unicycle = unicycle_of(problem)
    partition = partition_of(problem)
    speed = unicycle.top_speed

    def cells_of(strategy: Strategy) -> dict[str, Cell]:
        exits: dict[str, dict[str, Exit]] = {name: {} for name in strategy.prefix + strategy.suffix}
        for source, target in strategy.steps():
            facet = partition.facets[source][target]
            feedback = exit_feedback(partition.cells[source], facet, speed)
            exits[source][target] = Exit(facet, feedback)
        cells = {}
        for name in exits:
            polygon = partition.cells[name]
            cells[name] = Cell(polygon, stay_feedback(polygon, speed), exits[name])
        return cells

    return tuple(
        replace(strategy, unicycle=unicycle, cells=cells_of(strategy)) for strategy in strategies
    )


def unicycle_of(problem: Problem) -> Unicycle:
    """The problem's limits, or else some that suit the size of its map."""
    assert problem.map is not None
    size = float(np.ptp(problem.map.boundary, axis=0).max())
    unicycle = problem.unicycle
    if unicycle is None:
        unicycle = _assumed_unicycle(size)
    if min(unicycle.top_speed, unicycle.nose) < _SMALLEST_LIMIT * size:
        raise ProblemError(
            f"these limits leave no room to move on a map of size {size:g} m: a nose of "
            f"{unicycle.nose:g} m can be steered at {unicycle.top_speed:g} m/s; check the units",
            ["unicycle"],
        )
    return unicycle


def _assumed_unicycle(map_size: float) -> Unicycle:
    """The default limits suit a map of about 10 m. They are scaled by the nearest power of ten."""
    scale = 10.0 ** round(math.log10(map_size / 10))
    unicycle = Unicycle(max_speed=scale, max_turn_rate=3.0, nose=scale / 5)
    warn(
        "no `unicycle` is given; assuming max_speed %g m/s, max_turn_rate %g rad/s and nose %g m",
        unicycle.max_speed,
        unicycle.max_turn_rate,
        unicycle.nose,
    )
    return unicycle


@lru_cache(4096)
def stay_feedback(polygon: Polygon, radius: float) -> Feedback:
    """Keeps the cell invariant, and converges to a point well inside it.

    `radius` is that of the disc of velocities: the top speed.
    """
    centre, corners, scale = _normalized(polygon)
    to_centre = -corners / (corners**2).sum(1)[:, None]
    gain, offset = _fastest_field(corners, aims=np.zeros((1, 2)), progress=to_centre)
    equilibrium = np.linalg.lstsq(gain, -offset, rcond=None)[0]
    velocities = (corners - equilibrium) @ gain.T
    if not _points_inward(corners, velocities).all():
        equilibrium = np.zeros(2)
        gain = _straight_field(corners, equilibrium).gain
    return _feedback(centre + equilibrium * scale, gain * radius / scale, np.zeros(2))


@lru_cache(4096)
def exit_feedback(polygon: Polygon, facet: FacetIndex, radius: float) -> Feedback:
    """Leaves the cell through this facet, and no other, in finite time."""
    centre, corners, scale = _normalized(polygon)
    normals = outward_normals(corners)
    walls = np.flatnonzero(normals @ normals[facet] < PARALLEL)
    aims = _aims_past(corners, facet, walls)
    outward = np.tile(normals[facet], (len(corners), 1))
    gain, offset = _fastest_field(corners, aims, progress=outward)

    velocities = corners @ gain.T + offset
    avoids_walls = _points_inward(corners, velocities)[walls].all()
    nears_exit = (velocities @ normals[facet] > 0).all()
    if not (avoids_walls and nears_exit):
        gain, offset = _straight_field(corners, aims[-1])
    return _feedback(centre, gain * radius / scale, offset * radius)


def _aims_past(corners: Array, facet: FacetIndex, walls: NDArray[np.intp]) -> Array:
    """Three points past the facet's middle, which keep half of its distance from the walls.

    One lies straight out. The others, a near and a far one, lie on the ray from the centre.
    """
    normals = outward_normals(corners)
    middle = (corners[facet] + corners[(facet + 1) % len(corners)]) / 2
    clearances = ((corners - middle) * normals).sum(1)[walls]

    def longest_step(direction: Array) -> Array:
        approach_rates = normals[walls] @ direction
        approached = approach_rates > 0
        half_ways = clearances[approached] / approach_rates[approached] / 2
        return np.asarray(direction * half_ways.min(initial=_FURTHEST_AIM))

    straight_out = longest_step(normals[facet])
    along_ray = longest_step(middle / np.linalg.norm(middle))
    return np.asarray(middle + np.array([straight_out, along_ray / 4, along_ray]))


def _normalized(polygon: Polygon) -> _NormalizedCell:
    centre = np.mean(polygon, axis=0)
    scale = float(np.linalg.norm(polygon - centre, axis=1).max())
    return _NormalizedCell(centre, (polygon - centre) / scale, scale)


def outward_normals(corners: Array) -> Array:
    """The unit normal of each facet of an anticlockwise polygon."""
    sides = np.roll(corners, -1, axis=0) - corners
    turned_right = sides[:, ::-1] * [1, -1]
    return np.asarray(turned_right / np.linalg.norm(sides, axis=1)[:, None])


def _points_inward(corners: Array, velocities: Array) -> NDArray[np.bool_]:
    """For each facet, whether the velocities at both its corners point into the cell."""
    normals = outward_normals(corners)
    at_start = (normals * velocities).sum(1)
    at_end = (normals * np.roll(velocities, -1, axis=0)).sum(1)
    return np.asarray((at_start < 0) & (at_end < 0))


def _straight_field(corners: Array, aim: Array) -> _AffineField:
    """The fastest field in U that leads straight towards a point. It is always feasible."""
    rate = 1 / ((aim - corners) @ _U.T).max()
    return _AffineField(gain=-rate * np.eye(2), offset=rate * aim)


def _fastest_field(corners: Array, aims: Array, progress: Array) -> _AffineField:
    """The field in U that makes most progress at its slowest corner, and then at the others.

    `progress` has the direction that counts at each corner. There the velocity is a positive mix
    of the directions to the aims, which keeps it clear of the facets. The linear program's
    variables are the weights of those mixes, and last, the least progress.
    """
    corner_count = len(corners)
    weight_count = corner_count * len(aims)
    variable_count = weight_count + 1

    # Each of these, times the variables, gives what its name says.
    velocities = _corner_velocities(corners, aims)
    corner_progress = np.einsum("ij,ijk->ik", progress, velocities)
    corner_progress /= corner_progress.max()
    least_progress = np.eye(variable_count)[-1]
    speeds = (_U @ velocities).reshape(corner_count * _SIDES, -1)
    # Beyond three corners, the velocities must fit one affine field.
    homogeneous = np.column_stack([corners, np.ones(corner_count)])
    dependencies = np.linalg.svd(homogeneous.T)[2][3:]
    misfits = np.tensordot(dependencies, velocities, 1).reshape(-1, variable_count)

    straight = _straight_field(corners, aims[-1])
    largest_weight = -_STIFFEST * straight.gain[0, 0]
    result = linprog(
        -least_progress - corner_progress.sum(0) / _SLOWEST_CORNER_WEIGHT,
        A_ub=np.vstack([speeds, least_progress - corner_progress]),
        b_ub=np.append(np.ones(len(speeds)), np.zeros(corner_count)),
        A_eq=misfits,
        b_eq=np.zeros(len(misfits)),
        bounds=[(0, largest_weight)] * weight_count + [(0, None)],
    )
    if result.status != 0:
        return straight
    fitted = np.linalg.lstsq(homogeneous, velocities @ result.x, rcond=None)[0]
    fitted /= max(1, (homogeneous @ fitted @ _U.T).max())  # rounding may have left U
    return _AffineField(gain=fitted[:2].T, offset=fitted[2])


def _corner_velocities(corners: Array, aims: Array) -> Array:
    """For each corner, the matrix that turns the program's variables into its velocity."""
    velocities = np.zeros((len(corners), 2, len(corners) * len(aims) + 1))
    for index, corner in enumerate(corners):
        first_weight = index * len(aims)
        velocities[index, :, first_weight : first_weight + len(aims)] = (aims - corner).T
    return velocities


def _feedback(origin: Array, gain: Array, offset: Array) -> Feedback:
    """The same numbers as plain floats, so that a robot needs no numpy."""
    (x, y), (a, b), (c, d), (u, v) = np.vstack([origin, gain, offset]).tolist()
    return Feedback(origin=(x, y), gain=((a, b), (c, d)), offset=(u, v))
