"""Says who holds up whom, and why."""

from collections.abc import Sequence

from mrrc_verify.base.display import listing
from mrrc_verify.dispatching.dispatcher import Dispatcher
from mrrc_verify.dispatching.session import RETRY_SECONDS
from mrrc_verify.problem.numbering import RobotIndex

_PATIENCE_SECONDS = 3.0
"""Silence, or standing still, is reported once it has lasted so long."""

_REJECTION_SECONDS = 2 * RETRY_SECONDS
"""An error in a state may be about an earlier order, so the present one first gets a second try."""


class Holdups:
    """A snapshot of who waits for whom."""

    def __init__(self, dispatcher: Dispatcher, names: Sequence[str], now: float) -> None:
        self._dispatcher = dispatcher
        self._names = names
        self._now = now
        self._fleet_blockers = _fleet_blockers(dispatcher)
        self._waits_for = {
            robot: self._awaited_by(robot)
            for robot, vehicle in enumerate(dispatcher.vehicles)
            if vehicle.released < dispatcher.goals[robot]
        }

    def _awaited_by(self, robot: RobotIndex) -> list[RobotIndex]:
        """Those that keep the vehicle's next node from being released."""
        dispatcher = self._dispatcher
        if dispatcher.begun is None or self._fleet_blockers:
            # Two are enough to name one besides the robot itself, and keep this linear.
            awaited = self._fleet_blockers[:2]
        else:
            awaited = dispatcher.off_route.obstacles(robot, dispatcher.vehicles[robot].released)
        awaited.extend(dispatcher.clearance.missing[robot])
        return [other for other in awaited if other != robot]

    def troubles(self) -> dict[RobotIndex, str]:
        """A sentence for each vehicle that cannot go on, or is not known to be in its place."""
        waiters: dict[RobotIndex, list[RobotIndex]] = {}
        for robot, awaited in self._waits_for.items():
            for other in awaited:
                waiters.setdefault(other, []).append(robot)

        fleet_blockers = set(self._fleet_blockers)
        sentences = {}
        for robot, name in enumerate(self._names):
            trouble = self._trouble(robot)
            if not trouble:
                continue
            held_up = (
                set(self._waits_for) if robot in fleet_blockers else _reachable(robot, waiters)
            )
            sentences[robot] = f"{name} {trouble}; it holds up {self._list(held_up - {robot})}"
        return sentences

    def _list(self, robots: set[RobotIndex]) -> str:
        if not robots:
            return "nobody"
        return listing([self._names[robot] for robot in sorted(robots)], 60, ", ")

    def waits(self) -> list[str]:
        """A sentence for each vehicle that stands at the end of its base and waits for another."""
        sentences = []
        for robot, awaited in self._waits_for.items():
            vehicle = self._dispatcher.vehicles[robot]
            if awaited and vehicle.reached == vehicle.released:
                name = self._names[robot]
                cell = vehicle.route[vehicle.reached]
                sentences.append(f"{name} waits at {cell} for {self._names[awaited[0]]}")
        return sentences

    def _trouble(self, robot: RobotIndex) -> str:
        """The vehicle's gravest trouble, as words that follow its name, or nothing."""
        vehicle = self._dispatcher.vehicles[robot]
        session = self._dispatcher.sessions[robot]
        if session.is_offline:
            return "is offline"
        if vehicle.trouble:
            return vehicle.trouble

        now = self._now
        state = session.freshness.best_known
        is_unconfirmed = vehicle.unconfirmed is not None
        is_overdue = is_unconfirmed and now > session.ordered_at + _REJECTION_SECONDS
        if is_overdue and state is not None and state.rejection:
            return f"rejects its order ({state.rejection})"

        is_silent = now > session.heard_at + _PATIENCE_SECONDS
        if session.freshness.latest is None:
            if not is_silent:
                return ""
            if state is None:
                return "has not reported where it is (are its `vehicle` and --interface right?)"
            return "has not reported where it is"

        if is_unconfirmed and now > session.ordered_at + _PATIENCE_SECONDS:
            return "has not confirmed its order"
        if vehicle.reached < vehicle.released:
            if is_silent:
                return "does not answer"
            if now > session.moved_at + _PATIENCE_SECONDS:
                return f"stands still short of {vehicle.route[vehicle.reached + 1]}"
        return ""


def _fleet_blockers(dispatcher: Dispatcher) -> list[RobotIndex]:
    """Those because of which nobody is released."""
    if dispatcher.begun is not None:
        return dispatcher.off_route.fleet_blockers()
    sessions = dispatcher.sessions
    return [robot for robot, session in enumerate(sessions) if session.freshness.latest is None]


def _reachable(
    first: RobotIndex, successors: dict[RobotIndex, list[RobotIndex]]
) -> set[RobotIndex]:
    found = {first}
    stack = [first]
    while stack:
        for robot in successors.get(stack.pop(), ()):
            if robot not in found:
                found.add(robot)
                stack.append(robot)
    return found
