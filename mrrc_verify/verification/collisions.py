"""Collision freedom as a formula, so that every back end and export can check it.

`forbidding` adds one conjunct, a ban, for each way to collide. `banned_by` reads a ban back, so
that a counterexample can say who collides where.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from mrrc_verify.formula.mission import Mission
from mrrc_verify.formula.syntax import Atom, Formula, Op, conjunction, op
from mrrc_verify.problem.numbering import RobotIndex
from mrrc_verify.verification.contacts import Contact

# The bans speak of regions that are added to the mission. Their names begin with one of these.
_CELL = "cell "
_NEAR = "body near "


class Collision(NamedTuple):
    """Two robots that collide. It prints as a phrase."""

    robots: tuple[str, str]
    cells: tuple[str, ...]
    how: str = ""
    """What the robots do, in words. By default they share the one cell."""

    def __str__(self) -> str:
        first, second = self.robots
        how = self.how or f"collide in cell {self.cells[0]}"
        return f"{first} and {second} {how}"


class _BanAtoms(NamedTuple):
    """Where two robots are before and after a banned step. For a banned state both are the same."""

    first_before: Atom
    second_before: Atom
    first_after: Atom
    second_after: Atom


def forbidding(mission: Mission, contacts: Iterable[Contact]) -> Mission:
    """The mission, and also that none of these contacts happens."""
    regions = dict(mission.regions)

    def in_new_region(robot: RobotIndex, name: str, cells: Iterable[str]) -> Atom:
        region = frozenset(cells)
        while name in regions and regions[name] != region:
            name += "'"
        regions.setdefault(name, region)
        return Atom(name, mission.robots[robot])

    def in_cell(robot: RobotIndex, cell: str) -> Atom:
        return in_new_region(robot, _CELL + cell, [cell])

    bans: list[Formula] = []
    # For a robot in a cell, and another robot, one ban covers all the cells that are too near.
    near_cells: dict[tuple[RobotIndex, str, RobotIndex], list[str]] = {}
    for first, second in contacts:
        before = op("&", in_cell(first.robot, first.source), in_cell(second.robot, second.source))
        if first.source != first.target or second.source != second.target:
            after = op(
                "&", in_cell(first.robot, first.target), in_cell(second.robot, second.target)
            )
            # Without "next", this is how to say that `after` directly follows `before`.
            bans.append(_never(op("&", before, op("U", before, after))))
        elif first.source == second.source:
            bans.append(_never(before))
        else:
            key = (first.robot, first.source, second.robot)
            near_cells.setdefault(key, []).append(second.source)
    for (robot, cell, other), cells in near_cells.items():
        robot_is_there = in_cell(robot, cell)
        other_is_near = in_new_region(other, f"{_NEAR}{cell} {robot} {other}", cells)
        bans.append(_never(op("&", robot_is_there, other_is_near)))
    return replace(mission, formula=conjunction([mission.formula, *bans]), regions=regions)


def _never(formula: Formula) -> Formula:
    return op("G", op("!", formula))


def banned_by(rule: Formula, mission: Mission) -> Collision | None:
    """The collision that this conjunct bans, if `forbidding` has added it."""
    atoms = _ban_atoms(rule)
    if atoms is None:
        return None
    first = str(atoms.first_before.robot)
    second = str(atoms.second_before.robot)
    robots = (first, second)
    regions = [sorted(mission.regions[atom.region]) for atom in atoms]
    cells = tuple(dict.fromkeys(cell for region in regions for cell in region))
    first_from, second_from, first_to, second_to = [" or ".join(region) for region in regions]

    if first_from == first_to and second_from == second_to:
        is_about_bodies = atoms.second_before.region.startswith(_NEAR)
        if first_from == second_from and not is_about_bodies:
            return Collision(robots, cells)
        if first_from != second_from and is_about_bodies:
            how = f"come too near for their bodies, in cells {first_from} and {second_from}"
            return Collision(robots, cells, how)
        return None
    if first_from == second_to and second_from == first_to:
        how = f"collide as they swap cells {first_from} and {second_from}"
        return Collision(robots, cells, how)
    first_move = _move_in_words(first, first_from, first_to)
    second_move = _move_in_words(second, second_from, second_to)
    how = f"come too near for their bodies, as {first_move} while {second_move}"
    return Collision(robots, cells, how)


def _ban_atoms(rule: Formula) -> _BanAtoms | None:
    """The atoms of a conjunct, if it has the shape and the regions of one of the bans."""
    match rule:
        case Op("G", (Op("!", (Op("&", banned),)),)):
            operands = _before_and_after(banned)
        case _:
            return None
    atoms = []
    for operand in operands:
        if not isinstance(operand, Atom) or not operand.robot:
            return None
        if not operand.region.startswith((_CELL, _NEAR)):
            return None
        atoms.append(operand)
    if len(atoms) != len(_BanAtoms._fields):
        return None
    return _BanAtoms._make(atoms)


def _before_and_after(banned: tuple[Formula, ...]) -> tuple[Formula, ...]:
    """Of a banned conjunction, what holds before the step, followed by what holds after it."""
    match banned:
        case (Op("&") as before, Op("U", (waiting, Op("&") as after))) if waiting == before:
            return (*before.operands, *after.operands)
    return (*banned, *banned)


def _move_in_words(robot: str, source: str, target: str) -> str:
    if source == target:
        return f"{robot} is at {source}"
    return f"{robot} goes from {source} to {target}"
