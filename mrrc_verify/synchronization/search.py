"""The entry point of the search for moments.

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
from mrrc_verify.problem.run import SYNC_TYPES, Moment, Plan, SyncPlan, SyncType, Traffic
from mrrc_verify.problem.specification import requirements_of
from mrrc_verify.synchronization.minimum import MinimumSearch, moment_costs
from mrrc_verify.synchronization.paper import algorithm_1
from mrrc_verify.synchronization.sequential import StrongMomentNeeded
from mrrc_verify.synchronization.settings import DEFAULT_WEIGHTS, SyncSettings
from mrrc_verify.synchronization.thinning import fewer_moments, fewer_participants
from mrrc_verify.verification.automaton import refuse_paper_acceptance
from mrrc_verify.verification.checker import Checker
from mrrc_verify.verification.explanation.advice import another_run, broken_in_lockstep, in_words
from mrrc_verify.verification.queries import mission_on
from mrrc_verify.verification.settings import CheckSettings

# Shares of the time that is left. The rest is for a plan of last resort, and for checking that.
_SEARCH_SHARE = 0.6
_COMPLETION_SHARE = 0.5


class FoundMoments(NamedTuple):
    plan: SyncPlan
    optimal: bool
    """Whether it is proven that no plan of whole-team moments is cheaper."""
    lower_bound: Traffic
    """In handshakes."""
    backend: str
    checks: int
    """The number of queries that the back end answered."""


def find_sync(
    problem: Problem, settings: SyncSettings, checking: CheckSettings, deadline: Deadline
) -> FoundMoments:
    """A verified plan of few moments for the problem's run."""
    if settings.subteams:
        refuse_paper_acceptance(checking.acceptance)
    run = problem.require_run()
    require_lockstep(problem, "so no sync plan can help")
    checker = Checker(problem, checking, deadline)
    holds = partial(_holds, checker)
    types: tuple[SyncType, ...] = ("weak",) if settings.weak_only else SYNC_TYPES
    strongest = types[-1]
    fullest = tuple(Moment(at, strongest) for at in run.moments)
    if settings.weak_only and not holds(fullest):
        # Proven: more moments only remove executions, and this plan has every weak one. It says
        # nothing of signals, which can order the moves of one step.
        raise StrongMomentNeeded(
            "no plan of weak moments alone holds for this run, so leave out --weak-only, or try "
            "--signals with it"
        )

    costs = moment_costs(run, settings.weak_weight, settings.strong_weight)
    search = MinimumSearch(checker, costs, types)
    try:
        checker.deadline = deadline.share(_SEARCH_SHARE)
        if settings.method == "minimum":
            plan = search.run()
            optimal = True
        else:
            plan = algorithm_1(run, holds, types)
            optimal = not plan
    except LimitError:
        if deadline.remaining is None:
            raise
        plan = _plan_of_last_resort(checker, search, fullest, deadline)
        optimal = False

    checker.deadline = deadline
    if settings.subteams:
        plan = _smallest_in_time(plan, fewer_participants(plan, problem.team, holds), deadline)
    bound = Traffic(0, 0)
    if settings.weights == DEFAULT_WEIGHTS:  # under others, the candidate bounds no handshakes
        bound = run.handshakes(search.candidate)
    return FoundMoments(plan, optimal, bound, checker.backend.name, checker.checks)


def require_lockstep(problem: Problem, consequence: str) -> None:
    """Raises `InfeasibleError` if the run breaks the mission even in lockstep."""
    run = problem.require_run()
    mission = mission_on(problem, run)
    broken = broken_in_lockstep(mission, run)
    if broken is not None:
        # Proven: the run is its own counterexample. Every plan of moments allows it. Signals could
        # forbid it, so their caller says only that the run is violated, and not that none would do.
        raise InfeasibleError(
            f"the run breaks the mission even in lockstep, {consequence}: "
            f"{in_words(broken, mission, requirements_of(problem))}\n{another_run(problem)}"
        )


def _holds(checker: Checker, sync: SyncPlan) -> bool:
    return checker.holds(Plan(sync))


def _plan_of_last_resort(
    checker: Checker, search: MinimumSearch, fullest: SyncPlan, deadline: Deadline
) -> SyncPlan:
    """Some plan that holds, made smaller for as long as there is time."""
    checker.deadline = deadline.share(_COMPLETION_SHARE)
    try:
        plan = search.completed()
    except LimitError:
        plan = fullest
    checker.deadline = deadline
    if not _holds(checker, plan):
        raise InternalError("the plan of last resort does not hold")
    return _smallest_in_time(plan, fewer_moments(plan, partial(_holds, checker)), deadline)


def _smallest_in_time(
    plan: SyncPlan, smaller_plans: Iterator[SyncPlan], deadline: Deadline
) -> SyncPlan:
    """The last of these ever smaller plans that is reached before the deadline."""
    try:
        for smaller in smaller_plans:
            plan = smaller
    except LimitError:
        if deadline.remaining is None:
            raise
        warn("stopped at the limit; the plan holds, but may have more to spare")
    return plan
