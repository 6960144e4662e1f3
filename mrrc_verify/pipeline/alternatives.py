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
from mrrc_verify.planning.criteria import admits, time_of
from mrrc_verify.planning.retiming import compacted, hastened, shifted, weakened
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

_TRIES = 30  # random shifts for each alternative; most break the mission


def affordable(run: Run, signals: bool) -> int:
    """A number of alternatives that takes a few seconds, judged by the run's size alone."""
    size = len(run.tuples) * len(run.at(1)) ** 2
    if signals:
        size += len(run.tuples) ** 2 // 4
    return min(24, 6000 // size)


def quietest(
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
    best: Synchronization | None = None
    failures: list[InfeasibleError | NoWeakPlanFound] = []
    tried: set[Run] = set()
    large = settings.signals and affordable(runs[0], True) <= 1
    quick = replace(settings, exact=large or not (settings.signals and budget))
    by_order = large or (settings.signals and bodies_of(problem))

    def slower(run: Run) -> bool:
        timed = problem.objective == "time" and problem.has_world
        return timed and time_of(problem, run) > time_of(problem, runs[0])

    def candidates() -> Iterator[Run | None]:
        yield runs[0]
        for retimed in (compacted, weakened):
            with suppress(LimitError):
                yield retimed(problem, runs[0], deadline.share(0.3))
        yield from runs[1 : 1 + budget // 3]
        random = Random(0)
        for _ in range(_TRIES * budget):
            yield shifted(best.problem.require_run() if best else runs[0], random)

    for run in candidates():
        if best and deadline.passed:
            break
        if run is None or (tried and not admits(problem, run)) or (best and slower(run)):
            continue
        # Signals for such a run depend on who passes first, and little on the steps in between.
        if (key := hastened(problem, run) if by_order else run) in tried:
            continue
        tried.add(key)
        progress.info("deploy: run %d of at most %d", len(tried), budget + 1)
        try:
            until = deadline.share(0.5) if best else deadline
            found = synchronized(
                problem.replace(run=run, sync=None, signals=None), quick, checking, until
            )
            if best is None or _rank(found, settings) < _rank(best, settings):
                best = found
        except (InfeasibleError, NoWeakPlanFound) as error:
            failures.append(error)
        except LimitError:
            if best is None:
                raise
            break
        if best and (len(tried) > budget or not any(best.messages)):
            break
        if len(tried) > budget + 2 or not budget:
            break
    if best is None:
        retiming = budget > 0 and not settings.signals  # a proof for signals covers every timing
        raise _without_plan(problem.replace(run=runs[0]), failures[0], retiming, planned, deadline)
    if quick != settings and not best.optimal:
        with suppress(LimitError):
            found = synchronized(best.problem, settings, checking, deadline)
            best = min(found, best, key=lambda each: _rank(each, settings))
    return best


def _without_plan(
    problem: Problem, failure: Exception, retimed: bool, planned: bool, deadline: Deadline
) -> Exception:
    """The error for all runs that were allowed, given that of the problem's own."""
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


def _rank(found: Synchronization, settings: SyncSettings) -> tuple[int, ...]:
    """Of equally quiet plans, one with fewer strong moments suffers less from latency."""
    handshakes = () if settings.signals else found.handshakes
    return *handshakes, *found.messages, sum(moment.type == "strong" for moment in found.sync)
