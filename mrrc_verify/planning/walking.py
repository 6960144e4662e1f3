"""Makes an agenda into a run, in which robots take their shortest routes and wait for each other.

It sees neither collisions nor what the errands leave out, so the run may be no solution.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from mrrc_verify.planning.errands import Agenda, When
from mrrc_verify.planning.numbering import ErrandIndex, NeedIndex
from mrrc_verify.planning.retiming import side_by_side
from mrrc_verify.planning.router import Itinerary
from mrrc_verify.planning.task import Task
from mrrc_verify.planning.terrain import Area
from mrrc_verify.problem.numbering import RobotIndex
from mrrc_verify.problem.run import Cells, Run, without_repeats

_Legs: TypeAlias = list[list[str]]
"""One robot's cells in each area of its prefix, or of its lap."""

_LEGS_PER_STAGE = 2  # the way to a need, and the need's own area


class _ErrandVisitor(NamedTuple):
    """A robot in an errand."""

    robot: RobotIndex
    stage: int
    """How many needs the robot has met before."""


def area_of(task: Task, robot: RobotIndex, need: NeedIndex) -> Area:
    """The cells in which this robot can meet the need."""
    areas = task.router.areas
    cells = task.errands.needs[need].cells_for(robot)
    return areas.intersection(task.allowed[robot], areas.of(cells))


def needs_on_the_way(task: Task, route: Sequence[NeedIndex]) -> list[NeedIndex]:
    """The needs of a route, less the one at which the robot stays."""
    return [need for need in route if task.errands.when(need) is not When.FOR_GOOD]


def itinerary(task: Task, agenda: Agenda, robot: RobotIndex) -> Itinerary:
    """The areas of the robot's needs, each between two in which it is free to move."""
    free = task.allowed[robot]

    def through(needs: Sequence[NeedIndex]) -> tuple[Area, ...]:
        areas = [free]
        for need in needs:
            areas += [area_of(task, robot, need), free]
        return tuple(areas)

    route = agenda.prefixes[robot]
    on_the_way = needs_on_the_way(task, route)
    prefix = through(on_the_way)
    if len(on_the_way) < len(route):  # the robot stays at its last need
        return Itinerary(prefix, (area_of(task, robot, route[-1]),))
    return Itinerary(prefix, through(agenda.laps[robot]))


def run_of_agenda(task: Task, agenda: Agenda) -> Run | None:
    """The agenda's run; None if some robot has no way through its needs."""
    prefix_legs: list[_Legs] = []
    lap_legs: list[_Legs] = []
    for robot in range(len(task.systems)):
        task.deadline.check()
        areas = itinerary(task, agenda, robot)
        if task.router.best(robot, areas).cost == math.inf:
            return None
        legs = task.router.route(robot, areas)
        prefix_legs.append(legs[: len(areas.prefix)])
        lap_legs.append(legs[len(areas.prefix) :])
    prefix = _rows(task, agenda.order, agenda.prefixes, prefix_legs)
    lap = _rows(task, agenda.order, agenda.laps, lap_legs)
    return without_repeats(prefix, lap)


def _rows(
    task: Task,
    order: Sequence[ErrandIndex],
    routes: Sequence[Sequence[NeedIndex]],
    legs: list[_Legs],
) -> list[Cells]:
    """The prefix or the lap. Robots wait at an errand for each other, and for earlier errands."""
    tracks = [[robot_legs[0][0]] for robot_legs in legs]
    participants = _participants(task, routes)
    length_when_done: dict[ErrandIndex, int] = {}
    for errand in order:
        if errand not in participants:
            continue
        for robot, stage in participants[errand]:
            _walk_stage(tracks[robot], legs[robot], stage)
        waiting = [tracks[robot] for robot, _ in participants[errand]]
        lengths = [len(track) for track in waiting]
        lengths += [length_when_done[earlier] for earlier in task.errands.before[errand]]
        length_when_done[errand] = max(lengths)
        for track in waiting:
            track += [track[-1]] * (length_when_done[errand] - len(track))
    for track, robot_legs in zip(tracks, legs, strict=True):
        last_stage = len(robot_legs) // _LEGS_PER_STAGE
        _walk_stage(track, robot_legs, last_stage)
    return side_by_side(tracks)


def _participants(
    task: Task, routes: Sequence[Sequence[NeedIndex]]
) -> dict[ErrandIndex, list[_ErrandVisitor]]:
    participants: dict[ErrandIndex, list[_ErrandVisitor]] = {}
    for robot, route in enumerate(routes):
        for stage, need in enumerate(needs_on_the_way(task, route)):
            errand = task.errands.needs[need].errand
            participants.setdefault(errand, []).append(_ErrandVisitor(robot, stage))
    return participants


def _walk_stage(track: list[str], legs: _Legs, stage: int) -> None:
    """Add the cells of one stage to the track."""
    first = _LEGS_PER_STAGE * stage
    for leg in legs[first : first + _LEGS_PER_STAGE]:
        if leg[0] == track[-1]:
            track += leg[1:]
        else:
            track += leg
