"""Master control: carries messages between the broker and the dispatcher."""

import os
import time
from collections.abc import Callable

from mrrc_verify.base.errors import NoAnswerError
from mrrc_verify.dispatching.audit import Audit
from mrrc_verify.dispatching.broker import Broker, MqttMessage
from mrrc_verify.dispatching.decoding import MalformedMessage
from mrrc_verify.dispatching.dispatcher import Dispatcher
from mrrc_verify.dispatching.event_log import EventLog
from mrrc_verify.dispatching.messages import DriveBegun, InstantAction, NodeReached, Order, Output
from mrrc_verify.dispatching.reporter import DriveReporter
from mrrc_verify.dispatching.session import RETRY_SECONDS
from mrrc_verify.dispatching.settings import DispatchSettings
from mrrc_verify.dispatching.vda5050 import Vda5050Codec
from mrrc_verify.problem import Problem

_TICK_SECONDS = 0.1
"""How often the dispatcher is asked what to repeat. States are answered at once."""

OUTAGE_SECONDS = 60.0
"""After so long without the broker, it counts as unreachable."""


class MasterControl:
    """Gives the dispatcher its clock and its network, and has each reported move audited."""

    def __init__(
        self,
        problem: Problem,
        settings: DispatchSettings,
        codec: Vda5050Codec,
        broker: Broker,
        log: EventLog,
    ) -> None:
        self._problem = problem
        self._codec = codec
        self._broker = broker
        self._log = log
        self._clock_offset = time.time() - time.monotonic()
        token = os.urandom(4).hex()
        self.dispatcher = Dispatcher(problem, settings, token, self.now())
        self.reporter = DriveReporter(self.dispatcher, problem.team, log, self.now())
        self.audit: Audit | None = None
        self.moves_reported = 0
        self.orders_sent = 0
        self._disconnected_at: float | None = None
        self._reconnect_failed_at = 0.0

    def now(self) -> float:
        """Seconds since 1970, by a clock that is never set back."""
        return self._clock_offset + time.monotonic()

    def run(self, is_stopped: Callable[[], bool]) -> None:
        """Carry messages until the drive is done, or is stopped."""
        next_tick = 0.0
        while not is_stopped():
            if self.now() >= next_tick:
                if self.dispatcher.is_done:
                    return
                self._tick()
                next_tick = self.now() + _TICK_SECONDS
            for message in self._broker.listen(max(0.0, next_tick - self.now())):
                self._carry_out(self._receive(message))

    def _tick(self) -> None:
        if not self._broker.is_connected:
            self._try_to_reconnect()
        if self._broker.is_connected:
            self._carry_out(self.dispatcher.tick(self.now()))
            self.reporter.review(self.now())
        self._log.flush()

    def _try_to_reconnect(self) -> None:
        if self.now() < self._reconnect_failed_at + RETRY_SECONDS:
            return
        if self._disconnected_at is None:
            self._disconnected_at = self.now()
            text = f"{self._broker.name} is gone; vehicles stop at their last released nodes"
            self.reporter.announce(self.now(), "trouble", text)
        try:
            self._broker.connect()
        except NoAnswerError:
            self._reconnect_failed_at = self.now()
            if self._reconnect_failed_at > self._disconnected_at + OUTAGE_SECONDS:
                raise
            return
        self._disconnected_at = None
        self.reporter.announce(self.now(), "recovered", f"{self._broker.name} is back")
        for robot in self.dispatcher.robots:
            self._carry_out(self.dispatcher.connection(robot, is_online=True, now=self.now()))

    def _receive(self, message: MqttMessage) -> list[Output]:
        if message.topic not in self._codec.topics:
            return []
        robot, kind = self._codec.topics[message.topic]
        try:
            if kind == "connection":
                is_online = self._codec.decode_is_online(robot, message.payload)
                return self.dispatcher.connection(robot, is_online, self.now())
            if not message.retained:  # a retained state may be of any age
                state = self._codec.decode_state(robot, message.payload)
                return self.dispatcher.report(robot, state, self.now())
        except MalformedMessage as fault:
            self.reporter.note_malformed(self.now(), robot, kind, str(fault))
        return []

    def _carry_out(self, outputs: list[Output]) -> None:
        """The outputs come in an order that audits each move before any order rests on it."""
        dispatcher = self.dispatcher
        now = self.now()
        for output in outputs:
            self.reporter.note_output(now, output)
            match output:
                case DriveBegun(nodes=nodes):
                    self.audit = Audit(self._problem, dispatcher.precedence, nodes)
                case NodeReached(robot, node):
                    assert self.audit is not None
                    self.audit.record(robot, node)
                    self.moves_reported += 1
                case Order(robot):
                    route = dispatcher.vehicles[robot].route
                    topic, payload = self._codec.encode_order(output, route, dispatcher.site, now)
                    self._broker.publish(topic, payload)
                    self.orders_sent += 1
                case InstantAction():
                    topic, payload = self._codec.encode_instant_action(output, now)
                    self._broker.publish(topic, payload)
