"""Finds a sync plan for a problem's run."""

from collections.abc import Collection
from dataclasses import replace
from typing import Literal

from mrrc_verify.base.deadline import Deadline
from mrrc_verify.pipeline.sync_result import Signalling, Synchronization
from mrrc_verify.problem import Problem
from mrrc_verify.synchronization.search import find_sync
from mrrc_verify.synchronization.settings import SyncSettings
from mrrc_verify.verification.automaton import Acceptance, refuse_paper_acceptance
from mrrc_verify.verification.backend import Backend
from mrrc_verify.verification.explanation.notes import notes_on_holds
from mrrc_verify.verification.settings import CheckSettings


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
    arguments are those of `verify`. Raises `InfeasibleError` if the run breaks the mission, or it
    is proven that it needs a strong moment, and `LimitError` if the search gives up.

    `signals` seeks the fewest messages instead, with a delay of at most `max_delay` over the
    dependency graph: by default 0.05 with `avoid_collisions`, and otherwise any.
    """
    settings = SyncSettings(
        method, subteams, weak_only, weak_weight, strong_weight, signals, max_delay
    )
    checking = CheckSettings(backend, acceptance, reduce, without)
    deadline = Deadline(timeout)
    found = synchronized(problem, settings, checking, deadline)
    return with_notes(found, checking, deadline)


def with_notes(
    result: Synchronization, checking: CheckSettings, deadline: Deadline
) -> Synchronization:
    """The result with what its proof does not cover. Finding that takes further checks."""
    return replace(result, notes=notes_on_holds(result.problem, checking, deadline))


def synchronized(
    problem: Problem, settings: SyncSettings, checking: CheckSettings, deadline: Deadline
) -> Synchronization:
    """A sync plan for the problem's run, as yet without notes."""
    if settings.signals:
        return _with_fewest_messages(problem, settings, checking, deadline)
    found = find_sync(problem, settings, checking, deadline)
    return Synchronization(
        problem=problem.with_cells().replace(sync=found.plan, signals=None),
        sync=found.plan,
        optimal=found.optimal,
        lower_bound=found.lower_bound,
        method=settings.method,
        subteams=settings.subteams,
        weak_only=settings.weak_only,
        backend=found.backend,
        checks=found.checks,
    )


def _with_fewest_messages(
    problem: Problem, settings: SyncSettings, checking: CheckSettings, deadline: Deadline
) -> Synchronization:
    from mrrc_verify.synchronization.signalling.search import find_signals  # loads scipy

    refuse_paper_acceptance(checking.acceptance)
    plan, bound, baseline, backend, checks = find_signals(problem, settings, checking, deadline)
    problem = problem.with_cells().replace(sync=plan.sync, signals=plan.signals or None)
    messages = problem.require_run().messages(plan.sync, plan.signals)
    return Signalling(
        problem=problem,
        sync=plan.sync,
        optimal=messages == bound,
        lower_bound=bound,
        method=settings.method,
        subteams=False,
        weak_only=settings.weak_only,
        backend=backend,
        checks=checks,
        _baseline=baseline,
    )
