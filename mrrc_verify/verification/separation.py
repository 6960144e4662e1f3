"""Decides that robots keep apart without a model checker, in one pass over the moves.

It takes a plan's clocks, and gives an execution with two robots in one place, or none. A **place**
is anything that holds one robot at a time, such as a cell.

In any one execution, the stays in a place follow each other. Two in a row are a **handover**. It is
safe if the first stay is sure to end before the second begins, or in the same strong moment. If all
are safe, no execution has another order. If one is not, then taking just the steps that its two
stays need puts both robots there.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple, TypeAlias

from mrrc_verify.problem.numbering import MomentNumber, RobotIndex
from mrrc_verify.problem.run import Cells, Run
from mrrc_verify.verification.clocks import Clocks
from mrrc_verify.verification.exclusion import Exclusion, Place
from mrrc_verify.verification.unfolding import Event, StepsTaken, Unfolding, Walk

_BLOCKS_TO_CHECK = 2  # all blocks are alike, so the stem and two of them show every handover

_JointMoves: TypeAlias = Mapping[StepsTaken, tuple[str, str]]
"""The moves of one step: for each mover, as it is after the step, its old and its new cell."""


class Handover(NamedTuple):
    """Two robots' stays in a place, one after the other. Each count includes the move itself."""

    cell: str
    """The cell that the second robot moves into."""
    moment: MomentNumber
    """The moment from which it makes that move."""
    came: StepsTaken
    """The first robot, once it has arrived."""
    left: StepsTaken | None
    """The first robot, once it has left. None if it is still there."""
    entered: StepsTaken
    """The second robot, once it has arrived."""
    swap: bool = False
    """Whether they collide although one leaves as the other enters."""


def separated(clocks: Clocks, exclusion: Exclusion) -> bool:
    """Whether no execution has two robots in one place."""
    if _collide_at_start(clocks.unfolding, exclusion):
        return False
    return next(_unsafe_handovers(clocks, exclusion), None) is None


def colliding(clocks: Clocks, exclusion: Exclusion) -> Run | None:
    """An execution with the earliest collision that there can be, or None if there can be none."""
    unfolding = clocks.unfolding
    if _collide_at_start(unfolding, exclusion):
        return unfolding.execution()
    unsafe = _unsafe_handovers(clocks, exclusion)
    first = min(unsafe, key=lambda handover: handover.moment, default=None)
    if first is None:
        return None
    if not exclusion.sweeps:
        return unfolding.execution(first.came, first.entered)
    # A robot may only be passing, so the two must be there in the same step.
    entering = _last_step(first.entered)
    if first.left is None:
        return unfolding.execution(first.came, together=[entering])
    return unfolding.execution(together=[_last_step(first.left), entering])


def _collide_at_start(unfolding: Unfolding, exclusion: Exclusion) -> bool:
    return exclusion.is_broken_in([unfolding.run.at(1)])


def _last_step(taken: StepsTaken) -> Event:
    robot, count = taken
    return robot, count - 1


def _unsafe_handovers(clocks: Clocks, exclusion: Exclusion) -> Iterator[Handover]:
    if not exclusion:
        return
    for handover in handovers(clocks.unfolding, exclusion):
        if not _is_safe(clocks, handover):
            yield handover


def _is_safe(clocks: Clocks, handover: Handover) -> bool:
    """Whether the first robot is sure to have left by the time that the second has entered."""
    if handover.swap or handover.left is None:
        return False
    leader, steps_to_leave = handover.left
    follower, steps_to_enter = handover.entered
    return clocks.known(follower, steps_to_enter, leader) >= steps_to_leave


def handovers(unfolding: Unfolding, exclusion: Exclusion) -> Iterator[Handover]:
    """Every handover of the plan, in the order of one of its executions."""
    stays = _LatestStays(exclusion, unfolding.run.at(1))
    for robot, number in Walk(unfolding).reach_all(unfolding.steps_through_block(_BLOCKS_TO_CHECK)):
        step = unfolding.step(robot, number)
        if step.kind in ("await", "weak"):
            continue
        moves = {}
        for member, index in unfolding.events(robot, number):
            if move := unfolding.move(member, step):
                moves[member, index + 1] = move
        stays.leave(moves)
        yield from stays.enter(moves, step.moment)
        if exclusion.sweeps:
            stays.leave(moves)  # now the places that the movers only passed


class _LatestStays:
    """For each place, the last robot to have entered it, and whether that robot has left."""

    def __init__(self, exclusion: Exclusion, starts: Cells) -> None:
        self._exclusion = exclusion
        self._came: dict[Place, StepsTaken] = {}
        self._left: dict[Place, StepsTaken] = {}
        for robot, cell in enumerate(starts):
            for place in exclusion.places(robot, cell):
                self._came[place] = (robot, 0)

    def _last_visitor(self, place: Place) -> RobotIndex | None:
        if place not in self._came:
            return None
        robot, _ = self._came[place]
        return robot

    def leave(self, moves: _JointMoves) -> None:
        """End the movers' stays in the places that they leave."""
        for mover, (source, target) in moves.items():
            robot, _ = mover
            # A move leaves what the opposite move enters.
            for place in self._exclusion.entered_places(robot, target, source):
                if self._last_visitor(place) == robot:
                    self._left[place] = mover

    def enter(self, moves: _JointMoves, moment: MomentNumber) -> list[Handover]:
        """Begin the movers' stays in the places that they enter, and return the handovers."""
        exclusion = self._exclusion
        edges = set(moves.values())
        found = []
        for mover, (source, target) in moves.items():
            robot, _ = mover
            swaps_cells = exclusion.cells and (target, source) in edges
            for place in exclusion.entered_places(robot, source, target):
                left = self._left.pop(place, None)
                if self._last_visitor(place) not in (None, robot):
                    follows_too_closely = left in moves and exclusion.needs_gap(place)
                    collides = swaps_cells or follows_too_closely
                    found.append(Handover(target, moment, self._came[place], left, mover, collides))
                self._came[place] = mover
        return found
