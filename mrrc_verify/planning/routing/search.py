"""Decides which robot does which errands, and in which order.

It offers the task the run of each better agenda, and leaves the agenda to other methods if that run
is no solution. Every run does the errands, so a bound on doing them is a bound on the mission.
"""

import math
from functools import cached_property

from mrrc_verify.planning.errands import When
from mrrc_verify.planning.routing import vrp
from mrrc_verify.planning.routing.insertion import Insertion
from mrrc_verify.planning.routing.relaxation import Relaxation
from mrrc_verify.planning.routing.routes import Judge, Price, Routes
from mrrc_verify.planning.routing.table import Table
from mrrc_verify.planning.task import Task
from mrrc_verify.planning.walking import walked

_STOPS = 1200  # for the search: more follow the regions' shapes better, but take longer
_STOPS_TO_BOUND = 1000  # and for the relaxation
_EFFORT_A_PAIR = 0.002  # of needs; a longer search of so few finds nothing new
_WORTH_A_SOLVER = 10  # needs


class Routing:
    def __init__(self, task: Task) -> None:
        self._task = task
        self._routes: Routes | None = None
        self._price = self._offered = Price(math.inf, math.inf)
        self._rounds = 0

    @cached_property
    def _judge(self) -> Judge:
        return Judge(Table(self._task, _STOPS))

    @cached_property
    def _insertion(self) -> Insertion:
        return Insertion(self._judge)

    @cached_property
    def _relaxation(self) -> Relaxation:
        return Relaxation(Table(self._task, _STOPS_TO_BOUND, by_fleet=True), self._price.moves)

    def advance(self, effort: float) -> bool:
        if not self._rounds:
            if not all(self._judge.table.stops):
                return False
            self._consider(self._insertion.first())
            self._offer()
        self._rounds += 1
        if self._routes is None:
            return False
        hopeful = self._bound(effort)
        ample = _EFFORT_A_PAIR * len(self._task.errands.needs) ** 2
        if not self._is_least():
            self._improve(min(effort, ample))
        self._offer()
        return hopeful or (effort < 4 * ample and not self._is_least())

    def _is_least(self) -> bool:
        task = self._task
        return task.settled or not task.precision.less(task.lower_bound, self._price.cost)

    def _bound(self, effort: float) -> bool:
        task, table, relaxation = self._task, self._judge.table, self._relaxation
        hopeful = relaxation.advance(effort, self._price.moves)
        if relaxation.solution is not None:
            self._consider(self._judge.routes(relaxation.solution + [[]] * table.team))
        task.prove(relaxation.bound / (table.team if task.timed else 1))
        for stops in table.stops if task.timed else ():  # somebody must get to each need
            task.prove(min(table.rows[r](r)[s] for s in stops for r in table.places[s].robots))
        return hopeful

    def _improve(self, effort: float) -> None:
        judge, errands = self._judge, self._task.errands
        laps = sum(errands.when(need) is When.EACH_LAP for need in range(len(errands.needs)))
        sizes = {False: len(errands.needs) - laps, True: laps}
        parts = [lapped for lapped, size in sizes.items() if size >= _WORTH_A_SOLVER]
        parts *= vrp.can_solve(judge)
        effort /= 1 + bool(parts)
        for lapped in parts:
            assert self._routes is not None
            routes = vrp.solved(judge, self._routes, lapped, effort / len(parts), self._rounds)
            needs = [[judge.table.places[stop].need for stop in route] for route in routes]
            if (chosen := judge.routes(needs)) is not None:
                self._consider(chosen)
        assert self._routes is not None
        self._consider(self._insertion.improved(self._routes, effort))

    def _consider(self, routes: Routes | None) -> None:
        if routes is not None and (price := self._judge.price(routes)) < self._price:
            self._routes, self._price = routes, price

    def _offer(self) -> None:
        if self._routes is not None and self._price < self._offered:
            self._offered, agenda = self._price, self._judge.agenda(self._routes)
            if (run := walked(self._task, agenda)) is not None:
                self._task.agenda = agenda if self._task.offer(run) == math.inf else None
