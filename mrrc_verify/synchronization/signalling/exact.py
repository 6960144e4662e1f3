"""The fewest messages for a small run, from counterexamples.

It takes a plan that holds, and gives one that is no dearer, with a lower bound. As for moments, a
counterexample gives a clause: every plan that holds has an entry that it does not obey. Plans that
meet all clauses are tried in order of cost. A weak moment is never needed, since it is as many
signals as messages.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import combinations, count, permutations, product

from mrrc_verify.base.errors import InternalError, LimitError
from mrrc_verify.problem.run import Moment, Plan, PlannedSignal, Run, Traffic
from mrrc_verify.problem.signals import links, misnumbered, without_way_back
from mrrc_verify.synchronization.signalling.schedule import Schedule
from mrrc_verify.verification.checker import Checker
from mrrc_verify.verification.unfolding import has_deadlock

_MOST_ROBOTS, _MOST_ENTRIES = 6, 6_000
# Work is counted, so that the result does not depend on the machine. A unit is some microseconds.
_WORK, _WORK_OF_A_CIRCLE, _WORK_OF_A_CHECK = 1_500_000, 150, 3_000


def is_small(run: Run) -> bool:
    robots, moments = len(run.at(1)), len(run.tuples) + len(run.suffix)
    return robots <= _MOST_ROBOTS and robots * (robots - 1) * moments**2 <= _MOST_ENTRIES


class _OutOfWork(Exception):
    pass


class ExactSearch:
    """Sets of entries are bits. `eventual` checks what the mission asks of the laps alone."""

    def __init__(
        self,
        checker: Checker,
        eventual: Checker | None,
        is_prompt: Callable[[Plan], bool],
        weak_only: bool,
    ) -> None:
        self._checker, self._eventual, self._is_prompt = checker, eventual, is_prompt
        self._run, self._team = checker.run, checker.problem.team
        self._entries: list[PlannedSignal | Moment]
        self._entries = [*self._signals(), *(() if weak_only else self._moments())]
        self._costs = [self._run.messages(*self._plan([n])) for n in range(len(self._entries))]
        self._repeating = _bits(cost.per_lap for cost in self._costs)
        self._clauses: list[int] = []
        self._circles: dict[int, list[int]] = {}
        self._slow: set[int] = set()
        self._work = self._work_allowed = 0
        self._cut_short = False  # whether more messages sent once might have helped

    def _signals(self) -> Iterator[PlannedSignal]:
        moments = range(1, len(self._run.tuples) + len(self._run.suffix) + 1)
        # The most prompt first: of equally cheap plans, that one is found.
        pairs = sorted(product(moments, repeat=2), key=lambda p: (max(0, p[0] - p[1]), p[1] - p[0]))
        for sent, awaited in pairs:
            if not misnumbered(self._run, sent, awaited):
                yield from (
                    PlannedSignal(a, sent, b, awaited) for a, b in permutations(self._team, 2)
                )

    def _moments(self) -> Iterator[Moment]:
        for size, at in product(range(2, len(self._team) + 1), self._run.moments):
            for party in combinations(self._team, size):
                yield Moment(at, "strong", party if size < len(self._team) else None)

    def _plan(self, numbers: list[int]) -> Plan:
        entries = [self._entries[number] for number in sorted(numbers)]
        sync = sorted((e for e in entries if isinstance(e, Moment)), key=lambda m: m.at)
        signals = sorted((e for e in entries if not isinstance(e, Moment)), key=lambda s: s.awaited)
        return Plan(tuple(sync), tuple(signals))

    def improve(self, plan: Plan | None, bound: Traffic) -> tuple[Plan | None, Traffic]:
        """The cheapest plan that is known then, and the bound. No plan is cheaper than `bound`."""
        best = self._run.messages(*plan) if plan else Traffic(len(self._entries), 0)
        proving = True
        with suppress(LimitError):
            for per_lap in range(bound.per_lap, best.per_lap + 1):
                left = _WORK - self._work  # each cost per lap may take half, and the last one all
                self._work_allowed = self._work + (left // 2 if per_lap < best.per_lap else left)
                try:
                    for once in count(bound.once * (per_lap == bound.per_lap)):
                        budget = min(best, Traffic(per_lap, once))
                        bound = budget if proving and not self._slow else bound
                        if budget == best:
                            return plan, bound
                        self._cut_short = False
                        if (found := self._extend([], budget, 0)) is not None:
                            return found, bound
                        if not self._cut_short:
                            break
                except _OutOfWork:
                    proving = False
        return plan, bound

    def _extend(self, chosen: list[int], left: Traffic, barred: int) -> Plan | None:
        """A plan that holds, of the chosen entries and others that are not barred."""
        own = sum(1 << number for number in chosen)
        self._spend(5 + len(self._clauses) // 4)
        unmet = [clause & ~barred for clause in self._clauses if not clause & own]
        if not self._within_reach(unmet, left):
            return None
        if chosen and self._is_circular(chosen, own):
            return None
        if not unmet:
            plan = self._plan(chosen)
            if (clause := self._way_back(plan)) is None and (clause := self._refuted(plan)) is None:
                if own not in self._slow and self._is_prompt(plan):
                    return plan
                self._slow.add(own)  # more entries would only slow it further
                return None
            unmet = [clause & ~barred]
        for number in _numbers(min(unmet, key=int.bit_count)):
            per_lap, once = self._costs[number]
            if per_lap <= left.per_lap:
                self._cut_short |= once > left.once
                rest = Traffic(left.per_lap - per_lap, left.once - once)
                if rest.once >= 0 and (found := self._extend([*chosen, number], rest, barred)):
                    return found
            barred |= 1 << number
        return None

    def _within_reach(self, unmet: list[int], left: Traffic) -> bool:
        """Clauses that share no entry need one each."""
        taken, per_lap, entries = 0, 0, 0
        for clause in sorted(unmet, key=lambda c: (bool(c & ~self._repeating), c.bit_count())):
            if not clause:
                return False
            if not clause & taken:
                taken |= clause
                entries += 1
                per_lap += not clause & ~self._repeating
        if per_lap > left.per_lap:
            return False
        self._cut_short |= (short := entries > left.per_lap + left.once)
        return not short

    def _is_circular(self, chosen: list[int], own: int) -> bool:
        """Or has a robot in two parties at one moment. No further entry mends either."""
        if any(circle & own == circle for circle in self._circles.get(chosen[-1], ())):
            return True
        self._spend(_WORK_OF_A_CIRCLE)
        plan = self._plan(chosen)
        seats = [(m.at, name) for m in plan.sync for name in m.robots or self._team]
        if len(set(seats)) == len(seats) and not has_deadlock(self._run, self._team, plan):
            return False
        for number in chosen:
            self._circles.setdefault(number, []).append(own)
        return True

    def _way_back(self, plan: Plan) -> int | None:
        """If a signal has none: the entries that lead on from where its receiver is heard."""
        if (lone := without_way_back(self._run, self._team, plan)) is None:
            return None
        heard, pairs = {lone.receiver}, list(links(self._run, self._team, plan))
        while more := {b for a, b in pairs if a in heard} - heard:
            heard |= more

        def leads_on(entry: PlannedSignal | Moment) -> bool:
            if isinstance(entry, Moment):
                return 0 < len(heard.intersection(party := entry.robots or self._team)) < len(party)
            return entry.sender in heard and entry.receiver not in heard

        self._spend(_WORK_OF_A_CIRCLE + len(self._entries) // 4)
        return self._repeating & _bits(leads_on(entry) for entry in self._entries)

    def _refuted(self, plan: Plan) -> int | None:
        """The clause of a counterexample. What breaks in every lap needs what repeats."""
        self._spend(_WORK_OF_A_CHECK + 4 * len(self._entries))
        steady = self._eventual and self._eventual.refutation(plan)
        if (refuted := steady or self._checker.refutation(plan)) is None:
            return None
        lasting = bool(steady) or self._checker.parts.exclusion.is_broken_in(
            refuted.execution.cycle
        )
        schedule = Schedule(self._run, self._team, plan, refuted.execution, lasting)
        if not all(map(schedule.obeys, plan.sync)) or not all(map(schedule.obeys, plan.signals)):
            raise InternalError("a counterexample gave no clause that excludes its plan")
        self._clauses.append(_bits(not schedule.obeys(entry) for entry in self._entries))
        return self._clauses[-1]

    def _spend(self, work: int) -> None:
        self._checker.deadline.check()
        self._work += work
        if self._work > self._work_allowed:
            raise _OutOfWork


def _bits(flags: Iterator[object]) -> int:
    return int("".join("1" if flag else "0" for flag in flags)[::-1] or "0", 2)


def _numbers(bits: int) -> Iterator[int]:
    return (number for number, digit in enumerate(reversed(f"{bits:b}")) if digit == "1")
