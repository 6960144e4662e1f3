"""What is known of one vehicle: how far it has come, which order it holds, and what ails it."""

import math
from functools import partial
from typing import NamedTuple

from mrrc_verify.base.display import shortened
from mrrc_verify.dispatching.messages import Order, OrderId, State
from mrrc_verify.dispatching.precedence import Route
from mrrc_verify.dispatching.site import Site
from mrrc_verify.world.polygon import Point


class Holding(NamedTuple):
    """An order of this drive, as the vehicle reports it."""

    id: OrderId
    update: int
    base: int
    last: int


class Vehicle:
    def __init__(self, route: Route, site: Site) -> None:
        self.route, self._site = route, site
        self.reached = 0
        self.released = 0
        """The furthest node that any order of this drive has released, even a lost one."""
        self.holding: Holding | None = None
        self.sent: Order | None = None
        """The order that it has not yet confirmed. There is never a second."""
        self.is_placed = False
        """Whether it is on its route, between `reached` and `released`."""
        self.position: Point | None = None
        """None if that is unknown, or will not last."""
        self.trouble = ""
        self.restart = 0
        """Without an order: the node where it stands, which counts once it takes one from there."""
        self.slack = 0.0
        """How far it is from that node."""
        self.is_wayward = False
        """Whether it is off its route, driving by another's will, or unsure of its lap."""
        self._header = 0
        self._is_on_detour = False

    def claim(self, state: State, order: OrderId) -> int | None:
        """The node that the state says the vehicle has reached, if that is one of this order.

        Until it has passed a new order's first node, a vehicle reports the last of the old one.
        """
        node = order.origin + state.last_node
        is_passed = all(state.last_node < later for later, _ in state.ahead)
        return node if is_passed and self.route[node] == state.last_cell else None

    def least(self, state: State, order: OrderId) -> int:
        """The node that it has reached at least, by this state."""
        return self.claim(state, order) or order.origin

    def base(self, state: State, order: OrderId) -> int:
        released = [node for node, is_released in state.ahead if is_released]
        return order.origin + max(released) if released else self.least(state, order)

    def is_underway(self, state: State, order: OrderId) -> bool:
        """Whether it is still in that drive: it holds the order, or stands where that left it."""
        node = self.least(state, order)
        is_there = self._is_on(state, self.route[node], self.route[node + 1])
        return bool(state.ahead) or (is_there and not self.is_at_start(state))

    def is_at_start(self, state: State) -> bool:
        return self._is_on(state, self.route[0], self.route[0])

    def _is_on(self, state: State, source: str, target: str) -> bool:
        if state.position is None:
            return state.last_cell == source
        return self._site.stands_on(state.position, source, target)

    def take(self, state: State, order: OrderId | None) -> None:
        """Believe this state. `order` is its order, if that is of this drive."""
        self.trouble, self.restart, self.slack = state.trouble, self.reached, 0
        self.position = state.position
        if self.position is None and state.localized:
            self.position = self._site.positions.get(state.last_cell)
        self.is_wayward = state.driving and not (order and (state.ahead or state.automatic))
        if self.holding and (order is None or state.header < self._header):  # it has forgotten
            self.is_wayward |= self.route.loops(self.reached, self.released)
        self._header = state.header
        node = max(self.reached, (order and state.localized and self.claim(state, order)) or 0)
        if order and self.base(state, order) > self.released:
            self._lose(f"claims {self.route[self.base(state, order)]}, which was not released")
            self.is_wayward = True
        elif order and self._holds(state, order):
            self._follow(node)
        else:
            self._locate(state, node, is_foreign=order is None)

    def _lose(self, trouble: str) -> None:
        self.is_placed, self.position, self.trouble = False, None, trouble

    def _holds(self, state: State, order: OrderId) -> bool:
        """A vehicle that drops its order may go on reporting the id."""
        sent, held, base = self.sent, self.holding, self.base(state, order)
        is_confirmed = sent is not None and sent.id == order and state.update >= sent.update
        if state.ahead:
            last = order.origin + max(state.ahead)[0]
        elif sent and is_confirmed:
            last = sent.base
        else:
            last = held.last if held and held.id == order else -1
        holds = bool(state.ahead) or base >= last >= 0
        self.holding = Holding(order, state.update, max(base, self.reached), last)
        if sent and (is_confirmed or (sent.id != order if holds else sent.update)):
            self.sent = None
        return holds

    def _follow(self, node: int) -> None:
        point, edges = self.position, self.route.edges(node, self.released)
        if point is None or any(self._site.drives_on(point, *edge) for edge in edges):
            self.is_placed, self.reached, self._is_on_detour = True, node, False
        else:
            self._stray(node)

    def _locate(self, state: State, node: int, is_foreign: bool) -> None:
        """Without an order, it is taken to be at the first place from this node on that fits."""
        self.holding = None
        if self.sent and self.sent.update:
            self.sent = None
        if is_foreign and state.ahead:
            self.trouble = f"holds another order, {shortened(state.order, 50)!r}, which must end"
            if any(is_released for _, is_released in state.ahead):
                return self._lose(self.trouble)
        if state.map_id is not None and state.map_id not in self._site.maps:
            maps = f"{shortened(state.map_id, 30)!r}, not {self._site.map_of(self.route[node])!r}"
            return self._lose(f"is on the map {maps}; see `map_ids` and --map-id")
        if self.position is None:
            return self._lose(self.trouble)
        # A detour may have cut off some nodes, so it must end on the edge where it began.
        last = min(self.released, node + 1) if self._is_on_detour else self.released
        if not (fits := self.fits(self.position, node, last)):
            return self._stray(node)
        self.is_wayward |= is_foreign and len(fits) > 1
        found = fits[0]
        self.is_placed = True
        if state.driving:
            self.trouble = self.trouble or "is driving without an order"
        elif state.automatic:
            self.reached, self.restart, cell = node, found, self.route[found]
            slack = math.dist(self.position, self._site.positions[cell])
            self.slack = round(slack, 2) if slack > self._site.deviation(cell) / 2 else 0
            if self.sent and (self.sent.first != found or self.sent.slack < self.slack - 0.02):
                self.sent = None

    def fits(self, point: Point, first: int, last: int) -> list[int]:
        """Of these nodes, those at which the point lies, or on the edge after which."""
        is_on = partial(self._site.stands_on, point)
        edges = enumerate(self.route.edges(first, last), first)
        return [n for n, (a, b) in edges if is_on(a, a) or (is_on(a, b) and not is_on(b, b))]

    def _stray(self, node: int) -> None:
        assert self.position is not None
        self.is_placed, self.is_wayward, self._is_on_detour = False, True, True
        what = "off its route" if self.released else "not where the plan starts"
        cell = self.route[node]
        at, due = (f"({x:.2f}, {y:.2f})" for x, y in (self.position, self._site.positions[cell]))
        where = f"is {what}: it is at {at}, and belongs at {cell} {due}"
        self.trouble = " and ".join(filter(None, (self.trouble, where)))
