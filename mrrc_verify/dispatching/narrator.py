"""Tells what happens in a drive: to the log, and to whoever watches."""

import logging
from collections.abc import Sequence

from mrrc_verify.base.display import listing, plural
from mrrc_verify.base.log import news, progress
from mrrc_verify.dispatching.dispatcher import Dispatcher
from mrrc_verify.dispatching.holdups import Holdups
from mrrc_verify.dispatching.journal import Journal
from mrrc_verify.dispatching.messages import Begun, InstantAction, Order, Output, Reached

_PAUSE = 5.0  # seconds between two lines of progress, or two words on one vehicle's garbage


class Narrator:
    def __init__(
        self, dispatcher: Dispatcher, team: Sequence[str], journal: Journal, now: float
    ) -> None:
        self._dispatcher, self._team, self._journal = dispatcher, team, journal
        self._troubles: dict[int, str] = {}
        self._garbled: dict[int, float] = {}
        self._orders: dict[int, Order] = {}
        self._wayward: set[int] = set()
        self._progress, self._progress_at = "", now

    def say(self, now: float, event: str, text: str, **details: object) -> None:
        news.log(logging.WARNING if event in ("trouble", "ignored") else logging.INFO, "%s", text)
        self._journal.add(now, event, **details, text=text)

    def note(self, now: float, output: Output) -> None:
        match output:
            case Begun(drive, resumed, nodes):
                event = "resumed" if resumed else "begun"
                text = f"drive {drive} is {event}, with {plural(len(nodes), 'vehicle')}"
                cells = {self._team[r]: self._cell(r, node) for r, node in enumerate(nodes)}
                self.say(now, event, text, drive=drive, cells=cells)
            case Reached(robot, node):
                self._journal.add(now, "reached", **self._place(robot, node))
            case Order(robot) if self._orders.get(robot) != output:
                self._orders[robot], place = output, self._place(robot, output.base)
                self._journal.add(
                    now, "released", **place, order=str(output.id), update=output.update
                )
            case InstantAction(robot, "cancelOrder"):
                self._journal.add(now, "cancelled", robot=self._team[robot])

    def _cell(self, robot: int, node: int) -> str:
        return self._dispatcher.precedence.routes[robot][node]

    def _place(self, robot: int, node: int) -> dict[str, object]:
        return {"robot": self._team[robot], "node": node, "cell": self._cell(robot, node)}

    def ignore(self, now: float, robot: int, kind: str, fault: str) -> None:
        if now > self._garbled.get(robot, 0) + _PAUSE:
            self._garbled[robot], name = now, self._team[robot]
            self.say(now, "ignored", f"a {kind} message of {name} is ignored: {fault}", robot=name)

    def review(self, now: float) -> None:
        """Tell of troubles that have come or gone, and of the progress."""
        holdups = Holdups(self._dispatcher, self._team, now)
        found = holdups.troubles()
        for robot in sorted(found.keys() | self._troubles):
            name = self._team[robot]
            if robot not in found:
                self.say(now, "recovered", f"{name} is in order again", robot=name)
            elif found[robot] != self._troubles.get(robot):
                self.say(now, "trouble", found[robot], robot=name)
        self._troubles = found
        self._note_wayward(now)
        is_live = progress.isEnabledFor(logging.INFO)
        if not is_live and now < self._progress_at + _PAUSE:
            return
        line = listing([self._counts(), *holdups.waits()], 90)
        if is_live:
            progress.info("%s", line)
        elif line != self._progress:
            self._progress, self._progress_at = line, now
            news.info("%s", line)

    def _note_wayward(self, now: float) -> None:
        if begun := self._dispatcher.begun:
            for robot in sorted(self._dispatcher.wayward - self._wayward):
                self._wayward.add(robot)
                self._journal.add(now, "strayed", robot=self._team[robot], drive=begun.drive)

    def wayward(self, now: float) -> list[str]:
        """Who has left the plan in this drive, also before it was resumed."""
        self._note_wayward(now)
        names, begun = {self._team[robot] for robot in self._wayward}, self._dispatcher.begun
        if begun and begun.resumed:
            entries = self._journal.earlier("strayed")
            names.update(
                str(each.get("robot")) for each in entries if each.get("drive") == begun.drive
            )
        return sorted(names)

    def _counts(self) -> str:
        dispatcher, size = self._dispatcher, len(self._team)
        made, goal = sum(each.reached for each in dispatcher.vehicles), sum(dispatcher.goals)
        if not isinstance(goal, int):
            return f"{made:,} moves"
        arrived = sum(map(dispatcher.has_arrived, range(size)))
        return f"{made:,} of {goal:,} moves, {arrived} of {size} arrived"

    def holdups(self, now: float) -> list[str]:
        """Who cannot go on, and who waits for whom."""
        holdups = Holdups(self._dispatcher, self._team, now)
        return [*holdups.troubles().values(), *holdups.waits()]
