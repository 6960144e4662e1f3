"""Among runs of one cost, looks for the one that needs the fewest handshakes, or messages.

It takes some runs and a budget, and gives the best run with its sync plan. Retiming keeps the moves
and so the cost, and each candidate is checked against the mission and synchronized in full.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from random import Random

from mrrc_verify.base.deadline import Deadline
from mrrc_verify.base.errors import InfeasibleError, LimitError
from mrrc_verify.base.log import progress
from mrrc_verify.pipeline.sync_result import Synchronization
from mrrc_verify.pipeline.synchronize import synchronized
from mrrc_verify.planning.criteria import is_solution, time_of
from mrrc_verify.planning.retiming import compacted, earliest_timing, shifted, weak_timing
from mrrc_verify.problem import Problem
from mrrc_verify.problem.run import Run
from mrrc_verify.problem.specification import bodies_of
from mrrc_verify.synchronization.sequential import (
    NoWeakPlanFound,
    SequentialSearch,
    StrongMomentNeeded,
)
from mrrc_verify.synchronization.settings import SyncSettings
from mrrc_verify.verification.settings import CheckSettings

_SHIFTS_PER_ALTERNATIVE = 30  # most random shifts break the mission
_MOST_ALTERNATIVES = 24
_AFFORDABLE_SIZE = 6000  # of all alternatives together; it takes a few seconds to synchronize
_RETIMINGS = (compacted, weak_timing)
_SHARE_FOR_A_RETIMING = 0.3  # of the time that is left
_SHARE_FOR_AN_ALTERNATIVE = 0.5


def affordable_alternatives(run: Run, signals: bool) -> int:
    """A number of alternatives that takes a few seconds, judged by the run's size alone."""
    moments = len(run.tuples)
    robots = len(run.at(1))
    size = moments * robots**2
    if signals:
        size += moments**2 // 4
    return min(_MOST_ALTERNATIVES, _AFFORDABLE_SIZE // size)


def best_of_alternatives(
    problem: Problem,
    runs: Sequence[Run],
    budget: int,
    settings: SyncSettings,
    checking: CheckSettings,
    deadline: Deadline,
    planned: bool = False,
) -> Synchronization:
    """The best sync plan for the first run and up to `budget` others, retimed ones among them.

    `planned` says that the runs are the planner's choice, and not the user's.
    """
    search = _AlternativeSearch(problem, runs, budget, settings, checking, deadline)
    search.try_candidates()
    if search.best is None:
        # A proof that signals need a strong moment already covers every timing.
        retimed = budget > 0 and not settings.signals
        first = problem.replace(run=runs[0])
        raise _error_for_all_runs(first, search.failures[0], retimed, planned, deadline)
    return search.polished(search.best)


class _AlternativeSearch:
    """Synchronizes one candidate run after another, and keeps the best plan."""

    def __init__(
        self,
        problem: Problem,
        runs: Sequence[Run],
        budget: int,
        settings: SyncSettings,
        checking: CheckSettings,
        deadline: Deadline,
    ) -> None:
        self.best: Synchronization | None = None
        self.failures: list[InfeasibleError | NoWeakPlanFound] = []
        self._problem = problem
        self._runs = runs
        self._budget = budget
        self._settings = settings
        self._checking = checking
        self._deadline = deadline
        self._tried: set[Run] = set()

        is_large = settings.signals and affordable_alternatives(runs[0], signals=True) <= 1
        # Where many runs compete for the fewest signals, only the winner gets the exact search.
        has_many_candidates = settings.signals and budget != 0 and not is_large
        self._candidate_settings = replace(settings, exact=not has_many_candidates)
        # Signals for such a run depend on who passes first, and little on the steps in between.
        self._only_order_matters = settings.signals and (is_large or bool(bodies_of(problem)))

    def try_candidates(self) -> None:
        for run in self._candidates():
            if self.best and self._deadline.passed:
                return
            if run is None or not self._is_eligible(run):
                continue
            key = earliest_timing(self._problem, run) if self._only_order_matters else run
            if key in self._tried:
                continue
            self._tried.add(key)
            progress.info("deploy: run %d of at most %d", len(self._tried), self._budget + 1)
            try:
                self._synchronize(run)
            except (InfeasibleError, NoWeakPlanFound) as error:
                self.failures.append(error)
            except LimitError:
                if self.best is None:
                    raise
                return
            if self._is_finished():
                return

    def polished(self, best: Synchronization) -> Synchronization:
        """The winner after the exact search, if the candidates had to do without it."""
        if self._candidate_settings == self._settings or best.optimal:
            return best
        with suppress(LimitError):
            exact = synchronized(best.problem, self._settings, self._checking, self._deadline)
            if self._cost(exact) <= self._cost(best):
                return exact
        return best

    def _candidates(self) -> Iterator[Run | None]:
        """The first run, its retimings, some other runs, and random shifts of the best so far."""
        first = self._runs[0]
        yield first
        for retime in _RETIMINGS:
            with suppress(LimitError):
                yield retime(self._problem, first, self._deadline.share(_SHARE_FOR_A_RETIMING))
        yield from self._runs[1 : 1 + self._budget // 3]  # most of the budget is for shifts
        random = Random(0)
        for _ in range(_SHIFTS_PER_ALTERNATIVE * self._budget):
            best_run = self.best.problem.require_run() if self.best else first
            yield shifted(best_run, random)

    def _is_eligible(self, run: Run) -> bool:
        """Whether the run meets the mission, and is as good by the objective as the first."""
        problem = self._problem
        if not self._tried:  # for the first run, the search itself explains any failure
            return True
        if not is_solution(problem, run):
            return False
        if self.best and problem.objective == "time" and problem.has_world:
            return time_of(problem, run) <= time_of(problem, self._runs[0])
        return True

    def _synchronize(self, run: Run) -> None:
        deadline = self._deadline
        if self.best:
            deadline = deadline.share(_SHARE_FOR_AN_ALTERNATIVE)
        candidate = self._problem.replace(run=run, sync=None, signals=None)
        found = synchronized(candidate, self._candidate_settings, self._checking, deadline)
        if self.best is None or self._cost(found) < self._cost(self.best):
            self.best = found

    def _is_finished(self) -> bool:
        if self._budget == 0:
            return True
        if self.best is None:  # without any plan, the retimings are tried even past the budget
            return len(self._tried) > self._budget + len(_RETIMINGS)
        needs_no_message = not any(self.best.messages)
        return needs_no_message or len(self._tried) > self._budget

    def _cost(self, found: Synchronization) -> tuple[int, ...]:
        """Less is better. Among equals, fewer strong moments suffer less from latency."""
        strong_moments = sum(1 for moment in found.sync if moment.type == "strong")
        if self._settings.signals:
            return (*found.messages, strong_moments)
        return (*found.handshakes, *found.messages, strong_moments)


def _error_for_all_runs(
    problem: Problem, failure: Exception, retimed: bool, planned: bool, deadline: Deadline
) -> Exception:
    """The error for all runs that were allowed, given the failure of the problem's own run."""
    if not isinstance(failure, StrongMomentNeeded) or not (retimed or planned):
        return failure
    obstacle = None if planned else SequentialSearch(problem, deadline).obstacle()
    if obstacle is None:
        return NoWeakPlanFound(
            "the run needs a strong moment, and no other was found that does not, although there "
            "may be one. Allow more --alternatives, or leave out --weak-only"
        )
    # Proven: every plan without a strong moment lets the robots move one at a time.
    return InfeasibleError(
        "no plan of weak moments alone holds for any timing of this run, so leave out --weak-only: "
        + obstacle
    )
