"""What a map is cut into cells for."""

from typing import NamedTuple

from mrrc_verify.world.polygon import Point


class MeshSettings(NamedTuple):
    """By default, robots that are points."""

    radii: tuple[float, ...] = ()
    """Each robot's."""
    apart: bool = False
    """Whether their bodies must keep apart."""
    starts: tuple[Point | None, ...] = ()
    metric: bool = False
    """Whether a way from centre to centre should be about as long as the taut one."""
    fineness: int = 1
    """Divides the cells' areas."""
