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
    last = len(run.tuples)
    for filler in types:
        plan: SyncPlan = ()
        at = last
        while at > (plan[-1].at if plan else 0):
            tail = tuple(Moment(later, filler) for later in range(at + 1, last + 1))
            tried = (Moment(at, type) for type in types)
            if needed := next((m for m in tried if holds((*plan, m, *tail))), None):
                plan, at = (*plan, needed), last
                if holds(plan):
                    return plan
            else:
                at -= 1
    raise InternalError("Algorithm 1 found no plan, although the fullest one holds")
