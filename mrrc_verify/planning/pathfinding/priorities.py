"""First paths for robots with bodies, which PIBT cannot push, by prioritized planning.

Robots are planned one after another. Each keeps clear of those before it, and for a while of the
others' starts. A robot that finds no way goes first in the next attempt. Meetings and ordered
errands get a generous timetable.
"""

from random import Random

from mrrc_verify.base.deadline import Deadline
from mrrc_verify.planning.numbering import ErrandIndex
from mrrc_verify.planning.pathfinding.astar import cheapest_path
from mrrc_verify.planning.pathfinding.instance import Course, FleetPaths, Instance, Path
from mrrc_verify.planning.pathfinding.reservations import Reservations
from mrrc_verify.planning.pathfinding.time_sets import ALWAYS, TimeStep, only
from mrrc_verify.planning.work import PER_SECOND
from mrrc_verify.problem.numbering import RobotIndex

_MOST_ATTEMPTS = 200
_SHUFFLE_EVERY = 4  # attempts, since a few robots could otherwise take turns at failing
_LEAST_SLACK = 1.5  # the factor by which a timetable is slower than the shortest ways
_SLACK_GROWS_FOR = 20  # attempts, each of which allows half a unit more
_START_DIVISORS = 3, 12  # starts stay reserved for up to the horizon, divided by one of these
_SPARE_STEPS_PER_STAGE = 6  # for getting out of the way
_SPARE_STEPS_PER_ROBOT = 4  # that the horizon has on top


class PrioritizedPlanning:
    def __init__(self, instance: Instance, table: Reservations, deadline: Deadline) -> None:
        """The table must be empty, and is left empty."""
        self._instance = instance
        self._courses = instance.courses
        self._table = table
        self._deadline = deadline
        self._random = Random(0)
        self._attempts = 0
        self._order = instance.longest_first()
        self._stage_steps = [_steps_per_stage(course) for course in instance.courses]
        self._coupled = _coupled_errands(instance)

    @property
    def exhausted(self) -> bool:
        return self._attempts >= _MOST_ATTEMPTS

    def advance(self, effort: float, stuck: bool) -> FleetPaths | None:
        """Try on for about `effort` seconds' worth. Unlike LaCAM, it has no use for `stuck`."""
        work_limit = self._table.work + effort * PER_SECOND
        while self._table.work < work_limit and not self.exhausted:
            self._attempts += 1
            found = self._attempt()
            if found is not None:
                return found
        return None

    def _attempt(self) -> FleetPaths | None:
        table = self._table
        most_slack = 2 + min(self._attempts, _SLACK_GROWS_FOR) / 2
        due, horizon = self._timetable(self._random.uniform(_LEAST_SLACK, most_slack))
        reserved = self._reserve_starts(horizon)
        errand_times = dict(due)
        failed = None
        for robot in self._order:
            self._deadline.check()
            table.remove(robot, reserved.pop(robot))
            errands = self._courses[robot].errands
            windows = [only(due[errand]) if errand in due else ALWAYS for errand in errands]
            found = cheapest_path(table, robot, windows, horizon)
            if found is None:
                failed = robot
                break
            errand_times.update(zip(errands, found.errand_times, strict=True))
            reserved[robot] = found.path
            table.add(robot, found.path)
        for robot in self._order:
            if robot != failed:
                table.remove(robot, reserved[robot])
        if failed is not None:
            self._put_first(failed)
            return None
        return FleetPaths([reserved[robot] for robot in range(len(self._courses))], errand_times)

    def _reserve_starts(self, horizon: TimeStep) -> dict[RobotIndex, Path]:
        # At first each robot keeps its start for good, which is enough if there is room to pass.
        until = None
        if self._attempts > 1:
            longest = horizon // self._random.choice(_START_DIVISORS)
            until = self._random.randint(0, longest)
        paths = {robot: [course.start] for robot, course in enumerate(self._courses)}
        for robot, path in paths.items():
            self._table.add(robot, path, until)
        return paths

    def _put_first(self, robot: RobotIndex) -> None:
        if self._attempts % _SHUFFLE_EVERY == 0:
            self._random.shuffle(self._order)
        self._order.remove(robot)
        self._order.insert(0, robot)

    def _timetable(self, slack: float) -> tuple[dict[ErrandIndex, TimeStep], TimeStep]:
        """When each coupled errand is due, and when all robots must have arrived."""
        instance = self._instance
        due: dict[ErrandIndex, TimeStep] = {}
        ready = [0] * len(self._courses)  # when each robot has done its errands so far
        for errand in instance.order:
            times = [due[earlier] for earlier in instance.predecessors[errand]]
            for robot, stage in instance.participants[errand]:
                times.append(ready[robot] + round(slack * self._stage_steps[robot][stage]))
            due[errand] = max(times)
            for robot, _ in instance.participants[errand]:
                ready[robot] = due[errand]
        last_stages = [round(2 * slack * steps[-1]) for steps in self._stage_steps]
        last_arrival = max(time + steps for time, steps in zip(ready, last_stages, strict=True))
        horizon = last_arrival + _SPARE_STEPS_PER_ROBOT * len(self._courses)
        return {errand: due[errand] for errand in self._coupled}, horizon


def _coupled_errands(instance: Instance) -> list[ErrandIndex]:
    """The meetings, and the errands that must precede or follow another."""
    coupled = set()
    for errand in instance.order:
        predecessors = instance.predecessors[errand]
        if len(instance.participants[errand]) > 1 or predecessors:
            coupled.add(errand)
            coupled.update(predecessors)
    return sorted(coupled)


def _steps_per_stage(course: Course) -> list[int]:
    """About how many time steps each stage takes."""
    cell = course.start
    counts = []
    for stage in course.stages:
        steps = _SPARE_STEPS_PER_STAGE
        while next_cells := course.best_next_cells(stage, cell):
            cell = next_cells[0]
            steps += 1
        counts.append(steps)
    return counts
