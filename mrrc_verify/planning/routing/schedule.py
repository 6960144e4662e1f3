"""When each errand is done, if robots follow their routes and wait for each other.

The mission and the routes together make a precedence graph. Its longest paths are the times, as in
the critical path method. A node is an event: an errand, at which all its robots are present
together. Robots that stay for good need not arrive together, so each of them has its own event.
"""

from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from mrrc_verify.planning.errands import Errands, When, transitive_closure
from mrrc_verify.planning.routing.routes import Routes
from mrrc_verify.planning.routing.table import DistanceTable

EventIndex: TypeAlias = int
"""An errand's own index. The arrivals of robots that stay for good follow the errands."""

Successors: TypeAlias = list[list[tuple[EventIndex, float]]]
"""For each event, the events that come next, each with the least time between the two."""

_NO_EVENT = -1


class Makespans(NamedTuple):
    """How long the team takes for the prefix, and for one lap."""

    prefix: float
    lap: float

    def part(self, in_lap: bool) -> float:
        return self.lap if in_lap else self.prefix


class EventSchedule(NamedTuple):
    order: list[EventIndex]
    """The events by time, which is also a topological order."""
    successors: Successors
    head: list[float]
    """For each event, its earliest time, from the beginning of the prefix or of the lap."""
    tail: list[float]
    """For each event, the least time from it to the end of the prefix or of the lap."""

    def descendants(self, event: EventIndex) -> set[EventIndex]:
        """The event, and all that wait for it."""
        arcs = [[later for later, _ in successors] for successors in self.successors]
        return transitive_closure(arcs, event) | {event}

    def ancestors(self, event: EventIndex) -> set[EventIndex]:
        """The event, and all that it waits for."""
        found = {event}
        for earlier in reversed(self.order):
            for later, _ in self.successors[earlier]:
                if later in found:
                    found.add(earlier)
                    break
        return found


class EventGraph:
    """The mission's events, and the order that it demands of them whatever the routes."""

    def __init__(self, table: DistanceTable) -> None:
        self._table = table
        errands = table.task.errands
        need_events = _events_of_needs(errands)
        self._errand_count = len(errands.errands)
        arrivals = [event for event in need_events if not self.is_errand(event)]
        event_count = self._errand_count + len(arrivals)

        self.event_of = [_NO_EVENT] * table.team_size
        """For each place, its event. A start has none."""
        self._in_lap = [False] * event_count
        for stop in table.stops:
            event = need_events[table.places[stop].need]
            self.event_of.append(event)
            self._in_lap[event] = table.in_lap[stop]

        # The needs of one errand are neighbours in the list, so this finds the meetings.
        coupled_events = {a for a, b in pairwise(need_events) if a == b}
        self._successors: Successors = [[] for _ in range(event_count)]
        for later, predecessors in enumerate(errands.before):
            for earlier in sorted(predecessors):
                self._successors[earlier].append((later, 0.0))
                coupled_events |= {earlier, later}
        self.is_coupled = [event in coupled_events for event in self.event_of]
        """For each place, whether its errand is a meeting, or must precede or follow another."""
        self.has_coupling = bool(coupled_events)
        """Whether any errand is. Only then can a robot have to wait for another."""

    def is_errand(self, event: EventIndex) -> bool:
        return event < self._errand_count

    def neighbours(self, events: Iterable[EventIndex]) -> set[EventIndex]:
        """These events, and those just before or after them in the mission."""
        given = set(events)
        found = set(given)
        for earlier, successors in enumerate(self._successors):
            for later, _ in successors:
                if earlier in given or later in given:
                    found.update((earlier, later))
        return found

    def schedule(self, routes: Routes) -> EventSchedule | None:
        """None if the robots would deadlock. Needs may be missing from the routes."""
        successors = [list(arcs) for arcs in self._successors]
        head = [0.0] * len(successors)
        tail = [0.0] * len(successors)
        self._add_routes(routes, successors, head, tail)
        order = _forward_pass(successors, head)
        if len(order) < len(successors):
            return None
        _backward_pass(successors, order, tail)
        order.sort(key=lambda event: head[event])
        return EventSchedule(order, successors, head, tail)

    def makespans(self, schedule: EventSchedule) -> Makespans:
        prefix = lap = 0.0
        for in_lap, head, tail in zip(self._in_lap, schedule.head, schedule.tail, strict=True):
            if in_lap:
                lap = max(lap, head + tail)
            else:
                prefix = max(prefix, head + tail)
        return Makespans(prefix, lap)

    def _add_routes(
        self, routes: Routes, successors: Successors, head: list[float], tail: list[float]
    ) -> None:
        """Enter the time of each leg. The leg from a start is a head, a lap's last one a tail."""
        event_of = self.event_of
        for in_lap in (False, True):
            for robot, route in enumerate(routes.part(in_lap)):
                if not route:
                    continue
                times_from = self._table.travel_times[robot]
                if in_lap:
                    last = event_of[route[-1]]
                    tail[last] = max(tail[last], times_from(route[-1])[route[0]])
                else:
                    first = event_of[route[0]]
                    head[first] = max(head[first], times_from(robot)[route[0]])
                for a, b in pairwise(route):
                    successors[event_of[a]].append((event_of[b], times_from(a)[b]))


def _events_of_needs(errands: Errands) -> list[EventIndex]:
    events = []
    next_arrival = len(errands.errands)
    for index, need in enumerate(errands.needs):
        if errands.when(index) is When.FOR_GOOD:
            events.append(next_arrival)
            next_arrival += 1
        else:
            events.append(need.errand)
    return events


def _forward_pass(successors: Successors, head: list[float]) -> list[EventIndex]:
    """Complete the heads, and return a topological order. It lacks what waits for a cycle."""
    in_degree = [0] * len(successors)
    for arcs in successors:
        for later, _ in arcs:
            in_degree[later] += 1
    order = [event for event, degree in enumerate(in_degree) if degree == 0]
    for event in order:  # which grows meanwhile
        for later, time in successors[event]:
            if head[event] + time > head[later]:
                head[later] = head[event] + time
            in_degree[later] -= 1
            if in_degree[later] == 0:
                order.append(later)
    return order


def _backward_pass(successors: Successors, order: list[EventIndex], tail: list[float]) -> None:
    """Complete the tails."""
    for event in reversed(order):
        for later, time in successors[event]:
            if time + tail[later] > tail[event]:
                tail[event] = time + tail[later]
