"""The places of a routing problem, and the distances and travel times between them.

A place is a robot's start or a stop. A need has a stop for each of its cells or, if those are too
many, one for them all. A distance is the weight of the moves between the nearest cells of two
places, so no walk through some places in turn is shorter than the sum of the distances.
"""

import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import cache, partial
from typing import NamedTuple, TypeAlias

import numpy as np

from mrrc_verify.planning.errands import Need, When
from mrrc_verify.planning.numbering import NeedIndex
from mrrc_verify.planning.task import Task
from mrrc_verify.problem.durations import Durations
from mrrc_verify.problem.numbering import RobotIndex

PlaceIndex: TypeAlias = int
"""A position in `DistanceTable.places`. A robot's start has the robot's own index."""

Rows: TypeAlias = Callable[[PlaceIndex], list[float]]
"""Gives a value for the way from one place to each place. A row is computed when first used."""

NO_NEED = -1
_CELL_LIMITS = 64, 32, 16, 8, 4, 2, 1  # tried in turn; a need with more cells is not split by cell


class Place(NamedTuple):
    need: NeedIndex
    """The need that is met here; `NO_NEED` for a robot's start."""
    robots: frozenset[RobotIndex]
    """The robots that may use the place."""
    cells: frozenset[str]


class _PartialRoute(NamedTuple):
    length: float
    places: list[PlaceIndex]


