"""Makes the task's agenda into runs without collisions. It proves nothing.

The prefix is one path-finding problem, and the lap another, which ends where it starts. A ring
needs a strong moment and many messages, so one is allowed only if nothing is found without.
"""

import math
from collections.abc import Sequence

from mrrc_verify.planning.errands import Agenda
from mrrc_verify.planning.pathfinding.end_cells import end_cells
from mrrc_verify.planning.pathfinding.footprint_reservations import FootprintReservations
from mrrc_verify.planning.pathfinding.instance import CourseBuilder, Instance, Path
from mrrc_verify.planning.pathfinding.lacam import Lacam
from mrrc_verify.planning.pathfinding.priorities import PrioritizedPlanning
from mrrc_verify.planning.pathfinding.refinement import Refinement
from mrrc_verify.planning.pathfinding.reservations import Reservations
from mrrc_verify.planning.retiming import earliest_timing, side_by_side, weak_timing
from mrrc_verify.planning.task import Task
from mrrc_verify.planning.walking import itinerary, needs_on_the_way
from mrrc_verify.planning.work import PER_SECOND
from mrrc_verify.problem.run import Cells, Run, without_repeats
from mrrc_verify.problem.specification import bodies_of

_LARGE_FLEET = 40  # robots; a larger fleet gets more effort, in proportion
_MOST_EFFORT_FACTOR = 3
_WORTHWHILE_SAVING = 0.003  # without a deadline, a round that saves less of the cost is the last


class _PathProblem:
    """The prefix or the lap. First paths go to chosen cells, and later ones to any that will do."""

    def __init__(self, task: Task, fixed_ends: Instance, free_ends: Instance) -> None:
        self._task = task
        self._free_ends = free_ends
        self._bodies = bodies = bodies_of(task.problem)
        self._first_search: Lacam | PrioritizedPlanning
        if bodies and not bodies.are_slim:
            table = FootprintReservations(fixed_ends, bodies)
            self._first_search = PrioritizedPlanning(fixed_ends, table, task.deadline)
        else:
            may_use_rings = not task.settings.weak_only and not bodies
            self._first_search = Lacam(fixed_ends, may_use_rings, task.deadline)
        self.refinement: Refinement | None = None
        """It holds the paths, once there are any."""

    @property
    def exhausted(self) -> bool:
        """Whether the search for first paths has given up."""
        return self.refinement is None and self._first_search.exhausted

    def find_first_paths(self, effort: float, stuck: bool) -> bool:
        """Search on, unless there are paths already. Returns whether there are."""
        if self.refinement is not None:
            return True
        found = self._first_search.advance(effort, stuck)
        if found is None:
            return False
        task = self._task
        self.refinement = Refinement(
            self._free_ends, found, self._table(), task.minimizes_time, task.search_deadline
        )
        return True

    def _table(self) -> Reservations:
        """An empty table with the rules under which the first paths were found."""
        if isinstance(self._first_search, Lacam):
            return Reservations(self._free_ends, self._first_search.uses_rings)
        assert self._bodies is not None
        return FootprintReservations(self._free_ends, self._bodies)


