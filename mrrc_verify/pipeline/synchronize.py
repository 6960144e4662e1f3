"""Finds a sync plan for a problem's run."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any, Literal

from mrrc_verify.base.deadline import Deadline
from mrrc_verify.base.display import plural
from mrrc_verify.pipeline.stage import Stage
from mrrc_verify.problem import Problem
from mrrc_verify.problem.run import Moment, SyncPlan, Traffic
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

    @property
    def handshakes(self) -> Traffic:
        return self.problem.require_run().handshakes(self.sync)

    @property
    def messages(self) -> Traffic:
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

    def __str__(self) -> str:
        (per_lap, once), saved = self.handshakes, self.messages_saved
        kinds = "weak " * self.weak_only + "whole-team " * self.subteams
        proof = "a proven minimum" + (f" among {kinds}plans" if kinds else "")
        if not self.optimal:
            proof = f"not proven minimal, at least {self.lower_bound.per_lap} a lap"
        lines = [
            f"Sync plan: {'; '.join(map(str, self.sync)) or 'no synchronization is needed'}",
            f"  {plural(per_lap, 'handshake')} a lap and {once} once ({proof})",
            f"  {plural(self.messages.per_lap, 'message')} a lap and {self.messages.once} once",
            f"  holds under every timing, by {self.backend} in {plural(self.checks, 'check')}",
        ]
        if self.subteams:
            lines[2] += f" (sub-teams save {saved.per_lap} a lap and {saved.once} once)"
        return "\n".join(lines + caveat(self.problem.mission, self.problem.require_run()))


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
