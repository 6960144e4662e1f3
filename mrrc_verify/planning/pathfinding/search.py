"""Makes the task's agenda into runs without collisions. It proves nothing.

The prefix is one path-finding problem, and the lap another, which ends where it starts. A ring
needs a strong moment and many messages, so one is allowed only if nothing is found without.
"""

import math
from collections.abc import Sequence
from random import Random
from typing import TYPE_CHECKING

import numpy as np
from scipy.optimize import linear_sum_assignment

from mrrc_verify.planning.errands import Agenda
from mrrc_verify.planning.pathfinding.instance import Floor, Instance, Path
from mrrc_verify.planning.pathfinding.lacam import Lacam
from mrrc_verify.planning.pathfinding.priorities import Priorities
from mrrc_verify.planning.pathfinding.refinement import Refinement
from mrrc_verify.planning.pathfinding.reservations import Reservations
from mrrc_verify.planning.pathfinding.shadows import Shadows
from mrrc_verify.planning.retiming import hastened, side_by_side, weakened
from mrrc_verify.planning.task import Task
from mrrc_verify.planning.terrain import Costs
from mrrc_verify.planning.walking import itinerary, passed
from mrrc_verify.problem.run import Cells, without_repeats
from mrrc_verify.problem.specification import bodies_of

if TYPE_CHECKING:
    from mrrc_verify.world.bodies import Bodies

_LARGE = 40  # robots, for which the effort counts once; a fleet gets up to `_MOST_SHARES` of it
_MOST_SHARES = 3
_TRIES = 30  # at finding cells that are apart
_WORTHWHILE = 0.003  # without a deadline, a round that saves less of the cost is the last


class _Leg:
    """The prefix or the lap. First paths go to chosen cells, and later ones to any that will do."""

    def __init__(self, task: Task, pinned: Instance, free: Instance) -> None:
        self._task, self._free, self._bodies = task, free, bodies_of(task.problem)
        self.refinement: Refinement | None = None
        self.first: Lacam | Priorities
        if self._bodies and not self._bodies.are_slim:
            self.first = Priorities(pinned, Shadows(pinned, self._bodies), task.deadline)
        else:
            self.first = Lacam(pinned, not (task.settings.weak_only or self._bodies), task.deadline)

    def find(self, effort: float, stuck: bool) -> bool:
        task, first, free = self._task, self.first, self._free
        if self.refinement is None and (found := first.advance(effort, stuck)):
            if isinstance(first, Lacam):
                table = Reservations(free, first.rings)
            else:
                assert self._bodies is not None
                table = Shadows(free, self._bodies)
            self.refinement = Refinement(free, found, table, task.timed, task.soon)
        return self.refinement is not None


class PathFinding:
    def __init__(self, task: Task) -> None:
        self._task = task
        self._agenda: Agenda | None = None
        self._legs: list[_Leg] = []
        self._offered = False
        self._record = math.inf  # the cost of the last run with which it took the lead

    def advance(self, effort: float) -> bool:
        task, team = self._task, len(self._task.systems)
        if task.agenda != self._agenda:
            self._agenda, self._offered = task.agenda, False
            self._legs = _legs(task, task.agenda) if task.agenda else []
        if not self._legs:
            task.fleet_under_way = self._offered
            return False
        stuck = effort >= task.settings.enough_effort
        task.fleet_under_way = team > _LARGE or not stuck
        effort *= min(max(1, team / _LARGE), _MOST_SHARES) / len(self._legs)
        if not min(leg.find(effort, stuck) for leg in self._legs):
            searching = [leg for leg in self._legs if not (leg.refinement or leg.first.exhausted)]
            task.router.spend(1e6 * effort * len(searching))
            return all(leg.refinement or leg in searching for leg in self._legs)
        refinements = [leg.refinement for leg in self._legs if leg.refinement]
        hopeful = False
        if self._offered or self._offer(refinements):
            before, hopeful = task.cost, max(each.advance(effort) for each in refinements)
            self._offer(refinements)
            dear = team > _LARGE or bodies_of(task.problem)
            if task.deadline.remaining is None and dear and not task.timed:
                hopeful &= task.cost < before * (1 - _WORTHWHILE)
        task.fleet_under_way = self._offered
        if not hopeful:  # or the mission asks for more than the errands
            self._legs = []
        return hopeful

    def _offer(self, refinements: Sequence[Refinement]) -> bool:
        task = self._task
        prefix, *lap = (self._tuples(each.paths) for each in refinements)
        run = without_repeats(prefix, lap[0] if lap else prefix[-1:])
        # Bodies cannot follow each other at once.
        timed = (
            weakened(task.problem, run, task.deadline)
            if bodies_of(task.problem)
            else hastened(task.problem, run)
        )
        if timed is not None:  # a later run has fewer signals than our earlier one of its cost
            before = task.cost
            self._offered |= task.offer(timed, preferred=self._record == before) < math.inf
            self._record = task.cost if task.cost < before else self._record
        return self._offered

    def _tuples(self, paths: Sequence[Path]) -> list[Cells]:
        cells = self._task.router.areas.cells
        return side_by_side([[cells[number] for number in path] for path in paths])


