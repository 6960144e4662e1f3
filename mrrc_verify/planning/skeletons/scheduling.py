"""Times the robots' separate routes into one run.

It takes a skeleton, and gives the rows of each phase. Robots only wait, so the cost is that of the
routes. It may fail to keep a rule, which the caller then finds as a flaw.
"""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import chain, groupby
from typing import TypeAlias

from mrrc_verify.formula.semantics import Evaluator
from mrrc_verify.formula.syntax import is_temporal
from mrrc_verify.planning import work
from mrrc_verify.planning.numbering import PhaseIndex, RowIndex
from mrrc_verify.planning.retiming import side_by_side
from mrrc_verify.planning.router import Router
from mrrc_verify.planning.skeletons.skeleton import Phase, Skeleton
from mrrc_verify.planning.task import Task
from mrrc_verify.planning.terrain import Area
from mrrc_verify.problem.numbering import MoveCount, RobotIndex
from mrrc_verify.problem.run import Cells, Run, with_cell, without_repeats

TimedPhases: TypeAlias = list[list[Cells]]
"""The rows of each phase of a skeleton."""

_Progress: TypeAlias = tuple[RowIndex, MoveCount]
"""How far the other robots are in their rows, and how far one robot is along its leg."""


def schedule(skeleton: Skeleton, task: Task, avoid_collisions: bool) -> TimedPhases:
    """Time the robots' cheapest routes. Where waiting is enough, each phase's rules are kept."""
    robots = range(len(skeleton.robot_areas))
    robot_legs = [_legs_by_phase(skeleton, task.router, robot) for robot in robots]
    phase_legs = zip(*robot_legs, strict=True)
    return [
        _interleave(skeleton, phase, legs, task, avoid_collisions)
        for phase, legs in zip(skeleton.phases, phase_legs, strict=True)
    ]


def run_of(skeleton: Skeleton, timed: TimedPhases) -> Run:
    prefix = chain.from_iterable(timed[: skeleton.lap_start])
    lap = chain.from_iterable(timed[skeleton.lap_start :])
    return without_repeats(prefix, lap)


def _legs_by_phase(skeleton: Skeleton, router: Router, robot: RobotIndex) -> list[list[str]]:
    """One robot's cells in each phase.

    Its route has one leg for all neighbouring phases with the same area. The robot walks that leg
    in the first interval among them, and stands still in the others.
    """
    areas = skeleton.robot_areas[robot]
    lap_start = skeleton.lap_start

    def area_and_part(phase: PhaseIndex) -> tuple[Area, bool]:
        return areas[phase], phase < lap_start

    route = router.route(robot, skeleton.itineraries[robot])
    groups = groupby(range(len(areas)), key=area_and_part)
    legs = []
    for leg, (_, group) in zip(route, groups, strict=True):
        phases = list(group)
        intervals = (phase for phase in phases if not skeleton.phases[phase].instant)
        moving = next(intervals, phases[0])
        for phase in phases:
            if phase < moving:
                legs.append(leg[:1])
            elif phase == moving:
                legs.append(leg)
            else:
                legs.append(leg[-1:])
    return legs


def keeps_rules(skeleton: Skeleton, phase: Phase, cells: Cells) -> bool:
    """Whether the row satisfies the phase's undecided formulas that speak of the present alone."""
    truth = Evaluator(1, 0, lambda atom: skeleton.normalized.mission.holds(atom, cells))
    return all(is_temporal(formula) or truth.holds(formula) for formula in phase.undecided)


def _interleave(
    skeleton: Skeleton, phase: Phase, legs: Sequence[list[str]], task: Task, avoid_collisions: bool
) -> list[Cells]:
    """The rows of one phase. The robots' moves are fitted in, one robot after another."""
    if not avoid_collisions and all(map(is_temporal, phase.undecided)):
        return side_by_side(list(legs))
    rows = [tuple(leg[0] for leg in legs)]
    untimed = [robot for robot, leg in enumerate(legs) if len(leg) > 1]

    def collides(cells: Cells, robot: RobotIndex) -> bool:
        for other, cell in enumerate(cells):
            # Robots that are still to be timed will get out of the way by themselves.
            if other == robot or other in untimed:
                continue
            if cell in task.kept_out(robot, cells[robot], other):
                return True
        return False

    def is_allowed(cells: Cells, robot: RobotIndex) -> bool:
        task.router.spend(work.ROW_CHECK)
        if avoid_collisions and collides(cells, robot):
            return False
        return keeps_rules(skeleton, phase, cells)

    while untimed:
        for robot in untimed:
            merged = merge_leg(rows, robot, legs[robot], is_allowed)
            if merged:
                break
        else:  # nobody fits, so the first goes regardless
            robot = untimed[0]
            merged = merge_leg(rows, robot, legs[robot], lambda cells, robot: True)
        rows = merged
        untimed.remove(robot)
    return rows


def merge_leg(
    rows: list[Cells],
    robot: RobotIndex,
    leg: list[str],
    is_allowed: Callable[[Cells, RobotIndex], bool],
) -> list[Cells]:
    """The rows with the robot's moves among the others', or no rows if they do not fit.

    This is a depth-first search of the coordination diagram: a grid whose axes are the others'
    progress and the robot's. They move in the same step only where either could go first.
    """

    def cells_at(row: RowIndex, moves: MoveCount) -> Cells:
        return with_cell(rows[row], robot, leg[moves])

    @cache
    def is_free(row: RowIndex, moves: MoveCount) -> bool:
        return row < len(rows) and moves < len(leg) and is_allowed(cells_at(row, moves), robot)

    def successors(row: RowIndex, moves: MoveCount) -> list[_Progress]:
        found = []
        if is_free(row, moves + 1):
            found.append((row, moves + 1))
        if is_free(row + 1, moves):
            found.append((row + 1, moves))
        if len(found) == 2 and is_free(row + 1, moves + 1):
            found.insert(0, (row + 1, moves + 1))
        return found

    goal = len(rows) - 1, len(leg) - 1
    path: list[_Progress] = [(0, 0)]
    seen: set[_Progress] = set()
    while path and path[-1] != goal:
        row, moves = path[-1]
        for following in successors(row, moves):
            if following not in seen:
                seen.add(following)
                path.append(following)
                break
        else:
            path.pop()
    return [cells_at(row, moves) for row, moves in path]
