"""Finds a sync plan for a problem's run."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal

from mrrc_verify.deadline import Deadline
from mrrc_verify.errors import InfeasibleError, InternalError, LimitError, ProblemError
from mrrc_verify.log import warn
from mrrc_verify.problem import Problem
from mrrc_verify.results import Stage, plural
from mrrc_verify.run import SYNC_TYPES, Moment, Run, SyncPlan, Traffic
from mrrc_verify.synchronization.minimum import MinimumSearch
from mrrc_verify.synchronization.paper import algorithm_1
from mrrc_verify.synchronization.thinning import fewer_moments, fewer_participants
from mrrc_verify.verification.advice import another_run, broken_in_lockstep
from mrrc_verify.verification.automaton import Acceptance
from mrrc_verify.verification.backend import Backend
from mrrc_verify.verification.checker import Checker, query_of
from mrrc_verify.verification.vacuity import caveat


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
    if method not in ("minimum", "paper"):
        raise ProblemError(f"the method is 'minimum' or 'paper', not {method!r}")
    if subteams and acceptance == "paper":
        raise ProblemError("the paper's acceptance is defined for whole-team moments only")
    deadline, run = Deadline(timeout), problem.require_run()
    cost = _cost(run, weak_weight, strong_weight)
    if (part := broken_in_lockstep(query_of(problem))) is not None:
        raise InfeasibleError(
            f"the run breaks the formula even in lockstep, so no sync plan can help: {part}\n"
            + another_run(problem)
        )
    checker = Checker(problem, backend, acceptance, deadline, reduce, without)
    types = SYNC_TYPES[:1] if weak_only else SYNC_TYPES
    fullest = tuple(Moment(at, types[-1]) for at in run.moments)
    if weak_only and not checker.holds(fullest):
        raise InfeasibleError(
            "no plan of weak moments alone was found: this run needs a strong one, so leave out "
            "--weak-only"
        )
    search = MinimumSearch(checker, cost, types)
    try:
        checker.deadline = deadline.share(0.6)
        plan = search.run() if method == "minimum" else algorithm_1(run, checker.holds, types)
        optimal = method == "minimum" or not plan
    except LimitError:
        if timeout is None:
            raise
        plan, optimal = _in_a_hurry(checker, search, fullest, deadline), False
    checker.deadline = deadline
    if subteams:
        plan = _last(plan, fewer_participants(plan, problem.team, checker.holds), deadline)
    bound = run.handshakes(search.candidate if (weak_weight, strong_weight) == (1, 2) else ())
    return Synchronization(
        problem.with_cells().replace(sync=plan),
        plan,
        optimal,
        bound,
        method,
        subteams,
        weak_only,
        checker.backend.name,
        checker.checks,
    )


def _in_a_hurry(
    checker: Checker, search: MinimumSearch, fullest: SyncPlan, deadline: Deadline
) -> SyncPlan:
    """Some plan that holds, made smaller for as long as there is time."""
    checker.deadline = deadline.share(0.5)
    try:
        plan = search.completed()
    except LimitError:
        plan = fullest
    checker.deadline = deadline
    if not checker.holds(plan):
        raise InternalError("the plan of last resort does not hold")
    return _last(plan, fewer_moments(plan, checker.holds), deadline)


def _last(plan: SyncPlan, better: Iterator[SyncPlan], deadline: Deadline) -> SyncPlan:
    plans = [plan]
    try:
        plans.extend(better)
    except LimitError:
        if deadline.remaining is None:
            raise
        warn("stopped at the limit; the plan holds, but may have more to spare")
    return plans[-1]


def _cost(run: Run, weak: float, strong: float) -> Callable[[Moment], int]:
    """Whole-number costs, in which anything per lap outweighs all that is done once."""
    if not all(0.001 <= weight <= 1000 and round(weight, 3) == weight for weight in (weak, strong)):
        raise ProblemError("a weight lies between 0.001 and 1000, with at most three decimals")
    ratio = Fraction(round(1000 * weak), round(1000 * strong))
    weights = {"weak": ratio.numerator, "strong": ratio.denominator}
    lap = 1 + len(run.prefix) * max(weights.values())
    return lambda moment: weights[moment.type] * (lap if moment.at >= run.suffix_start else 1)
