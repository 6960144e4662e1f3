"""The topics of VDA 5050, versions 2.0.0 and 2.1.0, and the JSON that we send on them."""

import json
import re
from collections import Counter
from collections.abc import Sequence
from datetime import datetime, timezone
from itertools import pairwise
from typing import Any, Literal, NamedTuple, TypeAlias, get_args

from mrrc_verify.base.errors import ProblemError
from mrrc_verify.dispatching.decoding import (
    UINT32_LIMIT,
    VehicleIdentity,
    read_is_online,
    read_message,
    read_state,
)
from mrrc_verify.dispatching.messages import InstantAction, NodeNumber, Order, StateMessage
from mrrc_verify.dispatching.route import Route
from mrrc_verify.dispatching.site import Site
from mrrc_verify.problem.numbering import RobotIndex

Version: TypeAlias = Literal["2.0.0", "2.1.0"]
VERSIONS: tuple[Version, ...] = get_args(Version)

_JsonObject: TypeAlias = dict[str, Any]


class VehicleTopic(NamedTuple):
    """Whose a topic is, and its last level: `state` or `connection`."""

    robot: RobotIndex
    kind: str


class Publication(NamedTuple):
    topic: str
    payload: str


def is_topic_level(text: str) -> bool:
    """Whether the text is one level of a topic, with nothing that MQTT reserves (section 6.3)."""
    found = re.fullmatch(r"[^/+#$ ]([^/+#]{0,200}[^/+# ])?", text)
    return found is not None and text.isprintable()


class Vda5050Codec:
    """Encodes and decodes a fleet's messages. `vehicles` has each `manufacturer/serial number`."""

    def __init__(self, vehicles: Sequence[str], version: str, interface: str) -> None:
        if version not in VERSIONS:
            raise ProblemError(f"the VDA 5050 version is {' or '.join(VERSIONS)}, not {version!r}")
        if not is_topic_level(interface):
            cause = f"the interface {interface!r} would alter the topics"
            raise ProblemError(f"{cause}; use a plain name")
        self._version = version
        self._identities = [VehicleIdentity.parse(vehicle) for vehicle in vehicles]
        self._topic_prefixes = [f"{interface}/v2/{vehicle}" for vehicle in vehicles]
        self._sent_on_topic = Counter[str]()
        self.topics: dict[str, VehicleTopic] = {}
        """The topics on which the vehicles publish."""
        for robot, prefix in enumerate(self._topic_prefixes):
            for kind in ("state", "connection"):
                self.topics[f"{prefix}/{kind}"] = VehicleTopic(robot, kind)

    def decode_state(self, robot: RobotIndex, payload: bytes) -> StateMessage:
        """Raises `MalformedMessage`."""
        return read_state(read_message(payload, self._identities[robot]))

    def decode_is_online(self, robot: RobotIndex, payload: bytes) -> bool:
        """Reads a connection message. Raises `MalformedMessage`."""
        return read_is_online(read_message(payload, self._identities[robot]))

    def encode_order(self, order: Order, route: Route, site: Site, now: float) -> Publication:
        """The message of section 6.6.6."""
        cells = [route[node] for node in range(order.first, order.horizon_end + 1)]
        nodes = [
            self._encode_node(order, node, cell, site)
            for node, cell in enumerate(cells, order.first)
        ]
        edges = [
            _encode_edge(order, node, source, target, site)
            for node, (source, target) in enumerate(pairwise(cells), order.first)
        ]
        body = {
            "orderId": str(order.id),
            "orderUpdateId": order.update_id,
            "nodes": nodes,
            "edges": edges,
        }
        return self._with_header(order.robot, "order", body, now)

    def _encode_node(self, order: Order, node: NodeNumber, cell: str, site: Site) -> _JsonObject:
        deviation = site.deviation(cell)
        if node == order.first:
            deviation += order.start_distance
        x, y = site.positions[cell]
        position = {"x": x, "y": y, "mapId": site.map_of(cell), "allowedDeviationXY": deviation}
        if self._version == "2.0.0":
            # Its schema has another spelling than its text, and vehicles follow either.
            position["allowedDeviationXy"] = deviation
        return {
            "nodeId": cell,
            "sequenceId": _sequence_id(order, node),
            "released": node <= order.base_end,
            "nodePosition": position,
            "actions": [],
        }

    def encode_instant_action(self, action: InstantAction, now: float) -> Publication:
        """The message of section 6.9."""
        encoded = {
            "actionType": action.type,
            "actionId": action.id,
            "blockingType": "NONE" if action.type == "stateRequest" else "HARD",
        }
        body = {"actions": [encoded]}
        if self._version == "2.0.0":
            encoded["actionName"] = action.type  # as its schema has it
            body["instantActions"] = [encoded]  # as in version 1.1, which some vehicles keep
        return self._with_header(action.robot, "instantActions", body, now)

    def _with_header(
        self, robot: RobotIndex, kind: str, body: _JsonObject, now: float
    ) -> Publication:
        """Every message begins with the header of section 6.4."""
        topic = f"{self._topic_prefixes[robot]}/{kind}"
        header = {
            "headerId": self._sent_on_topic[topic] % UINT32_LIMIT,
            "timestamp": _timestamp(now),
            "version": self._version,
            "manufacturer": self._identities[robot].manufacturer,
            "serialNumber": self._identities[robot].serial_number,
        }
        self._sent_on_topic[topic] += 1
        return Publication(topic, json.dumps(header | body, separators=(",", ":")))


def _encode_edge(
    order: Order, node: NodeNumber, source: str, target: str, site: Site
) -> _JsonObject:
    """The edge that leaves this node."""
    return {
        "edgeId": site.edge_id(source, target),
        "sequenceId": _sequence_id(order, node) + 1,
        "released": node < order.base_end,
        "startNodeId": source,
        "endNodeId": target,
        "actions": [],
    }


def _sequence_id(order: Order, node: NodeNumber) -> int:
    """Nodes and edges are numbered in turn, from the order's first node and through its updates."""
    return 2 * (node - order.id.origin)


def _timestamp(now: float) -> str:
    time = datetime.fromtimestamp(now, timezone.utc)
    hundredths = time.microsecond // 10_000
    return f"{time:%Y-%m-%dT%H:%M:%S}.{hundredths:02}Z"
