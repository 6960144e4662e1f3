"""Reads the JSON that vehicles send. Any bytes give either a value or `MalformedMessage`."""

import json
import re
from contextlib import suppress
from datetime import datetime
from typing import Any, NamedTuple, TypeVar

from mrrc_verify.base.display import printable, shortened
from mrrc_verify.dispatching.messages import NodeOffset, NodeState, StateMessage

T = TypeVar("T")

UINT32_LIMIT = 2**32
_MOST_MEGABYTES = 2
_LARGEST_COORDINATE = 1e15  # metres; far beyond any site, and safe to compute with
_AUTOMATIC_MODES = ("AUTOMATIC", "SEMIAUTOMATIC")
_REJECTION_ERRORS = {"validationError", "orderError", "orderUpdateError", "noRouteError"}


class MalformedMessage(Exception):
    """The text says what is wrong with a vehicle's message."""


class VehicleIdentity(NamedTuple):
    manufacturer: str
    serial_number: str

    @staticmethod
    def parse(vehicle: str) -> "VehicleIdentity":
        manufacturer, serial_number = vehicle.split("/")
        return VehicleIdentity(manufacturer, serial_number)


def read_message(payload: bytes, sender: VehicleIdentity) -> Any:
    """Parse the JSON, and check that its header names the vehicle whose topic it came on."""
    if len(payload) > _MOST_MEGABYTES * 2**20:
        raise MalformedMessage(f"it is larger than {_MOST_MEGABYTES} MB")
    try:
        data = json.loads(payload)
    except (ValueError, RecursionError) as error:
        raise MalformedMessage("it is not JSON") from error
    named = VehicleIdentity(_field(data, "manufacturer", str), _field(data, "serialNumber", str))
    if named != sender:
        raise MalformedMessage("it names another vehicle than its topic")
    return data


def read_is_online(data: Any) -> bool:
    """Read the connection message of section 6.14."""
    return _field(data, "connectionState", str) == "ONLINE"


def read_state(data: Any) -> StateMessage:
    """Read the state message of section 6.10.6."""
    pose = _field(data, "agvPosition", dict, {})
    is_localized = _field(pose, "positionInitialized", bool, True)
    has_pose = bool(pose) and is_localized
    mode = _field(data, "operatingMode", str)
    errors = _field(data, "errors", list)
    troubles = _troubles(data, mode, is_localized, errors)
    references = []
    for error in errors:
        references += _field(error, "errorReferences", list, [])
    return StateMessage(
        header_id=_field(data, "headerId", int),
        time=_seconds(_field(data, "timestamp", str)),
        order_id=_field(data, "orderId", str),
        update_id=_uint32(data, "orderUpdateId"),
        last_cell=_field(data, "lastNodeId", str),
        last_node=_node_offset(data, "lastNodeSequenceId"),
        node_states=_node_states(data),
        position=(_coordinate(pose, "x"), _coordinate(pose, "y")) if has_pose else None,
        map_id=_field(pose, "mapId", str) if has_pose else None,
        localized=is_localized,
        driving=_field(data, "driving", bool),
        automatic=mode in _AUTOMATIC_MODES,
        trouble=" and ".join(troubles),
        rejection=_last_rejection(errors),
        action_ids=_action_ids(data, references),
    )


def _node_states(data: Any) -> tuple[NodeState, ...]:
    return tuple(
        NodeState(_node_offset(node, "sequenceId"), _field(node, "released", bool))
        for node in _field(data, "nodeStates", list)
    )


def _troubles(data: Any, mode: str, is_localized: bool, errors: list[Any]) -> list[str]:
    """All that keeps the vehicle from driving, each as words that follow its name."""
    troubles = []
    if mode not in _AUTOMATIC_MODES:
        troubles.append(f"is in {_for_terminal(mode)} mode")
    if not is_localized:
        troubles.append("has lost its position")
    fatal = [_describe(error) for error in errors if _field(error, "errorLevel", str) != "WARNING"]
    if fatal:
        troubles.append(f"reports an error ({fatal[0]})")
    safety = _field(data, "safetyState", dict, {})
    if _field(safety, "eStop", str, "NONE") != "NONE":
        troubles.append("is in an emergency stop")
    if _field(safety, "fieldViolation", bool, False):
        troubles.append("has something in its protective field")
    if _field(data, "paused", bool, False):
        troubles.append("is paused")
    return troubles


def _last_rejection(errors: list[Any]) -> str:
    """A vehicle rejects an order by listing an error (section 6.6.4)."""
    for error in reversed(errors):
        if _field(error, "errorType", str) in _REJECTION_ERRORS:
            return _describe(error)
    return ""


def _action_ids(data: Any, error_references: list[Any]) -> frozenset[str]:
    """A vehicle that refuses an action names it in an error, which shows as well that it came."""
    ids = [_field(action, "actionId", str) for action in _field(data, "actionStates", list, [])]
    ids += [_field(reference, "referenceValue", str, "") for reference in error_references]
    return frozenset(ids)


def _describe(error: Any) -> str:
    parts = [_field(error, "errorType", str), _field(error, "errorDescription", str, "")]
    return _for_terminal(": ".join(part for part in parts if part))


def _for_terminal(text: str) -> str:
    """Make a vehicle's words short and free of control characters."""
    return shortened(printable(text[:500]), 120)


def _field(data: Any, key: str, kind: type[T], default: T | None = None) -> T:
    """The value at this key, which must be of this type. Without a default it is required."""
    if not isinstance(data, dict):
        raise MalformedMessage(f"the object that should have `{key}` is none")
    value = data.get(key)
    if value is None:
        value = default
    elif kind is int and isinstance(value, float) and value.is_integer():
        value = int(value)
    if type(value) is not kind:  # `isinstance` would take a boolean for an integer
        raise MalformedMessage(f"`{key}` is missing, or of the wrong type")
    return value


def _uint32(data: Any, key: str) -> int:
    value = _field(data, key, int)
    if not 0 <= value < UINT32_LIMIT:
        raise MalformedMessage(f"`{key}` is out of range")
    return value


def _node_offset(data: Any, key: str) -> NodeOffset:
    sequence_id = _uint32(data, key)
    if sequence_id % 2 == 1:
        raise MalformedMessage(f"`{key}` is odd, and so of an edge")
    return sequence_id // 2


def _coordinate(pose: dict[str, Any], key: str) -> float:
    value: Any = pose.get(key)
    is_number = type(value) in (int, float)
    if is_number and abs(value) < _LARGEST_COORDINATE:  # which NaN is not
        return float(value)
    raise MalformedMessage(f"the position's `{key}` is no number")


def _seconds(timestamp: str) -> float | None:
    """None for a form that cannot be read, which costs only a guard against late states."""
    found = re.fullmatch(r"(.{19})(\.[0-9]+)?(Z|[-+][0-9:]{5})?", timestamp)
    if found is None:
        return None
    # Python 3.10 reads neither `Z` nor a fraction of any length.
    whole_seconds, fraction, zone = found.groups()
    if zone is None or zone == "Z":
        zone = "+00:00"
    with suppress(ValueError):
        return datetime.fromisoformat(whole_seconds + zone).timestamp() + float(fraction or 0)
    return None
