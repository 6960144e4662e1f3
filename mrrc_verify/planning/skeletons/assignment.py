"""A lower bound from assigning robots to the regions that an instant still needs filled.

It takes a skeleton, and gives its first vacancy with what each robot would add to the cost.
Disjoint regions take different robots, so no run undercuts the cheapest assignment of detours.
"""

import math
from bisect import bisect_left
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from mrrc_verify.formula import Count
from mrrc_verify.planning.precision import EXACT_BELOW, TOLERANCE
from mrrc_verify.planning.router import Itinerary, Router
from mrrc_verify.planning.skeletons.skeleton import Skeleton
from mrrc_verify.planning.terrain import Costs


class Vacancy(NamedTuple):
    """A region that lacks a robot in a phase, and who could fill it."""

    phase: int
    region: str
    extra: list[tuple[float, int]]
    """For each robot that could, a bound on what all the phase's vacancies then add to the cost."""


def unplaced(skeleton: Skeleton, phase: int, count: Count) -> list[int]:
    """The robots that the skeleton does not yet confine to the region."""
    words, area = skeleton.words, skeleton.words.area(count.region)
    return [
        r for r, own in enumerate(skeleton.phases[phase].areas) if not words.areas.within(own, area)
    ]


def first_vacancy(skeleton: Skeleton, router: Router, jointly: bool, timed: bool) -> Vacancy | None:
    """The first vacancy of an instant. `jointly` bounds the instant's other vacancies too.

    With `timed`, the cost is that of the longest route, and otherwise that of all.
    """
    words, team = skeleton.words, len(router.open_to)
    for number, phase in enumerate(skeleton.phases):
        regions: list[str] = []
        rows: list[Costs] = []
        for count in phase.open if phase.instant else ():
            if not isinstance(count, Count):
                continue
            free, area = unplaced(skeleton, number, count), words.area(count.region)
            # Only regions without a common cell are sure to take different robots.
            apart = all(
                words.areas.meet(area, words.area(r)) == words.areas.nowhere for r in regions
            )
            if (lacking := count.bound - (team - len(free))) > 0 and apart:
                regions.append(count.region)
                rows += [_detours(skeleton, router, number, count, free)] * lacking
        if rows:
            rows = rows if jointly else rows[:1]
            if timed:
                own = np.array([router.best(*each)[0] for each in enumerate(skeleton.itineraries)])
                excess = [np.maximum(0, own + row - own.max()) for row in rows]
                (whole, chosen), rest, rows = _bottleneck(rows, excess), 0.0, excess
            else:
                (whole, chosen), (rest, _) = _assign(rows), _assign(rows[1:])
            able = sorted(np.flatnonzero(rows[0] < math.inf).tolist(), key=lambda r: r != chosen)
            extra = [(max(whole, rows[0][r] + rest), r) for r in able if whole < math.inf]
            return Vacancy(number, regions[0], extra)
    return None


def _detours(
    skeleton: Skeleton, router: Router, phase: int, count: Count, robots: list[int]
) -> Costs:
    """What it adds to each robot's own cost to be in the region in this phase."""
    words, costs = skeleton.words, np.full(len(router.open_to), math.inf)
    router.spend(len(robots) * (8 + len(skeleton.phases) / 2))
    for robot in robots:
        column = skeleton.columns[robot]
        narrowed = words.areas.meet(column[phase], words.area(count.region))
        if narrowed != words.areas.nowhere:
            detour = Itinerary.of((*column[:phase], narrowed, *column[phase + 1 :]), skeleton.loop)
            costs[robot] = (
                router.best(robot, detour)[0] - router.best(robot, skeleton.itineraries[robot])[0]
            )
    return costs


def _assign(rows: list[Costs]) -> tuple[float, int]:
    """The least cost of giving each row its own robot, and the first row's robot."""
    if not rows or len(rows) > len(rows[0]):
        return math.inf if rows else 0.0, -1
    matrix = np.array(rows)
    try:
        chosen = linear_sum_assignment(matrix)
    except ValueError:  # no assignment is finite
        return math.inf, -1
    least = float(matrix[chosen].sum())
    if 4 * least >= EXACT_BELOW:  # the solver's own sums are a few times as large, and may round
        least *= 1 - TOLERANCE
    return least, int(chosen[1][0])


def _bottleneck(rows: list[Costs], excess: list[Costs]) -> tuple[float, int]:
    """The least greatest excess of an assignment, and the first row's robot in a cheap one."""

    def below(limit: float) -> tuple[float, int]:
        return _assign(list(np.where(np.array(excess) <= limit, rows, math.inf)))

    limits = [*np.unique(excess).tolist(), math.inf]
    least = bisect_left(limits, True, hi=len(limits) - 1, key=lambda x: below(x)[0] < math.inf)
    return limits[least], below(limits[least])[1]
