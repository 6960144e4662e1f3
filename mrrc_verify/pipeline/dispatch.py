"""Verifies a plan, and drives real vehicles through it."""

import signal
import threading
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from mrrc_verify.base.deadline import Deadline
from mrrc_verify.base.display import Displayed, listing, plural
from mrrc_verify.base.errors import MrrcError
from mrrc_verify.dispatching.broker import Broker, BrokerAccess
from mrrc_verify.dispatching.control import MasterControl
from mrrc_verify.dispatching.event_log import EventLog
from mrrc_verify.dispatching.readiness import check_plan, vehicles_of
from mrrc_verify.dispatching.settings import DispatchSettings
from mrrc_verify.dispatching.vda5050 import Vda5050Codec, Version
from mrrc_verify.pipeline.verify import holding, verified
from mrrc_verify.problem import Problem
from mrrc_verify.verification.backend import Backend, Verdict
from mrrc_verify.verification.settings import CheckSettings

Outcome = Literal["done", "stopped", "timeout"]

_HEADINGS = {"done": "Done", "stopped": "Stopped", "timeout": "Out of time"}
_MOST_HOLDUPS_SHOWN = 12


@dataclass(frozen=True)
class Dispatch(Displayed):
    """How a drive ended. It counts as true only when it is done."""

    outcome: Outcome
    verdict: Verdict
    """On the reported moves: `unknown` if they end early, or if a vehicle left the plan."""
    reason: str
    """What that verdict rests on."""
    resumed: bool
    moves: int
    """Reported since this call began, as are `orders` and `seconds`."""
    orders: int
    """Messages, with updates and repetitions."""
    seconds: float
    stops: Mapping[str, str] = field(repr=False)
    """Each robot's last released cell, which it does not go beyond."""
    holdups: tuple[str, ...] = ()
    """Who could not go on in the end, and who waited for whom."""

    def __bool__(self) -> bool:
        return self.outcome == "done"

    def __str__(self) -> str:
        work = f"{plural(self.moves, 'move')} and {plural(self.orders, 'order')}"
        heading = f"{_HEADINGS[self.outcome]}: {work} in {self.seconds:.1f} s"
        if self.resumed:
            heading += ", after resuming"
        lines = [heading]
        if self.outcome != "done":
            lines += [f"  {holdup}" for holdup in self.holdups[:_MOST_HOLDUPS_SHOWN]]
            if self.stops:
                stops = [f"{name} at {cell}" for name, cell in self.stops.items()]
                lines.append("  Vehicles stop at their last released nodes:")
                lines.append(f"    {listing(stops, 80)}")
            lines.append("  The same command resumes the drive.")
        lines.append(f"Mission {self.verdict}: {self.reason}")
        return "\n".join(lines)

    def to_dict(self) -> dict[str, Any]:
        """What `dispatch --json` prints, and the log ends with."""
        plain = {
            "verdict": self.verdict.value,
            "stops": dict(self.stops),
            "holdups": list(self.holdups),
        }
        return vars(self) | plain


def dispatch(
    problem: Problem,
    broker: str,
    *,
    laps: int | None = None,
    log: str | Path | None = None,
    version: Version = "2.0.0",
    interface: str = "uagv",
    map_id: str = "map",
    ahead: int | None = None,
    deviation: float = 0.1,
    tls: bool = False,
    ca_file: str | Path | None = None,
    cert_file: str | Path | None = None,
    key_file: str | Path | None = None,
    username: str | None = None,
    backend: str | Backend | None = None,
    reduce: bool = False,
    timeout: float | None = None,
    stop: threading.Event | None = None,
) -> Dispatch:
    """Verify the plan, and drive VDA 5050 vehicles through it by the MQTT `broker` at HOST:PORT.

    It returns when all are parked or the `laps` are done; at the `timeout`; or on Ctrl-C, SIGTERM
    or `stop`. A drive that the vehicles are in the middle of is resumed. The other arguments are
    the command's flags, and any password comes from the variable `MRRC_MQTT_PASSWORD`. Raises
    `InfeasibleError` if the plan is violated, and `NoAnswerError` if the broker cannot be reached.
    """
    deadline = Deadline(timeout)
    settings = DispatchSettings(laps, ahead, deviation, map_id)
    check_plan(problem)
    codec = Vda5050Codec(vehicles_of(problem), version, interface)
    access = BrokerAccess(broker, tls, ca_file, cert_file, key_file, username)
    connection = Broker(access, codec.topics)
    holding(verified(problem, CheckSettings(backend, reduce=reduce), deadline))

    log_path = None if log is None else Path(log)
    with closing(connection):
        connection.connect()
        with closing(EventLog(log_path)) as event_log, _catching_interrupts() as interrupts:

            def is_stopped() -> bool:
                is_told_to_stop = stop is not None and stop.is_set()
                return bool(interrupts) or is_told_to_stop or deadline.passed

            control = MasterControl(problem, settings, codec, connection, event_log)
            started_at = control.now()
            try:
                control.run(is_stopped)
                result = _result(problem, control, deadline.passed, control.now() - started_at)
            except MrrcError as error:
                event_log.add(control.now(), "failed", text=str(error))
                raise
            event_log.add(control.now(), "ended", **result.to_dict())
    return result


@contextmanager
def _catching_interrupts() -> Iterator[list[int]]:
    """Collect Ctrl-C and SIGTERM in a list, so that they end the drive between two messages."""
    caught: list[int] = []

    def catch(number: int, frame: object) -> None:
        caught.append(number)

    previous_handlers = {}
    if threading.current_thread() is threading.main_thread():  # no other may set handlers
        for number in (signal.SIGINT, signal.SIGTERM):
            previous_handlers[number] = signal.signal(number, catch)
    try:
        yield caught
    finally:
        for number, handler in previous_handlers.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)


def _result(problem: Problem, control: MasterControl, is_late: bool, seconds: float) -> Dispatch:
    dispatcher = control.dispatcher
    verdict, reason = _verdict_and_reason(control)
    stops = {}
    if dispatcher.begun is not None:
        for name, vehicle in zip(problem.team, dispatcher.vehicles, strict=True):
            stops[name] = vehicle.route[vehicle.released]

    outcome: Outcome = "done"
    holdups: list[str] = []
    if not dispatcher.is_done:
        outcome = "timeout" if is_late else "stopped"
        holdups = control.reporter.holdups(control.now())
    return Dispatch(
        outcome=outcome,
        verdict=verdict,
        reason=reason,
        resumed=dispatcher.begun is not None and dispatcher.begun.resumed,
        moves=control.moves_reported,
        orders=control.orders_sent,
        seconds=round(seconds, 3),
        stops=stops,
        holdups=tuple(holdups),
    )


def _verdict_and_reason(control: MasterControl) -> tuple[Verdict, str]:
    """The mission holds only if the drive is done, and no vehicle was seen to leave the plan."""
    deviated = control.reporter.deviated_names(control.now())
    if deviated:
        names = listing(deviated, 24)
        return Verdict.UNKNOWN, f"the proof does not cover what was done off the plan, by {names}."
    if control.dispatcher.is_done and control.audit is not None:
        reason = "the reported moves are an execution of the verified plan"
        is_formula_evaluated = control.audit.conclude()
        if is_formula_evaluated:
            reason += ", and satisfy the formula"
        return Verdict.HOLDS, f"{reason}."
    if control.dispatcher.begun is None:
        return Verdict.UNKNOWN, "no order was sent."
    return Verdict.UNKNOWN, "the drive is not finished; so far it follows the plan."
