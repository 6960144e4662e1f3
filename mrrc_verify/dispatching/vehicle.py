"""What is known of one vehicle: how far it has come, which order it holds, and where it is."""

import math
from typing import NamedTuple

from mrrc_verify.base.display import shortened
from mrrc_verify.dispatching.locator import RouteLocator
from mrrc_verify.dispatching.messages import NodeNumber, Order, OrderId, StateMessage
from mrrc_verify.dispatching.route import Route
from mrrc_verify.dispatching.site import Site
from mrrc_verify.dispatching.states import (
    DETOUR_STATES,
    ON_ROUTE_STATES,
    ORDER_TRANSITIONS,
    ROUTE_TRANSITIONS,
    OrderEvent,
    OrderState,
    RouteEvent,
    RouteState,
    next_state,
)
from mrrc_verify.problem.numbering import RobotIndex
from mrrc_verify.world.polygon import Point

_POSITION_NOISE = 0.02
"""Metres by which a standing vehicle's position may drift before its new order is made again."""


class HeldOrder(NamedTuple):
    """An order of this drive, as the vehicle reports it."""

    id: OrderId
    update_id: int
    base_end: NodeNumber
    horizon_end: NodeNumber


class OrderStart(NamedTuple):
    """Where a new order would begin. The node counts as reached once the vehicle takes it."""

    node: NodeNumber
    distance: float
    """Metres from the vehicle to that node, or 0 if it is well within the allowed deviation."""


