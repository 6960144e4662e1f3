"""The topics and the JSON of VDA 5050, versions 2.0.0 and 2.1.0."""

import json
import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, timezone
from itertools import pairwise
from typing import Any, Literal, TypeAlias, TypeVar, get_args

from mrrc_verify.base.display import printable, shortened
from mrrc_verify.base.errors import ProblemError
from mrrc_verify.dispatching.messages import InstantAction, Order, State
from mrrc_verify.dispatching.precedence import Route
from mrrc_verify.dispatching.site import Site

Version: TypeAlias = Literal["2.0.0", "2.1.0"]
VERSIONS: tuple[Version, ...] = get_args(Version)
T = TypeVar("T")

_MOST_BYTES = 2**21
_REJECTIONS = {"validationError", "orderError", "orderUpdateError", "noRouteError"}


class Malformed(Exception):
    """The text says what is wrong with a vehicle's message."""


def is_topic_level(text: str) -> bool:
    return text.isprintable() and bool(re.fullmatch(r"[^/+#$ ]([^/+#]{0,200}[^/+# ])?", text))


class Protocol:
    """`vehicles` has each robot's `manufacturer/serial number`."""

    def __init__(self, vehicles: Sequence[str], version: str, interface: str) -> None:
        if version not in VERSIONS:
            raise ProblemError(f"the VDA 5050 version is {' or '.join(VERSIONS)}, not {version!r}")
        if not is_topic_level(interface):
            raise ProblemError(
                f"the interface {interface!r} would alter the topics; use a plain name"
            )
        self._vehicles, self._version = [v.split("/") for v in vehicles], version
        self._stems = [f"{interface}/v2/{vehicle}" for vehicle in vehicles]
        self._headers = Counter[str]()
        self.topics = {
            f"{stem}/{kind}": (robot, kind)
            for robot, stem in enumerate(self._stems)
            for kind in ("state", "connection")
        }
        """Those that vehicles publish, each with its robot and its last level."""

    def order(self, order: Order, route: Route, site: Site, now: float) -> tuple[str, str]:
        """The topic and the payload."""
        cells = [route[node] for node in range(order.first, order.last + 1)]
        start = 2 * (order.first - order.id.origin)
        # The schema of 2.0.0 has another spelling than its text, and vehicles follow either.
        keys = ["allowedDeviationXY", *["allowedDeviationXy"] * (self._version == "2.0.0")]
        nodes = [
            {
                "nodeId": cell,
                "sequenceId": start + 2 * n,
                "released": order.first + n <= order.base,
                "nodePosition": {
                    "x": site.positions[cell][0],
                    "y": site.positions[cell][1],
                    "mapId": site.map_of(cell),
                    **dict.fromkeys(keys, site.deviation(cell) + (0 if n else order.slack)),
                },
                "actions": [],
            }
            for n, cell in enumerate(cells)
        ]
        edges = [
            {
                "edgeId": site.edge_id(source, target),
                "sequenceId": start + 2 * n + 1,
                "released": order.first + n < order.base,
                "startNodeId": source,
                "endNodeId": target,
                "actions": [],
            }
            for n, (source, target) in enumerate(pairwise(cells))
        ]
        body = {"orderId": str(order.id), "orderUpdateId": order.update}
        return self._message(order.robot, "order", body | {"nodes": nodes, "edges": edges}, now)

    def instant_action(self, action: InstantAction, now: float) -> tuple[str, str]:
        blocking = "NONE" if action.type == "stateRequest" else "HARD"
        actions = [{"actionType": action.type, "actionId": action.id, "blockingType": blocking}]
        body = {"actions": actions}
        if self._version == "2.0.0":  # its schema says `actionName`; some keep 1.1's list
            actions[0]["actionName"], body["instantActions"] = action.type, actions
        return self._message(action.robot, "instantActions", body, now)

    def _message(self, robot: int, kind: str, body: dict[str, Any], now: float) -> tuple[str, str]:
        topic, time = f"{self._stems[robot]}/{kind}", datetime.fromtimestamp(now, timezone.utc)
        header = {
            "headerId": self._headers[topic] % 2**32,
            "timestamp": f"{time:%Y-%m-%dT%H:%M:%S}.{time.microsecond // 10_000:02}Z",
            "version": self._version,
            "manufacturer": self._vehicles[robot][0],
            "serialNumber": self._vehicles[robot][1],
        }
        self._headers[topic] += 1
        return topic, json.dumps(header | body, separators=(",", ":"))

    def is_online(self, robot: int, payload: bytes) -> bool:
        return _field(self._opened(robot, payload), "connectionState", str) == "ONLINE"

    def state(self, robot: int, payload: bytes) -> State:
        data = self._opened(robot, payload)
        pose = _field(data, "agvPosition", dict, {})
        is_localized = _field(pose, "positionInitialized", bool, True)
        has_pose = bool(pose) and is_localized
        mode, errors = _field(data, "operatingMode", str), _field(data, "errors", list)
        is_automatic = mode in ("AUTOMATIC", "SEMIAUTOMATIC")
        troubles = [f"is in {_tame(mode)} mode"] * (not is_automatic)
        troubles += ["has lost its position"] * (not is_localized) + _troubles(data, errors)
        rejections = (e for e in reversed(errors) if _field(e, "errorType", str) in _REJECTIONS)
        references = [r for e in errors for r in _field(e, "errorReferences", list, [])]
        return State(
            header=_field(data, "headerId", int),
            time=_time(_field(data, "timestamp", str)),
            order=_field(data, "orderId", str),
            update=_counter(data, "orderUpdateId"),
            last_cell=_field(data, "lastNodeId", str),
            last_node=_node(data, "lastNodeSequenceId"),
            ahead=tuple(
                (_node(node, "sequenceId"), _field(node, "released", bool))
                for node in _field(data, "nodeStates", list)
            ),
            position=(_length(pose, "x"), _length(pose, "y")) if has_pose else None,
            map_id=_field(pose, "mapId", str) if has_pose else None,
            localized=is_localized,
            driving=_field(data, "driving", bool),
            automatic=is_automatic,
            trouble=" and ".join(troubles),
            rejection=next(map(_error, rejections), ""),
            answers=frozenset(
                [
                    _field(action, "actionId", str)
                    for action in _field(data, "actionStates", list, [])
                ]
                + [_field(reference, "referenceValue", str, "") for reference in references]
            ),
        )

    def _opened(self, robot: int, payload: bytes) -> Any:
        if len(payload) > _MOST_BYTES:
            raise Malformed(f"it is larger than {_MOST_BYTES // 2**20} MB")
        try:
            data = json.loads(payload)
        except (ValueError, RecursionError) as error:
            raise Malformed("it is not JSON") from error
        if [_field(data, key, str) for key in ("manufacturer", "serialNumber")] != self._vehicles[
            robot
        ]:
            raise Malformed("it names another vehicle than its topic")
        return data


