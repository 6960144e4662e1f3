import math

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from mrrc_verify.execution.controllers import exit_feedback, stay_feedback

TRIANGLES = st.builds(
    lambda apex, height: ((0, 0), (1, 0), (apex, 10.0**height)), st.floats(-3, 4), st.floats(-5, 2)
)
SQUARE = ((0, 0), (1, 0), (1, 1), (0, 1))


def outflow(polygon, field, facet):
    """The field's outward component at both ends of the facet."""
    ends = np.array([polygon[facet], polygon[(facet + 1) % len(polygon)]], dtype=float)
    (dx, dy) = ends[1] - ends[0]
    return np.array([field(*end) for end in ends]) @ (dy, -dx)


@given(TRIANGLES)
@example(SQUARE)
@example(((0, 0), (4, 0), (3, 1), (2, 1.5), (0.5, 1)))
def test_fields_leave_by_their_facet_or_stay(polygon):
    facets, stay = range(len(polygon)), stay_feedback(polygon, 0.6)
    assert all(max(outflow(polygon, stay, facet)) < 0 for facet in facets)
    assert max(np.linalg.eigvals(stay.gain).real) < 0
    for door in facets:
        field = exit_feedback(polygon, door, 0.6)
        assert (
            max(math.hypot(*f(*corner)) for f in (field, stay) for corner in polygon) <= 0.6 + 1e-9
        )
        assert min(outflow(polygon, field, door)) > 0
        walls = [facet for facet in facets if facet != door]
        assert all(max(outflow(polygon, field, wall)) < 0 for wall in walls)


@pytest.mark.parametrize(
    "polygon", [((0, 0), (1, 0), (0.5, 0.8)), ((0, 0), (0.01, 0), (0, 5)), SQUARE]
)
def test_exits_are_nearly_as_fast_as_the_limits_allow(polygon):
    field = exit_feedback(polygon, 0, 1)
    assert min(math.hypot(*field(*corner)) for corner in polygon) > 0.9
