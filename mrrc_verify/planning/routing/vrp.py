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
from numpy.typing import NDArray

from mrrc_verify.base.deadline import Deadline
from mrrc_verify.planning.numbering import NeedIndex
from mrrc_verify.planning.routing.evaluation import RouteEvaluator
from mrrc_verify.planning.routing.routes import Routes
from mrrc_verify.planning.routing.table import DistanceTable, PlaceIndex
from mrrc_verify.problem.numbering import RobotIndex

_MOST_ENTRIES = 10_000_000  # of the distance matrices, for the sake of memory
_MEAN_LEG = 100  # PyVRP counts in integers; distances are scaled to make a mean leg so long
_TINY = 1e-250  # routes count as at least so long, so that no scaled distance overflows
_NO_WAY = 10**9  # the length of a way that does not exist
_SLOT = 1000  # of PyVRP's time, for one event of the order
_TARGET_SHARE = 0.99  # of the present time, within which each route must stay
_ITERATIONS_PER_SECOND = 3500  # if routes are short
_SLOW_ROUTE = 40  # stops in the longest route, at which an iteration takes twice as long


def can_solve(table: DistanceTable) -> bool:
    """Whether the problem fits into memory, and PyVRP is there. It needs Python 3.11."""
    entries = len(table.fleets) * len(table.places) ** 2
    return entries <= _MOST_ENTRIES and find_spec("pyvrp") is not None


def solved(
    evaluator: RouteEvaluator, routes: Routes, in_lap: bool, effort: float, seed: int
) -> Routes:
    """The routes with other laps, or else other prefixes. They may be no cheaper, or invalid."""
    import pyvrp

    routes = evaluator.with_laps_rotated(routes)
    model = _PyVrpModel(pyvrp, evaluator, routes, in_lap)
    data = model.problem_data()
    longest = max(map(len, routes.prefixes + routes.laps))
    iterations = effort * _ITERATIONS_PER_SECOND / (1 + longest / _SLOW_ROUTE)
    should_stop = _stopping_criterion(iterations, evaluator.table.task.search_deadline)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of penalties, when no quicker routes exist
        initial = model.initial_solution(data)
        result = pyvrp.solve(data, should_stop, seed, collect_stats=False, initial_solution=initial)
    return model.routes_of(result.best)


