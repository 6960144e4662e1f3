"""Tells what happens in a drive: to the log, and on standard error."""

import logging
import math
from collections.abc import Sequence

from mrrc_verify.base.display import listing, plural
from mrrc_verify.base.log import news, progress
from mrrc_verify.dispatching.dispatcher import Dispatcher
from mrrc_verify.dispatching.event_log import EventLog
from mrrc_verify.dispatching.holdups import Holdups
from mrrc_verify.dispatching.messages import (
    DriveBegun,
    InstantAction,
    NodeNumber,
    NodeReached,
    Order,
    Output,
)
from mrrc_verify.problem.numbering import RobotIndex

_PAUSE_SECONDS = 5.0
"""The least time between two lines of progress, or two on one vehicle's malformed messages."""

_WARNING_EVENTS = ("trouble", "ignored")


class DriveReporter:
    def __init__(
        self, dispatcher: Dispatcher, team: Sequence[str], log: EventLog, now: float
    ) -> None:
        self._dispatcher = dispatcher
        self._team = team
        self._log = log
        # What has been told already, so that it is not told again.
        self._troubles: dict[RobotIndex, str] = {}
        self._malformed_at: dict[RobotIndex, float] = {}
        self._last_orders: dict[RobotIndex, Order] = {}
        self._deviated: set[RobotIndex] = set()
        self._progress_line = ""
        self._progress_at = now

    def announce(self, now: float, event: str, text: str, **details: object) -> None:
        """Show the text, and log the event."""
        level = logging.WARNING if event in _WARNING_EVENTS else logging.INFO
        news.log(level, "%s", text)
        self._log.add(now, event, **details, text=text)

    def note_output(self, now: float, output: Output) -> None:
        match output:
            case DriveBegun():
                self._note_begun(now, output)
            case NodeReached(robot, node):
                self._log.add(now, "reached", **self._place(robot, node))
            case Order():
                self._note_order(now, output)
            case InstantAction(robot, "cancelOrder"):
                self._log.add(now, "cancelled", robot=self._team[robot])

    def _note_begun(self, now: float, begun: DriveBegun) -> None:
        event = "resumed" if begun.resumed else "begun"
        text = f"drive {begun.drive} is {event}, with {plural(len(begun.nodes), 'vehicle')}"
        nodes = enumerate(begun.nodes)
        cells = {self._team[robot]: self._cell(robot, node) for robot, node in nodes}
        self.announce(now, event, text, drive=begun.drive, cells=cells)

    def _note_order(self, now: float, order: Order) -> None:
        if self._last_orders.get(order.robot) == order:  # it is only sent again
            return
        self._last_orders[order.robot] = order
        place = self._place(order.robot, order.base_end)
        self._log.add(now, "released", **place, order=str(order.id), update=order.update_id)

    def _cell(self, robot: RobotIndex, node: NodeNumber) -> str:
        return self._dispatcher.precedence.routes[robot][node]

    def _place(self, robot: RobotIndex, node: NodeNumber) -> dict[str, object]:
        return {"robot": self._team[robot], "node": node, "cell": self._cell(robot, node)}

    def note_malformed(self, now: float, robot: RobotIndex, kind: str, fault: str) -> None:
        if now <= self._malformed_at.get(robot, 0) + _PAUSE_SECONDS:
            return
        self._malformed_at[robot] = now
        name = self._team[robot]
        self.announce(now, "ignored", f"a {kind} message of {name} is ignored: {fault}", robot=name)

    def review(self, now: float) -> None:
        """Tell of troubles that have come or gone, and of the progress."""
        holdups = Holdups(self._dispatcher, self._team, now)
        self._announce_changes(now, holdups.troubles())
        self._log_deviations(now)
        self._show_progress(now, holdups)

    def _announce_changes(self, now: float, troubles: dict[RobotIndex, str]) -> None:
        for robot in sorted(troubles.keys() | self._troubles.keys()):
            name = self._team[robot]
            if robot not in troubles:
                self.announce(now, "recovered", f"{name} is in order again", robot=name)
            elif troubles[robot] != self._troubles.get(robot):
                self.announce(now, "trouble", troubles[robot], robot=name)
        self._troubles = troubles

    def _log_deviations(self, now: float) -> None:
        begun = self._dispatcher.begun
        if begun is None:
            return
        for robot in sorted(self._dispatcher.deviated - self._deviated):
            self._deviated.add(robot)
            self._log.add(now, "strayed", robot=self._team[robot], drive=begun.drive)

    def _show_progress(self, now: float, holdups: Holdups) -> None:
        """A live line is rewritten each time. Without one, a changed line is added now and then."""
        if progress.isEnabledFor(logging.INFO):
            progress.info("%s", self._describe_progress(holdups))
        elif now >= self._progress_at + _PAUSE_SECONDS:
            line = self._describe_progress(holdups)
            if line != self._progress_line:
                self._progress_line = line
                self._progress_at = now
                news.info("%s", line)

    def _describe_progress(self, holdups: Holdups) -> str:
        dispatcher = self._dispatcher
        moves = sum(vehicle.reached for vehicle in dispatcher.vehicles)
        goal = sum(dispatcher.goals)
        if goal == math.inf:
            counts = f"{moves:,} moves"
        else:
            arrived = [robot for robot in dispatcher.robots if dispatcher.has_arrived(robot)]
            counts = f"{moves:,} of {goal:,} moves, {len(arrived)} of {len(self._team)} arrived"
        return listing([counts, *holdups.waits()], 90)

    def deviated_names(self, now: float) -> list[str]:
        """Who has left the plan in this drive, also before it was resumed."""
        self._log_deviations(now)
        names = {self._team[robot] for robot in self._deviated}
        begun = self._dispatcher.begun
        if begun is not None and begun.resumed:
            for entry in self._log.entries("strayed"):
                if entry.get("drive") == begun.drive:
                    names.add(str(entry.get("robot")))
        return sorted(names)

    def holdups(self, now: float) -> list[str]:
        """Who cannot go on, and who waits for whom."""
        holdups = Holdups(self._dispatcher, self._team, now)
        return [*holdups.troubles().values(), *holdups.waits()]
