"""A vehicle that takes VDA 5050 orders as the standard says, and shares no code with dispatch."""

import json
import math
from collections import deque
from datetime import datetime, timezone
from typing import Any

from mrrc_verify.world.polygon import Point

Json = dict[str, Any]

_ACTIONS_LISTED = 4
"""Its states list only so many of the latest instant actions."""


class VirtualVehicle:
    """It drives each edge in thirds. Every change puts a state message into `outbox`."""

    def __init__(self, name: str, position: Point) -> None:
        self.name = name
        self.position = position
        self.mode = "AUTOMATIC"
        self.now = 0.0
        self.outbox: list[str] = []
        self.thirds = 0
        """The thirds that it has driven of the edge that it is on."""
        self.restart()

    def restart(self) -> None:
        """Forget all but the position."""
        self.nodes: list[Json] = []
        """The nodes of its order that it has yet to reach."""
        self._order_id = ""
        self._update_id = 0
        self._header_id = 0
        self._last_node: Json = {"nodeId": "", "sequenceId": 0}
        self._action_ids = deque[str](maxlen=_ACTIONS_LISTED)
        self._errors: list[Json] = []
        self.report()

    def switch(self, mode: str) -> None:
        """Change the operating mode, which clears the order."""
        self.mode = mode
        self.nodes = []
        self.report()

    def receive(self, topic: str, payload: str) -> None:
        message = json.loads(payload)
        if topic.endswith("/order"):
            self._receive_order(message)
        for action in message.get("actions", ()):
            self._action_ids.append(action["actionId"])
            if action["actionType"] == "cancelOrder":
                self.nodes = []
        self.report()

    def _receive_order(self, order: Json) -> None:
        """Accept or reject it as in section 6.6.2 of VDA 5050. A repeated one is ignored."""
        if self.mode != "AUTOMATIC":
            self._reject("orderError")
        elif order["orderId"] != self._order_id:
            self._receive_new_order(order)
        elif order["orderUpdateId"] != self._update_id:
            self._receive_update(order)

    def _receive_new_order(self, order: Json) -> None:
        first, *others = order["nodes"]
        if self.nodes:
            self._reject("orderUpdateError")
            return
        if math.dist(self.position, _point(first)) > first["nodePosition"]["allowedDeviationXY"]:
            self._reject("noRouteError")
            return
        self._order_id = order["orderId"]
        self._update_id = order["orderUpdateId"]
        self.nodes = order["nodes"]
        self.report()  # with the last node of the order before
        self._last_node = first
        self.nodes = others
        self._errors = []

    def _receive_update(self, update: Json) -> None:
        stitching_node, *others = update["nodes"]
        base = [node for node in self.nodes if node["released"]]
        base_end = base[-1] if base else self._last_node
        is_outdated = update["orderUpdateId"] < self._update_id
        if is_outdated or base_end["sequenceId"] != stitching_node["sequenceId"]:
            self._reject("orderUpdateError")
            return
        self._update_id = update["orderUpdateId"]
        self.nodes = base + others
        self._errors = []

    def _reject(self, error_type: str) -> None:
        self._errors = [{"errorType": error_type, "errorLevel": "WARNING"}]

    @property
    def can_drive(self) -> bool:
        return bool(self.nodes and self.nodes[0]["released"])

    def drive(self) -> str:
        """Go a third of the edge, and return the id of the node that it leads to."""
        target = self.nodes[0]
        x, y = self.position
        target_x, target_y = _point(target)
        thirds_left = 3 - self.thirds
        self.position = (x + (target_x - x) / thirds_left, y + (target_y - y) / thirds_left)
        self.thirds += 1
        if self.thirds == 1:  # it has set off
            self.report()
        elif self.thirds == 3:  # it has arrived
            self.thirds = 0
            self._last_node = self.nodes.pop(0)
            self.report()
        return str(target["nodeId"])

    def report(self) -> None:
        manufacturer, serial = self.name.split("/")
        self._header_id += 1
        keys = "nodeId", "sequenceId", "released"
        x, y = self.position
        state = {
            "headerId": self._header_id,
            "timestamp": datetime.fromtimestamp(self.now, timezone.utc).isoformat(),
            "version": "2.1.0",
            "manufacturer": manufacturer,
            "serialNumber": serial,
            "orderId": self._order_id,
            "orderUpdateId": self._update_id,
            "lastNodeId": self._last_node["nodeId"],
            "lastNodeSequenceId": self._last_node["sequenceId"],
            "nodeStates": [{key: node[key] for key in keys} for node in self.nodes],
            "edgeStates": [],
            "driving": self.thirds > 0 and self.can_drive,
            "operatingMode": self.mode,
            "agvPosition": {
                "x": x,
                "y": y,
                "theta": 0,
                "mapId": "map",
                "positionInitialized": True,
            },
            "actionStates": [
                {"actionId": action_id, "actionStatus": "FINISHED"}
                for action_id in self._action_ids
            ],
            "batteryState": {"batteryCharge": 80, "charging": False},
            "errors": self._errors,
            "safetyState": {"eStop": "NONE", "fieldViolation": False},
        }
        self.outbox.append(json.dumps(state))


def _point(node: Json) -> Point:
    return node["nodePosition"]["x"], node["nodePosition"]["y"]
