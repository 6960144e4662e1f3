"""The release logic: a pure state machine, from vehicles' states and the time to orders.

A node is released when the plan clears it, judging by the nodes that other vehicles have reported.
Reports only ever add to what is known, so a lost or late message can delay a vehicle, but never
release it. Nothing is saved to disk: after a restart, the orders that the vehicles hold say how far
they have got. docs/dispatch.md has the argument.

A drive is one pass of the vehicles through the plan. An order's base is its released nodes, and its
horizon the nodes that are only announced. Section numbers are those of VDA 5050 2.1.0.

Three rules bound an order's base: the plan (`Clearance`), vehicles that are off their routes
(`OffRouteVehicles`), and the number of nodes that a vehicle is given in advance.
"""

from itertools import count
from typing import NamedTuple

from mrrc_verify.dispatching.clearance import Clearance
from mrrc_verify.dispatching.messages import (
    DriveBegun,
    InstantAction,
    NodeNumber,
    NodeReached,
    Order,
    OrderId,
    Output,
    StateMessage,
)
from mrrc_verify.dispatching.off_route import OffRouteVehicles
from mrrc_verify.dispatching.precedence import MovePrecedence
from mrrc_verify.dispatching.resumption import (
    OrderReport,
    drive_underway,
    fingerprint,
    progress_of,
)
from mrrc_verify.dispatching.session import RETRY_SECONDS, VehicleSession
from mrrc_verify.dispatching.settings import MOST_AHEAD, DispatchSettings
from mrrc_verify.dispatching.site import Site
from mrrc_verify.dispatching.states import OrderState
from mrrc_verify.dispatching.vehicle import Vehicle
from mrrc_verify.problem import Problem
from mrrc_verify.problem.numbering import RobotIndex

_FIRST_STATE_SECONDS = 2.0
"""After this time a drive may begin without the vehicles that have answered no state request.

Each then gets an order that releases no move, and shows where it is by taking that order.
"""


class OrderExtent(NamedTuple):
    """The nodes that a vehicle's next order or update would have."""

    first: NodeNumber
    base_end: NodeNumber
    horizon_end: NodeNumber


