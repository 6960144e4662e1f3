"""A space-time search for one robot's way past the others, within a timed skeleton.

The planner has another space-time search, in `pathfinding/reservations.py`. That one is A* on a
fixed clock: the other robots keep their times, which it holds as bit sets for each cell, and it
knows the mission only as errands and capacities. This one cannot use it, for two reasons:

- Its time is a row of the skeleton, which can stretch. The robot may make any number of moves
  within one row while everybody else waits, and so delays the whole team.
- Whether a cell is free depends on the formulas of the row's phase. They may speak of all robots
  at once, so they are evaluated on the whole row, and are no reservation of a cell.
"""

import heapq
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple, TypeAlias

from mrrc_verify.planning import work
from mrrc_verify.planning.numbering import PhaseIndex, RowIndex
from mrrc_verify.planning.skeletons.scheduling import keeps_rules
from mrrc_verify.planning.skeletons.skeleton import Skeleton
from mrrc_verify.planning.task import Task
from mrrc_verify.problem.numbering import RobotIndex
from mrrc_verify.problem.run import Cells, with_cell
from mrrc_verify.problem.specification import bodies_of

# The steps that a robot may go off its route. A body needs more room to pass another.
_POINT_DETOUR = 3
_BODY_DETOUR = 9

SpaceTimeNode: TypeAlias = tuple[RowIndex, str]
"""A row, and the robot's cell in it. It is a plain tuple for speed."""

_QueueEntry: TypeAlias = tuple[float, int, SpaceTimeNode, SpaceTimeNode]
"""The cost, the number of rows added, a node, and its parent. Fewer rows break a tie in cost."""


class PhaseRow(NamedTuple):
    """One row of a timed skeleton."""

    phase: PhaseIndex
    cells: Cells


def space_time_search(
    task: Task,
    skeleton: Skeleton,
    rows: Sequence[PhaseRow],
    robot: RobotIndex,
    blocked: Sequence[set[str]],
    lap_row: RowIndex,
    join: str,
) -> list[SpaceTimeNode]:
    """The robot's cheapest path near its old route, by Dijkstra's search; empty if there is none.

    `blocked` has the cells that the robot must avoid in each row. The lap begins with `lap_row`,
    and the robot starts and ends it in the cell `join`.
    """
    system = task.systems[robot]
    areas = task.router.areas

    @cache
    def corridor(phase: PhaseIndex) -> set[str]:
        """The cells within a few steps of the robot's route in this phase."""
        cells = {row.cells[robot] for row in rows if row.phase == phase}
        cells.add(join)
        for _ in range(_BODY_DETOUR if bodies_of(task.problem) else _POINT_DETOUR):
            cells |= {neighbour for cell in cells for neighbour in system.successors[cell]}
        return cells

    @cache
    def is_free(row: RowIndex, cell: str) -> bool:
        index, cells = rows[row]
        if cell in blocked[row] or cell not in corridor(index):
            return False
        phase = skeleton.phases[index]
        if not areas.masks[phase.areas[robot]][areas.index[cell]]:
            return False
        return keeps_rules(skeleton, phase, with_cell(cells, robot, cell))

    last_row = len(rows) - 1
    start = 0, system.start
    goal = last_row, join
    parents: dict[SpaceTimeNode, SpaceTimeNode] = {}
    queue: list[_QueueEntry] = [(0.0, 0, start, start)]
    while queue and goal not in parents:
        cost, added_rows, node, parent = heapq.heappop(queue)
        if node in parents:
            continue
        parents[node] = parent
        task.deadline.check()
        task.router.spend(work.SPACE_TIME_NODE)
        row, cell = node
        for target, weight in {cell: 0.0, **system.successors[cell]}.items():
            # The robot moves while the others wait, which adds a row.
            if (row, target) not in parents and is_free(row, target):
                heapq.heappush(queue, (cost + weight, added_rows + 1, (row, target), node))
            # Or it takes the others' next step with them.
            if row == last_row:
                continue
            if row + 1 == lap_row and not cell == target == join:
                continue
            follows_or_is_followed = target in blocked[row] or cell in blocked[row + 1]
            if not follows_or_is_followed and is_free(row + 1, target):
                heapq.heappush(queue, (cost + weight, added_rows, (row + 1, target), node))
    if goal not in parents:
        return []
    path = [goal]
    while path[-1] != start:
        path.append(parents[path[-1]])
    return path[::-1]
