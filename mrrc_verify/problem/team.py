"""The robots."""

from dataclasses import dataclass

from mrrc_verify.world import Graph
from mrrc_verify.world.polygon import Point


@dataclass(frozen=True)
class Robot:
    """`start` is a cell, or on a map `(x, y)` or `(x, y, heading)` of the reference point."""

    name: str
    start: str | tuple[float, ...] | None = None
    graph: Graph | None = None
    """Replaces the team's graph for this robot."""
    barred: tuple[str, ...] = ()
    """Regions that this robot cannot enter."""
    owns: tuple[str, ...] = ()
    """Regions in which the formula sees only the robots that own them."""
    radius: float | None = None
    """Of its body, in place of the team's."""
    vehicle: str | None = None
    """For `dispatch`: the VDA 5050 `manufacturer/serial number`."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "barred", tuple(self.barred))
        object.__setattr__(self, "owns", tuple(self.owns))
        if isinstance(self.start, int):
            object.__setattr__(self, "start", str(self.start))
        elif not isinstance(self.start, str | None):
            object.__setattr__(self, "start", tuple(map(float, self.start)))


def start_point(robot: Robot) -> Point | None:
    """None if the robot starts in a named cell."""
    start = robot.start
    return (start[0], start[1]) if isinstance(start, tuple) and len(start) > 1 else None


@dataclass(frozen=True)
class Unicycle:
    """Limits on v and ω, and the distance from the axle to the reference point."""

    max_speed: float = 1.0
    max_turn_rate: float = 3.0
    nose: float = 0.2

    @property
    def top_speed(self) -> float:
        """How fast the reference point can go in any direction, at any heading."""
        return min(self.max_speed, self.max_turn_rate * self.nose)
