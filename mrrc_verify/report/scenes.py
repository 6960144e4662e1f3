"""Drives and executions as data for the page's player.

A scene has a lane for each robot. The rows of a lane become JSON arrays, so the player relies on
the order of their fields.
"""

import math
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias, TypedDict, TypeVar

from mrrc_verify.execution.communication import meetings, messages
from mrrc_verify.execution.queues import queues
from mrrc_verify.execution.strategy import EntryType, SignalEntry, Strategy
from mrrc_verify.problem import Problem
from mrrc_verify.problem.numbering import MomentNumber, MoveCount, RobotIndex
from mrrc_verify.problem.run import Plan
from mrrc_verify.problem.specification import partition_of
from mrrc_verify.report.canvas import Canvas, CanvasPoint, RegionIndex
from mrrc_verify.simulation.trace import Sample, Trace, Track, placed
from mrrc_verify.verification.backend import Execution
from mrrc_verify.world.polygon import Point, Polygon

Scene: TypeAlias = dict[str, Any]
_Value = TypeVar("_Value")

_MOST_FRAMES = 1500  # of one robot, between its crossings and stops
_MOST_TEAM_FRAMES = 15_000
_TIME_DIGITS = 6  # after the first digit of the drive's duration
_HALF_A_MOVE = 0.4  # of a step; in the rest, the robot stands still
_NOT_IN_THE_PLAN = -1


class LaneVisit(NamedTuple):
    """The robot is in this cell from `start` until its next visit."""

    start: float
    cell: str
    regions: list[RegionIndex]


class LaneWait(NamedTuple):
    start: float
    end: float


class LaneMark(NamedTuple):
    """The robot gets past a synchronized moment."""

    time: float
    moment: MomentNumber
    type: EntryType


class Keyframe(NamedTuple):
    """A pose on the canvas. The player moves the robot in a straight line to the next one."""

    time: float
    x: float
    y: float
    heading: float


class TimelineLane(TypedDict):
    visits: list[LaneVisit]
    waits: list[LaneWait]
    marks: list[LaneMark]
    track: list[Keyframe]


class SignalArrow(NamedTuple):
    """One message, from its sending to the move that waits for it."""

    signal: int
    """Its position among the problem's signals."""
    sender: RobotIndex
    sent: float
    receiver: RobotIndex
    used: float


def drive_scene(canvas: Canvas, trace: Trace, plan: Plan, laps: int) -> Scene:
    """A simulated drive under this plan, in seconds."""
    end = trace.end or 1
    decimals = _TIME_DIGITS - math.floor(math.log10(end))
    frame_time = 0.0  # on a graph there are few samples, and all are kept
    if canvas.layout is None:
        frame_time = end / min(_MOST_FRAMES, _MOST_TEAM_FRAMES / len(trace.tracks))
    lanes = []
    for strategy, track in zip(queues(canvas.problem, plan), trace.tracks, strict=True):
        if canvas.layout and not canvas.layout.metric:
            track = placed(track, strategy, canvas.layout.places)
        lanes.append(_drive_lane(canvas, strategy, track, decimals, frame_time))
    arrows = _signal_arrows(canvas.problem, plan, laps, lanes)
    return {"end": round(end, decimals), "unit": "s", "lanes": lanes, "signals": arrows}


def _drive_lane(
    canvas: Canvas, strategy: Strategy, track: Track, decimals: int, frame_time: float
) -> TimelineLane:
    times = [round(sample.time, decimals) for sample in track]

    visits = []
    for time, moves in _changes(times, [sample.moves for sample in track]):
        cell = strategy.cell(moves)
        visits.append(LaneVisit(time, cell, canvas.regions_of(cell)))

    waits = []
    waiting = _changes(times, [sample.waiting for sample in track])
    for (start, is_waiting), (end, _) in pairwise(waiting):
        if is_waiting:
            waits.append(LaneWait(start, end))

    marks = []
    passed = _changes(times, [sample.passed for sample in track])
    for (_, passed_before), (time, passed_now) in pairwise(passed):
        for number in range(passed_before, passed_now):
            occurrence = strategy.occurrence(number)
            if occurrence and not isinstance(occurrence.entry, SignalEntry):
                marks.append(LaneMark(time, occurrence.entry.moment, occurrence.entry.type))

    keyframes = []
    for sample in _thinned(track, frame_time):
        x, y = canvas.point(sample.state)
        heading = round(-sample.state[2], 2)  # the canvas is mirrored
        keyframes.append(Keyframe(round(sample.time, decimals), x, y, heading))

    return TimelineLane(visits=visits, waits=waits, marks=marks, track=keyframes)


def _thinned(track: Track, frame_time: float) -> Track:
    """The samples at which the robot crosses, starts or stops, and on its way one a frame."""
    kept = track[:1]
    for before, sample in pairwise(track):
        is_moving = _is_moving(sample)
        if is_moving != _is_moving(before):
            kept.append(sample)
        elif is_moving:
            has_crossed = sample.moves != before.moves
            if has_crossed or sample.time >= kept[-1].time + frame_time:
                kept.append(sample)
    return kept


def _is_moving(sample: Sample) -> bool:
    velocities = sample.state[3:]
    return any(velocities)


