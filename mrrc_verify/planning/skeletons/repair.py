"""Repairs the collisions of a timed skeleton by prioritized planning.

One robot after another is rerouted round those of higher priority. This proves nothing, and may
fail, but it finds a run long before branching on each collision would.
"""

from collections.abc import Sequence
from itertools import groupby, pairwise

from mrrc_verify.planning.numbering import RowIndex
from mrrc_verify.planning.skeletons.scheduling import TimedPhases
from mrrc_verify.planning.skeletons.skeleton import Skeleton
from mrrc_verify.planning.skeletons.space_time import PhaseRow, space_time_search
from mrrc_verify.planning.task import Task
from mrrc_verify.problem.numbering import RobotIndex
from mrrc_verify.problem.run import with_cell

_MOST_JOINS = 3  # cells to try as the start of a robot's lap


def repair_collisions(
    task: Task, skeleton: Skeleton, timed: TimedPhases, order: Sequence[RobotIndex]
) -> TimedPhases | None:
    """New rows, in which each robot gives way to those before it in the order; None on failure."""
    rows = [PhaseRow(phase, cells) for phase, part in enumerate(timed) for cells in part]
    pinned = _pinned_robots(task, skeleton)
    for rank, robot in enumerate(order):
        blocked = _blocked_cells(task, rows, order, rank, pinned)
        if _is_clear([row.cells[robot] for row in rows], blocked):
            continue
        rerouted = _rerouted(task, skeleton, rows, robot, blocked)
        if rerouted is None:
            return None
        rows = rerouted
    by_phase = groupby(rows, key=lambda row: row.phase)
    return [[row.cells for row in phase_rows] for _, phase_rows in by_phase]


def _pinned_robots(task: Task, skeleton: Skeleton) -> list[set[RobotIndex]]:
    """For each phase, the robots whose area is a single cell."""
    masks = task.router.areas.masks
    pinned = []
    for phase in skeleton.phases:
        pinned.append({robot for robot, area in enumerate(phase.areas) if masks[area].sum() == 1})
    return pinned


def _blocked_cells(
    task: Task,
    rows: Sequence[PhaseRow],
    order: Sequence[RobotIndex],
    rank: int,
    pinned: Sequence[set[RobotIndex]],
) -> list[set[str]]:
    """For each row, the cells that the robot of this rank must avoid.

    It gives way to earlier robots, and to later ones where those have no choice: at the start, and
    where they are pinned.
    """
    robot = order[rank]
    earlier = order[:rank]
    later = order[rank + 1 :]
    blocked = []
    for row, (phase, cells) in enumerate(rows):
        without_choice = later if row == 0 else pinned[phase].intersection(later)
        row_blocked: set[str] = set()
        for other in (*earlier, *without_choice):
            row_blocked.update(task.kept_out(other, cells[other], robot))
        blocked.append(row_blocked)
    return blocked


def _is_clear(track: Sequence[str], blocked: Sequence[set[str]]) -> bool:
    """Whether no step enters a cell that is or was blocked, or leaves one as it is blocked."""
    for row, (source, target) in enumerate(pairwise(track)):
        before, after = blocked[row], blocked[row + 1]
        if target in before or target in after or source in after:
            return False
    return True


def _rerouted(
    task: Task,
    skeleton: Skeleton,
    rows: Sequence[PhaseRow],
    robot: RobotIndex,
    blocked: Sequence[set[str]],
) -> list[PhaseRow] | None:
    """The rows with a new path for the robot. Its lap starts where it did, or next to there."""
    lap_row: RowIndex = [row.phase for row in rows].index(skeleton.lap_start)
    old_join = rows[lap_row].cells[robot]
    nearby = [old_join, *task.systems[robot].successors[old_join]]
    joins = [cell for cell in nearby if cell not in blocked[lap_row]]
    for join in joins[:_MOST_JOINS]:
        path = space_time_search(task, skeleton, rows, robot, blocked, lap_row, join)
        if not path:
            continue
        new_rows = []
        for row, cell in path:
            phase, cells = rows[row]
            new_rows.append(PhaseRow(phase, with_cell(cells, robot, cell)))
        return [row for row, _ in groupby(new_rows)]  # without repetitions
    return None
