"""What every picture starts from: a figure with axes, on which labels keep clear of each other."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from mrrc_verify.pictures.fonts import text_properties
from mrrc_verify.world.polygon import Point, Polygon

_POINTS_PER_INCH = 72
_MARGIN = 0.03  # on each side, as a share of the longer side
_MOST_ELONGATED = 5  # the longer side over the shorter; a thinner strip has no room for labels
_MOST_HEIGHT = 0.85  # as a share of the greatest width
# In inches: the room for the axes' scales, and the width that a legend needs.
_SCALE_WIDTH = 0.8
_SCALE_HEIGHT = 0.7
_LEAST_WIDTH = 5


class _LabelBox(NamedTuple):
    """The middle and the size of a label, in typographic points."""

    x: float
    y: float
    half_width: float
    height: float

    def overlaps(self, other: "_LabelBox") -> bool:
        in_x = abs(self.x - other.x) < self.half_width + other.half_width
        in_y = abs(self.y - other.y) < (self.height + other.height) / 2
        return in_x and in_y


class Sheet:
    """A figure in the shape of what it shows, which knows where there is room for a label."""

    def __init__(self, corners: Sequence[Point], inches: float) -> None:
        """The axes hold all the corners, and are at most so many inches wide."""
        low = np.min(corners, axis=0)
        high = np.max(corners, axis=0)
        middle = (low + high) / 2
        size = high - low + 2 * _MARGIN * (high - low).max()
        size = np.maximum(size, size.max() / _MOST_ELONGATED)
        width, height = size * min(inches / size[0], _MOST_HEIGHT * inches / size[1])
        self.scale = float(_POINTS_PER_INCH * width / size[0])
        """About so many typographic points stand for one unit."""
        figsize = (max(width + _SCALE_WIDTH, _LEAST_WIDTH), height + _SCALE_HEIGHT)
        self.figure = Figure(figsize=figsize, layout="constrained")
        xlim, ylim = zip(middle - size / 2, middle + size / 2, strict=True)
        self.axes: Any = self.figure.add_subplot(aspect="equal", xlim=xlim, ylim=ylim)
        self._labels: list[_LabelBox] = []

    def show_metres(self) -> None:
        """Give the axes scales in metres, and a faint grid from which to read places."""
        axes = self.axes
        axes.set(xlabel="x (m)", ylabel="y (m)")
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10]))
        axes.ticklabel_format(useOffset=False, scilimits=(-5, 9))
        axes.minorticks_on()
        axes.grid(color="#4a78b5", alpha=0.35, linewidth=0.5, linestyle=":")

    def polygons(self, polygons: Iterable[Polygon], **style: Any) -> None:
        style.setdefault("linewidths", 0.7)
        self.axes.add_collection(PolyCollection(list(polygons), **style), autolim=False)

    def label(
        self, name: str, at: Sequence[float], rises: Sequence[float], size: float, **style: Any
    ) -> None:
        """Write the name at the first of these heights above the point that is free, if any is.

        The heights and the font's size are in typographic points.
        """
        x = at[0] * self.scale
        y = at[1] * self.scale
        half_width = (0.31 * len(name) + 0.15) * size  # a letter is about 0.62 of its size wide
        shift = self._shift_into_view(x, half_width)
        for rise in rises:
            box = _LabelBox(x + shift, y + rise, half_width, size)
            if any(box.overlaps(other) for other in self._labels):
                continue
            self._labels.append(box)
            text = self.axes.annotate(
                "",
                at,
                xytext=(shift, rise),
                textcoords="offset points",
                ha="center",
                va="center",
                size=size,
                zorder=6,
                **style,
            )
            text.set(in_layout=False, **text_properties(name))
            return

    def _shift_into_view(self, x: float, half_width: float) -> float:
        """How far a label must move to the right, so as to stay inside the axes."""
        left, right = self.axes.get_xlim()
        past_left = max(left * self.scale + half_width - x, 0)
        past_right = max(x + half_width - right * self.scale, 0)
        return float(past_left - past_right)
