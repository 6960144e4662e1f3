"""The tables of transitions, and their copy in the manual."""

import re
from itertools import product

import pytest

import mrrc_verify as mv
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
from tests.support import ROOT

TABLES = [
    pytest.param(ORDER_TRANSITIONS, OrderState, OrderEvent, id="order"),
    pytest.param(ROUTE_TRANSITIONS, RouteState, RouteEvent, id="route"),
]


def states_that_allow(event):
    return [state for state, transitions in ORDER_TRANSITIONS.items() if event in transitions]


def test_nothing_is_sent_while_something_is_unconfirmed():
    assert states_that_allow(OrderEvent.SEND_ORDER) == [OrderState.NO_ORDER]
    assert states_that_allow(OrderEvent.SEND_UPDATE) == [OrderState.ORDER_HELD]


def test_only_what_was_sent_can_be_confirmed():
    assert states_that_allow(OrderEvent.CONFIRMS) == [OrderState.ORDER_SENT, OrderState.UPDATE_SENT]


def test_a_vehicle_may_lose_its_order_at_any_time():
    assert states_that_allow(OrderEvent.HOLDS_NO_ORDER) == list(OrderState)


def test_an_illegal_transition_is_an_internal_error():
    with pytest.raises(mv.InternalError, match="ORDER_SENT cannot have SEND_UPDATE"):
        next_state(ORDER_TRANSITIONS, OrderState.ORDER_SENT, OrderEvent.SEND_UPDATE)


@pytest.mark.parametrize(("state", "event"), list(product(RouteState, RouteEvent)))
def test_only_the_latest_message_says_whether_a_vehicle_is_on_its_route(state, event):
    is_on_route = next_state(ROUTE_TRANSITIONS, state, event) in ON_ROUTE_STATES
    assert is_on_route == (event in (RouteEvent.FOLLOWS_ORDER, RouteEvent.FOUND_ON_ROUTE))


@pytest.mark.parametrize(("state", "event"), list(product(DETOUR_STATES, RouteEvent)))
def test_a_detour_lasts_until_the_vehicle_follows_an_order(state, event):
    has_ended = next_state(ROUTE_TRANSITIONS, state, event) not in DETOUR_STATES
    assert has_ended == (event is RouteEvent.FOLLOWS_ORDER)


@pytest.mark.parametrize(("table", "states", "events"), TABLES)
def test_every_state_can_be_reached_from_every_other(table, states, events):
    for start in states:
        found = {start}
        for _ in states:
            found |= {target for state in found for target in table[state].values()}
        assert found == set(states)


def table_in_manual(states):
    """The table with a column for each of these states and a row for each event, by names."""
    heading = "| event | " + " | ".join(f"`{state.name}`" for state in states) + " |\n"
    text = (ROOT / "docs/dispatch.md").read_text().split(heading)[1]
    table = {}
    for row in text.split("\n\n")[0].splitlines()[1:]:
        event, *targets = row.strip("|").split("|")
        event_name = re.search(r"`(\w+)`", event)[1]
        for state, target in zip(states, targets, strict=True):
            if target.strip() != "–":
                table[state.name, event_name] = target.strip(" `")
    return table


@pytest.mark.parametrize(("table", "states", "events"), TABLES)
def test_the_manual_has_the_same_table(table, states, events):
    in_code = {}
    for state, transitions in table.items():
        for event, target in transitions.items():
            in_code[state.name, event.name] = target.name
    assert table_in_manual(states) == in_code
    assert {event_name for _, event_name in in_code} == {event.name for event in events}
