"""Where simulated robots meet under a plan that was not asked to keep them apart."""

from collections.abc import Sequence
from typing import NamedTuple

from mrrc_verify.base.display import WIDTH, shortened, text_width
from mrrc_verify.execution.strategy import Strategy
from mrrc_verify.problem.numbering import RobotIndex
from mrrc_verify.problem.specification import radii_of
from mrrc_verify.simulation.comparison import Comparison
from mrrc_verify.simulation.trace import Trace, visits
from mrrc_verify.simulation.trial import trace_of
from mrrc_verify.world.polygon import Point

# Names are shortened, within these widths, until the warning fits on an indented line.
_WIDEST_NAME = 40
_NARROWEST_NAME = 5
_INDENT = 2


class Encounter(NamedTuple):
    time: float
    robots: tuple[RobotIndex, RobotIndex]
    place: str | Point
    """The cell that two points share, or where two bodies touch."""


def warning_of(driven: Comparison) -> str | None:
    """One line on the first encounter of the plan's drive."""
    problem = driven.problem
    if problem.avoid_collisions or len(problem.team) < 2:
        return None
    encounter = first_encounter(trace_of(driven.plan), driven.strategies, radii_of(problem))
    if encounter is None:
        return None
    for name_width in range(_WIDEST_NAME, _NARROWEST_NAME - 1, -1):
        line = _warning(encounter, problem.team, name_width)
        if text_width(line) <= WIDTH - _INDENT:
            break
    return line


def _warning(encounter: Encounter, team: Sequence[str], name_width: int) -> str:
    one, other = (shortened(team[robot], name_width) for robot in encounter.robots)
    if isinstance(encounter.place, str):
        where = f"meet in {shortened(encounter.place, name_width)}"
    else:
        x, y = encounter.place
        where = f"collide at ({x:.1f}, {y:.1f})"
    when = f"at {encounter.time:.1f} s"
    return f"Warning: {one} and {other} {where} {when}; set avoid_collisions: true"


def first_encounter(
    trace: Trace, planned: Sequence[Strategy], radii: Sequence[float]
) -> Encounter | None:
    """Two points meet in a cell. A body meets whatever comes within its radius."""
    points = [robot for robot, radius in enumerate(radii) if radius == 0]
    in_cell = _first_shared_cell(trace, planned, points)
    if not any(radii):
        return in_cell
    from mrrc_verify.simulation.contacts import first_contact  # loads numpy

    contact = first_contact(trace, radii)
    if contact is None or (in_cell is not None and in_cell.time <= contact.time):
        return in_cell
    return Encounter(contact.time, contact.robots, contact.point)


def _first_shared_cell(
    trace: Trace, planned: Sequence[Strategy], robots: Sequence[RobotIndex]
) -> Encounter | None:
    for time, cells in visits(trace, planned):
        occupants: dict[str, RobotIndex] = {}
        for robot in robots:
            cell = cells[robot]
            if cell in occupants:
                return Encounter(time, (occupants[cell], robot), cell)
            occupants[cell] = robot
    return None
