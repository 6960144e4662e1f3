"""Decides which robot does which errands, and in which order.

It offers the task the run of each better agenda, and leaves the agenda to other methods if that run
is no solution. Every run does the errands, so a bound on doing them is a bound on the mission.
"""

import math
from functools import cached_property

from mrrc_verify.planning.errands import When
from mrrc_verify.planning.routing import vrp
from mrrc_verify.planning.routing.evaluation import INFEASIBLE, RouteEvaluator
from mrrc_verify.planning.routing.relaxation import Relaxation
from mrrc_verify.planning.routing.routes import Routes
from mrrc_verify.planning.routing.ruin_and_recreate import RuinAndRecreate
from mrrc_verify.planning.routing.table import DistanceTable, PlaceIndex
from mrrc_verify.planning.task import Task
from mrrc_verify.planning.walking import run_of_agenda

_SEARCH_STOPS = 1200  # more stops follow the regions' shapes better, but take longer
_RELAXATION_STOPS = 1000
_EFFORT_PER_PAIR = 0.002  # of needs, in one round; a longer search of so few finds nothing new
_LAST_ROUND_FACTOR = 4  # a round that is offered so many times that effort is the last to search
_FEWEST_NEEDS_FOR_PYVRP = 10


class Routing:
    """The planning method. Each round raises the lower bound, and then improves the routes."""

    def __init__(self, task: Task) -> None:
        self._task = task
        self._best: Routes | None = None
        self._best_cost = INFEASIBLE
        self._offered_cost = INFEASIBLE
        self._rounds = 0

    @cached_property
    def _table(self) -> DistanceTable:
        return DistanceTable(self._task, _SEARCH_STOPS)

    @cached_property
    def _evaluator(self) -> RouteEvaluator:
        return RouteEvaluator(self._table)

    @cached_property
    def _local_search(self) -> RuinAndRecreate:
        return RuinAndRecreate(self._evaluator)

    @cached_property
    def _relaxation(self) -> Relaxation:
        table = DistanceTable(self._task, _RELAXATION_STOPS, by_fleet=True)
        return Relaxation(table, self._best_cost.distance)

    def advance(self, effort: float) -> bool:
        """Work on for about `effort` seconds' worth. Returns whether more effort could help."""
        if self._rounds == 0:
            if not all(self._table.stops_of):  # some need has no cell
                return False
            self._keep_if_better(self._local_search.first_routes())
            self._offer()
        self._rounds += 1
        if self._best is None:
            return False
        bound_may_rise = self._raise_bound(effort)
        useful_effort = _EFFORT_PER_PAIR * len(self._task.errands.needs) ** 2
        if not self._is_optimal():
            self._improve(min(effort, useful_effort))
        self._offer()
        if bound_may_rise:
            return True
        return effort < _LAST_ROUND_FACTOR * useful_effort and not self._is_optimal()

    def _is_optimal(self) -> bool:
        """Whether the bound has met the task's best run, or the best routes."""
        task = self._task
        return task.settled or not task.precision.less(task.lower_bound, self._best_cost.objective)

    def _raise_bound(self, effort: float) -> bool:
        """Returns whether more effort could raise it further."""
        relaxation = self._relaxation
        may_rise = relaxation.advance(effort, self._best_cost.distance)
        if relaxation.solution is not None:
            no_laps = [()] * self._table.team_size
            self._keep_if_better(self._evaluator.routes_for(relaxation.solution, no_laps))
        if self._task.minimizes_time:
            self._prove_times(relaxation.bound)
        else:
            self._task.raise_lower_bound(relaxation.bound)
        return may_rise

    def _prove_times(self, least_distance: float) -> None:
        """Bound the duration, given a bound on the distance of all robots together."""
        table = self._table
        # Some robot covers at least an equal share of the distance.
        share = least_distance / table.team_size
        robots = range(table.team_size)
        self._task.raise_lower_bound(min(table.durations.of_way(robot, share) for robot in robots))
        # Some robot must get to each need.
        for stops in table.stops_of:
            self._task.raise_lower_bound(min(self._earliest_arrival(stop) for stop in stops))

    def _earliest_arrival(self, stop: PlaceIndex) -> float:
        table = self._table
        return min(table.travel_times[robot](robot)[stop] for robot in table.places[stop].robots)

    def _improve(self, effort: float) -> None:
        """PyVRP gets half of the effort if it can help, and ruin and recreate gets the rest."""
        parts = self._parts_for_pyvrp()
        if parts:
            effort /= 2
        for in_lap in parts:
            self._improve_by_pyvrp(in_lap, effort / len(parts))
        assert self._best is not None
        self._keep_if_better(self._local_search.improved(self._best, effort))

    def _parts_for_pyvrp(self) -> list[bool]:
        """The parts that are worth handing over: False for the prefixes, and True for the laps."""
        if not vrp.can_solve(self._table):
            return []
        errands = self._task.errands
        whens = [errands.when(need) for need in range(len(errands.needs))]
        lap_needs = whens.count(When.EACH_LAP)
        sizes = {False: len(whens) - lap_needs, True: lap_needs}
        return [in_lap for in_lap, size in sizes.items() if size >= _FEWEST_NEEDS_FOR_PYVRP]

    def _improve_by_pyvrp(self, in_lap: bool, effort: float) -> None:
        assert self._best is not None
        evaluator = self._evaluator
        routes = vrp.solved(evaluator, self._best, in_lap, effort, seed=self._rounds)
        # Going by way of the needs checks the routes, and chooses the best stop for each need.
        prefixes = evaluator.needs_of(routes.prefixes)
        laps = evaluator.needs_of(routes.laps)
        self._keep_if_better(evaluator.routes_for(prefixes, laps))

    def _keep_if_better(self, routes: Routes | None) -> None:
        if routes is None:
            return
        cost = self._evaluator.cost(routes)
        if cost < self._best_cost:
            self._best, self._best_cost = routes, cost

    def _offer(self) -> None:
        """Offer the task the run of the best routes, if they are better than the last offered."""
        if self._best is None or self._best_cost >= self._offered_cost:
            return
        self._offered_cost = self._best_cost
        agenda = self._evaluator.agenda(self._best)
        run = run_of_agenda(self._task, agenda)
        if run is not None:
            is_solution = self._task.offer(run) < math.inf
            self._task.agenda = None if is_solution else agenda
