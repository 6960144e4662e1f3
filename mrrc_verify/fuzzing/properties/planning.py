"""Properties of the planner: its runs are valid, and nothing beats its lower bounds."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from typing import TypeAlias

from mrrc_verify.base.deadline import NEVER
from mrrc_verify.base.display import figure
from mrrc_verify.base.errors import InfeasibleError, LimitError
from mrrc_verify.fuzzing.brute_force import Cost, exact_cost, has_whole_weights, short_run_below
from mrrc_verify.fuzzing.errand_optimum import ErrandOptimum
from mrrc_verify.fuzzing.properties.common import Example, Falsified, fails_in_lockstep, require
from mrrc_verify.fuzzing.subject import Subject
from mrrc_verify.pipeline.plan import planned
from mrrc_verify.planning.settings import PlanSettings
from mrrc_verify.problem import Problem
from mrrc_verify.problem.run import Run, parks

_TOLERANCE = Fraction(1, 10**9)  # that the manual states for weights that are not whole

_BruteForce: TypeAlias = Callable[[Cost, bool], Fraction | None]
"""Takes a ceiling and whether the run must park, and gives the cost of a cheaper run, if any."""


@dataclass
class _PlannerClaims:
    """The runs that the planner found for one problem, and the highest bounds that it gave."""

    runs: list[Run] = field(default_factory=list)
    bound_on_parking_runs: Cost = 0
    bound_on_all_runs: Cost = 0


def planner(example: Example, subject: Subject) -> None:
    """No short run beats a claim of the planner."""
    problem = Problem.from_dict(example)
    switched_off = [(), ("symmetry", "assignment"), ("skeletons",), ("skeletons", "routing")]
    variants = [PlanSettings(without) for without in switched_off]
    _check_planner(problem, variants, partial(short_run_below, problem))


def errands(example: Example, subject: Subject) -> None:
    """The true optimum of a mission with many goals beats no claim of the planner."""
    problem = Problem.from_dict(example)
    # With little effort more runs stay unproven, which puts their bounds to the test.
    hurried = PlanSettings(first_effort=0.04, enough_effort=0.02, most_effort=0.08)
    switched_off = [(), ("skeletons",), ("routing",)]
    variants = [replace(hurried, without=without) for without in switched_off]
    _check_planner(problem, variants, ErrandOptimum(problem).least_below)


def _check_planner(
    problem: Problem, variants: list[PlanSettings], brute_force: _BruteForce
) -> None:
    """Neither brute force nor a run found with other reductions may beat a claim of the planner."""
    claims = _PlannerClaims()
    for settings in variants:
        _plan_and_record(problem, settings, claims)
    if not claims.runs and claims.bound_on_all_runs < math.inf:
        raise LimitError("the planner gave no answer")
    _check_bound(problem, claims.bound_on_parking_runs, claims.runs, brute_force, parking=True)
    _check_bound(problem, claims.bound_on_all_runs, claims.runs, brute_force, parking=False)


def _plan_and_record(problem: Problem, settings: PlanSettings, claims: _PlannerClaims) -> None:
    """Plan once, check the run and its stated cost, and add what is claimed to `claims`."""
    try:
        found = planned(problem, None, settings, NEVER)[0]
    except InfeasibleError:
        claims.bound_on_all_runs = math.inf
        return
    except LimitError:
        return
    require(not fails_in_lockstep(found.problem), "the planned run breaks the mission")
    claims.runs.append(found.run)

    tolerance = 0 if has_whole_weights(problem) else _TOLERANCE
    cost = exact_cost(problem, found.run)
    stated = found.time if problem.objective == "time" else found.moves
    require(abs(Fraction(stated) - cost) <= cost * tolerance, f"the cost is not {stated}")

    bound = cost if found.optimal else Fraction(found.lower_bound)
    bound *= 1 - tolerance
    prefers_parking = problem.objective != "paper"
    if prefers_parking and parks(found.run):
        claims.bound_on_parking_runs = max(claims.bound_on_parking_runs, bound)
        return
    claims.bound_on_all_runs = max(claims.bound_on_all_runs, bound)
    if prefers_parking and found.optimal:  # any run that parks would have been better
        claims.bound_on_parking_runs = math.inf


def _check_bound(
    problem: Problem, bound: Cost, runs: list[Run], brute_force: _BruteForce, *, parking: bool
) -> None:
    """No run may cost less than the bound. With `parking`, only runs that park count."""
    costs = [exact_cost(problem, run) for run in runs if parks(run) or not parking]
    least = min(costs, default=math.inf)
    kind = "run that parks" if parking else "run"
    claim = f"no {kind} is said to cost less than {_cost_text(bound)}"
    require(least >= bound, f"{claim}, but other reductions give {_cost_text(least)}")
    if not bound:
        return
    cheaper = brute_force(bound, parking)
    if cheaper is not None:
        raise Falsified(f"{claim}, but brute force finds {_cost_text(cheaper)}")


def _cost_text(cost: Cost) -> str:
    return figure(int(cost) if cost % 1 == 0 else float(cost))
