"""Says who holds up whom, and why."""

from collections.abc import Sequence

from mrrc_verify.base.display import listing
from mrrc_verify.dispatching.dispatcher import Dispatcher
from mrrc_verify.dispatching.line import RETRY

_PATIENCE = 3.0  # seconds of silence, or of standing still, that are worth a word


class Holdups:
    """A snapshot of who waits for whom."""

    def __init__(self, dispatcher: Dispatcher, names: Sequence[str], now: float) -> None:
        self._dispatcher, self._names, self._now = dispatcher, names, now
        vehicles, lines = dispatcher.vehicles, dispatcher.lines
        if dispatcher.begun:
            self._blockers = [robot for robot, holds_all in dispatcher.strays.items() if holds_all]
        else:
            self._blockers = [
                robot for robot, line in enumerate(lines) if not line.freshness.latest
            ]
        self._awaited = {
            robot: self._before(robot)
            for robot, vehicle in enumerate(vehicles)
            if vehicle.released < dispatcher.goals[robot]
        }

    def _before(self, robot: int) -> list[int]:
        """Those that keep the vehicle's next node from being released."""
        dispatcher, node = self._dispatcher, self._dispatcher.vehicles[robot].released
        is_free = dispatcher.begun and not self._blockers
        strays = dispatcher.obstacles(robot, node) if is_free else self._blockers[:2]
        return [
            other for other in (*strays, *dispatcher.clearance.missing[robot]) if other != robot
        ]

    def troubles(self) -> dict[int, str]:
        """A sentence for each vehicle that cannot go on, or is not known to be in its place."""
        held: dict[int, list[int]] = {}
        for robot, awaited in self._awaited.items():
            for other in awaited:
                held.setdefault(other, []).append(robot)
        sentences, blockers = {}, set(self._blockers)
        for robot, name in enumerate(self._names):
            if trouble := self._trouble(robot):
                behind = set(self._awaited) if robot in blockers else _reachable(robot, held)
                whom = listing([self._names[other] for other in sorted(behind - {robot})], 60, ", ")
                sentences[robot] = f"{name} {trouble}; it holds up {whom or 'nobody'}"
        return sentences

    def waits(self) -> list[str]:
        """Who stands at a node, and for whom."""
        names, vehicles = self._names, self._dispatcher.vehicles
        return [
            f"{names[robot]} waits at {own.route[own.reached]} for {names[awaited[0]]}"
            for robot, awaited in self._awaited.items()
            if awaited and (own := vehicles[robot]).reached == own.released
        ]

    def _trouble(self, robot: int) -> str:
        vehicle, line = self._dispatcher.vehicles[robot], self._dispatcher.lines[robot]
        state, now = line.freshness.latest, self._now
        is_silent, told = now > line.heard + _PATIENCE, state or line.freshness.doubted
        if line.is_offline:
            return "is offline"
        if vehicle.trouble:
            return vehicle.trouble
        if vehicle.sent and told and told.rejection and now > line.ordered + 2 * RETRY:
            return f"rejects its order ({told.rejection})"
        if state is None:
            hint = " (are its `vehicle` and --interface right?)" * (told is None)
            return f"has not reported where it is{hint}" * is_silent
        if vehicle.sent and now > line.ordered + _PATIENCE:
            return "has not confirmed its order"
        if vehicle.reached < vehicle.released and is_silent:
            return "does not answer"
        if vehicle.reached < vehicle.released and now > line.moved + _PATIENCE:
            return f"stands still short of {vehicle.route[vehicle.reached + 1]}"
        return ""


def _reachable(first: int, following: dict[int, list[int]]) -> set[int]:
    found, queue = {first}, [first]
    while queue:
        queue += (new := set(following.get(queue.pop(), ())) - found)
        found |= new
    return found
