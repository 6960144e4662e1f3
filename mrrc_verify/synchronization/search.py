"""The synchronizer's one entrance.

It takes a problem with a run, and gives a sync plan with a lower bound on its cost. Whichever
method proposes the plan, and however early the time runs out, the back end has shown it to hold.
"""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from mrrc_verify.base.deadline import Deadline
from mrrc_verify.base.errors import InfeasibleError, InternalError, LimitError
from mrrc_verify.base.log import warn
from mrrc_verify.problem import Problem
from mrrc_verify.problem.run import SYNC_TYPES, Moment, Plan, SyncPlan, Traffic
from mrrc_verify.problem.specification import requirements_of
from mrrc_verify.synchronization.minimum import MinimumSearch, moment_costs
from mrrc_verify.synchronization.paper import algorithm_1
from mrrc_verify.synchronization.sequential import StrongMomentNeeded
from mrrc_verify.synchronization.settings import SyncSettings
from mrrc_verify.synchronization.thinning import fewer_moments, fewer_participants
from mrrc_verify.verification.automaton import refuse_paper_acceptance
from mrrc_verify.verification.checker import Checker
from mrrc_verify.verification.explanation.advice import another_run, broken_in_lockstep, in_words
from mrrc_verify.verification.queries import mission_on
from mrrc_verify.verification.settings import CheckSettings


class Found(NamedTuple):
    plan: SyncPlan
    optimal: bool
    lower_bound: Traffic
    backend: str
    checks: int


def find_sync(
    problem: Problem, settings: SyncSettings, checking: CheckSettings, deadline: Deadline
) -> Found:
    if settings.subteams:
        refuse_paper_acceptance(checking.acceptance)
    run = problem.require_run()
    require_lockstep(problem, "so no sync plan can help")
    checker = Checker(problem, checking, deadline)
    holds = partial(_holds, checker)
    types = SYNC_TYPES[:1] if settings.weak_only else SYNC_TYPES
    fullest = tuple(Moment(at, types[-1]) for at in run.moments)
    if settings.weak_only and not holds(fullest):
        # Proven: more moments only remove executions, and this plan has every weak one. It says
        # nothing of signals, which can order the moves of one step.
        raise StrongMomentNeeded(
            "no plan of weak moments alone holds for this run, so leave out --weak-only, or try "
            "--signals with it"
        )
    search = MinimumSearch(checker, moment_costs(run, *settings.weights), types)
    exact = settings.method == "minimum"
    try:
        checker.deadline = deadline.share(0.6)  # the rest is for a plan of last resort
        plan = search.run() if exact else algorithm_1(run, holds, types)
        optimal = exact or not plan
    except LimitError:
        if deadline.remaining is None:
            raise
        plan, optimal = _in_a_hurry(checker, search, fullest, deadline), False
    checker.deadline = deadline
    if settings.subteams:
        plan = _last(plan, fewer_participants(plan, problem.team, holds), deadline)
    bound = run.handshakes(search.candidate if settings.weights == (1, 2) else ())
    return Found(plan, optimal, bound, checker.backend.name, checker.checks)


def require_lockstep(problem: Problem, consequence: str) -> None:
    mission = mission_on(problem, run := problem.require_run())
    if (part := broken_in_lockstep(mission, run)) is not None:
        # Proven: the run is its own counterexample. Every plan of moments allows it. Signals could
        # forbid it, so their caller says only that the run is violated, and not that none would do.
        raise InfeasibleError(
            f"the run breaks the mission even in lockstep, {consequence}: "
            f"{in_words(part, mission, requirements_of(problem))}\n{another_run(problem)}"
        )


def _holds(checker: Checker, sync: SyncPlan) -> bool:
    return checker.holds(Plan(sync))


def _in_a_hurry(
    checker: Checker, search: MinimumSearch, fullest: SyncPlan, deadline: Deadline
) -> SyncPlan:
    """Some plan that holds, made smaller for as long as there is time."""
    checker.deadline, holds = deadline.share(0.5), partial(_holds, checker)
    try:
        plan = search.completed()
    except LimitError:
        plan = fullest
    checker.deadline = deadline
    if not holds(plan):
        raise InternalError("the plan of last resort does not hold")
    return _last(plan, fewer_moments(plan, holds), deadline)


def _last(plan: SyncPlan, better: Iterator[SyncPlan], deadline: Deadline) -> SyncPlan:
    plans = [plan]
    try:
        plans.extend(better)
    except LimitError:
        if deadline.remaining is None:
            raise
        warn("stopped at the limit; the plan holds, but may have more to spare")
    return plans[-1]
