"""Reads from a state message where on its route a vehicle is. It remembers nothing."""

from mrrc_verify.dispatching.messages import NodeNumber, OrderId, StateMessage
from mrrc_verify.dispatching.route import Route
from mrrc_verify.dispatching.site import Site
from mrrc_verify.world.polygon import Point


class RouteLocator:
    """Wherever a method takes an `order_id`, that is the state's own, parsed."""

    def __init__(self, route: Route, site: Site) -> None:
        self.route = route
        self._site = site

    def claimed_node(self, state: StateMessage, order_id: OrderId) -> NodeNumber | None:
        """The node that the vehicle says it has reached, if that is a node of this order.

        Until it has passed a new order's first node, a vehicle reports the last of the old one.
        """
        for node_state in state.node_states:
            if node_state.offset <= state.last_node:
                return None
        node = order_id.origin + state.last_node
        if self.route[node] != state.last_cell:
            return None
        return node

    def least_reached(self, state: StateMessage, order_id: OrderId) -> NodeNumber:
        """The node that the vehicle has reached at least, by this state."""
        node = self.claimed_node(state, order_id)
        return order_id.origin if node is None else node

    def base_end(self, state: StateMessage, order_id: OrderId) -> NodeNumber:
        """The last node that is released to the vehicle, by its own account."""
        released = [node.offset for node in state.node_states if node.released]
        if released:
            return order_id.origin + max(released)
        return self.least_reached(state, order_id)

    def is_underway(self, state: StateMessage, order_id: OrderId) -> bool:
        """Whether it is still in that drive: it holds the order, or stands where that left it."""
        if state.node_states:
            return True
        node = self.least_reached(state, order_id)
        is_there = self._is_on_edge(state, self.route[node], self.route[node + 1])
        return is_there and not self.is_at_start(state)

    def is_at_start(self, state: StateMessage) -> bool:
        start = self.route[0]
        return self._is_on_edge(state, start, start)

    def _is_on_edge(self, state: StateMessage, source: str, target: str) -> bool:
        if state.position is None:
            return state.last_cell == source
        return self._site.stands_on(state.position, source, target)

    def drives_between(self, point: Point, first: NodeNumber, last: NodeNumber) -> bool:
        """Whether a vehicle at the point counts as driving on this part of the route."""
        edges = self.route.edges(first, last)
        return any(self._site.drives_on(point, source, target) for source, target in edges)

    def matching_nodes(self, point: Point, first: NodeNumber, last: NodeNumber) -> list[NodeNumber]:
        """Those of these nodes that a vehicle which stands at the point may have reached last."""
        edges = enumerate(self.route.edges(first, last), first)
        return [
            node for node, (source, target) in edges if self._is_short_of(point, source, target)
        ]

    def _is_short_of(self, point: Point, source: str, target: str) -> bool:
        """Whether the point is at the edge's source, or on the edge but not yet at its target."""
        site = self._site
        if site.stands_on(point, source, source):
            return True
        return site.stands_on(point, source, target) and not site.stands_on(point, target, target)
