"""Cheaper paths, by large-neighbourhood search (Li et al., IJCAI 2021).

It takes a robot that makes a detour, and some that are in its way, and plans them again one after
another. The new paths stay unless they cost more.
"""

import math
from collections.abc import Sequence
from itertools import cycle
from random import Random

from mrrc_verify.base.deadline import Deadline
from mrrc_verify.planning.numbering import ErrandIndex
from mrrc_verify.planning.pathfinding.astar import ANY_COST, cheapest_path
from mrrc_verify.planning.pathfinding.instance import NO_ERRAND, FleetPaths, Instance, Path
from mrrc_verify.planning.pathfinding.reservations import Reservations
from mrrc_verify.planning.pathfinding.time_sets import (
    ALWAYS,
    TimeSet,
    TimeStep,
    between,
    only,
    since,
    up_to,
)
from mrrc_verify.planning.work import PER_SECOND
from mrrc_verify.problem.numbering import RobotIndex

_NEIGHBOURHOOD_SIZES = 1, 2, 2, 3, 4, 6, 8  # in robots; each neighbourhood draws one
_PLANNED_FIRST_RATE = 0.7  # how often the chosen robot is sure to go first in its neighbourhood
_HASTEN_RATE = 0.5  # under `objective: time`, how often a last robot is chosen over a detour
_HORIZON_FACTOR = 1.5  # how much longer than the first paths the robots may take, to save moves
_CLOSING_SWEEPS = 3  # of each round, which share half as much work as its search
_ROUNDING = 1e-9  # relative; by which two sums for one path may differ

_WORK_PER_ITERATION = 30
_WORK_PER_ROBOT = 0.5
_WORK_PER_CELL = 3
_WORK_PER_STAY = 0.2


