"""The release logic: a pure state machine, from vehicles' states and the time to orders.

A node is released when the plan clears it, judging by the nodes that other vehicles have reported.
Reports only ever add to what is known, so a lost or late message can delay a vehicle, but never
release it. Nothing is stored: the orders that the vehicles hold say where a drive has got to.
docs/dispatch.md has the argument.
"""

from collections.abc import Iterator
from itertools import count

from mrrc_verify.dispatching.line import RETRY, Line
from mrrc_verify.dispatching.messages import (
    Begun,
    InstantAction,
    Order,
    OrderId,
    Output,
    Reached,
    State,
)
from mrrc_verify.dispatching.precedence import Clearance, MovePrecedence
from mrrc_verify.dispatching.resumption import Reports, drive_underway, fingerprint, progress
from mrrc_verify.dispatching.settings import MOST_AHEAD, DispatchSettings
from mrrc_verify.dispatching.site import Site
from mrrc_verify.dispatching.vehicle import Vehicle
from mrrc_verify.problem import Problem

_ROLL_CALL = 2.0  # seconds after which silent vehicles are asked by an order that releases no move


class Dispatcher:
    """Each method takes the time, in seconds since 1970, and returns what to send and to log.

    `token` is a word that no other dispatcher has had.
    """

    def __init__(
        self, problem: Problem, settings: DispatchSettings, token: str, now: float
    ) -> None:
        self.precedence, self.site = MovePrecedence(problem), Site(problem, settings)
        self.lines = [Line(token, now) for _ in problem.team]
        self.goals = self.precedence.goals(settings.laps)
        self.ahead = [settings.ahead_on(route.once_round) for route in self.precedence.routes]
        self.wayward: set[int] = set()
        """The vehicles that have left the plan since the first move was released."""
        self._is_underway = False
        self._plan, self._token, self._since = fingerprint(problem), token, now
        self._serials = count()
        self._start_over()

    def _start_over(self) -> None:
        """Also when a vehicle that missed the roll call turns out to be in an earlier drive."""
        self.begun: Begun | None = None
        self.vehicles = [Vehicle(route, self.site) for route in self.precedence.routes]
        self.clearance = Clearance(self.precedence, *[[0] * len(self.vehicles)] * 2)
        self.strays = dict.fromkeys(range(len(self.vehicles)), True)
        """The vehicles that are not on their routes, and whether each holds up the whole fleet."""

    @property
    def is_done(self) -> bool:
        return not self.strays and all(map(self.has_arrived, range(len(self.vehicles))))

    def has_arrived(self, robot: int) -> bool:
        return self.vehicles[robot].reached >= self.goals[robot]

    def report(self, robot: int, state: State, now: float) -> list[Output]:
        line, sent = self.lines[robot], self.vehicles[robot].sent
        was_in_doubt, was_silent = line.freshness.in_doubt, self.begun and not line.freshness.latest
        is_possible = self._is_possible(robot, state)
        if not line.freshness.believes(state, now, sent and str(sent.id), is_possible):
            return [] if was_in_doubt and line.asked > line.heard else [self._ask(robot, now)]
        line.heard, line.is_offline = now, False
        if was_silent and not self._is_underway and (order := self._of_this_plan(state)):
            reports = {robot: (state, order)}
            if not self._order_of(state) and drive_underway(self.vehicles, reports):
                self._start_over()
        return list(self._take(robot, state, now) if self.begun else self._muster(now))

    def connection(self, robot: int, is_online: bool, now: float) -> list[Output]:
        """The broker's word may be out of date, so any later state overrules it."""
        self.lines[robot].is_offline = not is_online
        return [self._ask(robot, now)]

    def tick(self, now: float) -> list[Output]:
        """Call it several times a second: it repeats what may have been lost."""
        outputs = [] if self.begun else list(self._muster(now))
        for robot in range(len(self.vehicles)):
            for duty in (self._serve, self._resend, self._poll):
                outputs += duty(robot, now)
        return outputs

    def _is_hampered(self, robot: int) -> bool:
        return bool(self.vehicles[robot].trouble) or self.lines[robot].is_offline

    def _serve(self, robot: int, now: float) -> Iterator[Order]:
        """Send the vehicle what more it may have, once it has confirmed its last order."""
        vehicle, line, held = self.vehicles[robot], self.lines[robot], self.vehicles[robot].holding
        if not self.begun or vehicle.sent or self._is_hampered(robot):
            return
        if not held and line.freshness.latest and line.freshness.in_doubt:
            return
        first, goal = held.base if held else vehicle.restart, self.goals[robot]
        # The order grows by half its length at a time, which saves messages.
        room = self.ahead[robot] - vehicle.reached % max(1, self.ahead[robot] // 2)
        last = int(min(goal, vehicle.reached + room))
        base = self._way(robot, first, self.clearance.cleared(robot, last))
        last = int(min(goal, max(last, base + 1)))
        if base == first and (held or (first and vehicle.is_placed and self.has_arrived(robot))):
            return
        if base <= vehicle.released and now < line.ordered + RETRY:  # it has just refused as much
            return
        if held:
            vehicle.sent = Order(robot, held.id, held.update + 1, first, base, max(base, last))
        else:
            serial = f"{self._token[:4]}{next(self._serials)}"
            name = OrderId(self._plan, self.begun.drive, first, serial)
            vehicle.sent = Order(robot, name, 0, first, base, last, vehicle.slack)
        if vehicle.reached == vehicle.released:
            line.moved = now
        if base > first:
            self._is_underway = True
            self.wayward.update(self.strays)
        vehicle.released = max(vehicle.released, base)
        line.ordered = line.resent = now
        yield vehicle.sent

    def _way(self, robot: int, first: int, last: int) -> int:
        """How far from the one node towards the other the vehicle gets, for those that stray."""
        if last <= first or any(self.strays.values()):
            return first
        nodes = range(first, last) if self.strays else ()
        return next((node for node in nodes if self.obstacles(robot, node)), last)

    def obstacles(self, robot: int, node: int) -> list[int]:
        """The strays that stand near the vehicle's edge from this node."""
        route = self.vehicles[robot].route
        return [
            stray
            for stray in self.strays
            if (point := self.vehicles[stray].position)
            and self.site.obstructs(stray, point, robot, route[node], route[node + 1])
        ]

    def _resend(self, robot: int, now: float) -> Iterator[Order]:
        sent, line = self.vehicles[robot].sent, self.lines[robot]
        if sent and line.is_resend_due(now) and not self._is_hampered(robot):
            line.resent = now
            if self._way(robot, sent.first, sent.base) == sent.base:
                yield sent

    def _poll(self, robot: int, now: float) -> Iterator[Output]:
        vehicle = self.vehicles[robot]
        is_busy = vehicle.sent is not None or vehicle.reached < vehicle.released
        owes_news = is_busy or robot in self.strays or self._is_hampered(robot)
        if self.lines[robot].is_request_due(now, owes_news):
            yield from self._clear_away(robot)
            yield self._ask(robot, now)

    def _ask(self, robot: int, now: float) -> InstantAction:
        self.lines[robot].asked = now
        return InstantAction(robot, "stateRequest", self.lines[robot].freshness.request())

    def _clear_away(self, robot: int) -> Iterator[Output]:
        """Cancel what an earlier drive has left of an order, once the vehicle stands at its end."""
        state = (freshness := self.lines[robot].freshness).latest
        if self.begun and state and state.ahead and not freshness.in_doubt:
            is_leftover = OrderId.read(state.order) and not self._order_of(state)
            if is_leftover and state.automatic and not any(each for _, each in state.ahead):
                yield InstantAction(robot, "cancelOrder", freshness.new_id())

    def _of_this_plan(self, state: State | None) -> OrderId | None:
        order = state and OrderId.read(state.order)
        return order if order and order.plan == self._plan else None

    def _order_of(self, state: State) -> OrderId | None:
        """The state's order, if it is of this drive."""
        order = self._of_this_plan(state)
        return order if order and self.begun and order.drive == self.begun.drive else None

    def _is_possible(self, robot: int, state: State) -> bool:
        vehicle, order = self.vehicles[robot], self._order_of(state)
        if not order or (base := vehicle.base(state, order)) <= vehicle.released:
            return True
        # The last orders of the dispatcher before may have been on their way.
        is_near = self.begun and self.begun.resumed and base <= vehicle.released + MOST_AHEAD
        return bool(is_near) and self.clearance.cleared(robot, base) == base

    def _muster(self, now: float) -> Iterator[Output]:
        """Once all have reported, resume the drive that they are in, or begin a new one."""
        heard = [line.freshness for line in self.lines]
        if not all(each.latest for each in heard):
            rumours = (self._of_this_plan(each.latest or each.doubted) for each in heard)
            if now < self._since + _ROLL_CALL or any(rumours):
                return
        states = {robot: each.latest for robot, each in enumerate(heard) if each.latest}
        reports = {r: (s, order) for r, s in states.items() if (order := self._of_this_plan(s))}
        if drive := drive_underway(self.vehicles, reports):
            self._resume({r: each for r, each in reports.items() if each[1].drive == drive})
        nodes = tuple(vehicle.reached for vehicle in self.vehicles)
        self.begun = Begun(drive or self._token, bool(drive), nodes)
        yield self.begun
        for robot, state in states.items():
            yield from self._note(robot, state, now)
            self.clearance.record(robot, self.vehicles[robot].reached)
        for robot in range(len(self.vehicles)):
            yield from self._serve(robot, now)

    def _resume(self, reports: Reports) -> None:
        made, bases = progress(self.precedence, self.vehicles, reports)
        self.clearance, self._is_underway = Clearance(self.precedence, made, bases), True
        cleared = self.clearance.cleared
        for robot, (vehicle, node, base) in enumerate(zip(self.vehicles, made, bases, strict=True)):
            self.goals[robot] = goal = max(self.goals[robot], base)
            # One that has lost its order may have set off for the next node, or gone round a loop.
            onward = cleared(robot, int(min(goal, node + 1)))
            vehicle.reached, vehicle.released = node, max(base, onward)
            if robot not in reports:
                point = self.site.positions[vehicle.route[node]]
                if len(vehicle.fits(point, node, cleared(robot, node + MOST_AHEAD))) > 1:
                    self.wayward.add(robot)

    def _take(self, robot: int, state: State, now: float) -> Iterator[Output]:
        was_stray = robot in self.strays
        reports = self._note(robot, state, now)
        freed = self.clearance.record(robot, self.vehicles[robot].reached) if reports else []
        yield from reports
        for each in range(len(self.vehicles)) if was_stray else (robot, *freed):
            yield from self._serve(each, now)

    def _note(self, robot: int, state: State, now: float) -> list[Output]:
        vehicle, order = self.vehicles[robot], self._order_of(state)
        before = vehicle.reached
        if order and self._is_possible(robot, state):
            vehicle.released = max(vehicle.released, vehicle.base(state, order))
        vehicle.take(state, order)
        if state.driving or vehicle.reached > before or vehicle.reached == vehicle.released:
            self.lines[robot].moved = now
        if vehicle.is_wayward and self._is_underway:
            self.wayward.add(robot)
        self.strays.pop(robot, None)
        if not vehicle.is_placed:
            point, cell = vehicle.position, vehicle.route[vehicle.reached]
            self.strays[robot] = point is None or not self.site.looks_like(robot, point, cell)
        return [Reached(robot, node) for node in range(before + 1, vehicle.reached + 1)]
