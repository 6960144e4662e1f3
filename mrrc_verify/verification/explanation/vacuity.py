"""Finds the atoms that no timing can change. A "holds" that rests on them may mean nothing.

The robots in a region number at least those that never leave it, and at most those that ever enter
it. An atom with one truth over that range is constant, with or without synchronization.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from mrrc_verify.base.display import WIDTH, listing
from mrrc_verify.formula import Atom, Mission, Proposition, propositions
from mrrc_verify.problem.run import Run

_MOST_NOTES = 5


class Constant(NamedTuple):
    atom: Proposition
    value: bool
    entrants: tuple[str, ...]
    """The robots that count towards the atom, and are ever in its region."""

    def __str__(self) -> str:
        claim = f"{self.atom} is {'always' if self.value else 'never'} true"
        if isinstance(self.atom, Atom) or len(self.entrants) > 3:
            return claim
        who = f"only {' and '.join(self.entrants)}" if self.entrants else "no robot"
        return f"{claim} ({who} there)"


def constants(mission: Mission, run: Run) -> Iterator[Constant]:
    cells_of = Counter(robot for robots in run.visitors.values() for robot in robots)
    for atom in propositions(mission.formula):
        concerned, region = mission.concerned(atom), mission.regions[atom.region]
        inside = Counter(r for cell in region for r in run.visitors.get(cell, ()) if r in concerned)
        fewest = sum(cells == cells_of[robot] for robot, cells in inside.items())
        if len(values := set(map(atom.accepts, range(fewest, len(inside) + 1)))) == 1:
            yield Constant(atom, values.pop(), tuple(mission.robots[r] for r in sorted(inside)))


def caveats(mission: Mission, run: Run, notes: Sequence[str]) -> list[str]:
    """The lines to put beside a "holds": the first notes, and the constant atoms."""
    lines = [f"  {note}" for note in notes[:_MOST_NOTES]]
    if len(notes) > _MOST_NOTES:
        lines.append(f"  and {len(notes) - _MOST_NOTES} more such notes; --json has all")
    # A region that is avoided is the least surprising, so it comes last.
    found = sorted(constants(mission, run), key=lambda each: isinstance(each.atom, Atom))
    if found:
        lines.append(f"  never changes: {listing(found, WIDTH - 17)}")
    return lines
