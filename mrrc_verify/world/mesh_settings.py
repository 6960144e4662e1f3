"""The settings under which a map is cut into cells."""

from typing import NamedTuple

from mrrc_verify.world.polygon import Point


class MeshSettings(NamedTuple):
    """By default the cells are for robots that are points."""

    radii: tuple[float, ...] = ()
    """Each robot's radius."""
    apart: bool = False
    """Whether their bodies must keep apart."""
    starts: tuple[Point | None, ...] = ()
    metric: bool = False
    """Whether a way from centre to centre should be about as long as the shortest one."""
    fineness: int = 1
    """Divides the cells' areas."""
