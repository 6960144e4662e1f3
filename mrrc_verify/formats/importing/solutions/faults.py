"""What makes paths no solution: walls, jumps and collisions, and ends that a scenario denies."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from mrrc_verify.formats.importing.movingai import Grid, Trip, cell_name
from mrrc_verify.formats.importing.solutions.solution import Place


class Fault(NamedTuple):
    robot: str
    time: int
    cause: str


class Paths(NamedTuple):
    names: Sequence[str]
    steps: Sequence[Sequence[Place]]
    """The team's places at each time, as x and y."""

    def wrong_ends(self, scenarios: Sequence[Mapping[str, Trip]], goals: bool) -> Iterator[Fault]:
        """The starts, or the goals, that are not the scenario's."""
        time, verb = (len(self.steps) - 1, "ends") if goals else (0, "starts")
        for trips in (scenario.values() for scenario in scenarios):
            for name, place, trip in zip(self.names, self.steps[time], trips, strict=False):
                if goals and trip.is_optional:
                    continue
                cell, due = cell_name(*place), trip.goals[0] if goals else trip.start
                if cell != due:
                    cause = f"robot {name!r} {verb} in {cell} at time {time}, but the scenario"
                    yield Fault(name, time, f"{cause} at {trip.source} says {due}")

    def faults(self, grid: Grid | None, diagonal: bool) -> Iterator[Fault]:
        """The earliest first."""
        before: Sequence[Place] = self.steps[0]
        for time, now in enumerate(self.steps):
            for name, here, there in zip(self.names, before, now, strict=True):
                if (here != there or not time) and (cause := _misstep(here, there, grid, diagonal)):
                    yield Fault(name, time, f"at time {time}, robot {name!r} {cause}")
            for first, second, cause in _collisions(before, now):
                pair = f"robots {self.names[first]!r} and {self.names[second]!r}"
                mover = first if before[second] == now[second] and time else second
                yield Fault(self.names[mover], time, f"at time {time}, {pair} {cause}")
            before = now


def _misstep(here: Place, there: Place, grid: Grid | None, diagonal: bool) -> str | None:
    (a, b), (x, y) = here, there
    if x < 0 or y < 0 or (grid and there not in grid.free):
        if grid and 0 <= x < grid.width and 0 <= y < grid.height:
            return f"is in {cell_name(x, y)}, a wall of {grid.path}"
        size = f" of {grid.width} by {grid.height} cells" if grid else ""
        return f"is in {cell_name(x, y)}, off the map{size}"
    if abs(x - a) + abs(y - b) < 2:
        return None
    step = f"from {cell_name(a, b)} to {cell_name(x, y)}"
    if not abs(x - a) == abs(y - b) == 1:
        return f"jumps {step}"
    if not diagonal:
        return f"jumps {step}; a diagonal step needs --diagonal"
    if grid and not ((a, y) in grid.free and (x, b) in grid.free):
        return f"cuts a wall's corner {step}"
    return None


def _collisions(before: Sequence[Place], now: Sequence[Place]) -> Iterator[tuple[int, int, str]]:
    """A robot may enter a cell that another leaves, unless the two trade places."""
    holders: dict[Place, int] = {}
    for robot, (here, there) in enumerate(zip(before, now, strict=True)):
        if (other := holders.setdefault(there, robot)) != robot:
            yield other, robot, f"collide in {cell_name(*there)}"
        elif here != there and here in holders and before[holders[here]] == there:
            yield holders[here], robot, f"swap {cell_name(*there)} and {cell_name(*here)}"