def execution_scene(canvas: Canvas, execution: Execution, plan: Plan) -> Scene:
    """An execution of this plan, twice round its cycle. A step takes one unit."""
    word = (*execution.prefix, *execution.cycle, *execution.cycle)
    routes = list(zip(*word, strict=True))
    lanes = [_execution_lane(canvas, robot, route) for robot, route in enumerate(routes)]
    moves_by_step = [_moves_by_step(route) for route in routes]
    strategies = queues(canvas.problem, plan)
    laps = _laps_begun(strategies, [moves[-1] for moves in moves_by_step])

    for meeting, party in meetings(strategies, laps).items():
        arrivals = {
            member.robot: bisect_left(moves_by_step[member.robot], member.after_moves)
            for member in party
        }
        last_arrival = max(arrivals.values())
        if last_arrival >= len(word):  # the scene ends before all are there
            continue
        for robot, arrival in arrivals.items():
            lanes[robot]["waits"].append(LaneWait(arrival, last_arrival))
            lanes[robot]["marks"].append(LaneMark(last_arrival + 0.5, meeting.moment, meeting.type))

    return {
        "end": len(word),
        "unit": "step",
        "loop": len(execution.prefix),
        "lanes": lanes,
        "signals": _signal_arrows(canvas.problem, plan, laps, lanes),
    }


def _execution_lane(canvas: Canvas, robot: RobotIndex, route: Sequence[str]) -> TimelineLane:
    visits = [
        LaneVisit(step, cell, canvas.regions_of(cell))
        for step, cell in _changes(range(len(route)), route)
    ]
    # On a graph, the player goes from node to node by itself.
    keyframes = [] if canvas.layout else _keyframes_through_facets(canvas, robot, visits)
    return TimelineLane(visits=visits, waits=[], marks=[], track=keyframes)


def _moves_by_step(route: Sequence[str]) -> list[MoveCount]:
    """The moves that a robot has made by each step."""
    moves = [0]
    for cell, next_cell in pairwise(route):
        moves.append(moves[-1] if cell == next_cell else moves[-1] + 1)
    return moves


def _laps_begun(strategies: Sequence[Strategy], moves: Sequence[MoveCount]) -> int:
    """The laps that the robot which is furthest ahead has begun."""
    finished = 0
    for strategy, made in zip(strategies, moves, strict=True):
        if strategy.lap_moves:
            finished = max(finished, (made - len(strategy.prefix)) // strategy.lap_moves)
    return finished + 1


def _keyframes_through_facets(
    canvas: Canvas, robot: RobotIndex, visits: Sequence[LaneVisit]
) -> list[Keyframe]:
    """From inside each cell, through the middle of the shared facet, into the next cell."""
    partition = partition_of(canvas.problem)

    def resting_place(cell: str) -> CanvasPoint:
        return canvas.point(_resting_place(partition.cells[cell], robot))

    x, y = resting_place(visits[0].cell)
    keyframes = [Keyframe(0, x, y, 0)]
    for visit, next_visit in pairwise(visits):
        corners = partition.cells[visit.cell]
        facet = partition.facets[visit.cell][next_visit.cell]
        facet_ends = [corners[facet], corners[(facet + 1) % len(corners)]]
        from_x, from_y = resting_place(visit.cell)
        facet_x, facet_y = canvas.point(_mean(facet_ends))
        to_x, to_y = resting_place(next_visit.cell)
        heading = round(math.atan2(to_y - from_y, to_x - from_x), 2)
        crossing = next_visit.start
        keyframes.append(Keyframe(crossing - _HALF_A_MOVE, from_x, from_y, heading))
        keyframes.append(Keyframe(crossing, facet_x, facet_y, heading))
        keyframes.append(Keyframe(crossing + _HALF_A_MOVE, to_x, to_y, heading))
    return keyframes


def _resting_place(corners: Polygon, robot: RobotIndex) -> list[float]:
    """The cell's middle, pulled toward a corner, so that robots in one cell stand apart.

    The robots take the corners in turn, and in each further round they are pulled harder.
    """
    turn, corner = divmod(robot, len(corners))
    pull = (1, 4, 7)[turn % 3]
    return _mean([*corners, *corners] + [corners[corner]] * pull)


def _signal_arrows(
    problem: Problem, plan: Plan, laps: int, lanes: Sequence[TimelineLane]
) -> list[SignalArrow]:
    numbers = {signal: number for number, signal in enumerate(problem.signals or ())}
    arrows = []
    for signal, message in messages(problem, plan, laps):
        # A robot's n-th visit begins with its n-th move.
        sender_visits = lanes[message.sender]["visits"]
        receiver_visits = lanes[message.receiver]["visits"]
        if message.sent >= len(sender_visits) or message.awaited >= len(receiver_visits):
            continue
        sent = sender_visits[message.sent].start
        if message.awaited + 1 < len(receiver_visits):
            used = receiver_visits[message.awaited + 1].start
        else:  # the receiver moves no more
            used = max(sent, receiver_visits[message.awaited].start)
        number = numbers.get(signal, _NOT_IN_THE_PLAN)
        arrows.append(SignalArrow(number, message.sender, sent, message.receiver, used))
    return arrows


def _mean(points: Sequence[Point]) -> list[float]:
    return [sum(axis) / len(points) for axis in zip(*points, strict=True)]


def _changes(times: Iterable[float], values: Iterable[_Value]) -> list[tuple[float, _Value]]:
    """Each value that differs from the one before it, with the time from which it holds."""
    changes: list[tuple[float, _Value]] = []
    for time, value in zip(times, values, strict=True):
        if not changes or value != changes[-1][1]:
            changes.append((time, value))
    return changes
