"""Decides collision freedom without a model checker, in one pass over the moves.

It takes a plan's clocks, and gives an execution with a collision, or none. In any one execution
the stays in a cell follow each other. If each is sure to end before the next begins, or in the same
strong moment, that order is the only one. If not, just the steps that the two stays need put both
robots into the cell. All blocks are alike, so the stem and two of them show every pair.
"""

from collections.abc import Iterator
from typing import NamedTuple

from mrrc_verify.problem.run import Run
from mrrc_verify.verification.clocks import Clocks
from mrrc_verify.verification.unfolding import Event, Unfolding, Walk


class Handover(NamedTuple):
    """Two stays in a cell, one after the other. Each event counts its own step as taken."""

    cell: str
    moment: int
    """At which the second robot moves in."""
    came: Event
    left: Event | None
    """None if the first robot is still there."""
    entered: Event
    swap: bool = False


def separated(clocks: Clocks) -> bool:
    first = clocks.unfolding.run.at(1)
    return len(set(first)) == len(first) and next(_unsafe(clocks), None) is None


def colliding(clocks: Clocks) -> Run | None:
    """An execution with the earliest collision that there can be."""
    unfolding = clocks.unfolding
    if len(set(first := unfolding.run.at(1))) < len(first):
        return unfolding.execution()
    found = min(_unsafe(clocks), key=lambda each: each.moment, default=None)
    return found and unfolding.execution(found.came, found.entered)


def _unsafe(clocks: Clocks) -> Iterator[Handover]:
    for each in handovers(clocks.unfolding):
        if each.swap or not each.left or clocks.known(*each.entered, each.left[0]) < each.left[1]:
            yield each


def handovers(unfolding: Unfolding) -> Iterator[Handover]:
    stays: dict[str, tuple[Event, Event | None]] = {
        cell: ((robot, 0), None) for robot, cell in enumerate(unfolding.run.at(1))
    }
    for event in Walk(unfolding).reach_all(unfolding.through(2)):
        if (step := unfolding.step(*event)).kind in ("await", "weak"):
            continue
        moves = {
            move: (robot, number + 1)
            for robot, number in unfolding.events(*event)
            if (move := unfolding.move(robot, step))
        }
        for (cell, _), mover in moves.items():
            if stays[cell][0][0] == mover[0]:
                stays[cell] = stays[cell][0], mover
        for (source, cell), mover in moves.items():
            if cell in stays and (stay := stays[cell])[0][0] != mover[0]:
                yield Handover(cell, step.moment, *stay, mover, (cell, source) in moves)
            stays[cell] = mover, None