class Vehicle:
    """The one owner of a vehicle's states, which `states.py` lists, and of the data behind them.

    Others can only read them. They change by `observe` when the vehicle reports, by `send_order`
    and `send_update` when it is given more, and by `resume_at` and `adopt_base` when an earlier
    dispatcher's work is taken over.
    """

    def __init__(self, robot: RobotIndex, route: Route, site: Site) -> None:
        self.route = route
        self.locator = RouteLocator(route, site)
        self._robot = robot
        self._site = site

        self._order_state = OrderState.NO_ORDER
        self._held: HeldOrder | None = None  # in ORDER_HELD and UPDATE_SENT
        self._unconfirmed: Order | None = None  # in ORDER_SENT and UPDATE_SENT

        self._route_state = RouteState.UNLOCATED
        self._reached: NodeNumber = 0
        self._released: NodeNumber = 0

        # From the latest state message.
        self._header_id = 0
        self._position: Point | None = None
        self._trouble = ""
        self._order_start = OrderStart(0, 0.0)

    @property
    def order_state(self) -> OrderState:
        return self._order_state

    @property
    def route_state(self) -> RouteState:
        return self._route_state

    @property
    def is_on_route(self) -> bool:
        return self._route_state in ON_ROUTE_STATES

    @property
    def reached(self) -> NodeNumber:
        """The furthest node that it is known to have reached."""
        return self._reached

    @property
    def released(self) -> NodeNumber:
        """The furthest node that any order of this drive has released, even a lost one."""
        return self._released

    @property
    def unconfirmed(self) -> Order | None:
        """The order or update that is on its way. There is never a second."""
        return self._unconfirmed

    @property
    def position(self) -> Point | None:
        """Where it is, or None if that is unknown or will not last."""
        return self._position

    @property
    def trouble(self) -> str:
        """What keeps it from getting more nodes, as words that follow its name, or nothing."""
        return self._trouble

    @property
    def next_first_node(self) -> NodeNumber:
        """The stitching node of its next update, or else the first node of a new order."""
        if self._held is None:
            return self._order_start.node
        return self._held.base_end

    # What the dispatcher does.

    def send_order(self, order_id: OrderId, base_end: NodeNumber, horizon_end: NodeNumber) -> Order:
        """Make a new order that begins where the vehicle stands, and await its confirmation."""
        self._apply_order_event(OrderEvent.SEND_ORDER)
        first, distance = self._order_start
        return self._send(Order(self._robot, order_id, 0, first, base_end, horizon_end, distance))

    def send_update(self, base_end: NodeNumber, horizon_end: NodeNumber) -> Order:
        """Make an update of the order that the vehicle holds, and await its confirmation."""
        self._apply_order_event(OrderEvent.SEND_UPDATE)
        assert self._held is not None
        update = Order(
            self._robot,
            self._held.id,
            update_id=self._held.update_id + 1,
            first=self._held.base_end,
            base_end=base_end,
            horizon_end=max(base_end, horizon_end),
        )
        return self._send(update)

    def _send(self, order: Order) -> Order:
        self._unconfirmed = order
        # The order may arrive although we never hear of it, so its base counts from now on.
        self._released = max(self._released, order.base_end)
        return order

    def resume_at(self, reached: NodeNumber, released: NodeNumber) -> None:
        """Take over how far the vehicle had got under an earlier dispatcher."""
        self._apply_order_event(OrderEvent.RESUME)
        self._reached = reached
        self._released = released

    def adopt_base(self, base_end: NodeNumber) -> None:
        """Count a base that the vehicle reports as released. The caller has checked it."""
        self._released = max(self._released, base_end)

    # What the vehicle reports.

    def observe(self, state: StateMessage, order_id: OrderId | None) -> bool:
        """Believe this state, and return whether it shows that the vehicle deviates from the plan.

        `order_id` is the state's, if that is of this drive. A vehicle deviates if it is off its
        route, drives where we have not sent it, or may be in another lap than we think.
        """
        is_uncontrolled = _drives_uncontrolled(state, order_id)
        may_have_looped = self._has_forgotten_a_loop(state, order_id)
        self._store(state)
        if order_id is None:
            is_misplaced = self._observe_without_order(state, self._reached, is_foreign=True)
        else:
            is_misplaced = self._observe_with_order_id(state, order_id)
        return is_uncontrolled or may_have_looped or is_misplaced

    def _has_forgotten_a_loop(self, state: StateMessage, order_id: OrderId | None) -> bool:
        """Whether it has lost an order whose base passes some cell twice."""
        if self._held is None:
            return False
        has_restarted = state.header_id < self._header_id  # the ids count up (section 6.4)
        if order_id is None or has_restarted:
            return self.route.has_loop(self._reached, self._released)
        return False

    def _store(self, state: StateMessage) -> None:
        self._header_id = state.header_id
        self._trouble = state.trouble
        self._order_start = OrderStart(self._reached, 0)
        self._position = state.position
        if state.position is None and state.localized:
            self._position = self._site.positions.get(state.last_cell)

    def _observe_with_order_id(self, state: StateMessage, order_id: OrderId) -> bool:
        """Take a state that names an order of this drive, and return whether it is misplaced."""
        base_end = self.locator.base_end(state, order_id)
        if base_end > self._released:
            self._mark_not_found(f"claims {self.route[base_end]}, which was not released")
            return True

        node = self._claimed_progress(state, order_id)
        held = self._held_order(state, order_id, base_end)
        if held is None:
            if self._is_confirmed_by(state, order_id):
                self._apply_order_event(OrderEvent.DROPS_ORDER)
            return self._observe_without_order(state, node, is_foreign=False)

        self._apply_order_event(self._holding_event(state, order_id))
        self._held = held
        position = self._position
        if position is not None and not self.locator.drives_between(position, node, self._released):
            self._mark_off_route(position, node)
            return True
        self._apply_route_event(RouteEvent.FOLLOWS_ORDER)
        self._reached = node
        return False

    def _claimed_progress(self, state: StateMessage, order_id: OrderId) -> NodeNumber:
        """The node that it has reached, provided that its position bears the claim out."""
        if not state.localized:
            return self._reached
        claimed = self.locator.claimed_node(state, order_id)
        if claimed is None:
            return self._reached
        return max(self._reached, claimed)

    def _is_confirmed_by(self, state: StateMessage, order_id: OrderId) -> bool:
        sent = self._unconfirmed
        return sent is not None and sent.id == order_id and state.update_id >= sent.update_id

    def _held_order(
        self, state: StateMessage, order_id: OrderId, base_end: NodeNumber
    ) -> HeldOrder | None:
        """The order that the vehicle holds, or None if it reports only the id of a dropped one."""
        if state.node_states:
            horizon_end = order_id.origin + max(state.node_states).offset
        else:
            # With no nodes left it has either finished the order or dropped it.
            known_end = self._known_order_end(state, order_id)
            if known_end is None or base_end < known_end:
                return None
            horizon_end = known_end
        return HeldOrder(order_id, state.update_id, max(base_end, self._reached), horizon_end)

    def _known_order_end(self, state: StateMessage, order_id: OrderId) -> NodeNumber | None:
        """The node that the vehicle must have reached to have finished this order."""
        if self._unconfirmed is not None and self._is_confirmed_by(state, order_id):
            return self._unconfirmed.base_end
        if self._held is not None and self._held.id == order_id:
            return self._held.horizon_end
        return None

    def _holding_event(self, state: StateMessage, order_id: OrderId) -> OrderEvent:
        if self._is_confirmed_by(state, order_id):
            return OrderEvent.CONFIRMS
        if self._unconfirmed is not None and self._unconfirmed.id != order_id:
            return OrderEvent.HOLDS_OTHER_ORDER
        return OrderEvent.HOLDS_ORDER

    def _observe_without_order(
        self, state: StateMessage, node: NodeNumber, is_foreign: bool
    ) -> bool:
        """Find the vehicle by its position, and return whether it is misplaced.

        It is taken to be at the first place that fits, from this node on. `is_foreign` says that
        the state names no order of this drive, so that it tells nothing of the vehicle's progress.
        """
        self._apply_order_event(OrderEvent.HOLDS_NO_ORDER)
        if is_foreign and state.node_states:
            order_id = shortened(state.order_id, 50)
            self._trouble = f"holds another order, {order_id!r}, which must end"
            if state.has_base_left:
                self._mark_not_found(self._trouble)
                return False
        if state.map_id is not None and state.map_id not in self._site.maps:
            maps = f"{shortened(state.map_id, 30)!r}, not {self._site.map_of(self.route[node])!r}"
            self._mark_not_found(f"is on the map {maps}; see `map_ids` and --map-id")
            return False
        position = self._position
        if position is None:
            self._mark_not_found(self._trouble)
            return False

        matches = self.locator.matching_nodes(position, node, self._furthest_match(node))
        if not matches:
            self._mark_off_route(position, node)
            return True
        self._apply_route_event(RouteEvent.FOUND_ON_ROUTE)
        if state.driving:
            if not self._trouble:
                self._trouble = "is driving without an order"
        elif state.automatic:
            self._reached = node
            self._begin_next_order_at(matches[0], position)
        return is_foreign and len(matches) > 1

    def _furthest_match(self, node: NodeNumber) -> NodeNumber:
        """A detour may have cut off some nodes, so it must end on the edge where it began."""
        if self._route_state in DETOUR_STATES:
            return min(self._released, node + 1)
        return self._released

    def _begin_next_order_at(self, node: NodeNumber, position: Point) -> None:
        """A vehicle takes a new order only within its first node's deviation (section 6.6.2)."""
        cell = self.route[node]
        distance = math.dist(position, self._site.positions[cell])
        if distance > self._site.deviation(cell) / 2:
            self._order_start = OrderStart(node, round(distance, 2))
        else:
            self._order_start = OrderStart(node, 0)

        sent = self._unconfirmed
        if sent is None:
            return
        is_too_far = sent.start_distance < self._order_start.distance - _POSITION_NOISE
        if sent.first != node or is_too_far:
            self._apply_order_event(OrderEvent.MOVES_AWAY)

    def _mark_not_found(self, trouble: str) -> None:
        self._apply_route_event(RouteEvent.NOT_FOUND)
        self._position = None
        self._trouble = trouble

    def _mark_off_route(self, position: Point, node: NodeNumber) -> None:
        self._apply_route_event(RouteEvent.FOUND_OFF_ROUTE)
        what = "off its route" if self._released > 0 else "not where the plan starts"
        cell = self.route[node]
        expected = f"{cell} {_coordinates(self._site.positions[cell])}"
        trouble = f"is {what}: it is at {_coordinates(position)}, and belongs at {expected}"
        if self._trouble:
            trouble = f"{self._trouble} and {trouble}"
        self._trouble = trouble

    # The only two places where a state changes.

    def _apply_order_event(self, event: OrderEvent) -> None:
        """Take the transition, and forget the orders that the new state does not have."""
        state = next_state(ORDER_TRANSITIONS, self._order_state, event)
        self._order_state = state
        if state in (OrderState.NO_ORDER, OrderState.ORDER_SENT):
            self._held = None
        if state in (OrderState.NO_ORDER, OrderState.ORDER_HELD):
            self._unconfirmed = None

    def _apply_route_event(self, event: RouteEvent) -> None:
        self._route_state = next_state(ROUTE_TRANSITIONS, self._route_state, event)


def _drives_uncontrolled(state: StateMessage, order_id: OrderId | None) -> bool:
    """Whether the vehicle drives, and no order of this drive can be the reason."""
    if not state.driving:
        return False
    if order_id is None:
        return True
    return not state.node_states and not state.automatic


def _coordinates(point: Point) -> str:
    x, y = point
    return f"({x:.2f}, {y:.2f})"