class DistanceTable:
    """Numbers the places, with the starts first, and measures the ways between them."""

    def __init__(self, task: Task, most_stops: int, by_fleet: bool = False) -> None:
        """It makes about `most_stops` stops at most. `by_fleet` gives each fleet its own stops."""
        self.task = task
        self.team_size = len(task.systems)
        self.durations = Durations(task.problem)
        self.representative = self._representatives()
        """For each robot, the first robot that has the same distances and travel times."""
        self.fleets = self._fleets()
        """Sets of robots that differ only in their starts."""

        self.places = self._starts() + self._stops(most_stops, by_fleet)
        self.in_lap = [False] * self.team_size
        """For each place, whether it is visited in every lap. The others belong to the prefix."""
        self.for_good = [False] * self.team_size
        """For each place, whether its robot stays there for good."""
        self.stops_of: list[list[PlaceIndex]] = [[] for _ in task.errands.needs]
        """For each need, the stops that meet it. Routes visit one of them."""
        for stop in self.stops:
            need = self.places[stop].need
            self.stops_of[need].append(stop)
            when = task.errands.when(need)
            self.in_lap.append(when is When.EACH_LAP)
            self.for_good.append(when is When.FOR_GOOD)

        index = task.router.areas.index
        cells = [sorted(index[cell] for cell in place.cells) for place in self.places]
        self._cells = np.concatenate(cells)
        self._offsets = np.cumsum([0, *map(len, cells)])  # where each place begins in `_cells`
        self.distances = self._cached_rows(self._distances_from)
        """`distances[robot](a)[b]` is the distance from place a to place b. It may be infinite."""
        self.travel_times = self._cached_rows(self._travel_times_from)
        """`travel_times[robot](a)[b]` is the time that the robot takes for that distance."""

    @property
    def stops(self) -> range:
        """The places that are no starts."""
        return range(self.team_size, len(self.places))

    def pace(self, robot: RobotIndex) -> float:
        """The time that the robot takes for one unit of distance."""
        return self.durations.of_way(robot, 1)

    def best_stops(
        self, robot: RobotIndex, needs: Sequence[NeedIndex], from_start: bool
    ) -> list[PlaceIndex] | None:
        """The stops on the shortest way through these needs in turn; None if there is no way."""
        routes = [_PartialRoute(0.0, [robot])] if from_start else []
        for need in needs:
            stops = [stop for stop in self.stops_of[need] if robot in self.places[stop].robots]
            if not stops:
                return None
            routes = [self._shortest_extension(robot, routes, stop) for stop in stops]
        if not routes:
            return []
        shortest = min(routes)
        if shortest.length == math.inf:
            return None
        return shortest.places[1:] if from_start else shortest.places

    def _shortest_extension(
        self, robot: RobotIndex, routes: Sequence[_PartialRoute], stop: PlaceIndex
    ) -> _PartialRoute:
        """The shortest of the routes when each goes on to this stop."""
        if not routes:
            return _PartialRoute(0.0, [stop])
        distances = self.distances[robot]
        options = ((length + distances(places[-1])[stop], places) for length, places in routes)
        length, places = min(options)
        return _PartialRoute(length, [*places, stop])

    def _representatives(self) -> list[RobotIndex]:
        first_of_kind: dict[Hashable, RobotIndex] = {}
        representatives = []
        for robot, system in enumerate(self.task.systems):
            kind = (id(system.successors), self.task.allowed[robot], self.pace(robot))
            representatives.append(first_of_kind.setdefault(kind, robot))
        return representatives

    def _fleets(self) -> list[frozenset[RobotIndex]]:
        needs = self.task.errands.needs
        eligible_sets = {option.robots for need in needs for option in need.options}
        fleets: dict[Hashable, list[RobotIndex]] = {}
        for robot, representative in enumerate(self.representative):
            eligibility = tuple(robot in robots for robots in eligible_sets)
            fleets.setdefault((representative, eligibility), []).append(robot)
        return [frozenset(fleet) for fleet in fleets.values()]

    def _starts(self) -> list[Place]:
        return [
            Place(NO_NEED, frozenset([robot]), frozenset([system.start]))
            for robot, system in enumerate(self.task.systems)
        ]

    def _stops(self, most_stops: int, by_fleet: bool) -> list[Place]:
        """The stops of all needs, split as finely as the limit allows."""
        needs = self.task.errands.needs
        if by_fleet and len(self.fleets) * len(needs) <= most_stops:
            groups = self.fleets
        else:
            groups = [frozenset(range(self.team_size))]
        for cell_limit in _CELL_LIMITS:
            stops: list[Place] = []
            for index, need in enumerate(needs):
                stops += _stops_of_need(index, need, groups, cell_limit)
            if len(stops) <= most_stops:
                break
        return stops

    def _cached_rows(self, row: Callable[[RobotIndex, PlaceIndex], list[float]]) -> list[Rows]:
        """Rows for each robot. Robots with one representative share theirs."""
        shared = {robot: cache(partial(row, robot)) for robot in set(self.representative)}
        return [shared[robot] for robot in self.representative]

    def _distances_from(self, robot: RobotIndex, place: PlaceIndex) -> list[float]:
        self.task.deadline.check()
        sources = self._cells[self._offsets[place] : self._offsets[place + 1]]
        to_cells = self.task.router.spread(robot, sources, self.task.allowed[robot])
        to_places = np.minimum.reduceat(to_cells[self._cells], self._offsets[:-1])
        row: list[float] = to_places.tolist()
        return row

    def _travel_times_from(self, robot: RobotIndex, place: PlaceIndex) -> list[float]:
        of_way = self.durations.of_way
        return [of_way(robot, distance) for distance in self.distances[robot](place)]


def _stops_of_need(
    index: NeedIndex, need: Need, groups: Sequence[frozenset[RobotIndex]], cell_limit: int
) -> Iterator[Place]:
    """A stop for each option and group of robots, and for each cell if the cells are few."""
    split_by_cell = sum(len(option.cells) for option in need.options) <= cell_limit
    for option in need.options:
        if not option.cells:
            continue
        pieces = [option.cells]
        if split_by_cell:
            pieces = [frozenset([cell]) for cell in sorted(option.cells)]
        for group in groups:
            # Many stops share the option's own set, which saves memory in a large team.
            robots = option.robots if option.robots <= group else option.robots & group
            if robots:
                for cells in pieces:
                    yield Place(index, robots, cells)