class Dispatcher:
    """`report`, `connection` and `tick` take the time, and return what to send and to log.

    The time is in seconds since 1970. `token` is a word that no other dispatcher has had.
    """

    def __init__(
        self, problem: Problem, settings: DispatchSettings, token: str, now: float
    ) -> None:
        self.precedence = MovePrecedence(problem)
        self.site = Site(problem, settings)
        self.robots = range(len(problem.team))
        self.sessions = [VehicleSession(token, now) for _ in self.robots]
        self.goals = self.precedence.goals(settings.laps)
        """The node at which each vehicle stops, which is infinite for an endless patrol."""
        self.nodes_ahead = [
            settings.nodes_ahead(route.moves_through_first_lap) for route in self.precedence.routes
        ]
        self.deviated: set[RobotIndex] = set()
        """The vehicles that have left the plan since the first move was released.

        This holds nobody up; `off_route` does that. It makes the drive's verdict `unknown`.
        """
        self._has_released_a_move = False
        self._fingerprint = fingerprint(problem)
        self._token = token
        self._started_at = now
        self._order_numbers = count()
        self._forget_drive()

    def _forget_drive(self) -> None:
        self.begun: DriveBegun | None = None
        routes = self.precedence.routes
        self.vehicles = [Vehicle(robot, routes[robot], self.site) for robot in self.robots]
        self.off_route = OffRouteVehicles(self.vehicles, self.site)
        starts = [0] * len(self.robots)
        self.clearance = Clearance(self.precedence, reached=starts, cleared=starts)

    @property
    def is_done(self) -> bool:
        if self.off_route.robots():
            return False
        return all(self.has_arrived(robot) for robot in self.robots)

    def has_arrived(self, robot: RobotIndex) -> bool:
        return self.vehicles[robot].reached >= self.goals[robot]

    # The three inputs.

    def report(self, robot: RobotIndex, state: StateMessage, now: float) -> list[Output]:
        """Take a vehicle's state message."""
        session = self.sessions[robot]
        is_being_asked = session.freshness.in_doubt and session.has_open_request
        is_first_state = session.freshness.latest is None
        if not self._believes(robot, state, now):
            if is_being_asked:
                return []
            return [self._request_state(robot, now)]
        session.note_believed_state(now)

        if is_first_state and self._should_have_resumed(robot, state):
            self._forget_drive()
        if self.begun is None:
            return self._await_first_states(now)
        return self._advance(robot, state, now)

    def connection(self, robot: RobotIndex, is_online: bool, now: float) -> list[Output]:
        """Take a vehicle's connection message (section 6.14). Any later state overrules it."""
        self.sessions[robot].note_connection(is_online)
        return [self._request_state(robot, now)]

    def tick(self, now: float) -> list[Output]:
        """Repeat what may have been lost. Call it several times a second."""
        outputs: list[Output] = []
        if self.begun is None:
            outputs += self._await_first_states(now)
        for robot in self.robots:
            outputs += self._serve(robot, now)
            outputs += self._resend(robot, now)
            outputs += self._poll(robot, now)
        return outputs

    # Reading states.

    def _believes(self, robot: RobotIndex, state: StateMessage, now: float) -> bool:
        sent = self.vehicles[robot].unconfirmed
        awaited_order = None if sent is None else str(sent.id)
        is_possible = self._is_possible(robot, state, self._order_of_this_drive(state))
        return self.sessions[robot].freshness.believes(state, now, awaited_order, is_possible)

    def _is_possible(
        self, robot: RobotIndex, state: StateMessage, order_id: OrderId | None
    ) -> bool:
        """Whether the base that the state shows can have been released in this drive."""
        if order_id is None:
            return True
        vehicle = self.vehicles[robot]
        base_end = vehicle.locator.base_end(state, order_id)
        if base_end <= vehicle.released:
            return True
        # After a restart, the previous dispatcher's last orders may still arrive.
        is_resumed = self.begun is not None and self.begun.resumed
        if not is_resumed or base_end > vehicle.released + MOST_AHEAD:
            return False
        return self.clearance.cleared(robot, base_end) == base_end

    def _order_of_this_plan(self, state: StateMessage) -> OrderId | None:
        order_id = OrderId.parse(state.order_id)
        if order_id is None or order_id.plan != self._fingerprint:
            return None
        return order_id

    def _order_of_this_drive(self, state: StateMessage) -> OrderId | None:
        order_id = self._order_of_this_plan(state)
        if order_id is None or self.begun is None or order_id.drive != self.begun.drive:
            return None
        return order_id

    def _advance(self, robot: RobotIndex, state: StateMessage, now: float) -> list[Output]:
        """Take a believed state, and serve the vehicles that it may let go further."""
        was_off_route = robot in self.off_route
        outputs = self._observe(robot, state, now)
        to_serve = [robot]
        if outputs:
            to_serve += self.clearance.record(robot, self.vehicles[robot].reached)
        if was_off_route:  # it may have been in anybody's way
            to_serve = list(self.robots)
        for served in to_serve:
            outputs += self._serve(served, now)
        return outputs

    def _observe(self, robot: RobotIndex, state: StateMessage, now: float) -> list[Output]:
        """Hand a believed state to its vehicle, and return the nodes that it has newly reached."""
        vehicle = self.vehicles[robot]
        reached_before = vehicle.reached
        order_id = self._order_of_this_drive(state)
        if order_id is not None and self._is_possible(robot, state, order_id):
            vehicle.adopt_base(vehicle.locator.base_end(state, order_id))

        deviates = vehicle.observe(state, order_id)
        if deviates and self._has_released_a_move:
            self.deviated.add(robot)
        self.off_route.update(robot)

        new_nodes = range(reached_before + 1, vehicle.reached + 1)
        if state.driving or new_nodes or vehicle.reached == vehicle.released:
            self.sessions[robot].note_movement(now)
        return [NodeReached(robot, node) for node in new_nodes]

    # Releasing nodes.

    def _serve(self, robot: RobotIndex, now: float) -> list[Order]:
        """Send the vehicle a new order or an update, if it is ready and there is more to give."""
        if not self._is_ready_for_order(robot):
            return []
        extent = self._next_extent(robot)
        if not self._is_worth_sending(robot, extent, now):
            return []
        return [self._send(robot, extent, now)]

    def _is_ready_for_order(self, robot: RobotIndex) -> bool:
        vehicle = self.vehicles[robot]
        if self.begun is None or vehicle.unconfirmed is not None or self._is_unavailable(robot):
            return False
        if vehicle.order_state is OrderState.ORDER_HELD:
            return True
        # A new order begins where the vehicle stands, so we must not doubt where that is. One that
        # has never been heard gets an order all the same: see _FIRST_STATE_SECONDS.
        freshness = self.sessions[robot].freshness
        return freshness.latest is None or not freshness.in_doubt

    def _is_unavailable(self, robot: RobotIndex) -> bool:
        return self.vehicles[robot].trouble != "" or self.sessions[robot].is_offline

    def _next_extent(self, robot: RobotIndex) -> OrderExtent:
        first = self.vehicles[robot].next_first_node
        window_end = self._window_end(robot)
        cleared = self.clearance.cleared(robot, window_end)
        base_end = self.off_route.last_free_node(robot, first, cleared)
        # Keep an unreleased node, so that the vehicle's states show that it still has the order.
        horizon_end = self._up_to_goal(robot, max(window_end, base_end + 1))
        return OrderExtent(first, base_end, horizon_end)

    def _window_end(self, robot: RobotIndex) -> NodeNumber:
        """The furthest node to give in advance. It jumps by half a window, which saves messages."""
        reached = self.vehicles[robot].reached
        window = self.nodes_ahead[robot]
        jump = max(1, window // 2)
        window_start = reached - reached % jump
        return self._up_to_goal(robot, window_start + window)

    def _up_to_goal(self, robot: RobotIndex, node: NodeNumber) -> NodeNumber:
        return int(min(self.goals[robot], node))

    def _is_worth_sending(self, robot: RobotIndex, extent: OrderExtent, now: float) -> bool:
        vehicle = self.vehicles[robot]
        if extent.base_end == extent.first:
            # It would release no move. As a new order it still makes the vehicle confirm its place.
            if vehicle.order_state is OrderState.ORDER_HELD:
                return False
            if extent.first > 0 and vehicle.is_on_route and self.has_arrived(robot):
                return False
        if extent.base_end > vehicle.released:
            return True
        # It has been sent as much before. If it has just refused that, do not flood it.
        return now >= self.sessions[robot].ordered_at + RETRY_SECONDS

    def _send(self, robot: RobotIndex, extent: OrderExtent, now: float) -> Order:
        vehicle = self.vehicles[robot]
        session = self.sessions[robot]
        session.note_order(now)
        if vehicle.reached == vehicle.released:  # until now it had nowhere to go
            session.note_movement(now)
        if extent.base_end > extent.first:
            self._has_released_a_move = True
            self.deviated.update(self.off_route.robots())

        if vehicle.order_state is OrderState.ORDER_HELD:
            return vehicle.send_update(extent.base_end, extent.horizon_end)
        order_id = self._new_order_id(extent.first)
        return vehicle.send_order(order_id, extent.base_end, extent.horizon_end)

    def _new_order_id(self, origin: NodeNumber) -> OrderId:
        assert self.begun is not None
        # A resumed drive keeps its name, so a part of the token tells our orders from earlier ones.
        serial = f"{self._token[:4]}{next(self._order_numbers)}"
        return OrderId(self._fingerprint, self.begun.drive, origin, serial)

    # Repeating what may have been lost.

    def _resend(self, robot: RobotIndex, now: float) -> list[Order]:
        """Send an unconfirmed order again, unless a vehicle off its route now blocks its base."""
        order = self.vehicles[robot].unconfirmed
        session = self.sessions[robot]
        if order is None or not session.is_resend_due(now) or self._is_unavailable(robot):
            return []
        session.note_resend(now)
        if self.off_route.last_free_node(robot, order.first, order.base_end) != order.base_end:
            return []
        return [order]

    def _poll(self, robot: RobotIndex, now: float) -> list[InstantAction]:
        """Ask a vehicle for its state if it has been silent for too long."""
        session = self.sessions[robot]
        if not session.is_request_due(now, self._expects_news(robot)):
            return []
        actions = []
        if self._holds_leftover_order(robot):
            actions.append(InstantAction(robot, "cancelOrder", session.freshness.new_action_id()))
        actions.append(self._request_state(robot, now))
        return actions

    def _expects_news(self, robot: RobotIndex) -> bool:
        vehicle = self.vehicles[robot]
        is_busy = vehicle.unconfirmed is not None or vehicle.reached < vehicle.released
        return is_busy or robot in self.off_route or self._is_unavailable(robot)

    def _request_state(self, robot: RobotIndex, now: float) -> InstantAction:
        return InstantAction(robot, "stateRequest", self.sessions[robot].request_state(now))

    def _holds_leftover_order(self, robot: RobotIndex) -> bool:
        """Whether it stands at the end of the base of an order from another drive of ours.

        While that order has a horizon, the vehicle takes no new one until it is cancelled
        (section 6.6.3).
        """
        freshness = self.sessions[robot].freshness
        state = freshness.latest
        if self.begun is None or state is None or freshness.in_doubt:
            return False
        if not state.automatic or not state.node_states or state.has_base_left:
            return False
        is_ours = OrderId.parse(state.order_id) is not None
        return is_ours and self._order_of_this_drive(state) is None

    # Beginning or resuming a drive.

    def _await_first_states(self, now: float) -> list[Output]:
        """Once all have reported, resume the drive that they are in, or begin a new one."""
        states = {
            robot: session.freshness.latest
            for robot, session in enumerate(self.sessions)
            if session.freshness.latest is not None
        }
        if len(states) < len(self.robots) and not self._may_begin_without_all(now):
            return []

        self.begun = self._begin_or_resume(states)
        outputs: list[Output] = [self.begun]
        for robot, state in states.items():
            outputs += self._observe(robot, state, now)
            self.clearance.record(robot, self.vehicles[robot].reached)
        for robot in self.robots:
            outputs += self._serve(robot, now)
        return outputs

    def _may_begin_without_all(self, now: float) -> bool:
        """Any sign of an earlier drive, even in a doubted state, means that all must be heard."""
        if now < self._started_at + _FIRST_STATE_SECONDS:
            return False
        states = [session.freshness.best_known for session in self.sessions]
        reported_orders = [self._order_of_this_plan(state) for state in states if state is not None]
        return all(order_id is None for order_id in reported_orders)

    def _should_have_resumed(self, robot: RobotIndex, state: StateMessage) -> bool:
        """Whether a drive was begun without this vehicle, which turns out to be in another."""
        if self.begun is None or self._has_released_a_move:
            return False
        order_id = self._order_of_this_plan(state)
        if order_id is None or order_id.drive == self.begun.drive:
            return False
        report = OrderReport(robot, self.vehicles[robot].locator, state, order_id)
        return drive_underway([report]) is not None

    def _begin_or_resume(self, states: dict[RobotIndex, StateMessage]) -> DriveBegun:
        reports = []
        for robot, state in states.items():
            order_id = self._order_of_this_plan(state)
            if order_id is not None:
                reports.append(OrderReport(robot, self.vehicles[robot].locator, state, order_id))

        drive = drive_underway(reports)
        if drive is None:
            return DriveBegun(self._token, resumed=False, nodes=(0,) * len(self.robots))
        self._resume([report for report in reports if report.order_id.drive == drive])
        nodes = tuple(vehicle.reached for vehicle in self.vehicles)
        return DriveBegun(drive, resumed=True, nodes=nodes)

    def _resume(self, reports: list[OrderReport]) -> None:
        progress = progress_of(self.precedence, reports)
        self.clearance = Clearance(self.precedence, progress.reached, progress.released)
        self._has_released_a_move = True
        with_order = {report.robot for report in reports}
        for robot, vehicle in enumerate(self.vehicles):
            reached = progress.reached[robot]
            released = progress.released[robot]
            self.goals[robot] = max(self.goals[robot], released)
            # A vehicle that has lost its order may have set off for the next node. It may also be
            # on a later visit to the same place.
            next_node = self.clearance.cleared(robot, self._up_to_goal(robot, reached + 1))
            vehicle.resume_at(reached, max(released, next_node))
            if robot not in with_order and self._may_have_looped(robot):
                self.deviated.add(robot)

    def _may_have_looped(self, robot: RobotIndex) -> bool:
        """Whether the plan lets the vehicle come back to its last known node without waiting."""
        vehicle = self.vehicles[robot]
        position = self.site.positions[vehicle.route[vehicle.reached]]
        cleared = self.clearance.cleared(robot, vehicle.reached + MOST_AHEAD)
        return len(vehicle.locator.matching_nodes(position, vehicle.reached, cleared)) > 1
