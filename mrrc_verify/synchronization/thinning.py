"""Takes away from a plan that holds, for as long as it still does.

Each generator takes a plan and a test, and yields ever smaller plans that have passed the test, so
it can be stopped at any time. Less synchronization only adds executions. So what is needed once
stays needed, and nothing is tried twice.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeVar

from mrrc_verify.problem.numbering import MomentNumber
from mrrc_verify.problem.run import Moment, SyncPlan

_Item = TypeVar("_Item")


class _Participation(NamedTuple):
    at: MomentNumber
    robot: str


def last_of(start: _Item, improvements: Iterable[_Item]) -> _Item:
    """The last of the improvements, or `start` if there is none."""
    last = start
    for improvement in improvements:
        last = improvement
    return last


def push_halves(stack: list[list[_Item]], batch: list[_Item]) -> None:
    """Puts the halves of a batch on a stack, the first on top. A single item has no halves."""
    if len(batch) > 1:
        middle = len(batch) // 2
        stack.append(batch[middle:])
        stack.append(batch[:middle])


def removals(
    items: Sequence[_Item], can_spare: Callable[[set[_Item]], bool]
) -> Iterator[set[_Item]]:
    """Growing sets of items that can be spared together, tried by halves.

    Unlike `base.subsets.irreducible`, it yields as it goes, and settles all earlier items before it
    tries a later one. The callers put first what they most want to be rid of.
    """
    removed: set[_Item] = set()
    batches = [list(items)] if items else []
    while batches:
        batch = batches.pop()
        attempt = removed.union(batch)
        if can_spare(attempt):
            removed = attempt
            yield removed
        else:
            push_halves(batches, batch)


def fewer_moments(plan: SyncPlan, holds: Callable[[SyncPlan], bool]) -> Iterator[SyncPlan]:
    """Weakens strong moments and then drops moments, those of the suffix first."""

    def without(removed: set[Moment]) -> SyncPlan:
        """To remove a strong moment leaves the weak one. To remove that leaves nothing."""
        kept = []
        for moment in plan:
            weak = _weakened(moment)
            if weak not in removed:
                kept.append(weak if moment in removed else moment)
        return tuple(kept)

    strong_moments = [moment for moment in reversed(plan) if moment.type == "strong"]
    weak_moments = [_weakened(moment) for moment in reversed(plan)]
    spared = removals(strong_moments + weak_moments, lambda removed: holds(without(removed)))
    return map(without, spared)


def _weakened(moment: Moment) -> Moment:
    return replace(moment, type="weak")


def fewer_participants(
    plan: SyncPlan, team: Sequence[str], holds: Callable[[SyncPlan], bool]
) -> Iterator[SyncPlan]:
    """Removes participants from whole-team moments, until no single one can be spared."""

    def without(removed: set[_Participation]) -> SyncPlan:
        kept = []
        for moment in plan:
            party = tuple(robot for robot in team if (moment.at, robot) not in removed)
            if len(party) > 1:
                kept.append(replace(moment, robots=party if len(party) < len(team) else None))
        return tuple(kept)

    everyone = [_Participation(moment.at, robot) for moment in reversed(plan) for robot in team]
    return map(without, removals(everyone, lambda removed: holds(without(removed))))
