"""The colours of robots and regions, which the pictures and the report share."""

import colorsys

REGION_OPACITY = 0.4
"""Cells, edges and other regions show through a region."""

# Most are from the palette of Okabe and Ito, which colour-blind readers can tell apart.
_ROBOT_COLOURS = ("#009e73", "#0072b2", "#d55e00", "#cc79a7", "#e69f00", "#56b4e9", "#8a6fd1")
_FIRST_HUE = 45  # degrees
_GOLDEN_ANGLE = 137.5  # steps of this size keep any number of hues far apart
_LIGHTNESS = 0.55
_SATURATION = 0.65


def robot_colour(robot: int) -> str:
    """The colour of the robot with this index, as `#rrggbb`."""
    return _ROBOT_COLOURS[robot % len(_ROBOT_COLOURS)]


def region_colour(region: int) -> str:
    """The colour of the problem's n-th region, counted from 0, as `#rrggbb`."""
    hue = (_FIRST_HUE + region * _GOLDEN_ANGLE) % 360
    channels = colorsys.hls_to_rgb(hue / 360, _LIGHTNESS, _SATURATION)
    return "#" + "".join(f"{round(255 * channel):02x}" for channel in channels)
