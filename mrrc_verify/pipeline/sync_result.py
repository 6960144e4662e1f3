"""A sync plan that was found, and how it is told."""

from dataclasses import dataclass, field
from typing import Any

from mrrc_verify.base.display import WIDTH, listing, plural
from mrrc_verify.pipeline.stage import Stage
from mrrc_verify.problem.run import (
    Moment,
    PlannedSignal,
    SyncPlan,
    Traffic,
    parks,
    traffic_in_words,
)
from mrrc_verify.synchronization.signalling.baseline import Baseline
from mrrc_verify.verification.explanation.advice import costly
from mrrc_verify.verification.explanation.vacuity import caveats


@dataclass(frozen=True)
class Synchronization(Stage):
    """A sync plan that the back end has shown to hold. `problem` has it filled in."""

    sync: SyncPlan
    optimal: bool
    """Whether no plan of whole-team moments, or with `signals` none at all, is cheaper."""
    lower_bound: Traffic
    """The handshakes, or with `signals` the messages, that no plan that holds can undercut."""
    method: str
    subteams: bool
    weak_only: bool
    backend: str
    checks: int
    """The number of queries that the back end has answered."""
    notes: tuple[str, ...] = field(default=(), kw_only=True)
    """What the proof does not cover: unchecked bodies, and rules that are never triggered."""

    @property
    def signals(self) -> tuple[PlannedSignal, ...]:
        """They hold beside `sync`."""
        return self.problem.signals or ()

    @property
    def handshakes(self) -> Traffic:
        """1 for each weak moment, and 2 for each strong one."""
        return self.problem.require_run().handshakes(self.sync)

    @property
    def messages(self) -> Traffic:
        """1 for each signal, and n(n − 1) for each handshake of n robots."""
        return self.problem.require_run().messages(self.sync, self.signals)

    @property
    def messages_saved(self) -> Traffic:
        """By sub-teams, against the same moments for the whole team."""
        whole = self.problem.require_run().messages(Moment(m.at, m.type) for m in self.sync)
        own = self.problem.require_run().messages(self.sync)
        return Traffic(whole.per_lap - own.per_lap, whole.once - own.once)

    def _result(self) -> dict[str, Any]:
        result: dict[str, Any] = {"handshakes": self.handshakes._asdict(), "optimal": self.optimal}
        if not self.optimal:
            result["lower_bound"] = self.lower_bound.per_lap
        result["messages"] = self.messages._asdict()
        if self.subteams:
            result["messages_saved"] = self.messages_saved._asdict()
        if self.notes:
            result["notes"] = list(self.notes)
        return result | {"checks": self.checks, "backend": self.backend}

    @property
    def _proof(self) -> str:
        if not self.optimal:
            per_lap, once = self.lower_bound
            least = once if parks(self.problem.require_run()) else f"{per_lap} a lap"
            return f"not proven minimal, at least {least}"
        kinds = "weak " * self.weak_only + "whole-team " * self.subteams
        return "a proven minimum" + (f" among {kinds}plans" if kinds else "")

    @property
    def _beside(self) -> tuple[str, str] | None:
        """The dependency graph's messages, and the plan's pace beside its own."""
        return None

    def __str__(self) -> str:
        run = self.problem.require_run()
        saved = traffic_in_words(run, self.messages_saved, "message")
        lines = [
            f"Sync plan: {listing(self.sync, WIDTH - 11) or 'no synchronization is needed'}",
            f"  {traffic_in_words(run, self.handshakes, 'handshake')} ({self._proof})",
            f"  {traffic_in_words(run, self.messages, 'message')}"
            + f" (sub-teams save {saved})" * self.subteams,
            f"  holds under every timing, by {self.backend} in {plural(self.checks, 'check')}",
        ]
        lines += caveats(self.problem.mission, run, self.notes)
        return "\n".join(lines + costly(self.problem))


@dataclass(frozen=True)
class Signalling(Synchronization):
    """A plan that was sought for its messages."""

    _baseline: Baseline | None

    def _result(self) -> dict[str, Any]:
        result = super()._result()
        if not self.optimal:
            per_lap, once = self.lower_bound
            result["lower_bound"] = per_lap if self.messages.per_lap else once
        if graph := self._baseline:
            key = "arrival" if parks(self.problem.require_run()) else "lap_time"
            result |= {key: round(graph.plan_time, 2), "delay": round(graph.delay, 4)}
            result["dependency_graph"] = {
                "messages": graph.messages._asdict(),
                "rings": graph.rings,
                key: round(graph.time, 2),
            }
        return result

    @property
    def _proof(self) -> str:
        if self.optimal:
            return "proven least" + " without a strong moment" * self.weak_only
        per_lap, once = self.lower_bound
        if per_lap < self.messages.per_lap:
            return f"not proven least, at least {per_lap} a lap"
        if parks(self.problem.require_run()):
            return f"not proven least, at least {once}"
        return f"least a lap; not proven so for the rest, at least {once}"

    @property
    def _beside(self) -> tuple[str, str] | None:
        if (graph := self._baseline) is None:
            return None
        run = self.problem.require_run()
        pace = "mean arrival" if parks(run) else "lap time"
        times = f"{graph.plan_time:.1f} against its {graph.time:.1f}, a delay of {graph.delay:.1%}"
        return traffic_in_words(run, graph.messages, "message"), f"our {pace} is {times}"

    def __str__(self) -> str:
        run, checks = self.problem.require_run(), plural(self.checks, "check")
        lines = [f"Signals: {listing(self.signals, WIDTH - 9) or 'none is needed'}"]
        if self.sync:
            lines.append(f"  and to move in one instant: {listing(self.sync, WIDTH - 30)}")
        lines.append(f"  {traffic_in_words(run, self.messages, 'message')} ({self._proof})")
        if self._baseline and (beside := self._beside):
            theirs = self._baseline.messages
            kind = not theirs.per_lap
            share = f"; ours are {self.messages[kind] / (theirs[kind] or 1):.0%} as many" * any(
                theirs
            )
            lines += [f"  the dependency graph sends {beside[0]}{share}", f"  {beside[1]}"]
        lines.append(f"  holds under every timing, by {self.backend} in {checks}")
        return "\n".join(lines + caveats(self.problem.mission, run, self.notes))
