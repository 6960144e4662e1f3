"""One vehicle's states, event by event. Ann's route is w2, w1, x, e1, e2, from x = -4 to x = 4."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mrrc_verify as mv
from mrrc_verify.dispatching.messages import NodeState, Order, OrderId
from mrrc_verify.dispatching.route import Route
from mrrc_verify.dispatching.settings import DispatchSettings
from mrrc_verify.dispatching.site import Site
from mrrc_verify.dispatching.states import OrderState, RouteState
from mrrc_verify.dispatching.vehicle import Vehicle
from tests.dispatching.plans import IDLE, junction

PROBLEM = junction()
SITE = Site(PROBLEM, DispatchSettings())
ORDER_ID = OrderId("plan", "drive", 0, "a")


def ann():
    return Vehicle(0, Route(PROBLEM.run, 0), SITE)


def stand(vehicle, position):
    """It reports this position, and no order."""
    return vehicle.observe(IDLE._replace(position=position), None)


def follow(vehicle, order, node, **changes):
    """It reports that it holds the order, and is at this node."""
    origin = order.id.origin
    later = range(node + 1, order.horizon_end + 1)
    state = IDLE._replace(
        order_id=str(order.id),
        update_id=order.update_id,
        last_cell=vehicle.route[node],
        last_node=node - origin,
        node_states=tuple(NodeState(n - origin, n <= order.base_end) for n in later),
        position=PROBLEM.positions[vehicle.route[node]],
    )
    return vehicle.observe(state._replace(**changes), order.id)


def with_order(base_end):
    vehicle = ann()
    stand(vehicle, (-4, 0))
    order = vehicle.send_order(ORDER_ID, base_end, horizon_end=4)
    follow(vehicle, order, 0)
    return vehicle, order


def test_an_order_and_its_update():
    vehicle = ann()
    assert (vehicle.order_state, vehicle.route_state) == (OrderState.NO_ORDER, RouteState.UNLOCATED)
    stand(vehicle, (-4, 0))
    order = vehicle.send_order(ORDER_ID, base_end=2, horizon_end=4)
    assert (vehicle.order_state, vehicle.released) == (OrderState.ORDER_SENT, 2)
    follow(vehicle, order, 0)
    assert (vehicle.order_state, vehicle.unconfirmed) == (OrderState.ORDER_HELD, None)

    update = vehicle.send_update(base_end=4, horizon_end=4)
    assert update == Order(0, ORDER_ID, update_id=1, first=2, base_end=4, horizon_end=4)
    follow(vehicle, order, 1)  # the update has not arrived
    assert (vehicle.order_state, vehicle.reached) == (OrderState.UPDATE_SENT, 1)
    follow(vehicle, update, 4)
    assert (vehicle.order_state, vehicle.reached) == (OrderState.ORDER_HELD, 4)


def test_a_second_order_is_refused_and_releases_nothing():
    vehicle = ann()
    vehicle.send_order(ORDER_ID, 1, 4)
    with pytest.raises(mv.InternalError):
        vehicle.send_order(ORDER_ID, 4, 4)
    with pytest.raises(mv.InternalError):
        vehicle.send_update(4, 4)
    assert vehicle.released == 1


@pytest.mark.parametrize("name", ["order_state", "route_state", "reached", "released"])
def test_nobody_else_can_write(name):
    with pytest.raises(AttributeError):
        setattr(ann(), name, 3)


def test_a_lost_order_takes_its_update_with_it_but_the_base_stays_released():
    vehicle, _ = with_order(base_end=2)
    vehicle.send_update(3, 4)
    stand(vehicle, (-1, 0))
    assert (vehicle.order_state, vehicle.released) == (OrderState.NO_ORDER, 3)
    order = vehicle.send_order(OrderId("plan", "drive", 1, "b"), 3, 4)
    assert (order.first, order.start_distance) == (1, 1.0)


def test_an_order_that_is_dropped_at_once_is_not_sent_again():
    vehicle = ann()
    order = vehicle.send_order(ORDER_ID, 2, 4)
    follow(vehicle, order, 0, node_states=())
    assert vehicle.order_state is OrderState.NO_ORDER


def test_a_new_order_is_given_up_if_the_vehicle_moves_away():
    vehicle = ann()
    stand(vehicle, (-4, 0))
    vehicle.send_order(ORDER_ID, 2, 4)
    stand(vehicle, (-4.01, 0))
    assert vehicle.order_state is OrderState.ORDER_SENT
    stand(vehicle, (-3, 0))
    assert vehicle.order_state is OrderState.NO_ORDER


def test_an_earlier_order_that_arrives_after_all_is_continued():
    vehicle = ann()
    vehicle.send_order(ORDER_ID, 2, 4)
    earlier = Order(0, ORDER_ID._replace(serial="z"), 0, first=0, base_end=1, horizon_end=4)
    follow(vehicle, earlier, 0)
    assert vehicle.unconfirmed is None
    update = vehicle.send_update(2, 4)
    assert (update.id, update.first) == (earlier.id, 1)


def test_a_detour_ends_where_it_began():
    vehicle, _ = with_order(base_end=4)
    assert stand(vehicle, (-3, 3))
    assert vehicle.route_state is RouteState.OFF_ROUTE
    stand(vehicle, None)
    assert vehicle.route_state is RouteState.UNLOCATED_ON_DETOUR
    stand(vehicle, (2, 0))  # on its base, but it may have cut off w1 and x
    assert vehicle.route_state is RouteState.OFF_ROUTE
    assert not stand(vehicle, (-4, 0))
    assert vehicle.route_state is RouteState.RETURNED
    follow(vehicle, vehicle.send_order(ORDER_ID._replace(serial="b"), 4, 4), 0)
    assert vehicle.route_state is RouteState.ON_ROUTE


def test_a_vehicle_past_its_base_could_be_anywhere():
    vehicle, order = with_order(base_end=1)
    assert follow(vehicle, order, 2)
    assert (vehicle.route_state, vehicle.position) == (RouteState.UNLOCATED, None)
    assert vehicle.reached == 0


NODES = st.integers(0, 4)
STATES = st.builds(
    IDLE._replace,
    update_id=st.integers(0, 2),
    last_cell=st.sampled_from(["w2", "w1", "x"]),
    last_node=NODES,
    node_states=st.lists(st.builds(NodeState, NODES, st.booleans()), max_size=2).map(tuple),
    position=st.sampled_from([None, (-4, 0), (-3, 0), (0, 0), (9, 9)]),
    driving=st.booleans(),
    automatic=st.booleans(),
)
ORDER_IDS = st.sampled_from([None, ORDER_ID, ORDER_ID._replace(serial="b")])


@given(st.lists(st.tuples(STATES, ORDER_IDS, st.booleans()), min_size=6, max_size=12))
@settings(max_examples=100)
def test_no_message_is_an_illegal_event_or_takes_progress_back(messages):
    vehicle = ann()
    for state, order_id, is_served in messages:
        reached, released = vehicle.reached, vehicle.released
        vehicle.observe(state, order_id)
        assert reached <= vehicle.reached <= vehicle.released == released
        if is_served and vehicle.order_state is OrderState.NO_ORDER:
            vehicle.send_order(ORDER_ID, released + 1, released + 2)
        elif is_served and vehicle.order_state is OrderState.ORDER_HELD:
            vehicle.send_update(released + 1, released + 2)
