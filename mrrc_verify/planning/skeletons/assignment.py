"""A lower bound from assigning robots to the regions that an instant still needs filled.

It takes a skeleton, and gives its first vacancy with what each robot would add to the cost.
Disjoint regions take different robots, so no run undercuts the cheapest assignment of detours.
"""

import math
from bisect import bisect_left
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment

from mrrc_verify.formula import Count
from mrrc_verify.planning import work
from mrrc_verify.planning.numbering import PhaseIndex
from mrrc_verify.planning.precision import EXACT_BELOW, TOLERANCE
from mrrc_verify.planning.router import Itinerary, Router
from mrrc_verify.planning.skeletons.skeleton import Skeleton
from mrrc_verify.planning.task import Task
from mrrc_verify.problem.durations import Durations
from mrrc_verify.problem.numbering import RobotIndex

_RobotCosts: TypeAlias = NDArray[np.float64]
"""For each robot, what it adds by filling one vacancy. That is infinite if it cannot."""

_SOLVER_GROWTH = 4  # the solver's own sums are up to so many times its result, and may round


class Applicant(NamedTuple):
    """A robot that could fill a vacancy."""

    robot: RobotIndex
    extra_cost: float
    """A lower bound on what all the phase's vacancies then add to the cost."""


class Vacancy(NamedTuple):
    """A region that lacks a robot in a phase, and who could fill it."""

    phase: PhaseIndex
    region: str
    applicants: list[Applicant]

    @property
    def least_extra_cost(self) -> float:
        return min((applicant.extra_cost for applicant in self.applicants), default=math.inf)


class _Matching(NamedTuple):
    """The cost of giving each vacancy its own robot, and the robot of the first vacancy."""

    cost: float
    first_robot: RobotIndex | None = None


def route_costs(skeleton: Skeleton, router: Router) -> list[float]:
    """The cost of each robot's cheapest route through the skeleton."""
    itineraries = enumerate(skeleton.itineraries)
    return [router.best(robot, itinerary).cost for robot, itinerary in itineraries]


def route_times(costs: list[float], durations: Durations) -> list[float]:
    """How long each robot takes for a route of its cost, if it never waits."""
    return [durations.of_way(robot, cost) for robot, cost in enumerate(costs)]


def unplaced(skeleton: Skeleton, phase: PhaseIndex, count: Count) -> list[RobotIndex]:
    """The robots that the skeleton does not yet confine to the count's region."""
    region = skeleton.normalized.area(count.region)
    within = skeleton.normalized.areas.within
    areas = skeleton.phases[phase].areas
    return [robot for robot, area in enumerate(areas) if not within(area, region)]


def first_vacancy(skeleton: Skeleton, task: Task) -> Vacancy | None:
    """The first vacancy of an instant. Its bounds allow for the instant's other vacancies too."""
    for index, phase in enumerate(skeleton.phases):
        if not phase.instant or not phase.undecided:
            continue
        regions, detours = _vacancies(skeleton, task.router, index)
        if not regions:
            continue
        if "assignment" in task.settings.without:
            detours = detours[:1]
        if task.minimizes_time:
            costs = route_costs(skeleton, task.router)
            applicants = _applicants_by_time(detours, costs, task.durations)
        else:
            applicants = _applicants_by_weight(detours)
        return Vacancy(index, regions[0], applicants)
    return None


def _vacancies(
    skeleton: Skeleton, router: Router, phase: PhaseIndex
) -> tuple[list[str], list[_RobotCosts]]:
    """Disjoint regions that lack robots, and the detours for each robot that they lack."""
    area_of = skeleton.normalized.area
    are_disjoint = skeleton.normalized.areas.are_disjoint
    regions: list[str] = []
    detours: list[_RobotCosts] = []
    for count in skeleton.phases[phase].undecided:
        if not isinstance(count, Count):
            continue
        free = unplaced(skeleton, phase, count)
        placed = len(router.open_to) - len(free)
        lacking = count.bound - placed
        # Only regions without a common cell are sure to take different robots.
        area = area_of(count.region)
        is_disjoint = all(are_disjoint(area, area_of(region)) for region in regions)
        if lacking > 0 and is_disjoint:
            regions.append(count.region)
            detours += [_detours(skeleton, router, phase, count, free)] * lacking
    return regions, detours


