"""Chooses a different cell for each robot to stay in for good, or to start its lap from."""

import math
from random import Random
from typing import TYPE_CHECKING

import numpy as np
from scipy.optimize import linear_sum_assignment

from mrrc_verify.planning.errands import Agenda
from mrrc_verify.planning.numbering import CellIndex
from mrrc_verify.planning.pathfinding.instance import zones_by_cell
from mrrc_verify.planning.task import Task
from mrrc_verify.planning.terrain import Areas, Costs
from mrrc_verify.planning.walking import itinerary, needs_on_the_way
from mrrc_verify.problem.numbering import RobotIndex
from mrrc_verify.problem.specification import bodies_of

if TYPE_CHECKING:
    from mrrc_verify.world.bodies import Bodies

_MOST_ATTEMPTS = 30  # at finding cells that are apart


def end_cells(task: Task, agenda: Agenda) -> dict[RobotIndex, CellIndex] | None:
    """Cheap cells for the robots that cannot end just anywhere; None if too few are found."""
    costs = _end_costs(task, agenda)
    if not costs:
        return {}
    bodies = bodies_of(task.problem)
    if bodies and not bodies.are_slim:
        return _cells_apart(task.router.areas, bodies, costs)
    return _cheapest_assignment(costs)


def _end_costs(task: Task, agenda: Agenda) -> dict[RobotIndex, Costs]:
    """For each robot that needs an end cell, what its whole route costs with each cell as that."""
    has_laps = any(agenda.laps)
    costs = {}
    for robot, prefix in enumerate(agenda.prefixes):
        stays_for_good = len(needs_on_the_way(task, prefix)) < len(prefix)
        if has_laps or stays_for_good:
            costs[robot] = task.router.joins(robot, itinerary(task, agenda, robot))
    # Zones are kept clear if possible, so their cells cost more than any other.
    matrix = np.array(list(costs.values())).reshape(len(costs), len(task.router.areas.cells))
    highest = matrix[matrix < math.inf].max(initial=0)
    matrix[:, list(zones_by_cell(task))] += 1 + highest
    return dict(zip(costs, matrix, strict=True))


def _cheapest_assignment(costs: dict[RobotIndex, Costs]) -> dict[RobotIndex, CellIndex] | None:
    matrix = np.array(list(costs.values()))
    usable = np.flatnonzero((matrix < math.inf).any(axis=0))
    if len(usable) < len(costs):
        return None
    try:
        _, columns = linear_sum_assignment(matrix[:, usable])
    except ValueError:  # some robots have too few cells among them
        return None
    return dict(zip(costs, usable[columns].tolist(), strict=True))


def _cells_apart(
    areas: Areas, bodies: "Bodies", costs: dict[RobotIndex, Costs]
) -> dict[RobotIndex, CellIndex] | None:
    """Cheap cells in which the bodies do not overlap. Each attempt pays less heed to the cost."""
    random = Random(0)
    usable = {robot: np.flatnonzero(row < math.inf) for robot, row in costs.items()}
    for attempt in range(_MOST_ATTEMPTS):
        shortlist = 1 + attempt**2
        ends: dict[RobotIndex, CellIndex] = {}
        fewest_cells_first = sorted(costs, key=lambda robot: (len(usable[robot]), random.random()))
        for robot in fewest_cells_first:
            too_near = _cells_too_near(areas, bodies, ends, robot)
            free = [cell for cell in usable[robot].tolist() if cell not in too_near]
            if not free:
                break
            cheapest = np.argsort(costs[robot][free], kind="stable")[:shortlist]
            ends[robot] = random.choice([free[position] for position in cheapest])
        if len(ends) == len(costs):
            return ends
    return None


def _cells_too_near(
    areas: Areas, bodies: "Bodies", ends: dict[RobotIndex, CellIndex], robot: RobotIndex
) -> set[CellIndex]:
    """Where this robot's body would overlap one of those that have their cells."""
    too_near = set()
    for other, cell in ends.items():
        for name in bodies.cells_near(other, areas.cells[cell], robot):
            if name in areas.index:
                too_near.add(areas.index[name])
    return too_near
