"""Finds a proven minimum of whole-team moments, by the implicit hitting set method.

More moments only remove executions, and an execution obeys a set of whole-team moments exactly when
it obeys each. So a counterexample gives a clause: every plan that holds has one of the moments that
the counterexample breaches. If a cheapest hitting set of such clauses holds, it is a minimum.
"""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import cache
from typing import TypeAlias

from mrrc_verify.base.errors import InternalError
from mrrc_verify.base.log import progress
from mrrc_verify.problem.run import SYNC_TYPES, Moment, Plan, Run, SyncPlan, SyncType
from mrrc_verify.synchronization.hitting_set import cheapest_hitting_set
from mrrc_verify.synchronization.settings import WEIGHT_DECIMALS
from mrrc_verify.synchronization.thinning import push_halves
from mrrc_verify.verification.backend import Execution
from mrrc_verify.verification.checker import Checker
from mrrc_verify.verification.obedience import breaches
from mrrc_verify.verification.parts import Part

_Clause: TypeAlias = tuple[Moment, ...]
"""Moments of which every plan that holds has at least one."""


class MinimumSearch:
    """One search, for the checker's run. Only moments of the given types are used."""

    def __init__(
        self,
        checker: Checker,
        cost: Callable[[Moment], int],
        types: Sequence[SyncType] = SYNC_TYPES,
        parts: Sequence[Part] = (),
    ) -> None:
        """`parts`, if given, share one run, and stand in for the problem."""
        self._checker = checker
        self._cost = cost
        self._types = types
        self._given_parts = parts
        self._moments = _every_moment(parts[0].run if parts else checker.run)
        self._index = {(m.at, m.type): index for index, m in enumerate(self._moments)}
        self._clauses: list[_Clause] = []
        self._breached = cache(_breached)
        self.candidate: SyncPlan = ()
        """No plan that holds is cheaper than this one."""

    @property
    def _parts(self) -> Sequence[Part]:
        # The checker builds its parts on demand, which may run into the deadline.
        if self._given_parts:
            return self._given_parts
        return self._checker.parts.whole

    def run(self) -> SyncPlan:
        """A cheapest plan that holds. The plan with every moment that is allowed must hold."""
        while True:
            clauses = self._clauses_against_candidate()
            if not clauses:
                return self.candidate
            self._clauses += clauses
            chosen = cheapest_hitting_set(self._clauses, self._cost, self._checker.deadline)
            self.candidate = _as_plan(chosen)
            progress.info("sync: %d clauses, %d moments", len(self._clauses), len(self.candidate))

    def completed(self) -> SyncPlan:
        """The candidate, with moments added greedily until it holds. For when time is short."""
        plan = self.candidate
        for part in self._parts:
            while execution := self._checker.refute(part, Plan(part.restrict(plan))):
                clause = self._in_the_problem(part, self._breached(part.run, execution))
                least_cost = min(map(self._cost, clause))
                cheapest = [moment for moment in clause if self._cost(moment) == least_cost]
                middle = cheapest[len(cheapest) // 2]
                plan = _as_plan([*plan, middle])
        return plan

    def _clauses_against_candidate(self) -> list[_Clause]:
        """A clause from each part that the candidate breaks, without duplicates."""
        clauses = []
        for part in self._parts:
            self._checker.deadline.check()
            plan = part.restrict(self.candidate)
            execution = self._checker.refute(part, Plan(plan))
            if execution is not None:
                clauses.append(self._clause(part, plan, execution))
        return list(dict.fromkeys(clauses))

    def _clause(self, part: Part, plan: SyncPlan, execution: Execution) -> _Clause:
        breached = self._breached(part.run, execution)
        if "growth" not in self._checker.without:
            breached = self._shortened(part, breached)
        if not breached or breached.intersection(plan):
            raise InternalError("a counterexample gave no clause that excludes its plan")
        return self._in_the_problem(part, breached)

    def _in_the_problem(self, part: Part, moments: frozenset[Moment]) -> _Clause:
        """The allowed moments of the whole run that amount to one of these of the part's run."""
        indices = []
        for moment in moments:
            for at, sync_type in part.origins(moment):
                if sync_type in self._types:
                    indices.append(self._index[at, sync_type])
        return tuple(self._moments[index] for index in sorted(indices))

    def _shortened(self, part: Part, clause: frozenset[Moment]) -> frozenset[Moment]:
        """A shorter clause, found by growing the plan that fails.

        The plan of all moments outside the clause fails. Moments of the clause are added to it, by
        halves, for as long as it still fails.
        """
        moments = _every_moment(part.run)
        batches = [[moment for moment in moments if moment in clause]]
        while batches:
            batch = [moment for moment in batches.pop() if moment in clause]
            if not batch:
                continue
            if len(batch) < len(clause):  # with all of them it is lockstep, which holds
                outside = [moment for moment in moments if moment not in clause]
                execution = self._checker.refute(part, Plan(_as_plan(outside + batch)))
                if execution is not None:
                    clause &= self._breached(part.run, execution)
                    continue
            push_halves(batches, batch)
        return clause


def _breached(run: Run, execution: Execution) -> frozenset[Moment]:
    return frozenset(breaches(run, execution))


def _every_moment(run: Run) -> list[Moment]:
    """In the order of the run, and the weak one before the strong one."""
    return [Moment(at, sync_type) for at in run.moments for sync_type in SYNC_TYPES]


def _as_plan(moments: Iterable[Moment]) -> SyncPlan:
    """The moments in order. A strong one takes the place of the weak one, which it includes."""
    strong_last = sorted(moments, key=lambda moment: (moment.at, moment.handshakes))
    by_number = {moment.at: moment for moment in strong_last}
    return tuple(by_number.values())


def moment_costs(run: Run, weak: float, strong: float) -> Callable[[Moment], int]:
    """Whole-number costs in this ratio, in which anything per lap outweighs all done once."""
    scale = 10**WEIGHT_DECIMALS
    ratio = Fraction(round(scale * weak), round(scale * strong))
    weights = {"weak": ratio.numerator, "strong": ratio.denominator}
    lap_factor = 1 + len(run.prefix) * max(weights.values())

    def cost(moment: Moment) -> int:
        if moment.at >= run.suffix_start:
            return weights[moment.type] * lap_factor
        return weights[moment.type]

    return cost
