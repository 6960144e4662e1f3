"""Cheapest insertion: adds one need to the routes, in the gap where it costs least.

A need is one robot's part in an errand. Its stops are the places where it can be met, of which one
is chosen. A gap is the leg between two places of a route, or the route's end.

Three questions decide:
which gaps are allowed (`_positions`, `_in_order`), how much longer the route gets (`_detours`),
and, under `objective: time`, how late the team then finishes (`_add_lateness`).
"""

import math
from collections.abc import Sequence
from random import Random
from typing import NamedTuple, TypeAlias

from mrrc_verify.planning.routing.evaluation import RouteEvaluator
from mrrc_verify.planning.routing.routes import Routes, Stops
from mrrc_verify.planning.routing.schedule import EventIndex, EventSchedule, Makespans
from mrrc_verify.planning.routing.table import PlaceIndex
from mrrc_verify.problem.numbering import RobotIndex

_LATENESS_WEIGHT = 4  # what a unit of time past the target costs, in units of distance

# Work is counted, in rough microseconds, so that results do not depend on the clock.
_WORK_PER_EVENT = 2
_WORK_PER_ROUTE = 1.5
_WORK_PER_GAP = 0.35

_GapEnds: TypeAlias = tuple[list[PlaceIndex], Stops]
"""For each position in a route, the place before it and the place after it.

The second list is one shorter if the route is open, since nothing follows its last gap.
"""


class _Precedences(NamedTuple):
    """The events that must not come after a new stop, and those that must not come before it."""

    earlier: set[EventIndex]
    later: set[EventIndex]