class PathFinding:
    """The planning method. It finds first paths for each new agenda, and then refines them."""

    def __init__(self, task: Task) -> None:
        self._task = task
        self._is_large = len(task.systems) > _LARGE_FLEET
        self._agenda: Agenda | None = None
        self._problems: list[_PathProblem] = []
        """The prefix, and the lap if there is one. Empty if there is nothing to work on."""
        self._has_solution = False
        """Whether the task has accepted a run for this agenda."""
        self._leading_cost = math.inf
        """The cost of the last run with which this method took the lead."""

    def advance(self, effort: float) -> bool:
        """Work on for about `effort` seconds' worth. Returns whether more effort could help."""
        task = self._task
        if task.agenda != self._agenda:
            self._agenda = task.agenda
            self._has_solution = False
            self._problems = _path_problems(task, task.agenda) if task.agenda else []
        if not self._problems:
            task.path_finding_active = self._has_solution
            return False
        stuck = effort >= task.settings.enough_effort
        task.path_finding_active = self._is_large or not stuck
        factor = min(max(1, len(task.systems) / _LARGE_FLEET), _MOST_EFFORT_FACTOR)
        effort *= factor / len(self._problems)

        have_paths = [problem.find_first_paths(effort, stuck) for problem in self._problems]
        if not all(have_paths):
            given_up = [problem for problem in self._problems if problem.exhausted]
            still_searching = have_paths.count(False) - len(given_up)
            task.router.spend(PER_SECOND * effort * still_searching)
            return not given_up

        may_improve = self._refine(effort)
        task.path_finding_active = self._has_solution
        if not may_improve:
            self._problems = []
        return may_improve

    def _refine(self, effort: float) -> bool:
        """Improve the paths, and offer their run. Returns whether more effort could help."""
        task = self._task
        refinements = [problem.refinement for problem in self._problems if problem.refinement]
        if not self._has_solution:
            self._offer(refinements)
        if not self._has_solution:  # the mission asks for more than the errands
            return False
        cost_before = task.cost
        may_improve = [refinement.advance(effort) for refinement in refinements]
        self._offer(refinements)
        rounds_are_slow = self._is_large or bodies_of(task.problem) is not None
        if rounds_are_slow and task.deadline.remaining is None and not task.minimizes_time:
            return any(may_improve) and task.cost < cost_before * (1 - _WORTHWHILE_SAVING)
        return any(may_improve)

    def _offer(self, refinements: Sequence[Refinement]) -> None:
        task = self._task
        run = self._run(refinements)
        if run is None:
            return
        cost_before = task.cost
        # A later run has fewer signals than this method's earlier one of the same cost.
        is_leading = self._leading_cost == cost_before
        if task.offer(run, preferred=is_leading) < math.inf:
            self._has_solution = True
        if task.cost < cost_before:
            self._leading_cost = task.cost

    def _run(self, refinements: Sequence[Refinement]) -> Run | None:
        """The run of the present paths, with each move as early as it may be."""
        task = self._task
        prefix = self._team_cells(refinements[0].paths)
        lap = self._team_cells(refinements[1].paths) if len(refinements) > 1 else prefix[-1:]
        run = without_repeats(prefix, lap)
        if bodies_of(task.problem):  # which cannot follow each other at once
            return weak_timing(task.problem, run, task.deadline)
        return earliest_timing(task.problem, run)

    def _team_cells(self, paths: Sequence[Path]) -> list[Cells]:
        names = self._task.router.areas.cells
        return side_by_side([[names[cell] for cell in path] for path in paths])


def _path_problems(task: Task, agenda: Agenda) -> list[_PathProblem]:
    """The prefix, and the lap if there is one; nothing if the robots find no cells to end in."""
    ends = end_cells(task, agenda)
    if ends is None:
        return []
    areas = task.router.areas
    builder = CourseBuilder(task)
    has_laps = any(agenda.laps)
    to_fixed_ends, to_free_ends, laps = [], [], []
    for robot, system in enumerate(task.systems):
        start = areas.index[system.start]
        needs = needs_on_the_way(task, agenda.prefixes[robot])
        free_end = itinerary(task, agenda, robot).lap[0]
        fixed_end = areas.of([areas.cells[ends[robot]]]) if robot in ends else free_end
        course = builder.course(robot, start, needs, fixed_end)
        to_fixed_ends.append(course)
        if has_laps or fixed_end == free_end:  # a prefix must end where the lap starts
            to_free_ends.append(course)
        else:
            to_free_ends.append(builder.course(robot, start, needs, free_end))
        if has_laps:
            laps.append(builder.course(robot, ends[robot], agenda.laps[robot], fixed_end))

    fixed_ends = Instance(task, to_fixed_ends, agenda.order)
    free_ends = Instance(task, to_free_ends, agenda.order)
    problems = [_PathProblem(task, fixed_ends, free_ends)]
    if has_laps:
        lap = Instance(task, laps, agenda.order)
        problems.append(_PathProblem(task, lap, lap))
    return problems
