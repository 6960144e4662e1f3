"""Reduces a plan with signals to the order that it puts on the moves that one formula can see.

It takes a projection and the plan's clocks. It gives a run of the visible moves alone, one move a
moment, with signals that impose the same partial order. The clocks include the order that other
robots relay, so those robots can be dropped.
"""

from bisect import bisect_left
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from mrrc_verify.problem.numbering import MomentNumber, MoveCount, RobotIndex
from mrrc_verify.problem.run import Moment, Plan, PlannedSignal, Run
from mrrc_verify.verification.clocks import Clocks
from mrrc_verify.verification.reductions.projection import Label, Projection
from mrrc_verify.verification.unfolding import BlockNumber, Group, StepIndex, Unfolding

_ReducedRobot: TypeAlias = int
"""A robot's index in the projection."""

_MoveIndex: TypeAlias = int
"""A position in the list of visible moves, from 0."""


class _VisibleMove(NamedTuple):
    """A visible move of one robot, or those that several make together at a strong moment."""

    block: BlockNumber
    clock: tuple[MoveCount, ...]
    """The least number of visible moves that each robot has made, once this one is made."""
    entered: dict[_ReducedRobot, Label]
    """The new label of each robot that moves."""

    @property
    def mover(self) -> _ReducedRobot:
        """One of the robots that move. It stands for all of them."""
        return min(self.entered)


class _Dependency(NamedTuple):
    """Two moves of different robots. `effect` waits for `cause`, and no move lies between them."""

    cause: _MoveIndex
    effect: _MoveIndex


class _MomentNumbering(NamedTuple):
    """Where the moves come in the new run.

    Its prefix and its lap each end in a pause, a moment without a move. Otherwise the signal after
    their last move would seem to be sent in what follows.
    """

    prefix_end: _MoveIndex
    """The first move after the prefix."""
    lap_end: _MoveIndex
    """The first move after the first lap."""

    def moment_of(self, move: _MoveIndex) -> MomentNumber:
        """The moment from which this move leaves."""
        moment = move + 1
        if move >= self.prefix_end:
            moment += 1
        if move >= self.lap_end:
            moment += 1
        return moment


def ordered(projection: Projection, clocks: Clocks) -> tuple[Run, Plan]:
    """A run and a plan for the projection's robots, with the words that the whole plan allows."""
    if len(projection.robots) == 1:
        return projection.run, Plan()
    blocks_per_lap = _blocks_per_lap(projection, clocks)
    # A signal that is sent in the first lap may be awaited in the second.
    moves = _visible_moves(projection, clocks, last_block=2 * blocks_per_lap)
    numbering = _MomentNumbering(
        prefix_end=_count_through(moves, 0), lap_end=_count_through(moves, blocks_per_lap)
    )
    names = projection.mission.robots
    run = _run_of(projection, moves, numbering)
    sync = _strong_moments(names, moves, numbering)
    signals = _signals(names, moves, numbering)
    return run, Plan(sync, signals)


def _count_through(moves: list[_VisibleMove], block: BlockNumber) -> int:
    return len([move for move in moves if move.block <= block])


def _run_of(projection: Projection, moves: list[_VisibleMove], numbering: _MomentNumbering) -> Run:
    tuples = [projection.run.at(1)]
    for index, move in enumerate(moves[: numbering.lap_end]):
        last = tuples[-1]
        if index == numbering.prefix_end:
            tuples.append(last)  # the pause that ends the prefix
        tuples.append(tuple(move.entered.get(robot, label) for robot, label in enumerate(last)))
    prefix = tuples[: numbering.prefix_end + 1]
    suffix = tuples[numbering.prefix_end + 1 :]
    if not suffix:  # no visible move repeats
        suffix = [prefix[-1]]
    return Run(prefix, suffix)


def _strong_moments(
    names: Sequence[str], moves: list[_VisibleMove], numbering: _MomentNumbering
) -> tuple[Moment, ...]:
    sync = []
    for index, move in enumerate(moves[: numbering.lap_end]):
        if len(move.entered) > 1:
            party = tuple(names[robot] for robot in move.entered)
            sync.append(Moment(numbering.moment_of(index), "strong", party))
    return tuple(sync)


def _signals(
    names: Sequence[str], moves: list[_VisibleMove], numbering: _MomentNumbering
) -> tuple[PlannedSignal, ...]:
    signals = []
    for cause, effect in _dependencies(moves):
        if cause < numbering.lap_end:
            signal = PlannedSignal(
                sender=names[moves[cause].mover],
                sent=numbering.moment_of(cause) + 1,
                receiver=names[moves[effect].mover],
                awaited=numbering.moment_of(effect),
            )
            signals.append(signal)
    return tuple(signals)


def _blocks_per_lap(projection: Projection, clocks: Clocks) -> int:
    """A signal reaches into the next lap and no further, so a new lap may need several blocks."""
    moves = _visible_moves(projection, clocks, last_block=_settled_block(projection, clocks) + 1)
    blocks = 1
    for cause, effect in _dependencies(moves):
        blocks = max(blocks, moves[effect].block - moves[cause].block)
    return blocks


