"""The search for signals' one entrance.

It takes a problem with a run, and gives a plan with a lower bound on its messages. It finds an
order that is enough for the mission, imposes that with few signals, and for a small run goes on to
the least. Whichever way the plan was found, it is verified in the end.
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
from mrrc_verify.synchronization.signalling.bounds import linked
from mrrc_verify.synchronization.signalling.economy import Economy
from mrrc_verify.synchronization.signalling.exact import ExactSearch, is_small
from mrrc_verify.synchronization.signalling.order import Order, visiting_order
from mrrc_verify.synchronization.signalling.sufficient import OrderSearch
from mrrc_verify.verification.checker import Checker
from mrrc_verify.verification.exclusion import Exclusion
from mrrc_verify.verification.settings import CheckSettings

_DEFAULT_DELAY = 0.05


class Signalled(NamedTuple):
    plan: Plan
    lower_bound: Traffic
    baseline: Baseline | None
    backend: str
    checks: int


def find_signals(
    problem: Problem, settings: SyncSettings, checking: CheckSettings, deadline: Deadline
) -> Signalled:
    require_lockstep(problem, "and signals are sought only for a run that keeps it")
    run, reduced = problem.require_run(), CheckSettings(checking.backend, reduce=True)
    checker = Checker(problem, reduced, deadline.share(0.85))
    if (max_delay := settings.max_delay) is None:
        max_delay = _DEFAULT_DELAY if problem.avoid_collisions else math.inf
    cells = visiting_order(run, Exclusion.of(problem, run, {}))
    economy = Economy(problem, cells, max_delay)
    order = OrderSearch(checker, economy, settings.weak_only, max_delay).run()
    plan = None
    if settings.weak_only and order.groups:
        _refuse_if_impossible(problem, order, deadline)
    else:
        plan = economy.plan(order, deadline.share(0.6))
    eventual, bound = None if parks(run) else checker.eventual(), Traffic(0, 0)
    with suppress(LimitError):  # a plan is worth having without a bound
        bound = linked(checker, eventual)
    if is_small(run) and (settings.exact or plan is None):
        plan, bound = _least(checker, eventual, economy, settings.weak_only, plan, bound)
    if plan is None:
        checker.deadline.check()
        raise NoWeakPlanFound(
            "the search found no plan without a strong moment, and no proof that there is none: "
            f"{_first_group(problem, order)}. Leave out --weak-only, or let "
            "`mrrc-verify plan --weak-only` look for another run"
        )
    judge, checks = Checker(problem, checking, deadline), checker.checks
    if judge.without == checker.without:  # what it knows already need not be asked again
        judge, checks, checker.deadline = checker, 0, deadline
    if not judge.holds(plan):
        raise InternalError("the signals that were found do not hold")
    baseline = economy.baseline(plan) if problem.avoid_collisions else None
    return Signalled(plan, bound, baseline, judge.backend.name, checks + judge.checks)


def _least(
    checker: Checker,
    eventual: Checker | None,
    economy: Economy,
    weak_only: bool,
    plan: Plan | None,
    bound: Traffic,
) -> tuple[Plan | None, Traffic]:
    if plan is not None:
        return ExactSearch(checker, eventual, economy.is_prompt, weak_only).improve(plan, bound)
    # A plan that waits too long is better than none.
    plan, bound = ExactSearch(checker, eventual, lambda _: True, weak_only).improve(None, bound)
    if plan is not None and not economy.is_prompt(plan):
        warn("the plan that was found without a strong moment may pass --max-delay")
    return plan, bound


def _refuse_if_impossible(problem: Problem, order: Order, deadline: Deadline) -> None:
    """Under `weak_only`, for an order that has groups."""
    groups = sorted(order.groups, key=lambda group: (len(group), min(group)))
    parties = [[step.robot for step in group] for group in groups]
    obstacle = SequentialSearch(problem, deadline).obstacle(parties)
    if obstacle is not None:
        # Proven: every plan without a strong moment lets the robots move one at a time.
        raise StrongMomentNeeded(
            f"no plan without a strong moment holds for this run: {obstacle}\n"
            f"In the run, {_first_group(problem, order)}; leave out --weak-only to allow that."
        )


def _first_group(problem: Problem, order: Order) -> str:
    steps = sorted(min(order.groups, key=min))
    names = some_names([problem.team[step.robot] for step in steps])
    return f"{names} move in one instant at moment {steps[0].moment}"
