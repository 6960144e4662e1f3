"""A proven minimum of whole-team moments, from counterexamples.

It takes a checker and each moment's cost, and gives a cheapest plan that holds. More moments only
remove executions, and an execution obeys a set of whole-team moments exactly when it obeys each. So
a counterexample gives a clause: every plan that holds has one of the moments that it breaches. A
cheapest hitting set of such clauses that holds is a minimum.
"""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import cache

from mrrc_verify.base.errors import InternalError
from mrrc_verify.base.log import progress
from mrrc_verify.problem.run import SYNC_TYPES, Moment, Plan, Run, SyncPlan, SyncType
from mrrc_verify.synchronization.hitting_set import cheapest_hitting_set
from mrrc_verify.verification.backend import Execution
from mrrc_verify.verification.checker import Checker
from mrrc_verify.verification.obedience import breaches
from mrrc_verify.verification.parts import Part


class MinimumSearch:
    def __init__(
        self,
        checker: Checker,
        cost: Callable[[Moment], int],
        types: Sequence[SyncType] = SYNC_TYPES,
        parts: Sequence[Part] = (),
    ) -> None:
        """`parts`, if given, share one run, and stand in for the problem."""
        self._parts = parts
        self._types = types
        self._checker = checker
        self._cost = cost
        self._moments = _every_moment(parts[0].run if parts else checker.run)
        self._clauses: list[tuple[Moment, ...]] = []
        self._breached = cache(lambda run, execution: frozenset(breaches(run, execution)))
        self.candidate: SyncPlan = ()
        """No plan that holds is cheaper than this one."""

    def run(self) -> SyncPlan:
        """A cheapest plan that holds. The plan with every moment that is allowed must hold."""
        checker = self._checker
        while True:
            learnt: dict[tuple[Moment, ...], None] = {}
            for part in self._parts or checker.parts.whole:
                checker.deadline.check()
                plan = part.restrict(self.candidate)
                if execution := checker.refute(part, Plan(plan)):
                    learnt[self._clause(part, plan, execution)] = None
            if not learnt:
                return self.candidate
            self._clauses += learnt
            self.candidate = _plan(
                cheapest_hitting_set(self._clauses, self._cost, checker.deadline)
            )
            progress.info("sync: %d clauses, %d moments", len(self._clauses), len(self.candidate))

    def completed(self) -> SyncPlan:
        """The candidate, with moments added greedily until it holds. For when time is short."""
        plan = self.candidate
        for part in self._parts or self._checker.parts.whole:
            while execution := self._checker.refute(part, Plan(part.restrict(plan))):
                useful = self._origins(part, self._breached(part.run, execution))
                least = min(map(self._cost, useful))
                cheapest = [moment for moment in useful if self._cost(moment) == least]
                plan = _plan([*plan, cheapest[len(cheapest) // 2]])
        return plan

    def _clause(self, part: Part, plan: SyncPlan, execution: Execution) -> tuple[Moment, ...]:
        needed = self._breached(part.run, execution)
        if "growth" not in self._checker.without:
            needed = self._grow(part, needed)
        if not needed or needed.intersection(plan):
            raise InternalError("a counterexample gave no clause that excludes its plan")
        return self._origins(part, needed)

    def _origins(self, part: Part, needed: frozenset[Moment]) -> tuple[Moment, ...]:
        origins = (origin for moment in needed for origin in part.origins(moment))
        numbers = sorted(2 * at + (kind == "strong") for at, kind in origins if kind in self._types)
        return tuple(self._moments[number - 2] for number in numbers)

    def _grow(self, part: Part, needed: frozenset[Moment]) -> frozenset[Moment]:
        """Shorten a clause: add its moments to the failing plan, by halves, while that fails."""
        moments = _every_moment(part.run)
        batches = [[moment for moment in moments if moment in needed]]
        while batches:
            batch = [moment for moment in batches.pop() if moment in needed]
            if not batch:
                continue
            if len(batch) < len(needed):  # with all of them it is lockstep, which holds
                plan = _plan([*(moment for moment in moments if moment not in needed), *batch])
                if execution := self._checker.refute(part, Plan(plan)):
                    needed &= self._breached(part.run, execution)
                    continue
            if len(batch) > 1:
                batches += [batch[len(batch) // 2 :], batch[: len(batch) // 2]]
        return needed


def _every_moment(run: Run) -> list[Moment]:
    return [Moment(at, type) for at in run.moments for type in SYNC_TYPES]


def _plan(moments: Iterable[Moment]) -> SyncPlan:
    """One moment a place, in order; a strong one includes the weak."""
    ordered = sorted(moments, key=lambda moment: (moment.at, moment.handshakes))
    return tuple({moment.at: moment for moment in ordered}.values())


def moment_costs(run: Run, weak: float, strong: float) -> Callable[[Moment], int]:
    """Whole-number costs, in which anything per lap outweighs all that is done once."""
    ratio = Fraction(round(1000 * weak), round(1000 * strong))
    weights = {"weak": ratio.numerator, "strong": ratio.denominator}
    lap = 1 + len(run.prefix) * max(weights.values())
    return lambda moment: weights[moment.type] * (lap if moment.at >= run.suffix_start else 1)
