"""What routes cost, and their translation to and from lists of needs."""

import math
from collections.abc import Iterable, Sequence
from itertools import chain, pairwise
from typing import NamedTuple

from mrrc_verify.planning.errands import Agenda
from mrrc_verify.planning.numbering import NeedIndex
from mrrc_verify.planning.routing.routes import Routes, Stops
from mrrc_verify.planning.routing.schedule import EventGraph
from mrrc_verify.planning.routing.table import DistanceTable, PlaceIndex
from mrrc_verify.problem.numbering import RobotIndex


class RouteCost(NamedTuple):
    """Costs compare by the objective first. The distance breaks ties."""

    objective: float
    """The duration under `objective: time`, and otherwise the distance."""
    distance: float
    """The weight of all robots' moves, in the prefix and one lap."""


INFEASIBLE = RouteCost(math.inf, math.inf)


class LapEntry(NamedTuple):
    """How a robot gets from the end of its prefix onto its lap."""

    distance: float
    position: int
    """The position in the lap of the stop that it visits first."""


class RouteEvaluator:
    def __init__(self, table: DistanceTable) -> None:
        self.table = table
        self.events = EventGraph(table)
        self._timed = table.task.minimizes_time
        self.needs_schedule = self._timed or self.events.has_coupling
        """Whether the cost depends on when robots wait for each other."""

    def cost(self, routes: Routes) -> RouteCost:
        """The cost is infinite if some leg has no way, or if the robots would deadlock."""
        distance = 0.0
        entry_time = 0.0  # until the last robot is on its lap
        for robot, lap in enumerate(routes.laps):
            distance += self._length(robot, [robot, *routes.prefixes[robot]])
            if lap:
                entry = self.lap_entry(routes, robot)
                distance += entry.distance + self._length(robot, [*lap, lap[0]])
                entry_time = max(entry_time, self.table.durations.of_way(robot, entry.distance))
        if not self.needs_schedule:
            return RouteCost(distance, distance)
        if distance == math.inf:
            return INFEASIBLE
        schedule = self.events.schedule(routes)
        if schedule is None:
            return INFEASIBLE
        if not self._timed:
            return RouteCost(distance, distance)
        return RouteCost(entry_time + sum(self.events.makespans(schedule)), distance)

    def stays_for_good(self, prefix: Stops) -> bool:
        """Whether the prefix ends at a stop that its robot never leaves."""
        return bool(prefix) and self.table.for_good[prefix[-1]]

    def lap_entry(self, routes: Routes, robot: RobotIndex) -> LapEntry:
        """The cheapest way onto the robot's lap, which must not be empty.

        The robot may drive to either end of a leg, or the leg may make a detour to the robot.
        """
        lap = routes.laps[robot]
        end = routes.end_of_prefix(robot)
        distances = self.table.distances[robot]
        from_end = distances(end)
        entries = []
        for position in self._entry_positions(lap):
            previous, stop = lap[position - 1], lap[position]
            from_previous = distances(previous)
            detour = from_previous[end] + from_end[stop] - from_previous[stop]
            distance = min(from_end[stop], from_end[previous], detour)
            entries.append((max(0.0, distance), position))
        distance, position = min(entries)
        return LapEntry(distance, position)

    def with_laps_rotated(self, routes: Routes) -> Routes:
        """The routes with each lap starting where its robot gets onto it."""
        laps = []
        for robot, lap in enumerate(routes.laps):
            first = self.lap_entry(routes, robot).position if lap else 0
            laps.append(lap[first:] + lap[:first])
        return Routes(list(routes.prefixes), laps)

    def agenda(self, routes: Routes) -> Agenda:
        """The needs that these routes meet, and an order of the errands. They must be feasible."""
        routes = self.with_laps_rotated(routes)
        schedule = self.events.schedule(routes)
        assert schedule is not None
        order = tuple(event for event in schedule.order if self.events.is_errand(event))
        return Agenda(self.needs_of(routes.prefixes), self.needs_of(routes.laps), order)

    def needs_of(self, routes: Iterable[Stops]) -> tuple[tuple[NeedIndex, ...], ...]:
        places = self.table.places
        return tuple(tuple(places[stop].need for stop in route) for route in routes)

    def routes_for(
        self, prefixes: Sequence[Sequence[NeedIndex]], laps: Sequence[Sequence[NeedIndex]]
    ) -> Routes | None:
        """The best stops for each robot's needs; None unless each need is properly met once."""
        all_needs = list(range(len(self.table.stops_of)))
        if sorted(chain(*prefixes, *laps)) != all_needs:
            return None
        routes = Routes([], [])
        for in_lap, part in ((False, prefixes), (True, laps)):
            for robot, needs in enumerate(part):
                route = self.table.best_stops(robot, needs, from_start=not in_lap)
                if route is None or not self._is_well_formed(route, in_lap):
                    return None
                routes.part(in_lap).append(route)
        return routes

    def _is_well_formed(self, route: Stops, in_lap: bool) -> bool:
        """Whether each stop belongs in this part, and none follows one that is for good."""
        if any(self.table.in_lap[stop] != in_lap for stop in route):
            return False
        return not any(self.table.for_good[stop] for stop in route[:-1])

    def _length(self, robot: RobotIndex, places: Sequence[PlaceIndex]) -> float:
        distances = self.table.distances[robot]
        return sum(distances(a)[b] for a, b in pairwise(places))

    def _entry_positions(self, lap: Stops) -> Iterable[int]:
        """Where the lap may begin. To begin between two of its meetings would reorder them."""
        is_coupled = self.events.is_coupled
        meetings = [position for position, stop in enumerate(lap) if is_coupled[stop]]
        if not meetings:
            return range(len(lap))
        return chain(range(meetings[0] + 1), range(meetings[-1] + 1, len(lap)))
