"""Reduces a plan with signals to the order that it puts on the moves that one formula can see.

It takes a projection and the plan's clocks, and gives a run of those moves alone, one a moment,
with signals that impose the same order. The clocks hold what others relay, so they can be dropped.
"""

from bisect import bisect_left
from itertools import count
from typing import NamedTuple

from mrrc_verify.problem.run import Moment, Plan, PlannedSignal, Run
from mrrc_verify.verification.clocks import Clocks
from mrrc_verify.verification.reductions.projection import Projection


class _Move(NamedTuple):
    """Seen moves that are made in one instant. Robots count as in the projection."""

    block: int
    clock: tuple[int, ...]
    """The seen moves that each robot has made at least, once this one is made."""
    looks: dict[int, str]


def ordered(projection: Projection, clocks: Clocks) -> tuple[Run, Plan]:
    if len(projection.robots) == 1:
        return projection.run, Plan()
    moves = _moves(projection, clocks, _settling(projection, clocks) + 1)
    # A signal reaches into the next lap and no further, so a lap may need several blocks.
    blocks = (
        max((moves[n].block - moves[cause].block for cause, n in _causes(moves)), default=0) or 1
    )
    moves = _moves(projection, clocks, 2 * blocks)
    names, tuples, sync = projection.mission.robots, [projection.run.at(1)], []
    stem, end = (sum(move.block <= last for move in moves) for last in (0, blocks))

    def moment(number: int) -> int:
        """Stem and lap each end in a pause, so that no signal seems to be sent in what follows."""
        return 1 + number + (number >= stem) + (number >= end)

    for number, move in enumerate(moves[:end]):
        tuples += tuples[-1:] * (number == stem)
        tuples.append(tuple(move.looks.get(robot, look) for robot, look in enumerate(tuples[-1])))
        if len(move.looks) > 1:
            sync.append(Moment(moment(number), "strong", tuple(names[r] for r in move.looks)))
    signals = [
        PlannedSignal(
            names[min(moves[cause].looks)], moment(cause) + 1, names[min(moves[n].looks)], moment(n)
        )
        for cause, n in _causes(moves)
        if cause < end
    ]
    run = Run(tuples[: stem + 1], tuples[stem + 1 :] or tuples[-1:])
    return run, Plan(tuple(sync), tuple(signals))


def _settling(projection: Projection, clocks: Clocks) -> int:
    """A block by whose end each robot knows that its crew has left the stem, and so all it held."""
    unfolding, block = clocks.unfolding, 1
    for crew in unfolding.components:
        for robot in set(crew).intersection(projection.robots) if len(crew) > 1 else ():
            stem, period = unfolding.stem, unfolding.period[robot]
            block = next(
                last
                for last in count(block)
                if all(clocks.known(robot, stem[robot] + last * period, m) > stem[m] for m in crew)
            )
    return block + 1  # what it knows then, its next seen move knows


def _moves(projection: Projection, clocks: Clocks, blocks: int) -> list[_Move]:
    """The seen moves up to the end of that block, in an order that the plan allows."""
    unfolding, seen = clocks.unfolding, []
    for robot in projection.robots:
        looks = {}
        for number in range(unfolding.stem[robot] + blocks * unfolding.period[robot]):
            if move := unfolding.move(robot, unfolding.step(robot, number)):
                before, after = (projection.look(robot, cell) for cell in move)
                if before != after:
                    looks[number] = after
        seen.append(looks)
    numbers, moves = list(map(list, seen)), dict[tuple[int, ...], _Move]()
    for mover, robot in enumerate(projection.robots):
        for number, look in seen[mover].items():
            known = (clocks.known(robot, number + 1, other) for other in projection.robots)
            clock = tuple(map(bisect_left, numbers, known))
            past = number - unfolding.stem[robot]
            block = 0 if past < 0 else 1 + past // unfolding.period[robot]
            moves.setdefault(clock, _Move(block, clock, {})).looks[mover] = look
    # Every block has the same order, although the first ones know less.
    lap = [m for m in moves.values() if m.block == 1]
    rank = {(r, m.clock[r]): n for n, m in enumerate(sorted(lap, key=_height)) for r in m.looks}
    per_lap = [sum(robot in move.looks for move in lap) for robot in range(len(seen))]

    def place(move: _Move) -> tuple[int, ...]:
        if not move.block:
            return 0, *_height(move)
        mover = min(move.looks)
        return move.block, rank[mover, move.clock[mover] - (move.block - 1) * per_lap[mover]]

    return sorted(moves.values(), key=place)


def _height(move: _Move) -> tuple[int, ...]:
    return sum(move.clock), *move.clock


def _causes(moves: list[_Move]) -> list[tuple[int, int]]:
    """The pairs of moves by different robots that follow each other with no other in between."""
    made = {(r, move.clock[r]): number for number, move in enumerate(moves) for r in move.looks}
    pairs = []
    for number, move in enumerate(moves):
        latest = ((robot, n - (robot in move.looks)) for robot, n in enumerate(move.clock))
        earlier = sorted({made[each] for each in latest if each[1]})
        for cause in earlier:
            robot = min(moves[cause].looks)
            implied = any(
                other != cause and moves[other].clock[robot] >= moves[cause].clock[robot]
                for other in earlier
            )
            if not implied and move.looks.keys().isdisjoint(moves[cause].looks):
                pairs.append((cause, number))
    return pairs
