"""Master control: carries messages between the broker and the dispatcher."""

import os
import time
from collections.abc import Callable

from mrrc_verify.base.errors import NoAnswerError
from mrrc_verify.dispatching.audit import Audit
from mrrc_verify.dispatching.broker import Broker, Message
from mrrc_verify.dispatching.dispatcher import Dispatcher
from mrrc_verify.dispatching.journal import Journal
from mrrc_verify.dispatching.line import RETRY
from mrrc_verify.dispatching.messages import Begun, InstantAction, Order, Output, Reached
from mrrc_verify.dispatching.narrator import Narrator
from mrrc_verify.dispatching.settings import DispatchSettings
from mrrc_verify.dispatching.vda5050 import Malformed, Protocol
from mrrc_verify.problem import Problem

_TICK = 0.1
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
        self._problem, self._protocol = problem, protocol
        self._broker, self._journal = broker, journal
        self._epoch = time.time() - time.monotonic()
        self.dispatcher = Dispatcher(problem, settings, os.urandom(4).hex(), self.now())
        self.narrator = Narrator(self.dispatcher, problem.team, journal, self.now())
        self.audit: Audit | None = None
        self.moves, self.orders = 0, 0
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
                    self.narrator.review(self.now())
                self._journal.flush()
                due = self.now() + _TICK
            for message in self._broker.listen(max(0.0, due - self.now())):
                self._act(self._receive(message))

    def _keep_connected(self) -> None:
        if self._broker.is_connected or self.now() < self._tried_at + RETRY:
            return
        if self._lost_at is None:
            self._lost_at = self.now()
            text = f"{self._broker.name} is gone; vehicles stop at their last released nodes"
            self.narrator.say(self.now(), "trouble", text)
        try:
            self._broker.connect()
        except NoAnswerError:
            self._tried_at = self.now()
            if self._tried_at > self._lost_at + OUTAGE:
                raise
        else:
            self._lost_at = None
            self.narrator.say(self.now(), "recovered", f"{self._broker.name} is back")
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
            self.narrator.ignore(self.now(), robot, kind, str(fault))
        return []

    def _act(self, outputs: list[Output]) -> None:
        """What is reported is audited before any order that rests on it goes out."""
        dispatcher, now = self.dispatcher, self.now()
        for output in outputs:
            self.narrator.note(now, output)
            match output:
                case Begun(nodes=nodes):
                    self.audit = Audit(self._problem, dispatcher.precedence, nodes)
                case Reached(robot, node):
                    assert self.audit is not None
                    self.audit.record(robot, node)
                    self.moves += 1
                case Order(robot):
                    route = dispatcher.vehicles[robot].route
                    self._broker.publish(*self._protocol.order(output, route, dispatcher.site, now))
                    self.orders += 1
                case InstantAction():
                    self._broker.publish(*self._protocol.instant_action(output, now))
