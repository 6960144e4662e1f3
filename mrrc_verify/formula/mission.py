"""A formula together with what its atoms mean for a team."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from mrrc_verify.formula.semantics import Evaluator
from mrrc_verify.formula.syntax import Atom, Formula, Proposition

Presence: TypeAlias = Callable[[int, frozenset[str]], int]
"""Gives the positions, as bits, at which a robot is in a set of cells."""


@dataclass(frozen=True)
class Mission:
    """A formula, the cells of each region, and the robots' names in the order of a tuple."""

    formula: Formula
    regions: Mapping[str, frozenset[str]]
    robots: tuple[str, ...]

    def concerned(self, proposition: Proposition) -> Sequence[int]:
        """The robots that count towards the proposition, by index."""
        if isinstance(proposition, Atom) and proposition.robot is not None:
            return (self.robots.index(proposition.robot),)
        return range(len(self.robots))

    def holds(self, proposition: Proposition, cells: Sequence[str]) -> bool:
        """The truth of an atom or a count when the robots are in these cells."""
        region = self.regions[proposition.region]
        return proposition.accepts(sum(cells[i] in region for i in self.concerned(proposition)))

    def satisfied_by(self, prefix: Sequence[Sequence[str]], cycle: Sequence[Sequence[str]]) -> bool:
        """Whether the formula holds on the prefix followed by the cycle for ever."""
        return evaluator(self, prefix, cycle).holds(self.formula)


def evaluator(
    mission: Mission, prefix: Sequence[Sequence[str]], cycle: Sequence[Sequence[str]]
) -> Evaluator:
    """Evaluates any formula over the mission's regions on this lasso of tuples."""
    return evaluator_of(mission, presence([*prefix, *cycle]), len(prefix) + len(cycle), len(prefix))


def evaluator_of(mission: Mission, inside: Presence, length: int, loop: int) -> Evaluator:
    """The same, for a lasso that is known only by where each robot is present."""

    def truth(proposition: Proposition) -> int:
        region = mission.regions[proposition.region]
        exactly = by_number((inside(r, region) for r in mission.concerned(proposition)), length)
        return sum(where for count, where in enumerate(exactly) if proposition.accepts(count))

    return Evaluator(length, loop, truth)


def presence(word: Sequence[Sequence[str]]) -> Presence:
    # Bits for every cell would take memory quadratic in the word's length, so these are lists.
    visits: list[dict[str, list[int]]] = []
    for track in zip(*word, strict=True):
        positions = defaultdict(list)
        for position, cell in enumerate(track):
            positions[cell].append(position)
        visits.append(positions)

    def inside(robot: int, cells: frozenset[str]) -> int:
        visited = visits[robot].keys() & cells
        return _as_bits([position for cell in visited for position in visits[robot][cell]])

    return inside


def _as_bits(positions: Sequence[int]) -> int:
    """Setting them one by one in an integer would copy it each time."""
    if not positions:
        return 0
    bits = bytearray(max(positions) // 8 + 1)
    for position in positions:
        bits[position // 8] |= 1 << position % 8
    return int.from_bytes(bits, "little")


def by_number(robots: Iterable[int], length: int) -> list[int]:
    """From each robot's positions in a region, the positions with 0, 1, 2, ... robots in it."""
    exactly = [(1 << length) - 1]
    for inside in filter(None, robots):
        # Where this robot is inside, each number of robots becomes the next higher one.
        pairs = zip([*exactly, 0], [0, *exactly], strict=True)
        exactly = [(same & ~inside) | (fewer & inside) for same, fewer in pairs]
    return exactly
