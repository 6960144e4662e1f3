"""One robot's cheapest path among the reserved paths of the others, by A*.

Waiting is free, so the search runs over cells and stages, and not over time steps. It carries to
each cell the whole set of times at which the robot can be there for that cost.
"""

from collections.abc import Sequence
from heapq import heappop, heappush
from typing import NamedTuple, TypeAlias

from mrrc_verify.planning.numbering import CellIndex
from mrrc_verify.planning.pathfinding.instance import Path, StageIndex, without_final_waits
from mrrc_verify.planning.pathfinding.reservations import Reservations
from mrrc_verify.planning.pathfinding.time_sets import (
    NEVER,
    TimeSet,
    TimeStep,
    any_around,
    before,
    earliest,
    first_after,
    one_step_later,
    only,
    since,
    up_to,
    with_waiting,
)
from mrrc_verify.problem.numbering import RobotIndex

ANY_COST = 1e300
"""A ceiling that rules out only the cells from which there is no way on."""

# Two robots that pass one cell within a few steps of each other mostly need a signal for it.
_HANDOVER_MARGIN = 8  # those steps
_HANDOVER_PENALTY = 6  # and how many steps later it is worth arriving, to save one such signal

_WORK_PER_SEARCH = 20
_WORK_PER_LABEL = 6
_STEPS_PER_WORK = 500  # so many steps of the horizon make each label one unit dearer

# These are plain tuples, since named ones make the search measurably slower.
_PathLabel: TypeAlias = tuple[StageIndex, CellIndex, TimeSet, "_PathLabel | None"]
"""A stage, a cell, the times at which the robot can arrive there, and the parent label."""

_QueueEntry: TypeAlias = tuple[float, float, int, float, float, _PathLabel]
"""First the rank: the least cost of a whole path, a tie-break, and minus the label's number, which
puts the newest first. Then the cost so far, the penalty for handovers so far, and the label."""


class TimedPath(NamedTuple):
    path: Path
    errand_times: list[TimeStep]
    """When the robot does each errand of its course."""


def cheapest_path(
    table: Reservations,
    robot: RobotIndex,
    windows: Sequence[TimeSet],
    horizon: TimeStep,
    ceiling: float = ANY_COST,
) -> TimedPath | None:
    """A cheapest path that ends by the horizon and costs at most the ceiling, if there is one.

    The robot must have no path in the table. `windows` has the times at which each errand of its
    course may be done. Among cheapest paths it prefers one that arrives early, and shares few cells
    with others at about the same time.
    """
    search = _AStar(table, robot, windows, horizon, ceiling)
    goal = search.find_goal()
    table.work += _WORK_PER_SEARCH + search.labels * (_WORK_PER_LABEL + horizon / _STEPS_PER_WORK)
    return None if goal is None else search.path_to(goal)


