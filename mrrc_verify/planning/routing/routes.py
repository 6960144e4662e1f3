"""A solution of the routing problem: the stops that each robot visits, in order."""

from typing import NamedTuple, TypeAlias

from mrrc_verify.planning.routing.table import PlaceIndex
from mrrc_verify.problem.numbering import RobotIndex

Stops: TypeAlias = list[PlaceIndex]
"""One route. It does not list the robot's start."""


class Routes(NamedTuple):
    """Two routes for each robot. Either may be empty."""

    prefixes: list[Stops]
    """What each robot visits once. A stop at which it stays for good comes last."""
    laps: list[Stops]
    """What each robot then visits again and again. The first stop follows the last."""

    @staticmethod
    def empty(team_size: int) -> "Routes":
        return Routes([[] for _ in range(team_size)], [[] for _ in range(team_size)])

    def part(self, in_lap: bool) -> list[Stops]:
        """The laps, or else the prefixes."""
        return self.laps if in_lap else self.prefixes

    def end_of_prefix(self, robot: RobotIndex) -> PlaceIndex:
        """The last stop of the robot's prefix, or its start if there is none."""
        prefix = self.prefixes[robot]
        return prefix[-1] if prefix else robot

    def without(self, stops: set[PlaceIndex]) -> "Routes":
        """A copy that lacks these stops."""
        prefixes = [[stop for stop in route if stop not in stops] for route in self.prefixes]
        laps = [[stop for stop in route if stop not in stops] for route in self.laps]
        return Routes(prefixes, laps)