def _legs(task: Task, agenda: Agenda) -> list[_Leg]:
    areas, floor, lapped = task.router.areas, Floor(task), any(agenda.laps)
    if (ends := _ends(task, agenda, floor)) is None:
        return []
    pinned, free, lap = [], [], []
    for robot, system in enumerate(task.systems):
        start, needs = areas.index[system.start], passed(task, agenda.prefixes[robot])
        area = itinerary(task, agenda, robot).lap[0]
        end = areas.of([areas.cells[ends[robot]]]) if robot in ends else area
        pinned.append(floor.course(robot, start, needs, end))
        free.append(
            pinned[-1] if lapped or end == area else floor.course(robot, start, needs, area)
        )
        if lapped:
            lap.append(floor.course(robot, ends[robot], agenda.laps[robot], end))
    legs = [(pinned, free), *[(lap, lap)] * lapped]
    return [_Leg(task, *(Instance(floor, each, agenda.order) for each in leg)) for leg in legs]


def _ends(task: Task, agenda: Agenda, floor: Floor) -> dict[int, int] | None:
    """A cell of its own for each robot to stay in or to start its lap from, unless any will do."""
    lapped, costs = any(agenda.laps), {}
    for robot, route in enumerate(agenda.prefixes):
        if lapped or len(passed(task, route)) < len(route):
            costs[robot] = task.router.joins(robot, itinerary(task, agenda, robot))
    if not costs:
        return {}
    matrix = np.array(list(costs.values()))
    matrix[:, list(floor.zones)] += 1 + matrix[matrix < math.inf].max(initial=0)  # keep them clear
    if (bodies := bodies_of(task.problem)) and not bodies.are_slim:
        return _spaced(task, bodies, dict(zip(costs, matrix, strict=True)))
    cells = np.flatnonzero((matrix < math.inf).any(axis=0))
    try:
        chosen = cells[linear_sum_assignment(matrix[:, cells])[1]].tolist()
        return dict(zip(costs, chosen, strict=True))
    except ValueError:  # too few cells
        return None


def _spaced(task: Task, bodies: "Bodies", costs: dict[int, Costs]) -> dict[int, int] | None:
    """Cheap cells that are apart. Each further try pays less heed to the cost."""
    areas, random = task.router.areas, Random(0)
    choice = {robot: np.flatnonzero(own < math.inf) for robot, own in costs.items()}
    for attempt in range(_TRIES):
        ends: dict[int, int] = {}
        for robot in sorted(costs, key=lambda r: (len(choice[r]), random.random())):
            near = (bodies.cells_near(other, areas.cells[c], robot) for other, c in ends.items())
            taken = {areas.index.get(cell) for cells in near for cell in cells}
            free = [cell for cell in choice[robot].tolist() if cell not in taken]
            if not free:
                break
            ends[robot] = random.choice(
                sorted(free, key=costs[robot].__getitem__)[: 1 + attempt**2]
            )
        else:
            return ends
    return None
