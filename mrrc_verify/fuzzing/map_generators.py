"""Hypothesis strategies for maps, and for missions on them."""

import math

from hypothesis import strategies as st

from mrrc_verify.fuzzing.formula_generators import REGIONS
from mrrc_verify.problem import Problem, Robot, Unicycle
from mrrc_verify.world import Map

_REGION_RADIUS = 1.8
_OBSTACLE_RADIUS = 0.7
_FORMULAS = (
    "G F (r1.a & r2.b) & G F (r1.c & !r2.b)",
    "G F a & G F !a",
    "!(r1.a | r2.b) U (r1.a & r2.b)",
)


@st.composite
def _star_polygons(
    draw: st.DrawFn, centre: tuple[float, float], radius: float
) -> tuple[tuple[float, float], ...]:
    """Polygons round a point, often not convex, and sometimes very thin."""
    tenths_of_radius = draw(st.lists(st.integers(6, 10), min_size=3, max_size=6))
    first_angle = draw(st.integers(0, 11)) / 2
    aspect = draw(st.sampled_from((1, 1, 0.3, 0.01)))
    corners = []
    for n, tenths in enumerate(tenths_of_radius):
        angle = first_angle + math.tau * n / len(tenths_of_radius)
        x = centre[0] + radius * tenths / 10 * math.cos(angle)
        y = centre[1] + aspect * radius * tenths / 10 * math.sin(angle)
        corners.append((round(x, 5), round(y, 5)))
    return tuple(corners)


@st.composite
def maps(draw: st.DrawFn) -> Map:
    """Maps of 10 by 8 with the regions `a`, `b` and `c`, which may overlap, and obstacles."""
    centres = st.tuples(st.integers(2, 8), st.integers(2, 6))
    regions = {name: draw(_star_polygons(draw(centres), _REGION_RADIUS)) for name in REGIONS}
    obstacle_centres = draw(st.lists(centres, max_size=2))
    obstacles = tuple(draw(_star_polygons(centre, _OBSTACLE_RADIUS)) for centre in obstacle_centres)
    notch = [(5, 7.5)] if draw(st.booleans()) else []
    return Map(((0, 0), (10, 0), (10, 8), *notch, (0, 8)), regions, obstacles)


@st.composite
def map_missions(draw: st.DrawFn) -> Problem:
    """Two unicycles on a map, with a mission that makes them move."""
    robots = []
    for name, x in (("r1", 1), ("r2", 9)):
        y = draw(st.integers(0, 10)) / 10
        heading = draw(st.integers(0, 6))
        robots.append(Robot(name, (x, y, heading)))
    factors = st.sampled_from((1, 0.5, 2))
    return Problem(
        formula=draw(st.sampled_from(_FORMULAS)),
        map=draw(maps()),
        robots=tuple(robots),
        unicycle=Unicycle(draw(factors), 3 * draw(factors), 0.3 * draw(factors)),
    )
