"""What makes paths no solution: walls, jumps and collisions, and ends that a scenario denies."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from mrrc_verify.formats.importing.movingai import Grid, GridPoint, Trip, cell_name
from mrrc_verify.formats.importing.solutions.solution import TimeStep
from mrrc_verify.problem.numbering import RobotIndex


class Fault(NamedTuple):
    robot: str
    time: TimeStep
    cause: str


class Paths(NamedTuple):
    names: Sequence[str]
    steps: Sequence[Sequence[GridPoint]]
    """The team's places at each time, as x and y."""

    def wrong_starts(self, scenarios: Sequence[Mapping[str, Trip]]) -> Iterator[Fault]:
        for name, cell, trip in self._with_trips(scenarios, time=0):
            if cell != trip.start:
                cause = f"robot {name!r} starts in {cell} at time 0, but the scenario"
                yield Fault(name, 0, f"{cause} at {trip.source} says {trip.start}")

    def wrong_goals(self, scenarios: Sequence[Mapping[str, Trip]]) -> Iterator[Fault]:
        time = len(self.steps) - 1
        for name, cell, trip in self._with_trips(scenarios, time):
            if not trip.is_optional and cell != trip.goals[0]:
                cause = f"robot {name!r} ends in {cell} at time {time}, but the scenario"
                yield Fault(name, time, f"{cause} at {trip.source} says {trip.goals[0]}")

    def _with_trips(
        self, scenarios: Sequence[Mapping[str, Trip]], time: TimeStep
    ) -> Iterator[tuple[str, str, Trip]]:
        """Each robot's name and its cell at this time, with its trip in each scenario."""
        for scenario in scenarios:
            trips = scenario.values()
            for name, (x, y), trip in zip(self.names, self.steps[time], trips, strict=False):
                yield name, cell_name(x, y), trip

    def faults(self, grid: Grid | None, diagonal: bool) -> Iterator[Fault]:
        """The steps that no robot can take, and the collisions, the earliest first."""
        before: Sequence[GridPoint] = self.steps[0]
        for time, now in enumerate(self.steps):
            for name, here, there in zip(self.names, before, now, strict=True):
                if here == there and time > 0:
                    continue  # the cell was checked when the robot came
                if cause := _misstep(here, there, grid, diagonal):
                    yield Fault(name, time, f"at time {time}, robot {name!r} {cause}")
            for first, second, cause in _collisions(before, now):
                pair = f"robots {self.names[first]!r} and {self.names[second]!r}"
                second_waits = time > 0 and before[second] == now[second]
                blamed = first if second_waits else second
                yield Fault(self.names[blamed], time, f"at time {time}, {pair} {cause}")
            before = now


def _misstep(here: GridPoint, there: GridPoint, grid: Grid | None, diagonal: bool) -> str | None:
    old_x, old_y = here
    x, y = there
    if x < 0 or y < 0 or (grid and there not in grid.free):
        if grid and 0 <= x < grid.width and 0 <= y < grid.height:
            return f"is in {cell_name(x, y)}, a wall of {grid.path}"
        size = f" of {grid.width} by {grid.height} cells" if grid else ""
        return f"is in {cell_name(x, y)}, off the map{size}"
    dx, dy = abs(x - old_x), abs(y - old_y)
    if dx + dy <= 1:
        return None
    step = f"from {cell_name(old_x, old_y)} to {cell_name(x, y)}"
    if dx != 1 or dy != 1:
        return f"jumps {step}"
    if not diagonal:
        return f"jumps {step}; a diagonal step needs --diagonal"
    if grid and not ((old_x, y) in grid.free and (x, old_y) in grid.free):
        return f"cuts a wall's corner {step}"
    return None


def _collisions(
    before: Sequence[GridPoint], now: Sequence[GridPoint]
) -> Iterator[tuple[RobotIndex, RobotIndex, str]]:
    """A robot may enter a cell that another leaves, unless the two trade places."""
    occupants: dict[GridPoint, RobotIndex] = {}
    for robot, (here, there) in enumerate(zip(before, now, strict=True)):
        occupant = occupants.setdefault(there, robot)
        if occupant != robot:
            yield occupant, robot, f"collide in {cell_name(*there)}"
        elif here != there and here in occupants and before[occupants[here]] == there:
            yield occupants[here], robot, f"swap {cell_name(*there)} and {cell_name(*here)}"
