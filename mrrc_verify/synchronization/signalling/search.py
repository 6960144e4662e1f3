"""The entry point of the search for signals.

It takes a problem with a run, and gives a plan with a lower bound on its messages. It finds an
order that is enough for the mission, imposes that with few signals, and for a small run goes on to
the fewest. Whichever way the plan was found, it is verified in the end.
"""

import math
from contextlib import suppress
from typing import NamedTuple

from mrrc_verify.base.deadline import Deadline
from mrrc_verify.base.errors import InternalError, LimitError
from mrrc_verify.base.log import warn
from mrrc_verify.problem import Problem
from mrrc_verify.problem.run import Plan, Traffic, parks
from mrrc_verify.synchronization.search import require_lockstep
from mrrc_verify.synchronization.sequential import (
    NoWeakPlanFound,
    SequentialSearch,
    StrongMomentNeeded,
    some_names,
)
from mrrc_verify.synchronization.settings import SyncSettings
from mrrc_verify.synchronization.signalling.baseline import Baseline
from mrrc_verify.synchronization.signalling.bounds import message_lower_bound
from mrrc_verify.synchronization.signalling.exact import ExactSearch, is_small
from mrrc_verify.synchronization.signalling.minimizer import SignalMinimizer
from mrrc_verify.synchronization.signalling.order import PartialOrder, visiting_order
from mrrc_verify.synchronization.signalling.sufficient import OrderSearch
from mrrc_verify.verification.checker import Checker
from mrrc_verify.verification.exclusion import Exclusion
from mrrc_verify.verification.settings import CheckSettings

_DEFAULT_MAX_DELAY = 0.05

# Shares of the time that is left. The rest is for the final check.
_SEARCH_SHARE = 0.85
_MERGING_SHARE = 0.6


class FoundSignals(NamedTuple):
    plan: Plan
    lower_bound: Traffic
    """No plan that holds has fewer messages."""
    baseline: Baseline | None
    """The dependency graph beside the plan, if the robots must avoid collisions."""
    backend: str
    checks: int
    """The number of queries that the back end answered."""


def find_signals(
    problem: Problem, settings: SyncSettings, checking: CheckSettings, deadline: Deadline
) -> FoundSignals:
    """A verified plan of few messages for the problem's run."""
    require_lockstep(problem, "and signals are sought only for a run that keeps it")
    run = problem.require_run()
    with_reductions = CheckSettings(checking.backend, reduce=True)
    checker = Checker(problem, with_reductions, deadline.share(_SEARCH_SHARE))
    max_delay = _max_delay(problem, settings)
    dependency_order = visiting_order(run, Exclusion.of(problem, run, {}))
    minimizer = SignalMinimizer(problem, dependency_order, max_delay)

    order = OrderSearch(checker, minimizer, settings.weak_only, max_delay).run()
    plan = None
    if settings.weak_only and order.groups:
        _refuse_if_impossible(problem, order, deadline)
    else:
        plan = minimizer.merged_plan(order, deadline.share(_MERGING_SHARE))

    eventual = None if parks(run) else checker.eventual()
    bound = Traffic(0, 0)
    with suppress(LimitError):  # a plan is worth having without a bound
        bound = message_lower_bound(checker, eventual)
    if is_small(run) and (settings.exact or plan is None):
        plan, bound = _search_exactly(checker, eventual, minimizer, settings.weak_only, plan, bound)
    if plan is None:
        checker.deadline.check()
        raise NoWeakPlanFound(
            "the search found no plan without a strong moment, and no proof that there is none: "
            f"{_first_group_in_words(problem, order)}. Leave out --weak-only, or let "
            "`mrrc-verify plan --weak-only` look for another run"
        )

    verifier = _verifier(checker, checking, deadline)
    if not verifier.holds(plan):
        raise InternalError("the signals that were found do not hold")
    checks = checker.checks
    if verifier is not checker:
        checks += verifier.checks
    baseline = minimizer.baseline(plan) if problem.avoid_collisions else None
    return FoundSignals(plan, bound, baseline, verifier.backend.name, checks)


def _max_delay(problem: Problem, settings: SyncSettings) -> float:
    if settings.max_delay is not None:
        return settings.max_delay
    if problem.avoid_collisions:
        return _DEFAULT_MAX_DELAY
    return math.inf


def _verifier(checker: Checker, checking: CheckSettings, deadline: Deadline) -> Checker:
    """The checker for the final proof, which has the user's reductions and all the time left."""
    verifier = Checker(checker.problem, checking, deadline)
    if verifier.without != checker.without:
        return verifier
    checker.deadline = deadline  # what the search's checker knows need not be asked again
    return checker


def _search_exactly(
    checker: Checker,
    eventual: Checker | None,
    minimizer: SignalMinimizer,
    weak_only: bool,
    plan: Plan | None,
    bound: Traffic,
) -> tuple[Plan | None, Traffic]:
    """The best plan and lower bound after the exact search."""
    if plan is not None:
        search = ExactSearch(checker, eventual, minimizer.is_within_delay, weak_only)
        return search.improve(plan, bound)
    # A plan that waits too long is better than none.
    search = ExactSearch(checker, eventual, lambda _: True, weak_only)
    plan, bound = search.improve(None, bound)
    if plan is not None and not minimizer.is_within_delay(plan):
        warn("the plan that was found without a strong moment may pass --max-delay")
    return plan, bound


def _refuse_if_impossible(problem: Problem, order: PartialOrder, deadline: Deadline) -> None:
    """Tries to prove that the order's groups cannot be avoided, and raises if so."""
    smallest_first = sorted(order.groups, key=lambda group: (len(group), min(group)))
    parties = [[step.robot for step in group] for group in smallest_first]
    obstacle = SequentialSearch(problem, deadline).obstacle(parties)
    if obstacle is not None:
        # Proven: every plan without a strong moment lets the robots move one at a time.
        raise StrongMomentNeeded(
            f"no plan without a strong moment holds for this run: {obstacle}\n"
            f"In the run, {_first_group_in_words(problem, order)}; "
            "leave out --weak-only to allow that."
        )


def _first_group_in_words(problem: Problem, order: PartialOrder) -> str:
    steps = sorted(min(order.groups, key=min))
    names = some_names([problem.team[step.robot] for step in steps])
    return f"{names} move in one instant at moment {steps[0].moment}"