def _troubles(data: Any, errors: list[Any]) -> list[str]:
    fatal = [_error(error) for error in errors if _field(error, "errorLevel", str) != "WARNING"]
    safety = _field(data, "safetyState", dict, {})
    return [
        *(f"reports an error ({error})" for error in fatal[:1]),
        *["is in an emergency stop"] * (_field(safety, "eStop", str, "NONE") != "NONE"),
        *["has something in its protective field"] * _field(safety, "fieldViolation", bool, False),
        *["is paused"] * _field(data, "paused", bool, False),
    ]


def _error(error: Any) -> str:
    parts = _field(error, "errorType", str), _field(error, "errorDescription", str, "")
    return _tame(": ".join(filter(None, parts)))


def _tame(text: str) -> str:
    """A vehicle's words, fit for a terminal."""
    return shortened(printable(text[:500]), 120)


def _field(data: Any, key: str, kind: type[T], default: T | None = None) -> T:
    if not isinstance(data, dict):
        raise Malformed(f"the object that should have `{key}` is none")
    value = default if data.get(key) is None else data[key]
    if kind is int and isinstance(value, float) and value.is_integer():
        value = int(value)
    if not isinstance(value, kind) or isinstance(value, bool) != (kind is bool):
        raise Malformed(f"`{key}` is missing, or of the wrong type")
    return value


def _counter(data: Any, key: str) -> int:
    if not 0 <= (value := _field(data, key, int)) < 2**32:
        raise Malformed(f"`{key}` is out of range")
    return value


def _node(data: Any, key: str) -> int:
    if (sequence := _counter(data, key)) % 2:
        raise Malformed(f"`{key}` is odd, and so of an edge")
    return sequence // 2


def _length(pose: dict[str, Any], key: str) -> float:
    value = pose.get(key)
    if isinstance(value, bool) or not (isinstance(value, int | float) and abs(value) < 1e15):
        raise Malformed(f"the position's `{key}` is no number")
    return float(value)


def _time(stamp: str) -> float | None:
    """None for a form that cannot be read, which costs only a guard against late states."""
    if found := re.fullmatch(r"(.{19})(\.[0-9]+)?(Z|[-+][0-9:]{5})?", stamp):
        with suppress(ValueError):
            zone = (found[3] or "Z").replace("Z", "+00:00")
            return datetime.fromisoformat(found[1] + zone).timestamp() + float(found[2] or 0)
    return None
