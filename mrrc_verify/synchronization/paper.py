"""The paper's Algorithm 1, with the moment counted down once, after both types have failed.

It takes a run and a test of plans, and gives a plan that has passed the test. From the end, it
seeks the last moment at which synchronization must begin, keeps that, and starts again after it.
"""

from collections.abc import Callable, Sequence

from mrrc_verify.base.errors import InternalError
from mrrc_verify.problem.run import Moment, Run, SyncPlan, SyncType


def algorithm_1(run: Run, holds: Callable[[SyncPlan], bool], types: Sequence[SyncType]) -> SyncPlan:
    """A plan that holds, though perhaps not a cheapest one. The fullest plan must hold."""
    if holds(()):
        return ()
    for tail_type in types:
        plan: SyncPlan = ()
        while moment := _next_moment(run, plan, holds, types, tail_type):
            plan = (*plan, moment)
            if holds(plan):
                return plan
    raise InternalError("Algorithm 1 found no plan, although the fullest one holds")


def _next_moment(
    run: Run,
    plan: SyncPlan,
    holds: Callable[[SyncPlan], bool],
    types: Sequence[SyncType],
    tail_type: SyncType,
) -> Moment | None:
    """The last moment after the plan's with which it holds, if all later ones are `tail_type`."""
    last = len(run.tuples)
    kept_until = plan[-1].at if plan else 0
    for at in range(last, kept_until, -1):
        tail = tuple(Moment(later, tail_type) for later in range(at + 1, last + 1))
        for sync_type in types:
            moment = Moment(at, sync_type)
            if holds((*plan, moment, *tail)):
                return moment
    return None
