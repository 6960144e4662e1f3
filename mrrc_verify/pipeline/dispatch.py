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
from mrrc_verify.dispatching.broker import Access, Broker
from mrrc_verify.dispatching.control import Control
from mrrc_verify.dispatching.journal import Journal
from mrrc_verify.dispatching.readiness import check_plan, vehicles_of
from mrrc_verify.dispatching.settings import DispatchSettings
from mrrc_verify.dispatching.vda5050 import Protocol, Version
from mrrc_verify.pipeline.verify import holding, verified
from mrrc_verify.problem import Problem
from mrrc_verify.verification.backend import Backend, Verdict
from mrrc_verify.verification.settings import CheckSettings

Outcome = Literal["done", "stopped", "timeout"]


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
        head = {"done": "Done", "stopped": "Stopped", "timeout": "Out of time"}[self.outcome]
        work = f"{plural(self.moves, 'move')} and {plural(self.orders, 'order')}"
        lines = [f"{head}: {work} in {self.seconds:.1f} s{', after resuming' * self.resumed}"]
        if not self:
            stops = listing([f"{name} at {cell}" for name, cell in self.stops.items()], 80)
            lines += [f"  {each}" for each in self.holdups[:12]]
            lines += [f"  Vehicles stop at their last released nodes:\n    {stops}"] * bool(stops)
            lines += ["  The same command resumes the drive."]
        return "\n".join([*lines, f"Mission {self.verdict}: {self.reason}"])

    def to_dict(self) -> dict[str, Any]:
        """What `dispatch --json` prints, and the log ends with."""
        plain = {
            "verdict": self.verdict.value,
            "stops": dict(self.stops),
            "holdups": [*self.holdups],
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
    deadline, settings = Deadline(timeout), DispatchSettings(laps, ahead, deviation, map_id)
    check_plan(problem)
    protocol = Protocol(vehicles_of(problem), version, interface)
    link = Broker(Access(broker, tls, ca_file, cert_file, key_file, username), protocol.topics)
    holding(verified(problem, CheckSettings(backend, reduce=reduce), deadline))
    with closing(link):
        link.connect()
        with (
            closing(Journal(None if log is None else Path(log))) as journal,
            _interrupts() as caught,
        ):
            control = Control(problem, settings, protocol, link, journal)
            start = control.now()
            try:
                control.run(lambda: bool(caught or (stop and stop.is_set()) or deadline.passed))
                result = _result(problem, control, deadline.passed, control.now() - start)
            except MrrcError as error:
                journal.add(control.now(), "failed", text=str(error))
                raise
            journal.add(control.now(), "ended", **result.to_dict())
    return result


@contextmanager
def _interrupts() -> Iterator[list[int]]:
    """Notes Ctrl-C and SIGTERM, so that they end the drive between two messages."""
    caught: list[int] = []
    is_main = threading.current_thread() is threading.main_thread()
    numbers = (signal.SIGINT, signal.SIGTERM) if is_main else ()
    before = [signal.signal(n, lambda number, _: caught.append(number)) for n in numbers]
    try:
        yield caught
    finally:
        for number, handler in zip(numbers, before, strict=True):
            signal.signal(number, signal.SIG_DFL if handler is None else handler)


def _result(problem: Problem, control: Control, is_late: bool, seconds: float) -> Dispatch:
    dispatcher, is_done = control.dispatcher, control.dispatcher.is_done
    verdict, reason = Verdict.UNKNOWN, "the drive is not finished; so far it follows the plan."
    if wayward := control.narrator.wayward(control.now()):
        reason = f"the proof does not cover what was done off the plan, by {listing(wayward, 24)}."
    elif is_done and control.audit:
        verdict, reason = Verdict.HOLDS, "the reported moves are an execution of the verified plan"
        reason += ", and satisfy the formula." if control.audit.conclude() else "."
    elif not dispatcher.begun:
        reason = "no order was sent."
    stops = zip(problem.team, dispatcher.vehicles if dispatcher.begun else (), strict=False)
    return Dispatch(
        outcome="done" if is_done else "timeout" if is_late else "stopped",
        verdict=verdict,
        reason=reason,
        resumed=bool(dispatcher.begun and dispatcher.begun.resumed),
        moves=control.moves,
        orders=control.orders,
        seconds=round(seconds, 3),
        stops={name: vehicle.route[vehicle.released] for name, vehicle in stops},
        holdups=() if is_done else tuple(control.narrator.holdups(control.now())),
    )
