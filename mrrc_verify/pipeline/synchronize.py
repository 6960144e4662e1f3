"""Finds a sync plan for a problem's run."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

from mrrc_verify.base.deadline import Deadline
from mrrc_verify.base.display import WIDTH, listing, plural
from mrrc_verify.base.errors import ProblemError
from mrrc_verify.pipeline.stage import Stage
from mrrc_verify.problem import Problem
from mrrc_verify.problem.run import (
    Moment,
    PlannedSignal,
    SyncPlan,
    Traffic,
    parks,
    traffic_in_words,
)
from mrrc_verify.synchronization.search import find_sync
from mrrc_verify.synchronization.settings import SyncSettings
from mrrc_verify.verification.automaton import Acceptance
from mrrc_verify.verification.backend import Backend
from mrrc_verify.verification.explanation.advice import costly
from mrrc_verify.verification.explanation.vacuity import caveat
from mrrc_verify.verification.settings import CheckSettings

if TYPE_CHECKING:
    from mrrc_verify.synchronization.signalling.economy import Baseline


@dataclass(frozen=True)
class Synchronization(Stage):
    """A sync plan that the back end has shown to hold. `problem` has it filled in."""

    sync: SyncPlan
    optimal: bool
    """Whether no plan of whole-team moments, of the allowed types, is cheaper for this run."""
    lower_bound: Traffic
    """The handshakes of a plan that no plan that holds can undercut."""
    method: str
    subteams: bool
    weak_only: bool
    backend: str
    checks: int
    """The number of queries that the back end has answered."""

    @property
    def signals(self) -> tuple[PlannedSignal, ...]:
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
        return result | {"checks": self.checks, "backend": self.backend}

    @property
    def _proof(self) -> str:
        if not self.optimal:
            per_lap, once = self.lower_bound
            least = once if parks(self.problem.require_run()) else f"{per_lap} a lap"
            return f"not proven minimal, at least {least}"
        kinds = "weak " * self.weak_only + "whole-team " * self.subteams
        return "a proven minimum" + (f" among {kinds}plans" if kinds else "")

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
        return "\n".join(lines + caveat(self.problem.mission, run) + costly(self.problem))


@dataclass(frozen=True)
class _Signalling(Synchronization):
    """Its `optimal` and `lower_bound` are of messages, among all plans for this run."""

    _baseline: "Baseline | None"

    def _result(self) -> dict[str, Any]:
        result = super()._result()
        if not self.optimal:
            result["lower_bound"] = self.lower_bound[not self.messages.per_lap]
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

    def __str__(self) -> str:
        run, graph = self.problem.require_run(), self._baseline
        lines = [f"Signals: {listing(self.signals, WIDTH - 9) or 'none is needed'}"]
        if self.sync:
            lines.append(f"  and where signals cannot serve: {listing(self.sync, WIDTH - 34)}")
        lines.append(f"  {traffic_in_words(run, self.messages, 'message')} ({self._proof})")
        if graph:
            kind = not graph.messages.per_lap
            share = f"; these are {self.messages[kind] / (graph.messages[kind] or 1):.0%} of that"
            theirs = traffic_in_words(run, graph.messages, "message") + share * any(graph.messages)
            pace = "mean arrival" if parks(run) else "lap time"
            times = f"{graph.plan_time:.1f} against its {graph.time:.1f}"
            lines.append(f"  the dependency graph sends {theirs}")
            lines.append(f"  {pace} {times}, a delay of {graph.delay:.1%}")
        lines.append(
            f"  holds under every timing, by {self.backend} in {plural(self.checks, 'check')}"
        )
        return "\n".join(lines + caveat(self.problem.mission, run))


def synchronize(
    problem: Problem,
    *,
    method: Literal["minimum", "paper"] = "minimum",
    subteams: bool = False,
    weak_only: bool = False,
    weak_weight: float = 1,
    strong_weight: float = 2,
    backend: str | Backend | None = None,
    acceptance: Acceptance = "fair",
    timeout: float | None = None,
    reduce: bool = False,
    without: Collection[str] = (),
    signals: bool = False,
    max_delay: float | None = None,
) -> Synchronization:
    """A sync plan for the problem's run, which replaces any that it has.

    `minimum` proves the plan cheapest under the weights, first per lap and then once; `paper` is
    Algorithm 1. `subteams` then removes participants until none can be spared. `weak_only`
    allows no strong moment. At the timeout the best plan verified so far is returned. The other
    arguments are those of `verify`. Raises `InfeasibleError` if no plan holds for this run.

    `signals` seeks the fewest messages instead, with a delay of at most `max_delay` over the
    dependency graph: by default 0.05 with `avoid_collisions`, and otherwise any.
    """
    settings = SyncSettings(
        method, subteams, weak_only, weak_weight, strong_weight, signals, max_delay
    )
    checking = CheckSettings(backend, acceptance, reduce, without)
    return synchronized(problem, settings, checking, Deadline(timeout))


def synchronized(
    problem: Problem, settings: SyncSettings, checking: CheckSettings, deadline: Deadline
) -> Synchronization:
    if settings.signals:
        return _signalled(problem, settings, checking, deadline)
    found = find_sync(problem, settings, checking, deadline)
    return Synchronization(
        problem.with_cells().replace(sync=found.plan, signals=None),
        found.plan,
        found.optimal,
        found.lower_bound,
        settings.method,
        settings.subteams,
        settings.weak_only,
        found.backend,
        found.checks,
    )


def _signalled(
    problem: Problem, settings: SyncSettings, checking: CheckSettings, deadline: Deadline
) -> Synchronization:
    from mrrc_verify.synchronization.signalling.search import find_signals  # loads scipy

    if checking.acceptance == "paper":
        raise ProblemError("the paper's acceptance is defined for whole-team moments only")
    plan, bound, baseline, backend, checks = find_signals(problem, settings, checking, deadline)
    problem = problem.with_cells().replace(sync=plan.sync, signals=plan.signals or None)
    optimal = bound == problem.require_run().messages(*plan)
    options = settings.method, False, settings.weak_only
    return _Signalling(problem, plan.sync, optimal, bound, *options, backend, checks, baseline)
