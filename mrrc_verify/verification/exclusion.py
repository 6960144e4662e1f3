"""The places that hold one robot at a time: cells without collisions, and one-robot regions."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import TypeAlias

from mrrc_verify.formula import Formula
from mrrc_verify.formula.rewriting import invariant, normal_form
from mrrc_verify.formula.syntax import op
from mrrc_verify.verification.reductions.witnesses import crowd

Place: TypeAlias = Hashable
"""A cell's name, or a region's in a tuple."""


class Exclusion:
    def __init__(self, cells: bool, regions: Mapping[str, frozenset[str]]) -> None:
        self.cells = cells
        """Whether every cell is such a place, and no two robots may swap."""
        self._regions: dict[str, list[Place]] = {}
        for name, region in regions.items():
            for cell in region:
                self._regions.setdefault(cell, []).append((name,))

    def __bool__(self) -> bool:
        return self.cells or bool(self._regions)

    def places(self, cell: str) -> list[Place]:
        return [cell] * self.cells + self._regions.get(cell, [])

    def is_broken_in(self, word: Iterable[Sequence[str]]) -> bool:
        taken = ([place for cell in cells for place in self.places(cell)] for cells in word)
        return any(len(set(places)) < len(places) for places in taken)

    def gained(self, source: str, target: str) -> list[Place]:
        """What a move enters. What it leaves is what the opposite move enters."""
        if target not in self._regions:
            return [target] * self.cells
        held = self.places(source)
        return [place for place in self.places(target) if place not in held]


def exclusive_region(formula: Formula) -> str | None:
    """The region, if the formula says that it never holds two robots."""
    rule = invariant(formula)
    found = crowd(normal_form(op("!", rule))) if rule else None
    return found[0] if found and found[1] == 2 else None
