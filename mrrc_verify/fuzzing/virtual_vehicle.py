"""A vehicle that takes VDA 5050 orders as the standard says, and shares no code with dispatch."""

import json
import math
from datetime import datetime, timezone
from typing import Any

from mrrc_verify.world.polygon import Point

Json = dict[str, Any]


class VirtualVehicle:
    """It drives each edge in thirds. Every change puts a state into `outbox`."""

    def __init__(self, name: str, position: Point) -> None:
        self.name, self.position = name, position
        self.mode, self.now = "AUTOMATIC", 0.0
        self.outbox: list[str] = []
        self.thirds = 0
        """Of the edge that it is on."""
        self.restart()

    def restart(self) -> None:
        """Forget all but the position."""
        self.nodes: list[Json] = []
        self._order, self._update, self._header = "", 0, 0
        self._last: Json = {"nodeId": "", "sequenceId": 0}
        self._actions: list[str] = []
        self._errors: list[Json] = []
        self.report()

    def switch(self, mode: str) -> None:
        self.mode, self.nodes = mode, []
        self.report()

    def receive(self, topic: str, payload: str) -> None:
        message = json.loads(payload)
        if topic.endswith("/order") and (refusal := self._take(message)):
            self._errors = [{"errorType": refusal, "errorLevel": "WARNING"}]
        for action in message.get("actions", ()):
            self._actions = [*self._actions[-3:], action["actionId"]]
            self.nodes = [] if action["actionType"] == "cancelOrder" else self.nodes
        self.report()

    def _take(self, order: Json) -> str:
        first, *others = order["nodes"]
        if self.mode != "AUTOMATIC":
            return "orderError"
        if order["orderId"] != self._order:
            if self.nodes:
                return "orderUpdateError"
            if (
                math.dist(self.position, _point(first))
                > first["nodePosition"]["allowedDeviationXY"]
            ):
                return "noRouteError"
            self._order, self._update, self.nodes = (
                order["orderId"],
                order["orderUpdateId"],
                order["nodes"],
            )
            self.report()  # with the last node of the order before
            self._last, self.nodes = first, others
        elif order["orderUpdateId"] == self._update:
            return ""
        else:
            base = [node for node in self.nodes if node["released"]]
            end = (base or [self._last])[-1]
            if order["orderUpdateId"] < self._update or end["sequenceId"] != first["sequenceId"]:
                return "orderUpdateError"
            self._update, self.nodes = order["orderUpdateId"], base + others
        self._errors = []
        return ""

    @property
    def can_drive(self) -> bool:
        return bool(self.nodes and self.nodes[0]["released"])

    def drive(self) -> str:
        """Go a third of the edge, and give the node that it leads to."""
        (x, y), (to_x, to_y), left = self.position, _point(node := self.nodes[0]), 3 - self.thirds
        self.position = x + (to_x - x) / left, y + (to_y - y) / left
        self.thirds = (self.thirds + 1) % 3
        if not self.thirds:
            self._last = self.nodes.pop(0)
        if self.thirds != 2:
            self.report()
        return str(node["nodeId"])

    def report(self) -> None:
        manufacturer, serial = self.name.split("/")
        self._header += 1
        keys = "nodeId", "sequenceId", "released"
        x, y = self.position
        state = {
            "headerId": self._header,
            "timestamp": datetime.fromtimestamp(self.now, timezone.utc).isoformat(),
            "version": "2.1.0",
            "manufacturer": manufacturer,
            "serialNumber": serial,
            "orderId": self._order,
            "orderUpdateId": self._update,
            "lastNodeId": self._last["nodeId"],
            "lastNodeSequenceId": self._last["sequenceId"],
            "nodeStates": [{key: node[key] for key in keys} for node in self.nodes],
            "edgeStates": [],
            "driving": bool(self.thirds and self.can_drive),
            "operatingMode": self.mode,
            "agvPosition": {
                "x": x,
                "y": y,
                "theta": 0,
                "mapId": "map",
                "positionInitialized": True,
            },
            "actionStates": [
                {"actionId": each, "actionStatus": "FINISHED"} for each in self._actions
            ],
            "batteryState": {"batteryCharge": 80, "charging": False},
            "errors": self._errors,
            "safetyState": {"eStop": "NONE", "fieldViolation": False},
        }
        self.outbox.append(json.dumps(state))


def _point(node: Json) -> Point:
    return node["nodePosition"]["x"], node["nodePosition"]["y"]
