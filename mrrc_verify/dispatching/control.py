"""Master control: carries messages between broker and dispatcher, and tells what happens."""

import logging
import os
import time
from collections.abc import Callable

from mrrc_verify.base.display import listing, plural
from mrrc_verify.base.errors import NoAnswerError
from mrrc_verify.base.log import news, progress
from mrrc_verify.dispatching.audit import Audit
from mrrc_verify.dispatching.broker import Broker, Message
from mrrc_verify.dispatching.dispatcher import Dispatcher
from mrrc_verify.dispatching.holdups import troubles, waits
from mrrc_verify.dispatching.journal import Journal
from mrrc_verify.dispatching.line import RETRY
from mrrc_verify.dispatching.messages import Begun, InstantAction, Order, Output, Reached
from mrrc_verify.dispatching.settings import DispatchSettings
from mrrc_verify.dispatching.vda5050 import Malformed, Protocol
from mrrc_verify.problem import Problem

_TICK = 0.1
_BULLETIN = (
    5.0  # seconds between two lines of progress, and between two words on one vehicle's messages
)
OUTAGE = 60.0
"""Seconds without the broker after which it counts as unreachable."""


class Control:
    def __init__(
        self,
        problem: Problem,
        settings: DispatchSettings,
        protocol: Protocol,
        broker: Broker,
        journal: Journal,
    ) -> None:
        self._problem, self._protocol, self._broker, self._journal = (
            problem,
            protocol,
            broker,
            journal,
        )
        self._epoch = time.time() - time.monotonic()
        self.dispatcher = Dispatcher(problem, settings, os.urandom(4).hex(), self.now())
        self.audit: Audit | None = None
        self.moves, self.orders = 0, 0
        self._troubles: dict[int, str] = {}
        self._garbled: dict[int, float] = {}
        self._latest: dict[int, Order] = {}
        self._bulletin, self._bulletin_at = "", self.now()
        self._lost_at: float | None = None
        self._tried_at = 0.0

    def now(self) -> float:
        """The time of day, but never set back."""
        return self._epoch + time.monotonic()

    def run(self, is_stopped: Callable[[], bool]) -> None:
        """Until the drive is done, or is stopped."""
        due = 0.0
        while not is_stopped():
            if self.now() >= due:
                if self.dispatcher.is_done:
                    return
                self._keep_connected()
                if self._broker.is_connected:
                    self._act(self.dispatcher.tick(self.now()))
                    self._tell()
                self._journal.flush()
                due = self.now() + _TICK
            for message in self._broker.listen(max(0.0, due - self.now())):
                self._act(self._receive(message))

    def holdups(self) -> list[str]:
        """Who cannot go on, and who waits for whom."""
        dispatcher, team = self.dispatcher, self._problem.team
        return [*troubles(dispatcher, team, self.now()).values(), *waits(dispatcher, team)]

    def _keep_connected(self) -> None:
        if self._broker.is_connected or self.now() < self._tried_at + RETRY:
            return
        if self._lost_at is None:
            self._lost_at = self.now()
            self._say(
                "trouble",
                f"{self._broker.name} is gone; vehicles stop at their last released nodes",
            )
        try:
            self._broker.connect()
        except NoAnswerError:
            self._tried_at = self.now()
            if self._tried_at > self._lost_at + OUTAGE:
                raise
        else:
            self._lost_at = None
            self._say("recovered", f"{self._broker.name} is back")
            for robot in range(len(self._problem.team)):
                self._act(self.dispatcher.connection(robot, True, self.now()))

    def _receive(self, message: Message) -> list[Output]:
        robot, kind = self._protocol.topics.get(message.topic, (0, ""))
        try:
            if kind == "connection":
                is_online = self._protocol.is_online(robot, message.payload)
                return self.dispatcher.connection(robot, is_online, self.now())
            if kind == "state" and not message.retained:
                state = self._protocol.state(robot, message.payload)
                return self.dispatcher.report(robot, state, self.now())
        except Malformed as fault:
            if self.now() > self._garbled.get(robot, 0) + _BULLETIN:
                self._garbled[robot], name = self.now(), self._problem.team[robot]
                self._say("ignored", f"a {kind} message of {name} is ignored: {fault}", robot=name)
        return []

    def _act(self, outputs: list[Output]) -> None:
        """What is reported is audited before any order that rests on it goes out."""
        dispatcher, now, team = self.dispatcher, self.now(), self._problem.team
        for output in outputs:
            match output:
                case Begun(drive, resumed, nodes):
                    self.audit = Audit(self._problem, dispatcher.precedence, nodes)
                    cells = {
                        n: v.route[k]
                        for n, v, k in zip(team, dispatcher.vehicles, nodes, strict=True)
                    }
                    event = "resumed" if resumed else "begun"
                    text = f"drive {drive} is {event}, with {plural(len(team), 'vehicle')}"
                    self._say(event, text, drive=drive, cells=cells)
                case Reached(robot, node):
                    cell = dispatcher.vehicles[robot].route[node]
                    self._journal.add(now, "reached", robot=team[robot], node=node, cell=cell)
                    assert self.audit is not None
                    self.audit.record(robot, node)
                    self.moves += 1
                case Order():
                    self._order(output, now)
                case InstantAction():
                    self._broker.publish(*self._protocol.instant_action(output, now))
                    if output.type == "cancelOrder":
                        self._journal.add(now, "cancelled", robot=team[output.robot])

    def _order(self, order: Order, now: float) -> None:
        route = self.dispatcher.vehicles[order.robot].route
        self._broker.publish(*self._protocol.order(order, route, self.dispatcher.site, now))
        self.orders += 1
        if self._latest.get(order.robot) != order:
            self._latest[order.robot] = order
            where = {
                "robot": self._problem.team[order.robot],
                "node": order.base,
                "cell": route[order.base],
            }
            self._journal.add(now, "released", **where, order=str(order.id), update=order.update)

    def _tell(self) -> None:
        dispatcher, team, now = self.dispatcher, self._problem.team, self.now()
        found = troubles(dispatcher, team, now)
        for robot in sorted(found.keys() | self._troubles):
            if robot not in found:
                self._say("recovered", f"{team[robot]} is in order again", robot=team[robot])
            elif found[robot] != self._troubles.get(robot):
                self._say("trouble", found[robot], robot=team[robot])
        self._troubles = found
        made, goal = sum(v.reached for v in dispatcher.vehicles), sum(dispatcher.goals)
        arrived = sum(map(dispatcher.has_arrived, range(len(team))))
        counts = f"{made:,} of {goal:,} moves, {arrived} of {len(team)} arrived"
        parts = [counts if isinstance(goal, int) else f"{made:,} moves", *waits(dispatcher, team)]
        line = listing(parts, 90)
        if progress.isEnabledFor(logging.INFO):
            progress.info("%s", line)
        elif line != self._bulletin and now >= self._bulletin_at + _BULLETIN:
            self._bulletin, self._bulletin_at = line, now
            news.info("%s", line)

    def _say(self, event: str, text: str, **details: object) -> None:
        news.log(logging.WARNING if event in ("trouble", "ignored") else logging.INFO, "%s", text)
        self._journal.add(self.now(), event, **details, text=text)
