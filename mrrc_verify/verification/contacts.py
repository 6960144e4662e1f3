"""Where two robots collide: points in one cell or in a swap, and bodies that come too near."""

from collections.abc import Iterable, Iterator, Sequence, Set
from itertools import chain, combinations
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from mrrc_verify.problem.numbering import RobotIndex
from mrrc_verify.problem.run import Cells, Run
from mrrc_verify.world.spots import Spot, spot

if TYPE_CHECKING:
    from mrrc_verify.world.bodies import Bodies


class Move(NamedTuple):
    """What a robot does in one step. A robot that stays has the same cell twice."""

    robot: RobotIndex
    source: str
    target: str


Contact: TypeAlias = tuple[Move, Move]
"""Two moves that must not be made in the same step."""


class NearSpots(NamedTuple):
    """Two spots, and the radii of two bodies that would overlap there."""

    first: Spot
    second: Spot
    first_radius: float
    second_radius: float


def first_contact(word: Run, bodies: "Bodies | None") -> Contact | None:
    """The first collision in this sequence of tuples, if it has one."""
    here = word.at(1)
    for there in (*word.tuples, word.suffix[0]):
        if contact := contact_in(here, there, bodies):
            return contact
        here = there
    return None


def contact_in(here: Cells, there: Cells, bodies: "Bodies | None") -> Contact | None:
    """A collision in a step from cells that are apart; or in those cells, if nobody moves."""
    if len(set(there)) < len(there):
        return next(_shared_cells(there))
    contact = next(swaps(here, there), None)
    if contact is not None or bodies is None:
        return contact

    # Only a robot that moves can come too near another.
    suspects: Sequence[RobotIndex] = [
        robot for robot, cell in enumerate(here) if cell != there[robot]
    ]
    if not suspects:
        suspects = range(len(here))
    contact = next(_overlaps(there, there, suspects, bodies), None)
    if contact is None and bodies.sweeps:
        contact = next(_overlaps(here, there, suspects, bodies), None)
    return contact


def _shared_cells(cells: Cells) -> Iterator[Contact]:
    for robot, cell in enumerate(cells):
        first_robot = cells.index(cell)
        if first_robot < robot:
            yield Move(first_robot, cell, cell), Move(robot, cell, cell)


def swaps(here: Cells, there: Cells) -> Iterator[Contact]:
    """The pairs of robots that exchange their cells in this step."""
    movers_by_edge: dict[tuple[str, str], list[RobotIndex]] = {}
    for robot, (source, target) in enumerate(zip(here, there, strict=True)):
        if source != target:
            for other in movers_by_edge.get((target, source), ()):
                yield Move(other, target, source), Move(robot, source, target)
            movers_by_edge.setdefault((source, target), []).append(robot)


def _overlaps(
    here: Cells, there: Cells, robots: Iterable[RobotIndex], bodies: "Bodies"
) -> Iterator[Contact]:
    """The contacts in this step between the body of one of these robots and any other."""
    spots = list(map(spot, here, there))
    occupants: dict[Spot, list[RobotIndex]] = {}
    for robot, robots_spot in enumerate(spots):
        occupants.setdefault(robots_spot, []).append(robot)
    largest_radius = bodies.sizes[-1]
    for robot in robots:
        near = bodies.near(spots[robot], bodies.radii[robot] + largest_radius)
        # Both give the same set. It is quicker to go through the smaller side.
        if len(occupants) < len(near):
            occupied: Set[Spot] = near.intersection(occupants)
        else:
            occupied = occupants.keys() & near
        for other in sorted(chain.from_iterable(occupants[found] for found in occupied)):
            if other != robot and bodies.touch(robot, spots[robot], other, spots[other]):
                move = Move(robot, here[robot], there[robot])
                others_move = Move(other, here[other], there[other])
                yield _in_team_order(move, others_move)


def _in_team_order(first: Move, second: Move) -> Contact:
    return (first, second) if first.robot < second.robot else (second, first)


def moves_by_spot(run: Run, sweeps: bool) -> dict[Spot, list[Move]]:
    """The run's stays in each cell, and with `sweeps` its moves along each edge."""
    moves = [Move(robot, cell, cell) for cell, robots in run.visitors.items() for robot in robots]
    if sweeps:
        for at in run.moments:
            here = run.at(at)
            there = run.at(at + 1)
            moves += [Move(robot, here[robot], there[robot]) for robot in run.movers(at)]
    by_spot: dict[Spot, list[Move]] = {}
    for move in dict.fromkeys(moves):
        by_spot.setdefault(spot(move.source, move.target), []).append(move)
    return by_spot


def possible_contacts(run: Run, bodies: "Bodies | None") -> Iterator[Contact]:
    """Enough contacts that each execution of the run with a collision has one of them.

    Two robots that step together at another time than the run has them are not tied by a strong
    moment, so either could go first. So of swaps, and of other steps in which an end of one move is
    near an end of the other, only those of the run itself are needed.
    """
    for cell, visitors in run.visitors.items():
        for first, second in combinations(visitors, 2):
            yield Move(first, cell, cell), Move(second, cell, cell)
    for at in run.moments:
        yield from swaps(run.at(at), run.at(at + 1))
    if bodies is None:
        return
    yield from _contacts_in_near_spots(run, bodies)
    if bodies.sweeps:
        for at in run.moments:
            yield from _overlaps(run.at(at), run.at(at + 1), run.movers(at), bodies)


def _contacts_in_near_spots(run: Run, bodies: "Bodies") -> Iterator[Contact]:
    moves = moves_by_spot(run, bodies.sweeps)

    def moves_of_radius(where: Spot, radius: float) -> list[Move]:
        return [move for move in moves[where] if bodies.radii[move.robot] == radius]

    for pair in near_pairs(moves, bodies):
        second_moves = moves_of_radius(pair.second, pair.second_radius)
        for first in moves_of_radius(pair.first, pair.first_radius):
            for second in second_moves:
                if first.robot != second.robot:
                    yield _in_team_order(first, second)


def near_pairs(moves: dict[Spot, list[Move]], bodies: "Bodies") -> Iterator[NearSpots]:
    """Each two spots that different robots use, with the radii at which they are too near."""
    users: dict[Spot, set[RobotIndex]] = {}
    radii: dict[Spot, list[float]] = {}
    for where, moves_there in moves.items():
        users[where] = {move.robot for move in moves_there}
        radii[where] = sorted({bodies.radii[robot] for robot in users[where]})
    for first in users:
        for first_radius in radii[first]:
            for second_radius in bodies.sizes:
                for second in bodies.beside(first, first_radius + second_radius):
                    if second <= first or second_radius not in radii.get(second, ()):
                        continue
                    if len(users[first] | users[second]) > 1:
                        yield NearSpots(first, second, first_radius, second_radius)
