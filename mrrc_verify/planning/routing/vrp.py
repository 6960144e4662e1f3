"""Hands the routes to PyVRP, whose local search is far faster than ruin and recreate in Python.

A need is a client, or a group of clients of which one is served. What PyVRP cannot express is held
as it is: the order of meetings and ordered errands, by time windows; and the cell at which each lap
starts, as its depot.
"""

import math
import warnings
from collections.abc import Callable
from importlib.util import find_spec
from itertools import count
from typing import Any

import numpy as np

from mrrc_verify.planning.errands import When
from mrrc_verify.planning.routing.routes import Judge, Routes

_MOST_ENTRIES = 10_000_000  # of the distance matrices, for the sake of memory
_LEG = 100  # PyVRP counts in integers; a mean leg gets about so many
_TINY = 1e-250  # routes count as at least so long, so that no scaled distance overflows
_NEVER = 10**9  # the length of a way that does not exist
_SLOT = 1000  # of time, for one errand of the order
_ITERATIONS_A_SECOND = 3500  # if routes are short


def can_solve(judge: Judge) -> bool:
    """PyVRP needs Python 3.11."""
    size = len(judge.table.fleets) * len(judge.table.places) ** 2
    return size <= _MOST_ENTRIES and find_spec("pyvrp") is not None


def solved(judge: Judge, routes: Routes, lapped: bool, effort: float, seed: int) -> Routes:
    """The routes with other prefixes, or other laps. They may be no cheaper, or even invalid."""
    import pyvrp

    table, task, routes = judge.table, judge.table.task, judge.turned(routes)
    schedule, moves = judge.schedule(routes), judge.price(routes).moves
    assert schedule is not None
    stops = [
        s for s in range(table.team, len(table.places)) if judge.lapped[judge.event[s]] == lapped
    ]
    robots = [
        robot
        for robot, prefix in enumerate(routes[: table.team])
        if not (lapped and prefix and table.when[prefix[-1]] is When.FOR_GOOD)
    ]
    lines = [robot + lapped * table.team for robot in robots]
    depots = [
        (routes[line][:1] or routes[r][-1:] or [r])[0] if lapped else r
        for r, line in zip(robots, lines, strict=True)
    ]
    scale = _LEG * len(table.stops) / (max(moves, _TINY) if moves else 1)
    end = len(table.places)
    limit = {}
    if task.timed:
        limit["max_distance"] = max(0, math.ceil(judge.spans(schedule)[lapped] * scale * 0.99) - 1)
    fleet = {robot: number for number, each in enumerate(table.fleets) for robot in each}
    clients, groups = _clients(pyvrp, judge, stops, schedule.order)
    data = pyvrp.ProblemData(
        [pyvrp.Location(0, 0) for _ in range(end + 1)],
        clients,
        [pyvrp.Depot(place) for place in (*depots, end)],
        [
            pyvrp.VehicleType(1, [], n, n if lapped else len(robots), profile=fleet[robot], **limit)
            for n, robot in enumerate(robots)
        ],
        [_distances(judge, min(each), scale) for each in table.fleets],
        [np.zeros((end + 1, end + 1), np.int64)] * len(table.fleets),
        groups,
    )
    client = {stop: number for number, stop in enumerate(stops)}
    given = [
        pyvrp.Route(data, [client[stop] for stop in routes[line]], n)
        for n, line in enumerate(lines)
        if routes[line]
    ]
    done = _stopping(judge, effort * _ITERATIONS_A_SECOND / (1 + max(map(len, routes)) / 40))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of penalties, when no quicker routes exist
        found = pyvrp.solve(data, done, seed, False, initial_solution=pyvrp.Solution(data, given))
    routes = [[] if line in lines else route for line, route in enumerate(routes)]
    for route in found.best.routes():
        routes[lines[route.vehicle_type()]] = [stops[a.idx] for a in route if a.is_client()]
    return routes


def _clients(pyvrp: Any, judge: Judge, stops: list[int], order: list[int]) -> tuple[Any, Any]:
    """No way takes any time, and service takes a slot. So a robot meets one need of an errand."""
    table, slot = judge.table, {event: n * _SLOT for n, event in enumerate(order)}
    last = len(order) * _SLOT
    clients, groups = [], dict[int, list[int]]()
    for number, stop in enumerate(stops):
        window: dict[str, Any] = {"tw_late": last}
        if judge.coupled[stop] or table.when[stop] is When.FOR_GOOD:
            time = slot[judge.event[stop]] if judge.coupled[stop] else last
            window = {"tw_early": time, "tw_late": time, "service_duration": _SLOT}
        if len(table.stops[need := table.places[stop].need]) > 1:
            groups.setdefault(need, []).append(number)
            window |= {"required": False, "group": len(groups) - 1}
        clients.append(pyvrp.Client(stop, **window))
    return clients, [pyvrp.ClientGroup(members) for members in groups.values()]


def _distances(judge: Judge, robot: int, scale: float) -> Any:
    """Between all places, and one more at which a prefix ends for nothing."""
    table = judge.table
    matrix = np.array([table.rows[robot](place) for place in range(len(table.places))]) * scale
    matrix[:, table.team :][:, [robot not in p.robots for p in table.places[table.team :]]] = _NEVER
    np.fill_diagonal(matrix, 0)
    return np.pad(np.minimum(matrix, _NEVER).round().astype(np.int64), (0, 1))


def _stopping(judge: Judge, iterations: float) -> Callable[[int], bool]:
    counter, deadline = count(), judge.table.task.soon
    return lambda _: next(counter) >= iterations or deadline.passed
