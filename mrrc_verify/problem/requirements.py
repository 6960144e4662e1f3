"""A mission's parts as they were written: named requirements, and the formula's conjuncts."""

from collections.abc import Iterable
from typing import NamedTuple

from mrrc_verify.base.display import WIDTH, shortened
from mrrc_verify.formula import Formula
from mrrc_verify.formula.rewriting import conjuncts


class Requirement(NamedTuple):
    name: str | None
    """None for a conjunct of the problem's `formula`."""
    written: Formula
    formula: Formula
    """The same, with each region that has owners spelt out as those robots."""

    def __str__(self) -> str:
        if self.name is None:
            return shortened(self.written, WIDTH - 20)
        return f"{shortened(self.name, 60)}: {shortened(self.written, WIDTH - 20)}"


def name_of(conjunct: Formula, requirements: Iterable[Requirement]) -> str | None:
    """The name of a requirement that has this among its `conjuncts`, if any has."""
    for requirement in requirements:
        if requirement.name is not None and conjunct in conjuncts(requirement.formula):
            return requirement.name
    return None
