import json
from itertools import pairwise

import jsonschema
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mrrc_verify as mv
from mrrc_verify.dispatching.decoding import MalformedMessage
from mrrc_verify.dispatching.messages import InstantAction, Order, OrderId
from mrrc_verify.dispatching.route import Route
from mrrc_verify.dispatching.settings import DispatchSettings
from mrrc_verify.dispatching.site import Site
from mrrc_verify.dispatching.vda5050 import VERSIONS, Vda5050Codec
from mrrc_verify.fuzzing.virtual_vehicle import VirtualVehicle
from tests.dispatching.plans import junction
from tests.support import check_schema, needs_shared

STATE = json.loads(VirtualVehicle("acme/7", (1.5, 2)).outbox[0])


def update(version="2.0.0", **changes):
    problem = junction(**changes)
    order = Order(0, OrderId("plan", "drive", 1, "s"), 3, first=2, base_end=3, horizon_end=4)
    site = Site(problem, DispatchSettings(map_id="hall"))
    topic, text = Vda5050Codec(["acme/7"], version, "uagv").encode_order(
        order, Route(problem.run, 0), site, 1e9
    )
    return topic, json.loads(text)


def read(**changes):
    return Vda5050Codec(["acme/7"], "2.0.0", "uagv").decode_state(
        0, json.dumps(STATE | changes).encode()
    )


def test_an_update():
    tracks = zip(*junction().run.tuples, strict=True)
    edges = [edge for t in tracks for edge in pairwise(t) if len(set(edge)) == 2]
    site = {"map_ids": {"e2": "yard"}, "edge_ids": [("e1", "x", 'E"1')], "graph": mv.Graph(edges)}
    topic, order = update(**site)
    assert (topic, order["timestamp"]) == ("uagv/v2/acme/7/order", "2001-09-09T01:46:40.00Z")
    assert [
        (n["nodeId"], n["sequenceId"], n["released"], n["nodePosition"]["mapId"])
        for n in order["nodes"]
    ] == [("x", 2, True, "hall"), ("e1", 4, True, "hall"), ("e2", 6, False, "yard")]
    assert [(e["edgeId"], e["sequenceId"], e["released"]) for e in order["edges"]] == [
        ('E"1', 3, True),
        ("e1-e2", 5, False),
    ]


def test_the_deviation_keeps_clear_of_near_nodes():
    _, order = update(positions={**junction().positions, "e2": (2.2, 0)})
    deviations = [node["nodePosition"]["allowedDeviationXY"] for node in order["nodes"]]
    assert deviations == pytest.approx([0.1, 0.05, 0.05])


@needs_shared
@pytest.mark.parametrize("version", VERSIONS)
def test_every_kind_of_message_passes_its_schema(version):
    check_schema(*(order := update(version)))
    check_schema("state", STATE | {"version": version})
    for kind in ("stateRequest", "cancelOrder"):
        codec = Vda5050Codec(["acme/7"], version, "uagv")
        topic, text = codec.encode_instant_action(InstantAction(0, kind, "1"), 0)
        check_schema(topic, json.loads(text))
    with pytest.raises(jsonschema.ValidationError):
        check_schema(order[0], order[1] | {"orderUpdateId": -1})


@pytest.mark.parametrize(
    ("changes", "trouble"),
    [
        ({"operatingMode": "SEMIAUTOMATIC", "paused": None, "orderUpdateId": 2.0}, ""),
        ({"errors": [{"errorType": "dirty", "errorLevel": "WARNING"}]}, ""),
        (
            {"errors": [{"errorType": "a\x1b[2Jb", "errorLevel": "FATAL"}]},
            "reports an error (a [2Jb)",
        ),
        (
            {"safetyState": {"eStop": "REMOTE"}, "paused": True},
            "is in an emergency stop and is paused",
        ),
        ({"agvPosition": {"positionInitialized": False}}, "has lost its position"),
    ],
)
def test_troubles(changes, trouble):
    assert read(**changes).trouble == trouble


@pytest.mark.parametrize(
    "stamp",
    ["2001-09-09T01:46:40.5Z", "2001-09-09T03:46:40.500000001+02:00", "2001-09-09 01:46:40.50"],
)
def test_timestamps(stamp):
    assert read(timestamp=stamp).time == pytest.approx(1e9 + 0.5, abs=1e-6)


@pytest.mark.parametrize(
    "changes",
    [
        {"serialNumber": "8"},
        {"lastNodeSequenceId": True},
        {"lastNodeSequenceId": "4"},
        {"lastNodeSequenceId": -2},
        {"lastNodeSequenceId": 2**40},
        {"lastNodeSequenceId": 3},
        {"nodeStates": [{"sequenceId": 2, "released": "false"}]},
        {"agvPosition": STATE["agvPosition"] | {"x": float("nan")}},
        {"agvPosition": STATE["agvPosition"] | {"y": 10**400}},
        {"orderId": "x" * 2**22},
    ],
    ids=lambda changes: next(iter(changes)),
)
def test_malformed(changes):
    with pytest.raises(MalformedMessage):
        read(**changes)


_KEYS = st.sampled_from(["x", "errorType", "errorLevel", "errorReferences", "sequenceId", "eStop"])
_JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(),
    lambda inner: st.lists(inner) | st.dictionaries(_KEYS, inner),
    max_leaves=6,
)


@given(st.sampled_from(sorted(STATE)), _JSON)
@settings(max_examples=300)
def test_any_value_anywhere_is_read_or_refused(key, value):
    try:
        assert read(**{key: value}).trouble.isprintable()
    except MalformedMessage as fault:
        assert str(fault).isprintable()