class CheapestInsertion:
    def __init__(self, evaluator: RouteEvaluator, random: Random) -> None:
        self._evaluator = evaluator
        self._table = evaluator.table
        self._events = evaluator.events
        self._timed = evaluator.table.task.minimizes_time
        self._random = random
        self._work_per_gap = 2 * _WORK_PER_GAP if self._timed else _WORK_PER_GAP
        self.target = Makespans(0.0, 0.0)
        """Under `objective: time`, an insertion pays for the time by which it exceeds these."""
        self.work = 0.0

    def insert(self, routes: Routes, stops: Sequence[PlaceIndex], blink_rate: float = 0) -> bool:
        """Add one of these stops of one need to the routes. Returns whether any gap takes one.

        `blink_rate` is the chance of overlooking a better gap, which varies the result.
        """
        in_lap = self._table.in_lap[stops[0]]
        schedule, precedences = self._constraints(routes, stops[0])
        part = routes.part(in_lap)
        least_cost = math.inf
        best: tuple[Stops, int, PlaceIndex] | None = None  # a route, a position in it, and a stop
        for stop in stops:
            for robot in self._table.places[stop].robots:
                if in_lap and self._evaluator.stays_for_good(routes.prefixes[robot]):
                    continue
                route = part[robot]
                self.work += _WORK_PER_ROUTE + self._work_per_gap * len(route)
                positions = self._positions(routes, robot, stop)
                if precedences is not None:
                    positions = self._in_order(positions, route, precedences)
                ends = _gap_ends(routes, robot, in_lap)
                saving = self._entry_saving(routes, robot, stop) if in_lap and route else 0.0
                costs = self._detours(robot, stop, ends, positions, saving, limit=least_cost)
                if not costs:
                    continue
                if self._timed:
                    assert schedule is not None
                    self._add_lateness(costs, robot, stop, ends, schedule)
                for position, cost in costs.items():
                    if cost < least_cost and (best is None or self._random.random() >= blink_rate):
                        least_cost = cost
                        best = (route, position, stop)
        if best is None:
            return False
        route, position, stop = best
        route.insert(position, stop)
        return True

    def _constraints(
        self, routes: Routes, stop: PlaceIndex
    ) -> tuple[EventSchedule | None, _Precedences | None]:
        """The schedule of the routes and the stop's precedences, as far as they matter."""
        is_coupled = self._events.is_coupled[stop]
        if not (self._timed or is_coupled):
            return None, None
        schedule = self._events.schedule(routes)
        assert schedule is not None  # neither a removal nor an insertion makes a deadlock
        work = _WORK_PER_EVENT * len(schedule.order)
        if not is_coupled:
            self.work += work
            return schedule, None
        self.work += 2 * work
        event = self._events.event_of[stop]
        return schedule, _Precedences(schedule.ancestors(event), schedule.descendants(event))

    def _positions(self, routes: Routes, robot: RobotIndex, stop: PlaceIndex) -> range:
        """The positions in the robot's route that suit the stop. None is past where it parks."""
        table = self._table
        if table.in_lap[stop]:
            return range(len(routes.laps[robot]) + 1)
        prefix = routes.prefixes[robot]
        already_stays = self._evaluator.stays_for_good(prefix)
        if table.for_good[stop]:
            if already_stays or routes.laps[robot]:
                return range(0)
            return range(len(prefix), len(prefix) + 1)
        return range(len(prefix) if already_stays else len(prefix) + 1)

    def _in_order(self, positions: range, route: Stops, precedences: _Precedences) -> range:
        """Those positions that follow the route's earlier events, and precede its later ones."""
        first, end = positions.start, positions.stop
        event_of = self._events.event_of
        for position, stop in enumerate(route):
            if event_of[stop] in precedences.earlier:
                first = position + 1
            if event_of[stop] in precedences.later:
                end = position + 1
                break
        return range(first, end)

    def _entry_saving(self, routes: Routes, robot: RobotIndex, stop: PlaceIndex) -> float:
        """How much a new stop in the robot's lap shortens its way onto the lap."""
        from_end = self._table.distances[robot](routes.end_of_prefix(robot))
        nearest = min([from_end[other] for other in routes.laps[robot]])
        return max(0.0, nearest - from_end[stop])

    def _detours(
        self,
        robot: RobotIndex,
        stop: PlaceIndex,
        ends: _GapEnds,
        positions: range,
        saving: float,
        limit: float,
    ) -> dict[int, float]:
        """For each position, the distance that the stop adds there, less the saving.

        Positions that reach the limit are left out, since lateness can only add to their cost.
        """
        before, after = ends
        distances = self._table.distances[robot]
        # The distances from a place take a search of the graph, so ask only if they are needed.
        from_stop = distances(stop) if after or self._table.in_lap[stop] else []
        open_end = len(after)
        detours = {}
        for position in positions:
            from_previous = distances(before[position])
            if position == open_end:
                detour = from_previous[stop] - saving
            else:
                following = after[position]
                via_stop = from_previous[stop] + from_stop[following]
                detour = via_stop - from_previous[following] - saving
            if detour < limit:
                detours[position] = detour
        return detours

    def _add_lateness(
        self,
        costs: dict[int, float],
        robot: RobotIndex,
        stop: PlaceIndex,
        ends: _GapEnds,
        schedule: EventSchedule,
    ) -> None:
        """Charge each position for how far the longest path through the stop passes the target."""
        before, after = ends
        times_from = self._table.travel_times[robot]
        from_stop = times_from(stop) if after else []
        event_of = self._events.event_of
        # An event's head is its earliest time, and its tail the least time from it to the end.
        stop_head = schedule.head[event_of[stop]]
        stop_tail = schedule.tail[event_of[stop]]
        target = self.target.part(self._table.in_lap[stop])
        last_position = len(before) - 1
        for position in costs:
            previous = before[position]
            arrival = times_from(previous)[stop]
            if position > 0:
                arrival += schedule.head[event_of[previous]]
            remaining = from_stop[after[position]] if position < len(after) else 0.0
            if position < last_position:
                remaining += schedule.tail[event_of[after[position]]]
            lateness = max(stop_head, arrival) + max(stop_tail, remaining) - target
            if lateness > 0:
                costs[position] += _LATENESS_WEIGHT * lateness


def _gap_ends(routes: Routes, robot: RobotIndex, in_lap: bool) -> _GapEnds:
    if not in_lap:
        prefix = routes.prefixes[robot]
        return [robot, *prefix], prefix  # a robot's start is the place with the robot's number
    lap = routes.laps[robot]
    if not lap:
        return [routes.end_of_prefix(robot)], []
    return [lap[-1], *lap], [*lap, lap[0]]