def _settled_block(projection: Projection, clocks: Clocks) -> BlockNumber:
    """A block whose visible moves are sure to follow all that their component did in the stem."""
    block = 1
    for component in clocks.unfolding.components:
        if len(component) == 1:
            continue
        for robot in set(component).intersection(projection.robots):
            while not _knows_all_left_stem(clocks, robot, block, component):
                block += 1
    return block + 1  # what a robot knows at the end of a block, its next visible move knows


def _knows_all_left_stem(
    clocks: Clocks, robot: RobotIndex, block: BlockNumber, component: Group
) -> bool:
    stem = clocks.unfolding.stem
    end_of_block = stem[robot] + block * clocks.unfolding.period[robot]
    return all(clocks.known(robot, end_of_block, other) > stem[other] for other in component)


def _visible_moves(
    projection: Projection, clocks: Clocks, last_block: BlockNumber
) -> list[_VisibleMove]:
    """The visible moves up to the end of that block, in an order that the plan allows."""
    unfolding = clocks.unfolding
    robots = projection.robots
    changes = [_label_changes(projection, unfolding, robot, last_block) for robot in robots]
    visible_steps = [list(labels) for labels in changes]

    # Two moves have the same clock exactly when they are made together.
    by_clock: dict[tuple[MoveCount, ...], _VisibleMove] = {}
    for mover, robot in enumerate(robots):
        for number, label in changes[mover].items():
            steps_taken = [clocks.known(robot, number + 1, other) for other in robots]
            # For each robot, the number of its visible steps that are among those taken.
            clock = tuple(map(bisect_left, visible_steps, steps_taken))
            if clock not in by_clock:
                by_clock[clock] = _VisibleMove(_block_of(unfolding, robot, number), clock, {})
            by_clock[clock].entered[mover] = label
    return _in_periodic_order(list(by_clock.values()), len(robots))


def _label_changes(
    projection: Projection, unfolding: Unfolding, robot: RobotIndex, last_block: BlockNumber
) -> dict[StepIndex, Label]:
    """The steps that change the robot's label, each with the new label."""
    changes = {}
    for number in range(unfolding.stem[robot] + last_block * unfolding.period[robot]):
        if move := unfolding.move(robot, unfolding.step(robot, number)):
            source, target = move
            label = projection.label(robot, target)
            if label != projection.label(robot, source):
                changes[number] = label
    return changes


def _block_of(unfolding: Unfolding, robot: RobotIndex, number: StepIndex) -> BlockNumber:
    past_stem = number - unfolding.stem[robot]
    if past_stem < 0:
        return 0
    return 1 + past_stem // unfolding.period[robot]


def _in_periodic_order(moves: list[_VisibleMove], robots: int) -> list[_VisibleMove]:
    """Sort the moves topologically, and in the same way within every block.

    The clocks of the first blocks know less than those of later ones, so sorting by clocks alone
    could give each block another order. All blocks take the order of the first.
    """
    first_block = sorted((move for move in moves if move.block == 1), key=_topological_key)
    position = _index_by_move_count(first_block)
    moves_per_block = [0] * robots
    for robot, _ in position:
        moves_per_block[robot] += 1

    def sort_key(move: _VisibleMove) -> tuple[int, ...]:
        if move.block == 0:
            return 0, *_topological_key(move)
        mover = move.mover
        count_in_first_block = move.clock[mover] - (move.block - 1) * moves_per_block[mover]
        return move.block, position[mover, count_in_first_block]

    return sorted(moves, key=sort_key)


def _topological_key(move: _VisibleMove) -> tuple[int, ...]:
    """A move's clock has a greater sum than that of any move before it. The rest breaks ties."""
    return sum(move.clock), *move.clock


def _index_by_move_count(
    moves: list[_VisibleMove],
) -> dict[tuple[_ReducedRobot, MoveCount], _MoveIndex]:
    """Where in this list each robot makes its n-th visible move."""
    indices = {}
    for index, move in enumerate(moves):
        for robot in move.entered:
            indices[robot, move.clock[robot]] = index
    return indices


def _dependencies(moves: list[_VisibleMove]) -> list[_Dependency]:
    """The transitive reduction of the moves' order, without the order of each robot's own moves."""
    index_of = _index_by_move_count(moves)
    dependencies = []
    for effect, move in enumerate(moves):
        # Only the latest earlier move of each robot can be a direct cause.
        latest = set()
        for robot, made in enumerate(move.clock):
            made_before = made - 1 if robot in move.entered else made
            if made_before > 0:
                latest.add(index_of[robot, made_before])
        for cause in sorted(latest):
            by_other_robots = move.entered.keys().isdisjoint(moves[cause].entered)
            if by_other_robots and not _precedes_another(moves, cause, latest):
                dependencies.append(_Dependency(cause, effect))
    return dependencies


def _precedes_another(moves: list[_VisibleMove], index: _MoveIndex, among: set[_MoveIndex]) -> bool:
    mover = moves[index].mover
    count = moves[index].clock[mover]
    return any(other != index and moves[other].clock[mover] >= count for other in among)
