"""Properties of the search for a sync plan: its plans hold, and no cheaper one does."""

import math
from itertools import islice

from mrrc_verify.fuzzing.brute_force import every_plan, signal_plans_below
from mrrc_verify.fuzzing.interleaving import interleave
from mrrc_verify.fuzzing.large_parties import fault_in_search
from mrrc_verify.fuzzing.properties.common import (
    Example,
    Falsified,
    fails_in_lockstep,
    plan_text,
    require,
)
from mrrc_verify.fuzzing.subject import Subject
from mrrc_verify.problem import Problem
from mrrc_verify.problem.run import Plan

_MAX_CHEAPER_PLANS = 150  # each costs a call of the checker


def never_refuted(example: Example, subject: Subject) -> None:
    """No interleaving breaks a plan that the synchronizer returns."""
    problem = Problem.from_dict(example)
    if fails_in_lockstep(problem):
        return
    for plan in dict.fromkeys(subject.plans(problem)):
        _require_to_hold(problem, plan)


def minimum(example: Example, subject: Subject) -> None:
    """Every plan of whole-team moments with fewer handshakes than the minimum is refuted."""
    problem = Problem.from_dict(example)
    if fails_in_lockstep(problem):
        return
    run = problem.require_run()
    fewest = subject.synchronize(problem).handshakes
    by_algorithm_1 = subject.synchronize(problem, method="paper").handshakes
    require(fewest <= by_algorithm_1, "Algorithm 1 is cheaper")
    for sync in every_plan(run):
        if run.handshakes(sync) < fewest:
            refutation = interleave(problem.replace(sync=sync))
            require(refutation, f"{plan_text(sync)} is cheaper, and holds")


def fewest_signals(example: Example, subject: Subject) -> None:
    """The plan with signals holds, and no small plan below its lower bound does."""
    problem = Problem.from_dict(example)
    if fails_in_lockstep(problem):
        return
    found = subject.synchronize(problem, signals=True, max_delay=math.inf)
    _require_to_hold(problem, Plan(found.sync, found.signals))
    checker = subject.checker(problem, reduce=True)
    for cheaper in islice(signal_plans_below(problem, found.lower_bound), _MAX_CHEAPER_PLANS):
        if checker.holds(cheaper):
            raise Falsified(f"{plan_text(cheaper.signals)} is below the lower bound")


def large_parties(example: Example, subject: Subject) -> None:
    """The search claims nothing that the example's own chain of signals disproves."""
    if fault := fault_in_search(Problem.from_dict(example)):
        raise Falsified(fault)


def _require_to_hold(problem: Problem, plan: Plan) -> None:
    refutation = interleave(problem.replace(sync=plan.sync, signals=plan.signals))
    if refutation:
        entries = plan_text([*plan.sync, *plan.signals])
        raise Falsified(f"the plan {entries} allows a {refutation.kind}")
