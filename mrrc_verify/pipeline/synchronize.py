"""Finds a sync plan for a problem's run."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any, Literal

from mrrc_verify.base.deadline import Deadline
from mrrc_verify.base.display import WIDTH, listing, plural
from mrrc_verify.pipeline.stage import Stage
from mrrc_verify.problem import Problem
from mrrc_verify.problem.run import Moment, SyncPlan, Traffic, parks, traffic_in_words
from mrrc_verify.synchronization.search import find_sync
from mrrc_verify.synchronization.settings import SyncSettings
from mrrc_verify.verification.automaton import Acceptance
from mrrc_verify.verification.backend import Backend
from mrrc_verify.verification.explanation.vacuity import caveat
from mrrc_verify.verification.settings import CheckSettings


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
    def handshakes(self) -> Traffic:
        """1 for each weak moment, and 2 for each strong one."""
        return self.problem.require_run().handshakes(self.sync)

    @property
    def messages(self) -> Traffic:
        """n(n − 1) for each handshake of n robots."""
        return self.problem.require_run().messages(self.sync)

    @property
    def messages_saved(self) -> Traffic:
        """By sub-teams, against the same moments for the whole team."""
        whole = self.problem.require_run().messages(Moment(m.at, m.type) for m in self.sync)
        return Traffic(whole.per_lap - self.messages.per_lap, whole.once - self.messages.once)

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
) -> Synchronization:
    """A sync plan for the problem's run, which replaces any that it has.

    `minimum` proves the plan cheapest under the weights, first per lap and then once; `paper` is
    Algorithm 1. `subteams` then removes participants until none can be spared. `weak_only`
    allows no strong moment. At the timeout the best plan verified so far is returned. The other
    arguments are those of `verify`. Raises `InfeasibleError` if no plan holds for this run.
    """
    settings = SyncSettings(method, subteams, weak_only, weak_weight, strong_weight)
    checking = CheckSettings(backend, acceptance, reduce, without)
    return synchronized(problem, settings, checking, Deadline(timeout))


def synchronized(
    problem: Problem, settings: SyncSettings, checking: CheckSettings, deadline: Deadline
) -> Synchronization:
    found = find_sync(problem, settings, checking, deadline)
    return Synchronization(
        problem.with_cells().replace(sync=found.plan),
        found.plan,
        found.optimal,
        found.lower_bound,
        settings.method,
        settings.subteams,
        settings.weak_only,
        found.backend,
        found.checks,
    )
