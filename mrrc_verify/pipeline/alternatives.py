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
    obstacle_in_every_run,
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
        if isinstance(failures[0], StrongMomentNeeded):
            _refuse_weak_only(problem.replace(run=runs[0]), settings, budget, planned, deadline)
        raise failures[0]
    if quick != settings and not best.optimal:
        with suppress(LimitError):
            found = synchronized(best.problem, settings, checking, deadline)
            best = min(found, best, key=lambda each: _rank(each, settings))
    return best


def _refuse_weak_only(
    problem: Problem, settings: SyncSettings, budget: int, planned: bool, deadline: Deadline
) -> None:
    """The first run needs a strong moment. If others were allowed, the error must cover them."""
    if planned:
        others, obstacle = "any run", obstacle_in_every_run(problem, deadline)
    elif budget and not settings.signals:  # the proof for signals covers every timing already
        others, obstacle = "any timing of this run", SequentialSearch(problem, deadline).obstacle()
    else:
        return
    kind = "without a strong moment" if settings.signals else "of weak moments alone"
    if obstacle is None:
        raise NoWeakPlanFound(
            f"no plan {kind} holds for the first run, and none was found for the others that were "
            "tried, although there may be one. Allow more --alternatives, or leave out --weak-only"
        )
    # Proven: every plan without a strong moment lets the robots move one at a time.
    raise InfeasibleError(
        f"no plan {kind} holds for {others}, so leave out --weak-only: {obstacle}"
    )


def _rank(found: Synchronization, settings: SyncSettings) -> tuple[int, ...]:
    """Of equally quiet plans, one with fewer strong moments suffers less from latency."""
    handshakes = () if settings.signals else found.handshakes
    return *handshakes, *found.messages, sum(moment.type == "strong" for moment in found.sync)
