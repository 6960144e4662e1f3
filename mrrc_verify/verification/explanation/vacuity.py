"""Finds the atoms that no timing can change. A "holds" that rests on them may mean nothing.

The robots in a region number at least those that never leave it, and at most those that ever enter
it. An atom with one truth over that range is constant, with or without synchronization.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from mrrc_verify.base.display import WIDTH, listing
from mrrc_verify.formula import Atom, Mission, Proposition, propositions
from mrrc_verify.problem.numbering import RobotIndex
from mrrc_verify.problem.run import Run

_MOST_NOTES = 5
_MOST_NAMES = 3  # of robots beside one atom
_CONSTANTS_HEADING = "  never changes: "


class ConstantAtom(NamedTuple):
    """An atom that has one truth value throughout every execution."""

    atom: Proposition
    value: bool
    entrants: tuple[str, ...]
    """The robots that count towards the atom, and are ever in its region."""

    def __str__(self) -> str:
        how_often = "always" if self.value else "never"
        claim = f"{self.atom} is {how_often} true"
        if isinstance(self.atom, Atom) or len(self.entrants) > _MOST_NAMES:
            return claim
        if not self.entrants:
            return f"{claim} (no robot there)"
        return f"{claim} (only {' and '.join(self.entrants)} there)"


def constants(mission: Mission, run: Run) -> Iterator[ConstantAtom]:
    """The atoms of the mission that no timing of the run can change."""
    cells_in_all = Counter(robot for robots in run.visitors.values() for robot in robots)
    for atom in propositions(mission.formula):
        cells_inside = _cells_visited_in_region(mission, run, atom)
        entrants = sorted(cells_inside)
        never_leave = [robot for robot in entrants if cells_inside[robot] == cells_in_all[robot]]
        values = {atom.accepts(count) for count in range(len(never_leave), len(entrants) + 1)}
        if len(values) == 1:
            names = tuple(mission.robots[robot] for robot in entrants)
            yield ConstantAtom(atom, values.pop(), names)


def _cells_visited_in_region(mission: Mission, run: Run, atom: Proposition) -> Counter[RobotIndex]:
    """For each robot that counts towards the atom, how many cells of its region it visits."""
    concerned = mission.concerned(atom)
    visits: Counter[RobotIndex] = Counter()
    for cell in mission.regions[atom.region]:
        for robot in run.visitors.get(cell, ()):
            if robot in concerned:
                visits[robot] += 1
    return visits


def caveats(mission: Mission, run: Run, notes: Sequence[str]) -> list[str]:
    """The lines to put beside a "holds": the first notes, and the constant atoms."""
    lines = [f"  {note}" for note in notes[:_MOST_NOTES]]
    if len(notes) > _MOST_NOTES:
        lines.append(f"  and {len(notes) - _MOST_NOTES} more such notes; --json has all")
    # A region that is avoided is the least surprising, so it comes last.
    found = sorted(constants(mission, run), key=lambda constant: isinstance(constant.atom, Atom))
    if found:
        lines.append(_CONSTANTS_HEADING + listing(found, WIDTH - len(_CONSTANTS_HEADING)))
    return lines