def _detours(
    skeleton: Skeleton, router: Router, phase: PhaseIndex, count: Count, robots: list[RobotIndex]
) -> _RobotCosts:
    """What it adds to each of these robots' own cost to be in the region in this phase."""
    areas = skeleton.normalized.areas
    region = skeleton.normalized.area(count.region)
    detours = np.full(len(router.open_to), math.inf)
    router.spend(work.detours(len(skeleton.phases), len(robots)))
    for robot in robots:
        robot_areas = list(skeleton.robot_areas[robot])
        robot_areas[phase] = areas.intersection(robot_areas[phase], region)
        if robot_areas[phase] == areas.nowhere:
            continue
        with_detour = router.best(robot, Itinerary.of(robot_areas, skeleton.lap_start))
        without_detour = router.best(robot, skeleton.itineraries[robot])
        detours[robot] = with_detour.cost - without_detour.cost
    return detours


def _applicants_by_weight(detours: list[_RobotCosts]) -> list[Applicant]:
    """The cost is the sum of all routes, so the detours add up."""
    matching = _cheapest_matching(detours)
    other_vacancies = _cheapest_matching(detours[1:])
    return _applicants(detours[0] + other_vacancies.cost, detours[0], matching)


def _applicants_by_time(
    detours: list[_RobotCosts], costs: list[float], durations: Durations
) -> list[Applicant]:
    """The cost is the time of the slowest route, so a detour adds only what it takes beyond it."""
    makespan = max(route_times(costs, durations))
    delays = []
    for vacancy_detours in detours:
        longer_costs = (vacancy_detours + costs).tolist()
        times = np.array(route_times(longer_costs, durations))
        delays.append(np.maximum(0, times - makespan))
    return _applicants(delays[0], delays[0], _bottleneck_matching(detours, delays))


def _applicants(bounds: _RobotCosts, first: _RobotCosts, matching: _Matching) -> list[Applicant]:
    """The robots for which the first vacancy's cost is finite, beginning with the matching's."""
    if matching.cost == math.inf:
        return []
    able = np.flatnonzero(first < math.inf).tolist()
    able.sort(key=lambda robot: robot != matching.first_robot)
    return [Applicant(robot, max(matching.cost, bounds[robot])) for robot in able]


def _cheapest_matching(vacancies: list[_RobotCosts]) -> _Matching:
    """The matching with the least sum of costs."""
    if not vacancies:
        return _Matching(0.0)
    if len(vacancies) > len(vacancies[0]):  # there are too few robots
        return _Matching(math.inf)
    matrix = np.array(vacancies)
    try:
        rows, robots = linear_sum_assignment(matrix)
    except ValueError:  # no assignment is finite
        return _Matching(math.inf)
    cost = float(matrix[rows, robots].sum())
    if _SOLVER_GROWTH * cost >= EXACT_BELOW:
        cost *= 1 - TOLERANCE
    return _Matching(cost, int(robots[0]))


def _bottleneck_matching(detours: list[_RobotCosts], delays: list[_RobotCosts]) -> _Matching:
    """The matching whose greatest delay is least, and of those, one with the shortest detours."""

    def cheapest_within(limit: float) -> _Matching:
        return _cheapest_matching(list(np.where(np.array(delays) <= limit, detours, math.inf)))

    def is_feasible(limit: float) -> bool:
        return cheapest_within(limit).cost < math.inf

    limits = np.unique(delays).tolist()
    position = bisect_left(limits, True, key=is_feasible)
    if position == len(limits):
        return _Matching(math.inf)
    least_limit = limits[position]
    return _Matching(least_limit, cheapest_within(least_limit).first_robot)
