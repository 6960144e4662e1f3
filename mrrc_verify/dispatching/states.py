"""The states that the dispatcher knows a vehicle to be in, and the transitions between them.

A vehicle is in two states at once. Its order state says what it has been sent and has confirmed.
Its route state says whether it is where the plan has it. `Vehicle` alone changes either, and only
through these tables. docs/dispatch.md draws them.

Whatever a vehicle reports is some event that the tables allow. So a missing transition is a fault
of the dispatcher, such as a second order before the first is confirmed, and it stops the drive.
"""

from collections.abc import Mapping
from enum import Enum, auto
from typing import TypeVar

from mrrc_verify.base.errors import InternalError


class OrderState(Enum):
    NO_ORDER = auto()
    """It holds no order of this drive, and none is on its way."""
    ORDER_SENT = auto()
    """A new order is on its way, and is sent again until the vehicle confirms it."""
    ORDER_HELD = auto()
    """It holds an order of this drive, and nothing is on its way."""
    UPDATE_SENT = auto()
    """It holds an order, and an update of that order is on its way."""


class OrderEvent(Enum):
    # What the dispatcher does.
    RESUME = auto()
    """It takes over the progress of an earlier dispatcher."""
    SEND_ORDER = auto()
    SEND_UPDATE = auto()

    # What a state message shows. The standard has no other acknowledgement.
    CONFIRMS = auto()
    """The vehicle holds the order or update that was on its way."""
    HOLDS_ORDER = auto()
    """It holds an order of this drive. If an update is on its way, that has not yet arrived."""
    HOLDS_OTHER_ORDER = auto()
    """It holds another order of this drive than the one that is on its way."""
    HOLDS_NO_ORDER = auto()
    """It holds no order of this drive."""
    DROPS_ORDER = auto()
    """It has received what was on its way, and has already dropped it."""
    MOVES_AWAY = auto()
    """It no longer stands where the new order begins, so it would reject that order."""


ORDER_TRANSITIONS: Mapping[OrderState, Mapping[OrderEvent, OrderState]] = {
    OrderState.NO_ORDER: {
        OrderEvent.RESUME: OrderState.NO_ORDER,
        OrderEvent.SEND_ORDER: OrderState.ORDER_SENT,
        OrderEvent.HOLDS_ORDER: OrderState.ORDER_HELD,
        OrderEvent.HOLDS_NO_ORDER: OrderState.NO_ORDER,
    },
    OrderState.ORDER_SENT: {
        OrderEvent.CONFIRMS: OrderState.ORDER_HELD,
        OrderEvent.HOLDS_OTHER_ORDER: OrderState.ORDER_HELD,
        OrderEvent.HOLDS_NO_ORDER: OrderState.ORDER_SENT,
        OrderEvent.DROPS_ORDER: OrderState.NO_ORDER,
        OrderEvent.MOVES_AWAY: OrderState.NO_ORDER,
    },
    OrderState.ORDER_HELD: {
        OrderEvent.SEND_UPDATE: OrderState.UPDATE_SENT,
        OrderEvent.HOLDS_ORDER: OrderState.ORDER_HELD,
        OrderEvent.HOLDS_NO_ORDER: OrderState.NO_ORDER,
    },
    OrderState.UPDATE_SENT: {
        OrderEvent.CONFIRMS: OrderState.ORDER_HELD,
        OrderEvent.HOLDS_ORDER: OrderState.UPDATE_SENT,
        OrderEvent.HOLDS_OTHER_ORDER: OrderState.ORDER_HELD,
        # An update cannot be stitched to an order that is gone (section 6.6.2).
        OrderEvent.HOLDS_NO_ORDER: OrderState.NO_ORDER,
        OrderEvent.DROPS_ORDER: OrderState.NO_ORDER,
    },
}


class RouteState(Enum):
    """The last three remember a detour, which must end on the edge where it began."""

    UNLOCATED = auto()
    """It could be anywhere."""
    ON_ROUTE = auto()
    """It is on its route, between its last reached node and its last released one."""
    OFF_ROUTE = auto()
    """It is at a known position that is not on that part of its route."""
    UNLOCATED_ON_DETOUR = auto()
    """It was off route, and now it could be anywhere."""
    RETURNED = auto()
    """It is back on its route after a detour, and has not yet followed an order from there."""


class RouteEvent(Enum):
    """What a state message shows of the vehicle's place."""

    FOLLOWS_ORDER = auto()
    """It holds an order of this drive, and any position that it gives is on its base."""
    FOUND_ON_ROUTE = auto()
    """It holds no order of this drive, and its position is on its route."""
    FOUND_OFF_ROUTE = auto()
    """Its position is not on its route."""
    NOT_FOUND = auto()
    """Its position is unknown, is on another map, or will not last."""


ROUTE_TRANSITIONS: Mapping[RouteState, Mapping[RouteEvent, RouteState]] = {
    RouteState.UNLOCATED: {
        RouteEvent.FOLLOWS_ORDER: RouteState.ON_ROUTE,
        RouteEvent.FOUND_ON_ROUTE: RouteState.ON_ROUTE,
        RouteEvent.FOUND_OFF_ROUTE: RouteState.OFF_ROUTE,
        RouteEvent.NOT_FOUND: RouteState.UNLOCATED,
    },
    RouteState.ON_ROUTE: {
        RouteEvent.FOLLOWS_ORDER: RouteState.ON_ROUTE,
        RouteEvent.FOUND_ON_ROUTE: RouteState.ON_ROUTE,
        RouteEvent.FOUND_OFF_ROUTE: RouteState.OFF_ROUTE,
        RouteEvent.NOT_FOUND: RouteState.UNLOCATED,
    },
    RouteState.OFF_ROUTE: {
        RouteEvent.FOLLOWS_ORDER: RouteState.ON_ROUTE,
        RouteEvent.FOUND_ON_ROUTE: RouteState.RETURNED,
        RouteEvent.FOUND_OFF_ROUTE: RouteState.OFF_ROUTE,
        RouteEvent.NOT_FOUND: RouteState.UNLOCATED_ON_DETOUR,
    },
    RouteState.UNLOCATED_ON_DETOUR: {
        RouteEvent.FOLLOWS_ORDER: RouteState.ON_ROUTE,
        RouteEvent.FOUND_ON_ROUTE: RouteState.RETURNED,
        RouteEvent.FOUND_OFF_ROUTE: RouteState.OFF_ROUTE,
        RouteEvent.NOT_FOUND: RouteState.UNLOCATED_ON_DETOUR,
    },
    RouteState.RETURNED: {
        RouteEvent.FOLLOWS_ORDER: RouteState.ON_ROUTE,
        RouteEvent.FOUND_ON_ROUTE: RouteState.RETURNED,
        RouteEvent.FOUND_OFF_ROUTE: RouteState.OFF_ROUTE,
        RouteEvent.NOT_FOUND: RouteState.UNLOCATED_ON_DETOUR,
    },
}

ON_ROUTE_STATES = (RouteState.ON_ROUTE, RouteState.RETURNED)
DETOUR_STATES = (RouteState.OFF_ROUTE, RouteState.UNLOCATED_ON_DETOUR, RouteState.RETURNED)

StateT = TypeVar("StateT", bound=Enum)
EventT = TypeVar("EventT", bound=Enum)


def next_state(
    transitions: Mapping[StateT, Mapping[EventT, StateT]], state: StateT, event: EventT
) -> StateT:
    """Look up where the event leads, and raise `InternalError` if the table does not allow it."""
    following = transitions[state].get(event)
    if following is None:
        raise InternalError(f"a vehicle in the state {state.name} cannot have {event.name}")
    return following
