"""Ruin and recreate: takes some needs out of the routes, and puts each back where it costs least.

Simulated annealing decides which results to go on from. Unlike a vehicle routing solver, this can
reorder errands that tie different robots together, and it knows that a robot may get onto its lap
anywhere.
"""

from collections.abc import Iterable
from random import Random
from typing import TypeAlias

from mrrc_verify.planning.errands import When
from mrrc_verify.planning.numbering import NeedIndex
from mrrc_verify.planning.routing.evaluation import RouteCost, RouteEvaluator
from mrrc_verify.planning.routing.insertion import CheapestInsertion
from mrrc_verify.planning.routing.routes import Routes, Stops
from mrrc_verify.planning.routing.schedule import Makespans
from mrrc_verify.planning.routing.table import PlaceIndex
from mrrc_verify.planning.work import PER_SECOND
from mrrc_verify.problem.numbering import RobotIndex

_MOST_REMOVED = 12  # stops; a ruin takes no further string once it has so many
_STRING_LIMITS = 1, 3, _MOST_REMOVED  # each ruin draws one, as its longest string of stops
_PARTNER_RATE = 0.5  # the share of ruins that also take stops coupled to the removed ones
_MOST_STOPS_TRIED = 4  # of one need, in one insertion
_BLINK_RATE = 0.01  # the chance of overlooking the best gap so far, which varies the result
_TEMPERATURE = 0.4  # in mean legs: the loss that is likely to be accepted at first
_TARGET_SHARE = 0.95  # of the best routes' times, at which insertions aim

# Work is counted, in rough microseconds, so that results do not depend on the clock.
_WORK_PER_ITERATION = 30
_WORK_PER_NEED = 1.2
_WORK_PER_SCHEDULED_NEED = 1.5

_Locations: TypeAlias = dict[PlaceIndex, tuple[RobotIndex, Stops, int]]
"""For each stop in use: its robot, its route, and its position in that route."""


class RuinAndRecreate:
    def __init__(self, evaluator: RouteEvaluator) -> None:
        self._evaluator = evaluator
        self._table = evaluator.table
        self._events = evaluator.events
        self._task = evaluator.table.task
        self._need_count = len(self._task.errands.needs)
        self._random = Random(0)
        self._insertion = CheapestInsertion(evaluator, self._random)

    def first_routes(self) -> Routes | None:
        """Some routes, if each need finds a robot."""
        routes = Routes.empty(self._table.team_size)
        for need in sorted(range(self._need_count), key=self._insertion_rank):
            stops = self._table.stops_of[need]
            if not stops or not self._insertion.insert(routes, stops):
                return None
        return routes

    def improved(self, routes: Routes, effort: float) -> Routes:
        """The best routes that annealing finds from these, which must be feasible."""
        insertion = self._insertion
        budget = effort * PER_SECOND
        work_limit = insertion.work + budget
        current = best = routes
        best_cost = self._evaluator.cost(best)
        current_energy = self._energy(best_cost)
        first_temperature = _TEMPERATURE * best_cost.distance / self._need_count
        self._aim_below(best)
        while insertion.work < work_limit and not self._task.search_deadline.passed:
            candidate, removed = self._ruined(current)
            insertion.work += self._iteration_work()
            if not self._recreate(candidate, removed):
                continue
            cost = self._evaluator.cost(candidate)
            energy = self._energy(cost)
            share_left = max(0.0, work_limit - insertion.work) / budget
            temperature = first_temperature * share_left**2
            if energy <= current_energy + temperature * self._random.expovariate(1):
                current, current_energy = candidate, energy
            if cost < best_cost:
                best, best_cost = candidate, cost
                self._aim_below(best)
        return best

    def _insertion_rank(self, need: NeedIndex) -> tuple[int, bool]:
        """Needs that could be left without a robot go first: few may meet them, or for good."""
        errands = self._task.errands
        return len(errands.needs[need].robots), errands.when(need) is not When.FOR_GOOD

    def _iteration_work(self) -> float:
        per_need = _WORK_PER_NEED
        if self._evaluator.needs_schedule:
            per_need += _WORK_PER_SCHEDULED_NEED
        return _WORK_PER_ITERATION + self._need_count * per_need

    def _energy(self, cost: RouteCost) -> float:
        """What annealing minimizes. A duration counts once for each robot."""
        if self._task.minimizes_time:
            return cost.distance + self._table.team_size * cost.objective
        return cost.distance

    def _aim_below(self, best: Routes) -> None:
        """Under `objective: time`, make insertions aim at finishing sooner than these routes."""
        if not self._task.minimizes_time:
            return
        schedule = self._events.schedule(best)
        if schedule is not None:
            prefix, lap = self._events.makespans(schedule)
            self._insertion.target = Makespans(_TARGET_SHARE * prefix, _TARGET_SHARE * lap)

    def _ruined(self, routes: Routes) -> tuple[Routes, list[NeedIndex]]:
        """A copy of the routes without some stops, and the needs of those in random order."""
        random = self._random
        locations = _locations(routes)
        seed = random.choice(list(locations))
        count = random.randint(1, _MOST_REMOVED)
        removed = self._strings_near(seed, locations, count)
        if self._events.has_coupling and random.random() < _PARTNER_RATE:
            removed += self._partners(removed, locations, count)
        needs = [self._table.places[stop].need for stop in dict.fromkeys(removed)]
        return routes.without(set(removed)), random.sample(needs, len(needs))

    def _strings_near(self, seed: PlaceIndex, locations: _Locations, count: int) -> Stops:
        """About `count` stops, in strings of consecutive ones that pass near the seed."""
        random = self._random
        longest = random.choice(_STRING_LIMITS)
        seed_robot, _, _ = locations[seed]
        from_seed = self._table.distances[seed_robot](seed)
        chosen: dict[PlaceIndex, None] = {}  # a set that keeps its order
        for stop in sorted(locations, key=lambda stop: from_seed[stop]):
            if len(chosen) >= count:
                break
            _, route, position = locations[stop]
            length = random.randint(1, longest)
            first = max(0, position - random.randrange(length))
            chosen.update(dict.fromkeys(route[first : first + length]))
        return list(chosen)

    def _partners(self, stops: Stops, locations: _Locations, count: int) -> Stops:
        """Up to `count` stops of the same errands as these, or of ones just before or after."""
        event_of = self._events.event_of
        events = self._events.neighbours(event_of[stop] for stop in stops)
        partners = [stop for stop in locations if event_of[stop] in events]
        return self._random.sample(partners, min(count, len(partners)))

    def _recreate(self, routes: Routes, needs: Iterable[NeedIndex]) -> bool:
        """Insert the needs in turn. Returns whether each found a gap."""
        for need in needs:
            stops = self._table.stops_of[need]
            if len(stops) > _MOST_STOPS_TRIED:
                stops = self._random.sample(stops, _MOST_STOPS_TRIED)
            if not self._insertion.insert(routes, stops, _BLINK_RATE):
                return False
        return True


def _locations(routes: Routes) -> _Locations:
    locations = {}
    for part in (routes.prefixes, routes.laps):
        for robot, route in enumerate(part):
            for position, stop in enumerate(route):
                locations[stop] = (robot, route, position)
    return locations
