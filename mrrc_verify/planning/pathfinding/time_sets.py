"""Sets of time steps, as integers in which bit t stands for step t.

`|`, `&` and `~` are union, intersection and complement. A negative integer has infinitely many bits
set, so it is a set that lasts for ever.
"""

from collections.abc import Iterator
from typing import TypeAlias

TimeStep: TypeAlias = int
"""A step of the fleet in lockstep, from 0. A move takes one whatever it weighs, as does a wait."""

TimeSet: TypeAlias = int

NEVER: TimeSet = 0
ALWAYS: TimeSet = -1


def only(time: TimeStep) -> TimeSet:
    return 1 << time


def between(first: TimeStep, last: TimeStep) -> TimeSet:
    """The times from the first to the last, with both."""
    return (2 << last) - (1 << first)


def up_to(last: TimeStep) -> TimeSet:
    """This time and all earlier ones."""
    return (2 << last) - 1


def before(time: TimeStep) -> TimeSet:
    return (1 << time) - 1


def since(first: TimeStep) -> TimeSet:
    """This time and all later ones."""
    return -1 << first


def one_step_later(times: TimeSet) -> TimeSet:
    return times << 1


def widened(times: TimeSet) -> TimeSet:
    """The times, and the steps just before and after each."""
    return times | times << 1 | times >> 1


def earliest(times: TimeSet) -> TimeStep:
    """The first time of a set that is not empty."""
    lowest_bit = times & -times
    return lowest_bit.bit_length() - 1


def first_after(times: TimeSet) -> TimeStep:
    """The step after the last time of a finite set; 0 if the set is empty."""
    return times.bit_length()


def members(times: TimeSet) -> Iterator[TimeStep]:
    """The times of a finite set, in order."""
    while times:
        lowest_bit = times & -times
        yield lowest_bit.bit_length() - 1
        times ^= lowest_bit


def any_around(times: TimeSet, time: TimeStep, margin: int) -> bool:
    """Whether the set has a time from `time - margin` to `time + margin - 1`."""
    from_margin_on = times << margin >> time
    return from_margin_on & ((1 << 2 * margin) - 1) != 0


def with_waiting(arrivals: TimeSet, free: TimeSet) -> TimeSet:
    """When a robot can be in a cell, if it arrives at these free times and waits while it is free.

    Adding an arrival's bit to a run of free bits carries to the end of the run. So the sum differs
    from `free` in the bits from that arrival on.
    """
    changed = (free + arrivals) ^ free
    return (changed | arrivals) & free
