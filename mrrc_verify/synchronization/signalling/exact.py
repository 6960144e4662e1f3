"""Finds the fewest messages for a small run, from counterexamples.

It takes a plan that holds, and gives one that is no dearer, with a lower bound. An *entry* is a
signal or a strong moment. A counterexample gives a clause: every plan that holds has one of the
entries that the counterexample does not obey. Plans that meet all clauses are tried in order of
cost, by iterative deepening. A weak moment is never needed, since it is as many signals as
messages.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import combinations, count, permutations, product
from typing import TypeAlias

from mrrc_verify.base.bitsets import BitSet, from_flags, members, singleton
from mrrc_verify.base.errors import InternalError, LimitError
from mrrc_verify.problem.laps import last_moment
from mrrc_verify.problem.numbering import MomentNumber
from mrrc_verify.problem.run import Moment, Plan, PlannedSignal, Run, Traffic
from mrrc_verify.problem.signals import links, misnumbered, without_way_back
from mrrc_verify.synchronization.signalling.counterexample_timing import CounterexampleTiming
from mrrc_verify.verification.checker import Checker
from mrrc_verify.verification.unfolding import has_deadlock

_PlanEntry: TypeAlias = PlannedSignal | Moment
_EntryIndex: TypeAlias = int
"""A position in the list of all entries that a plan could have. A `BitSet` here is of these."""

_MOST_ROBOTS = 6
_MOST_SIGNALS = 6_000  # that a plan could choose from

# Work is counted, so that the result does not depend on the machine. A unit is some microseconds.
_WORK_OF_THE_SEARCH = 1_500_000
_WORK_OF_A_BRANCH = 5
_WORK_OF_A_GRAPH_TEST = 150  # for a deadlock, or for a way back
_WORK_OF_A_CHECK = 3_000
_WORK_OF_TIMING_AN_ENTRY = 4
_ITEMS_SCANNED_PER_UNIT = 4


def is_small(run: Run) -> bool:
    """Whether the exact search is worth trying."""
    robots = len(run.at(1))
    signals = robots * (robots - 1) * last_moment(run, laps=2) ** 2
    return robots <= _MOST_ROBOTS and signals <= _MOST_SIGNALS


class _OutOfWork(Exception):
    """The work that was allowed for one cost per lap is used up."""


class ExactSearch:
    """One search, for the checker's run. Call `improve` once."""

    def __init__(
        self,
        checker: Checker,
        eventual: Checker | None,
        is_within_delay: Callable[[Plan], bool],
        weak_only: bool,
    ) -> None:
        """`eventual` checks what the mission asks of the laps alone."""
        self._checker = checker
        self._eventual = eventual
        self._is_within_delay = is_within_delay
        self._run = checker.run
        self._team = checker.problem.team
        self._entries: list[_PlanEntry] = list(_all_signals(self._run, self._team))
        if not weak_only:
            self._entries.extend(_all_strong_moments(self._run, self._team))
        self._costs = [self._cost(self._plan([entry])) for entry in range(len(self._entries))]
        self._repeating = from_flags(cost.per_lap > 0 for cost in self._costs)
        self._clauses: list[BitSet] = []
        self._deadlocks: dict[_EntryIndex, list[BitSet]] = {}  # each under all of its members
        self._too_slow: set[BitSet] = set()  # plans that hold, but pass the bound on the delay
        self._work = 0
        self._work_allowed = 0
        self._lower_bound = Traffic(0, 0)
        self._exhaustive = True  # whether no cost so far was left for want of work
        self._needs_more_once = False  # whether more messages sent once might have helped

    def improve(self, plan: Plan | None, bound: Traffic) -> tuple[Plan | None, Traffic]:
        """The cheapest plan that is known afterwards, and a lower bound on the cost of any.

        `plan` is the best one so far, and `bound` is a lower bound that is known already.
        """
        to_beat = Traffic(len(self._entries), 0) if plan is None else self._cost(plan)
        self._lower_bound = bound
        with suppress(LimitError):
            for per_lap in range(bound.per_lap, to_beat.per_lap + 1):
                self._allow_work(is_last=per_lap == to_beat.per_lap)
                try:
                    found = self._cheapest_with(per_lap, to_beat)
                except _OutOfWork:
                    self._exhaustive = False
                    continue
                if found is not None:
                    return found, self._lower_bound
        return plan, self._lower_bound

    def _allow_work(self, is_last: bool) -> None:
        """Each cost per lap may take half of the work that is left, and the last one all."""
        if is_last:
            self._work_allowed = _WORK_OF_THE_SEARCH
        else:
            self._work_allowed = self._work + (_WORK_OF_THE_SEARCH - self._work) // 2

    def _cheapest_with(self, per_lap: int, to_beat: Traffic) -> Plan | None:
        """Allows so many messages a lap, and ever more that are sent once."""
        fewest_once = self._lower_bound.once if per_lap == self._lower_bound.per_lap else 0
        for once in count(fewest_once):
            budget = min(to_beat, Traffic(per_lap, once))
            if self._exhaustive and not self._too_slow:  # then no cheaper plan holds
                self._lower_bound = budget
            if budget == to_beat:
                break
            self._needs_more_once = False
            found = self._extend([], budget, excluded=0)
            if found is not None:
                return found
            if not self._needs_more_once:
                break
        return None

    def _extend(self, chosen: list[_EntryIndex], budget: Traffic, excluded: BitSet) -> Plan | None:
        """A plan that holds, with the chosen entries and others that the budget pays for."""
        chosen_set = sum(map(singleton, chosen))
        self._spend(_WORK_OF_A_BRANCH + len(self._clauses) // _ITEMS_SCANNED_PER_UNIT)
        allowed = ~excluded
        unmet = [clause & allowed for clause in self._clauses if not clause & chosen_set]
        if not self._might_afford(unmet, budget):
            return None
        if chosen and self._deadlocks_or_clashes(chosen, chosen_set):
            return None
        if unmet:
            return self._branch(min(unmet, key=int.bit_count), chosen, budget, excluded)
        plan = self._plan(chosen)
        clause = self._way_back_clause(plan)
        if clause is None:
            clause = self._counterexample_clause(plan)
        if clause is not None:
            return self._branch(clause & allowed, chosen, budget, excluded)
        if chosen_set not in self._too_slow and self._is_within_delay(plan):
            return plan
        self._too_slow.add(chosen_set)  # more entries would only slow it further
        return None

    def _branch(
        self, clause: BitSet, chosen: list[_EntryIndex], budget: Traffic, excluded: BitSet
    ) -> Plan | None:
        """Tries each entry of a clause. Later branches exclude it, so no plan is tried twice."""
        for entry in members(clause):
            per_lap, once = self._costs[entry]
            if per_lap <= budget.per_lap:
                if once > budget.once:
                    self._needs_more_once = True
                else:
                    rest = Traffic(budget.per_lap - per_lap, budget.once - once)
                    found = self._extend([*chosen, entry], rest, excluded)
                    if found is not None:
                        return found
            excluded |= singleton(entry)
        return None

    def _might_afford(self, unmet: list[BitSet], budget: Traffic) -> bool:
        """False if the budget cannot meet these clauses. Disjoint ones need an entry each."""
        sent_once = ~self._repeating

        def repeating_and_short_first(clause: BitSet) -> tuple[bool, int]:
            return bool(clause & sent_once), clause.bit_count()

        covered: BitSet = 0
        entries_needed = 0
        repeating_needed = 0
        for clause in sorted(unmet, key=repeating_and_short_first):
            if not clause:
                return False
            if not clause & covered:
                covered |= clause
                entries_needed += 1
                if not clause & sent_once:
                    repeating_needed += 1
        if repeating_needed > budget.per_lap:
            return False
        if entries_needed > budget.per_lap + budget.once:
            self._needs_more_once = True
            return False
        return True

    def _deadlocks_or_clashes(self, chosen: list[_EntryIndex], chosen_set: BitSet) -> bool:
        """Whether the entries deadlock, or put a robot into two parties at one moment.

        No further entry mends either.
        """
        # The entries before the newest have passed this test, so a known deadlock must include it.
        for deadlock in self._deadlocks.get(chosen[-1], ()):
            if deadlock & chosen_set == deadlock:
                return True
        self._spend(_WORK_OF_A_GRAPH_TEST)
        plan = self._plan(chosen)
        disjoint = _parties_are_disjoint(plan, self._team)
        if disjoint and not has_deadlock(self._run, self._team, plan):
            return False
        for entry in chosen:
            self._deadlocks.setdefault(entry, []).append(chosen_set)
        return True

    def _way_back_clause(self, plan: Plan) -> BitSet | None:
        """If a repeating signal has no way back to its sender: the entries that could begin one."""
        one_way = without_way_back(self._run, self._team, plan)
        if one_way is None:
            return None
        reached = _reachable(one_way.receiver, list(links(self._run, self._team, plan)))

        def leads_further(entry: _PlanEntry) -> bool:
            if isinstance(entry, Moment):
                party = entry.robots or self._team
                return not reached.isdisjoint(party) and not reached.issuperset(party)
            return entry.sender in reached and entry.receiver not in reached

        self._spend(_WORK_OF_A_GRAPH_TEST + len(self._entries) // _ITEMS_SCANNED_PER_UNIT)
        return self._repeating & from_flags(map(leads_further, self._entries))

    def _counterexample_clause(self, plan: Plan) -> BitSet | None:
        """Checks the plan. If it fails, learns the entries that a counterexample does not obey."""
        self._spend(_WORK_OF_A_CHECK + _WORK_OF_TIMING_AN_ENTRY * len(self._entries))
        timing = self._counterexample(plan)
        if timing is None:
            return None
        if not all(map(timing.obeys, plan.sync)) or not all(map(timing.obeys, plan.signals)):
            raise InternalError("a counterexample gave no clause that excludes its plan")
        clause = from_flags(not timing.obeys(entry) for entry in self._entries)
        self._clauses.append(clause)
        return clause

    def _counterexample(self, plan: Plan) -> CounterexampleTiming | None:
        """What breaks in every lap needs an entry that repeats, so then only the cycle counts."""
        refuted = None if self._eventual is None else self._eventual.refutation(plan)
        if refuted is not None:
            in_every_lap = True
        else:
            refuted = self._checker.refutation(plan)
            if refuted is None:
                return None
            in_every_lap = self._checker.parts.exclusion.is_broken_in(refuted.execution.cycle)
        return CounterexampleTiming(self._run, self._team, plan, refuted.execution, in_every_lap)

    def _plan(self, chosen: list[_EntryIndex]) -> Plan:
        entries = [self._entries[entry] for entry in sorted(chosen)]
        moments = [entry for entry in entries if isinstance(entry, Moment)]
        signals = [entry for entry in entries if isinstance(entry, PlannedSignal)]
        moments.sort(key=lambda moment: moment.at)
        signals.sort(key=lambda signal: signal.awaited)
        return Plan(tuple(moments), tuple(signals))

    def _cost(self, plan: Plan) -> Traffic:
        return self._run.messages(plan.sync, plan.signals)

    def _spend(self, work: int) -> None:
        self._checker.deadline.check()
        self._work += work
        if self._work > self._work_allowed:
            raise _OutOfWork


def _all_signals(run: Run, team: Sequence[str]) -> Iterator[PlannedSignal]:
    """Those that make their receiver wait least come first, so they win among equal plans."""

    def wait_then_slack(ends: tuple[MomentNumber, ...]) -> tuple[int, int]:
        sent, awaited = ends
        return max(0, sent - awaited), awaited - sent

    moments = range(1, last_moment(run, laps=2) + 1)
    for sent, awaited in sorted(product(moments, repeat=2), key=wait_then_slack):
        if not misnumbered(run, sent, awaited):
            for sender, receiver in permutations(team, 2):
                yield PlannedSignal(sender, sent, receiver, awaited)


def _all_strong_moments(run: Run, team: Sequence[str]) -> Iterator[Moment]:
    """Those of small parties come first."""
    for size in range(2, len(team) + 1):
        for at in run.moments:
            for party in combinations(team, size):
                yield Moment(at, "strong", party if size < len(team) else None)


def _parties_are_disjoint(plan: Plan, team: Sequence[str]) -> bool:
    participants = [(moment.at, name) for moment in plan.sync for name in moment.robots or team]
    return len(set(participants)) == len(participants)


def _reachable(start: str, edges: Sequence[tuple[str, str]]) -> set[str]:
    """This robot, and those that a chain of messages leads to from it."""
    reached = {start}
    while True:
        receivers = {receiver for sender, receiver in edges if sender in reached}
        if receivers <= reached:
            return reached
        reached |= receivers
