"""Takes away from a plan that holds, for as long as it still does.

Each generator takes a plan and a test, and yields ever smaller plans that have passed it, so it can
be stopped at any time. Less synchronization only adds executions, so nothing is tried twice.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

from mrrc_verify.problem.run import Moment, SyncPlan

T = TypeVar("T")


def removals(items: Sequence[T], spare: Callable[[set[T]], bool]) -> Iterator[set[T]]:
    """Growing sets of items that can be spared, tried by halves.

    Less synchronization only adds executions, so what is needed once stays needed.
    """
    gone: set[T] = set()
    batches = [items] if items else []
    while batches:
        batch = batches.pop()
        if spare(gone.union(batch)):
            yield (gone := gone.union(batch))
        elif len(batch) > 1:
            batches += [batch[len(batch) // 2 :], batch[: len(batch) // 2]]


def fewer_moments(plan: SyncPlan, holds: Callable[[SyncPlan], bool]) -> Iterator[SyncPlan]:
    """Drop moments and weaken strong ones, those of the suffix first."""

    def without(gone: set[Moment]) -> SyncPlan:
        kept = (moment for moment in plan if replace(moment, type="weak") not in gone)
        return tuple(replace(m, type="weak") if m in gone else m for m in kept)

    strong = [moment for moment in reversed(plan) if moment.type == "strong"]
    weak = [replace(moment, type="weak") for moment in reversed(plan)]
    return map(without, removals(strong + weak, lambda gone: holds(without(gone))))


def fewer_participants(
    plan: SyncPlan, team: Sequence[str], holds: Callable[[SyncPlan], bool]
) -> Iterator[SyncPlan]:
    """Remove participants until no single one can be spared."""

    def without(gone: set[tuple[int, str]]) -> SyncPlan:
        parties = [(m, tuple(r for r in team if (m.at, r) not in gone)) for m in plan]
        return tuple(
            replace(moment, robots=party if len(party) < len(team) else None)
            for moment, party in parties
            if len(party) > 1
        )

    seats = [(moment.at, robot) for moment in reversed(plan) for robot in team]
    return map(without, removals(seats, lambda gone: holds(without(gone))))
