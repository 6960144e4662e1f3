"""Says who holds up whom, and why."""

from collections.abc import Sequence

from mrrc_verify.base.display import listing
from mrrc_verify.dispatching.dispatcher import Dispatcher
from mrrc_verify.dispatching.line import RETRY

_PATIENCE = 3.0  # seconds of silence, or of standing still, that are worth a word


def troubles(dispatcher: Dispatcher, names: Sequence[str], now: float) -> dict[int, str]:
    """A sentence for each vehicle that cannot go on, or that is not known to be in its place."""
    held: dict[int, list[int]] = {}
    for robot in range(len(names)):
        for other in _awaited(dispatcher, robot):
            held.setdefault(other, []).append(robot)
    sentences = {}
    for robot, name in enumerate(names):
        if trouble := _trouble(dispatcher, robot, now):
            behind = {robot: None}
            for each in (queue := [robot]):
                queue += (other for other in held.get(each, ()) if other not in behind)
                behind.update(dict.fromkeys(held.get(each, ())))
            whom = listing([names[other] for other in sorted(queue[1:])], 60).replace(";", ",")
            sentences[robot] = f"{name} {trouble}; it holds up {whom or 'nobody'}"
    return sentences


def waits(dispatcher: Dispatcher, names: Sequence[str]) -> list[str]:
    """Who stands at a node, and for whom."""
    return [
        f"{name} waits at {vehicle.route[vehicle.reached]} for {names[awaited[0]]}"
        for robot, (name, vehicle) in enumerate(zip(names, dispatcher.vehicles, strict=True))
        if vehicle.reached == vehicle.released and (awaited := _awaited(dispatcher, robot))
    ]


def _awaited(dispatcher: Dispatcher, robot: int) -> list[int]:
    """Those that keep the vehicle's next node from being released."""
    vehicles = dispatcher.vehicles
    if not dispatcher.begun:
        awaited = [r for r, line in enumerate(dispatcher.lines) if line.freshness.latest is None]
    elif vehicles[robot].released < dispatcher.goals[robot]:
        obstacles = dispatcher.obstacles(robot, vehicles[robot].released)
        awaited = [*obstacles, *dispatcher.clearance.missing[robot]]
    else:
        awaited = []
    return [other for other in awaited if other != robot]


def _trouble(dispatcher: Dispatcher, robot: int, now: float) -> str:
    vehicle, line = dispatcher.vehicles[robot], dispatcher.lines[robot]
    state, is_silent = line.freshness.latest, now > line.heard + _PATIENCE
    if line.is_offline:
        return "is offline"
    if vehicle.trouble:
        return vehicle.trouble
    told = state or line.freshness.doubted
    if vehicle.sent and told and told.rejection and now > line.ordered + 2 * RETRY:
        return f"rejects its order ({told.rejection})"
    if state is None:
        return "has not reported where it is" * is_silent
    if vehicle.sent and now > line.ordered + _PATIENCE:
        return "has not confirmed its order"
    if vehicle.reached < vehicle.released and is_silent:
        return "does not answer"
    if vehicle.reached < vehicle.released and now > line.moved + _PATIENCE:
        return f"stands still short of {vehicle.route[vehicle.reached + 1]}"
    return ""