class _AStar:
    def __init__(
        self,
        table: Reservations,
        robot: RobotIndex,
        windows: Sequence[TimeSet],
        horizon: TimeStep,
        ceiling: float,
    ) -> None:
        course = table.instance.courses[robot]
        self._table = table
        self._stages = course.stages
        self._neighbours = course.neighbours
        self._closed_cells, self._closed_edges = table.closed_to(robot)
        self._windows = windows
        self._horizon = horizon
        self._in_time = up_to(horizon)
        self._ceiling = ceiling
        self._step_cost = min((weight for _, weight in course.neighbours[course.start]), default=1)
        """About what one move costs, to turn a cost to go into time steps."""
        self._reached: list[dict[CellIndex, TimeSet]] = [{} for _ in course.stages]
        """For each stage and cell, the times that were expanded, so at no higher cost."""
        start: _PathLabel = (0, course.start, only(0), None)
        self._queue: list[_QueueEntry] = [(0.0, 0.0, 0, 0.0, 0.0, start)]
        self.labels = 0

    def find_goal(self) -> _PathLabel | None:
        """The first label from which the robot can stay in its last area until the horizon."""
        queue, closed_cells, in_time = self._queue, self._closed_cells, self._in_time
        zones = self._table.instance.zones
        last_stage = len(self._stages) - 1
        while queue:
            _, _, _, cost, penalty, label = heappop(queue)
            stage, cell, arrivals, _ = label
            reached = self._reached[stage]
            old_times = reached.get(cell, NEVER)
            free = in_time & ~closed_cells[cell]
            if cell in zones:
                free &= ~self._table.full_zone_times(cell)
            arrivals &= free & ~old_times
            if not arrivals:
                continue
            times = with_waiting(arrivals, free) & ~old_times
            reached[cell] = old_times | times
            if self._stages[stage].inside[cell]:
                if stage < last_stage:
                    self._do_errand(label, times, cost, penalty)
                elif times & only(self._horizon):
                    return label
            self._move_on(label, times, cost, penalty)
        return None

    def _do_errand(self, label: _PathLabel, times: TimeSet, cost: float, penalty: float) -> None:
        """Queue the next stage in the same cell, where the robot can be at these times."""
        stage, cell, _, _ = label
        errand_times = times & self._windows[stage]
        if not errand_times:
            return
        self.labels += 1
        estimate = cost + self._stages[stage + 1].cost_to_go[cell]
        if estimate <= self._ceiling:
            successor = (stage + 1, cell, errand_times, label)
            heappush(self._queue, (estimate, 0.0, -self.labels, cost, penalty, successor))

    def _move_on(self, label: _PathLabel, times: TimeSet, cost: float, penalty: float) -> None:
        """Queue the neighbours of the cell, where the robot can be at these times."""
        stage, cell, _, _ = label
        to_go = self._stages[stage].cost_to_go
        reached = self._reached[stage]
        closed_cells, closed_edges = self._closed_cells, self._closed_edges
        ceiling = self._ceiling
        next_times = one_step_later(times) & self._in_time
        followed = next_times & closed_cells[cell]  # another robot enters as this one leaves
        for target, weight in self._neighbours[cell]:
            remaining = to_go[target]
            estimate = cost + weight + remaining
            if estimate > ceiling:
                continue
            closed = closed_cells[target]
            arrivals = next_times & ~(closed | reached.get(target, NEVER))
            if not arrivals:
                continue
            if closed_edges:
                arrivals &= ~closed_edges.get((cell, target), NEVER)
            if arrivals & followed:
                # A cycle takes a robot that follows this one, and one that this one follows.
                in_chain = arrivals & followed & one_step_later(closed)
                if in_chain:
                    arrivals &= ~self._table.forbidden_cycles(cell, target, in_chain)
            if not arrivals:
                continue
            next_step = earliest(arrivals) + 1
            new_penalty = penalty
            if closed and any_around(closed, next_step, _HANDOVER_MARGIN):
                new_penalty += _HANDOVER_PENALTY
            finish = next_step + new_penalty + remaining / self._step_cost
            self.labels += 1
            successor = (stage, target, arrivals, label)
            entry = (estimate, finish, -self.labels, cost + weight, new_penalty, successor)
            heappush(self._queue, entry)

    def path_to(self, goal: _PathLabel) -> TimedPath:
        """Walk back from the goal at the horizon, arriving in each cell as early as possible."""
        cells: list[CellIndex] = []
        errand_times = []
        time = self._horizon  # the last that has no cell yet
        label: _PathLabel | None = goal
        while label is not None:
            stage, cell, arrivals, parent = label
            closed = self._closed_cells[cell] | self._table.full_zone_times(cell)
            free_since = first_after(closed & before(time))
            arrival = earliest(arrivals & since(free_since))
            if parent is not None and _stage_of(parent) != stage:
                # An errand takes no time, so the parent covers the step at which it is done.
                errand_times.append(arrival)
                parent_time = arrival
            else:
                parent_time = arrival - 1
            cells += [cell] * (time - parent_time)
            label, time = parent, parent_time
        cells.reverse()
        errand_times.reverse()
        return TimedPath(without_final_waits(cells), errand_times)


def _stage_of(label: _PathLabel) -> StageIndex:
    return label[0]