class _PyVrpModel:
    """The prefixes or the laps in PyVRP's terms. Each robot is a vehicle type with its own depot.

    The locations are the table's places, and one more at which a prefix ends at no cost.
    """

    def __init__(self, pyvrp: Any, evaluator: RouteEvaluator, routes: Routes, in_lap: bool) -> None:
        self._pyvrp = pyvrp
        self._table = table = evaluator.table
        self._events = evaluator.events
        self._routes = routes
        self._in_lap = in_lap
        schedule = evaluator.events.schedule(routes)
        assert schedule is not None
        self._schedule = schedule
        self._stops = [stop for stop in table.stops if table.in_lap[stop] == in_lap]
        """The stop of each client."""
        self._robots = list(range(table.team_size))
        """The robot of each vehicle type."""
        if in_lap:
            stays = evaluator.stays_for_good
            self._robots = [robot for robot in self._robots if not stays(routes.prefixes[robot])]
        distance = evaluator.cost(routes).distance
        self._scale = _MEAN_LEG * len(table.stops_of) / (max(distance, _TINY) if distance else 1)

    def problem_data(self) -> Any:
        pyvrp, table = self._pyvrp, self._table
        open_end = len(table.places)
        size = open_end + 1
        locations = [pyvrp.Location(0, 0) for _ in range(size)]
        clients, groups = self._clients_and_groups()
        depots = [pyvrp.Depot(self._depot(robot)) for robot in self._robots]
        depots.append(pyvrp.Depot(open_end))
        vehicles = self._vehicle_types()
        distances = [self._distance_matrix(min(fleet)) for fleet in table.fleets]
        durations = [np.zeros((size, size), np.int64)] * len(table.fleets)
        return pyvrp.ProblemData(locations, clients, depots, vehicles, distances, durations, groups)

    def initial_solution(self, data: Any) -> Any:
        client_of = {stop: client for client, stop in enumerate(self._stops)}
        given = []
        for vehicle, robot in enumerate(self._robots):
            clients = [client_of[stop] for stop in self._routes.part(self._in_lap)[robot]]
            if clients:
                given.append(self._pyvrp.Route(data, clients, vehicle))
        return self._pyvrp.Solution(data, given)

    def routes_of(self, solution: Any) -> Routes:
        routes = Routes(list(self._routes.prefixes), list(self._routes.laps))
        part = routes.part(self._in_lap)
        for robot in self._robots:
            part[robot] = []
        for route in solution.routes():
            robot = self._robots[route.vehicle_type()]
            part[robot] = [self._stops[visit.idx] for visit in route if visit.is_client()]
        return routes

    def _depot(self, robot: RobotIndex) -> PlaceIndex:
        if not self._in_lap:
            return robot
        lap = self._routes.laps[robot]
        return lap[0] if lap else self._routes.end_of_prefix(robot)

    def _vehicle_types(self) -> list[Any]:
        """Under `objective: time`, each route must be quicker than the team now is."""
        table = self._table
        fleet_of = {robot: index for index, fleet in enumerate(table.fleets) for robot in fleet}
        makespan = self._events.makespans(self._schedule).part(self._in_lap)
        open_end_depot = len(self._robots)
        types = []
        for depot, robot in enumerate(self._robots):
            options = {"profile": fleet_of[robot]}
            if table.task.minimizes_time:
                reach = makespan / table.pace(robot) * self._scale * _TARGET_SHARE
                options["max_distance"] = max(0, math.ceil(reach) - 1)
            end_depot = depot if self._in_lap else open_end_depot
            types.append(self._pyvrp.VehicleType(1, [], depot, end_depot, **options))
        return types

    def _clients_and_groups(self) -> tuple[list[Any], list[Any]]:
        rank = {event: position for position, event in enumerate(self._schedule.order)}
        clients = []
        members: dict[NeedIndex, list[int]] = {}
        for client, stop in enumerate(self._stops):
            options = self._time_window(stop, rank[self._events.event_of[stop]])
            need = self._table.places[stop].need
            if len(self._table.stops_of[need]) > 1:
                members.setdefault(need, []).append(client)
                options |= {"required": False, "group": len(members) - 1}
            clients.append(self._pyvrp.Client(stop, **options))
        return clients, [self._pyvrp.ClientGroup(group) for group in members.values()]

    def _time_window(self, stop: PlaceIndex, rank: int) -> dict[str, int]:
        """Holds a coupled stop at its event's rank in the order, and a stop for good at the end.

        No way takes any time, and service takes a slot. So a robot meets one need of an errand.
        """
        end = len(self._schedule.order) * _SLOT
        if self._events.is_coupled[stop]:
            time = rank * _SLOT
        elif self._table.for_good[stop]:
            time = end
        else:
            return {"tw_late": end}
        return {"tw_early": time, "tw_late": time, "service_duration": _SLOT}

    def _distance_matrix(self, robot: RobotIndex) -> NDArray[np.int64]:
        table = self._table
        rows = [table.distances[robot](place) for place in range(len(table.places))]
        matrix = np.array(rows) * self._scale
        forbidden = [stop for stop in table.stops if robot not in table.places[stop].robots]
        matrix[:, forbidden] = _NO_WAY
        np.fill_diagonal(matrix, 0)
        whole = np.minimum(matrix, _NO_WAY).round().astype(np.int64)
        return np.pad(whole, (0, 1))  # zeros for the open end


def _stopping_criterion(iterations: float, deadline: Deadline) -> Callable[[int], bool]:
    counter = count()
    return lambda _best_cost: next(counter) >= iterations or deadline.passed