class Refinement:
    def __init__(
        self,
        instance: Instance,
        first: FleetPaths,
        table: Reservations,
        timed: bool,
        deadline: Deadline,
    ) -> None:
        """The table must be empty. With `timed`, the fleet is also made to finish sooner."""
        self._instance = instance
        self._courses = instance.courses
        self._table = table
        self._timed = timed
        self._deadline = deadline
        self._random = Random(0)
        self.paths = list(first.paths)
        self._errand_times = dict(first.errand_times)
        self._costs = [c.cost(path) for c, path in zip(self._courses, self.paths, strict=True)]
        self._least_costs = [course.least_cost for course in self._courses]
        for robot, path in enumerate(self.paths):
            table.add(robot, path)
        self._untimed_horizon = math.ceil(self._makespan() * _HORIZON_FACTOR)
        self._successors: dict[ErrandIndex, list[ErrandIndex]] = {}
        for errand in instance.participants:
            for earlier in instance.predecessors[errand]:
                self._successors.setdefault(earlier, []).append(errand)
        self._sweep_order = cycle(range(len(self.paths)))
        self._is_first_round = True

    def advance(self, effort: float) -> bool:
        """Returns whether some robot still makes a detour, or might arrive sooner."""
        work = effort * PER_SECOND
        work_limit = self._table.work + work
        if self._is_first_round:
            self._is_first_round = False
            self._sweep(2 * work)
        may_improve = True
        while may_improve and self._may_go_on(work_limit):
            may_improve = self._improve_one_neighbourhood()
        for _ in range(_CLOSING_SWEEPS):
            self._sweep(work / (2 * _CLOSING_SWEEPS))
        return may_improve

    def _may_go_on(self, work_limit: float) -> bool:
        return self._table.work < work_limit and not self._deadline.passed

    def _makespan(self) -> TimeStep:
        last_move = max(map(len, self.paths)) - 1
        last_errand = max(self._errand_times.values(), default=0)
        return max(last_move, last_errand)

    def _horizon(self) -> TimeStep:
        """The time by which new paths must end."""
        return self._makespan() if self._timed else self._untimed_horizon

    def _sweep(self, work: float) -> None:
        """Plan each robot again alone, which also settles ties in favour of fewer signals."""
        work_limit = self._table.work + work
        horizon = self._horizon()
        for _ in self.paths:
            if not self._may_go_on(work_limit):
                return
            group = [next(self._sweep_order)]
            self._replan(group, horizon, self._detour_of(group))

    def _improve_one_neighbourhood(self) -> bool:
        """Returns whether there was anything to improve."""
        random = self._random
        robots = range(len(self.paths))
        horizon = self._horizon()
        self._table.work += _WORK_PER_ITERATION + _WORK_PER_ROBOT * len(robots)
        pairs = zip(self._costs, self._least_costs, strict=True)
        detours = [max(0.0, cost - least * (1 + _ROUNDING)) for cost, least in pairs]
        has_detours = any(detours)
        last_robots = []
        if self._timed and horizon > 0:
            last_robots = [robot for robot in robots if len(self.paths[robot]) > horizon]
        if last_robots and (not has_detours or random.random() < _HASTEN_RATE):
            group = self._neighbourhood(random.choice(last_robots))
            self._replan(group, horizon - 1, ANY_COST)
            return True
        if has_detours:
            [robot] = random.choices(robots, weights=detours)
            group = self._neighbourhood(robot)
            self._replan(group, horizon, self._detour_of(group))
        return has_detours

    def _detour_of(self, group: Sequence[RobotIndex]) -> float:
        """How much these robots' paths cost above their shortest ways, rounded up."""
        return sum(self._costs[r] * (1 + _ROUNDING) - self._least_costs[r] for r in group)

    def _neighbourhood(self, robot: RobotIndex) -> list[RobotIndex]:
        """The robot and some that are in its way, in the order in which to plan them."""
        random = self._random
        size = random.choice(_NEIGHBOURHOOD_SIZES)
        time = random.randrange(len(self.paths[robot]))
        if random.randrange(2) == 0:  # half of the walks set out from the start
            time = 0
        blockers = self._blockers(robot, time)
        group = random.sample(blockers, min(len(blockers), size - 1))
        if random.random() < _PLANNED_FIRST_RATE:
            group.insert(0, robot)
        else:
            group.insert(random.randint(0, len(group)), robot)
        return group

    def _blockers(self, robot: RobotIndex, time: TimeStep) -> list[RobotIndex]:
        """The others that the robot would meet, if it took a random shortest way from this time."""
        table = self._table
        course = self._courses[robot]
        cell = self.paths[robot][time]
        met: list[RobotIndex] = []
        for stage in course.stages:
            if stage.errand != NO_ERRAND and self._errand_times[stage.errand] < time:
                continue
            while next_cells := course.best_next_cells(stage, cell):
                cell = self._random.choice(next_cells)
                time += 1
                about_then = between(time - 1, time + 1)
                stays = table.in_the_way(robot, cell)
                met += [other for other, times in stays.items() if times & about_then]
                table.work += _WORK_PER_CELL + _WORK_PER_STAY * len(stays)
        # It can only stay once the others have passed.
        stays = table.in_the_way(robot, cell)
        met += [other for other, times in stays.items() if times & since(time)]
        return [other for other in dict.fromkeys(met) if other != robot]

    def _replan(self, group: Sequence[RobotIndex], horizon: TimeStep, allowance: float) -> None:
        """Plan the robots in turn, with detours of at most `allowance` in all. It may fail."""
        table = self._table
        for robot in group:
            table.remove(robot, self.paths[robot])
        errand_times = dict(self._errand_times)
        new_paths: dict[RobotIndex, Path] = {}
        new_costs: dict[RobotIndex, float] = {}
        for robot in group:
            course = self._courses[robot]
            errands = course.errands
            least_cost = self._least_costs[robot]
            windows = [self._window(errand, robot, errand_times) for errand in errands]
            found = cheapest_path(table, robot, windows, horizon, least_cost + allowance)
            if found is None:
                self._restore(group, new_paths)
                return
            new_paths[robot] = found.path
            new_costs[robot] = course.cost(found.path)
            errand_times.update(zip(errands, found.errand_times, strict=True))
            allowance -= new_costs[robot] - least_cost
            table.add(robot, found.path)
        self._errand_times = errand_times
        for robot in group:
            self.paths[robot] = new_paths[robot]
            self._costs[robot] = new_costs[robot]

    def _restore(self, group: Sequence[RobotIndex], new_paths: dict[RobotIndex, Path]) -> None:
        """Put the group's old paths back into the table."""
        for robot, path in new_paths.items():
            self._table.remove(robot, path)
        for robot in group:
            self._table.add(robot, self.paths[robot])

    def _window(
        self, errand: ErrandIndex, robot: RobotIndex, errand_times: dict[ErrandIndex, TimeStep]
    ) -> TimeSet:
        """When the robot may do the errand, if the others keep their times."""
        if not self._does_alone(robot, errand):
            return only(errand_times[errand])
        window = ALWAYS
        for earlier in self._instance.predecessors[errand]:
            if not self._does_alone(robot, earlier):
                window &= since(errand_times[earlier])
        for later in self._successors.get(errand, ()):
            if not self._does_alone(robot, later):
                window &= up_to(errand_times[later])
        return window

    def _does_alone(self, robot: RobotIndex, errand: ErrandIndex) -> bool:
        participants = self._instance.participants[errand]
        return len(participants) == 1 and participants[0].robot == robot
