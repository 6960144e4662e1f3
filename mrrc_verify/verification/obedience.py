"""Which whole-team moments an execution happens to obey, read off the times of its moves.

It takes a run and an execution, and gives each moment that would rule the execution out. A weak
moment is obeyed if nobody leaves before all have arrived, and a strong one if the movers also leave
together. Both repeat, so a few laps decide it, unless one robot laps another and so breaches all.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from mrrc_verify.problem.laps import Timeline
from mrrc_verify.problem.run import Moment, Run
from mrrc_verify.verification.backend import Execution


class Breach(NamedTuple):
    """At `step`, robot `ahead` leaves its cell of the moment, too early for robot `behind`."""

    moment: Moment
    step: float
    ahead: int
    behind: int


def breaches(
    run: Run, execution: Execution, robots: Sequence[int] | None = None
) -> dict[Moment, Breach]:
    """Each moment that would rule the execution out, judged among these robots (default all)."""
    robots = range(len(run.at(1))) if robots is None else robots
    actual = {i: Timeline(execution.prefix, execution.cycle, i) for i in robots}
    planned = {i: Timeline(run.prefix, run.suffix, i) for i in robots}
    pace = {
        i: Fraction(len(actual[i].repeated), len(planned[i].repeated))
        for i in robots
        if planned[i].repeated
    }
    # After these laps all are in the execution's cycle, and have been round it once.
    laps = 2
    for i in pace:
        past_prefix = max(0, len(actual[i].once) - len(planned[i].once))
        laps = max(laps, 2 + math.ceil(past_prefix / len(planned[i].repeated) + pace[i]))
    found: dict[Moment, Breach] = {}
    made = dict.fromkeys(robots, 0)
    for moment in range(1, len(run.prefix) + laps * len(run.suffix) + 1):
        here, there = run.at(moment), run.at(moment + 1)
        movers = [i for i in robots if here[i] != there[i]]
        arrive = {i: actual[i].time(made[i]) for i in robots}
        leave = {i: actual[i].time(made[i] + 1) for i in robots}
        for breach in _judge(run.wrap(moment), arrive, leave, movers):
            found.setdefault(breach.moment, breach)
        for i in movers:
            made[i] += 1
    if len(set(pace.values())) > 1:  # one robot laps another, sooner or later
        fast, slow = max(pace, key=pace.__getitem__), min(pace, key=pace.__getitem__)
        for at in run.moments[len(run.prefix) :]:
            for late in (Moment(at, "weak"), Moment(at, "strong")):
                found.setdefault(late, Breach(late, math.inf, fast, slow))
    return found


def _judge(
    at: int, arrive: dict[int, float], leave: dict[int, float], movers: list[int]
) -> Iterator[Breach]:
    first, last = min(leave, key=leave.__getitem__), max(arrive, key=arrive.__getitem__)
    if leave[first] <= arrive[last]:
        yield Breach(Moment(at, "weak"), leave[first], first, last)
        yield Breach(Moment(at, "strong"), leave[first], first, last)
    elif movers:
        last = max(movers, key=leave.__getitem__)
        for i, step in leave.items():
            if step < leave[last] or (step == leave[last] and i not in movers):
                yield Breach(Moment(at, "strong"), step, i, last)
