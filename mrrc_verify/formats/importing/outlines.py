"""From pixels to polygons that never claim a blocked pixel."""

from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from mrrc_verify.base.errors import ProblemError

MAX_STRIPS = 500_000

_SAFETY = 0.95  # the share of the tolerance that a chord may use


def traced(free: NDArray[np.bool_]) -> Any:
    """The union of the free pixels, where `free[y, x]` is the unit square at (x, y)."""
    # A strip is a stretch of free pixels in one row. Changes along a row begin and end one in turn.
    padded = np.pad(free, ((0, 0), (1, 1)))
    rows, columns = np.nonzero(np.diff(padded, axis=1))
    if len(rows) > 2 * MAX_STRIPS:
        cause = f"the image is too noisy: past the limit of {MAX_STRIPS:,} stretches of free pixels"
        raise ProblemError(cause, ["image"])
    left, right = columns[::2], columns[1::2]
    bottom = rows[::2]
    return shapely.union_all(shapely.box(left, bottom, right, bottom + 1))


def shrunk(polygon: Any, tolerance: float) -> Any:
    """A part of the polygon with fewer corners, whose edge is within `tolerance` of its own."""
    polygon = shapely.geometry.polygon.orient(polygon.simplify(0))
    outer, *holes = (
        shapely.make_valid(shapely.Polygon(_chords(np.array(ring.coords), tolerance)))
        for ring in (polygon.exterior, *polygon.interiors)
    )
    simple = outer.buffer(0).difference(shapely.union_all(holes).buffer(0))
    return simple if polygon.covers(simple) else simple.intersection(polygon)


def _chords(ring: NDArray[np.float64], tolerance: float) -> NDArray[np.float64]:
    """Douglas and Peucker's method, with chords only on the left, where the free space is."""
    farthest = int(np.linalg.norm(ring - ring[0], axis=1).argmax())
    kept = {0, farthest}
    spans = [(0, farthest), (farthest, len(ring) - 1)]
    for first, last in spans:  # the list grows as spans are split
        chord = ring[last] - ring[first]
        between = ring[first + 1 : last] - ring[first]
        if not len(between):
            continue
        leftward = between @ (-chord[1], chord[0])
        along = np.clip(between @ chord / (chord @ chord), 0, 1)
        distances = np.linalg.norm(between - np.outer(along, chord), axis=1)
        if leftward.max() > 0:  # the chord would cut through blocked pixels
            worst = int(leftward.argmax())
        elif distances.max() >= tolerance * _SAFETY:
            worst = int(distances.argmax())
        else:
            continue
        split = first + 1 + worst
        kept.add(split)
        spans += [(first, split), (split, last)]
    return ring[sorted(kept)] if len(kept) > 3 else ring


def corners(ring: Any) -> list[list[float]]:
    return [[x, y] for x, y, *_ in ring.coords[:-1]]


def floor_plan(floor: Any) -> dict[str, Any]:
    """The entries of `map` for a polygon with holes."""
    holes = [corners(ring) for ring in floor.interiors]
    return {"boundary": corners(floor.exterior), "regions": {}, "obstacles": holes}


def pieces(shape: Any) -> list[Any]:
    """Its polygons, without the lines and points that cutting leaves over."""
    return [part for part in shapely.get_parts(shapely.get_parts(shape)) if part.area]
