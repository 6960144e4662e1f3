"""The complete search, over the team's joint states, for what skeletons leave undecided.

It takes a task, and offers it a run or raises its bound. Only states cheaper than the best known
run are made. Over cells it is exact. Over zones, which are connected sets of cells that look alike,
it is far smaller and still tells whether a run exists.
"""

import heapq
import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import product
from typing import TypeAlias

from mrrc_verify.base.errors import LimitError
from mrrc_verify.formula import propositions
from mrrc_verify.formula.tableau import Guess, Letter, Tableau
from mrrc_verify.planning.criteria import cost_of, time_of
from mrrc_verify.planning.joint.lasso import cheapest_lasso
from mrrc_verify.planning.skeletons.scheduling import run_of, schedule
from mrrc_verify.planning.skeletons.skeleton import Phase, Skeleton
from mrrc_verify.planning.task import Task
from mrrc_verify.problem.run import Cells, with_cell, without_repeats
from mrrc_verify.problem.specification import bodies_of
from mrrc_verify.verification.contacts import contact_in
from mrrc_verify.world import Abstraction

_STEPS_A_SECOND = 300_000  # turns an effort into a count of joint steps
_STATES_A_SECOND = 20_000  # and into the size of a state space that is worth searching
_LOOKUPS_A_SECOND = 4e6  # of a robot's cell in a region
_TIE_BREAK = 1e-9  # what a move weighs beside time

_State: TypeAlias = tuple[Cells, Guess]


def joint_states(task: Task) -> int:
    return math.prod(len(system.successors) for system in task.systems)


class JointSearch:
    def __init__(self, task: Task) -> None:
        self._task, self._spent = task, 0.0

    def advance(self, effort: float) -> bool:
        task, most = self._task, self._task.settings.most_effort
        if self._spent >= most or (
            task.fleet_under_way and joint_states(task) > _STATES_A_SECOND * most
        ):
            return False
        self._spent = effort
        if not task.runs and "skeletons" not in task.settings.without:
            _search_zones(task, min(effort, most))
        small = joint_states(task) <= _STATES_A_SECOND * min(effort, most)
        if not task.settled and (small or not task.runs):
            _search_cells(task, min(effort, most))
        return effort < most


def _search_cells(task: Task, effort: float) -> None:
    """Settle the task, if about `effort` seconds' worth of work is enough."""
    if not task.timed:
        _search_cheapest(task, effort, tie_break=0)
    elif _search_cheapest(task, effort, _TIE_BREAK) and not task.settled:
        _search_cheapest(task, effort, tie_break=0)  # the tie break may have hidden a quicker run


def _search_cheapest(task: Task, effort: float, tie_break: float) -> bool:
    """Offer the best run, and return whether that is proven. Moves add to time by `tie_break`."""
    # One move a step costs no more moves, and decides whether weak moments can do. But it is slow.
    serial = task.settings.weak_only and not (task.timed and task.runs)
    ceiling = task.cost + tie_break * task.moves if task.runs else math.inf
    apart = task.problem.avoid_collisions
    found = _search(task, task.systems, effort, apart, serial, ceiling, tie_break)
    if found is None:
        return False
    prefix, cycle, proven = found
    least = task.cost
    if cycle:
        task.offer(run := without_repeats(prefix, cycle))
        least = (time_of if task.timed else cost_of)(task.problem, run)
    if not proven or (serial and task.timed and cycle):
        return False
    if tie_break:
        # A run's moves weigh at most its time for each robot. One share more covers rounding.
        least *= 1 - tie_break * (len(task.systems) + 1)
    task.prove(least)
    return True


def _search_zones(task: Task, effort: float) -> None:
    """Find some run, or prove that there is none. Collisions are not seen here."""
    zones = {id(system.successors): _zones(task, system.successors) for system in task.systems}
    heads = [zones[id(system.successors)] for system in task.systems]
    systems = [_quotient(system, head) for system, head in zip(task.systems, heads, strict=True)]
    found = _search(task, systems, effort, False, task.settings.weak_only, math.inf, _TIE_BREAK)
    if found is None:
        return
    prefix, cycle, proven = found
    if cycle:
        area = cache(
            lambda r, zone: task.router.areas.of(c for c in heads[r] if heads[r][c] == zone)
        )
        word = (*prefix, cycle[0], *cycle, cycle[0])
        phases = tuple(Phase(False, tuple(area(*each) for each in enumerate(zs))) for zs in word)
        skeleton = Skeleton(phases, len(prefix) + 1, task.words)
        timed = schedule(skeleton, task, task.problem.avoid_collisions)
        task.offer(run_of(skeleton, timed))
    elif proven:
        task.prove(math.inf)


def _zones(task: Task, successors: Mapping[str, Mapping[str, float]]) -> dict[str, str]:
    """For each cell, the cell that stands for its zone."""
    import networkx as nx

    regions = [task.mission.regions[atom.region] for atom in propositions(task.mission.formula)]
    look = {cell: [cell in region for region in regions] for cell in successors}
    alike = nx.DiGraph({a: [b for b in out if look[a] == look[b]] for a, out in successors.items()})
    zones = [sorted(zone) for zone in nx.strongly_connected_components(alike)]
    return {cell: zone[0] for zone in zones for cell in zone}


def _quotient(system: Abstraction, head: Mapping[str, str]) -> Abstraction:
    steps: dict[str, dict[str, float]] = {zone: {} for zone in head.values()}
    for cell, out in system.successors.items():
        steps[head[cell]].update({head[other]: 1 for other in out if head[other] != head[cell]})
    return Abstraction(system.robot, head[system.start], steps)


def _search(
    task: Task,
    systems: Sequence[Abstraction],
    effort: float,
    apart: bool,
    serial: bool,
    ceiling: float,
    tie_break: float,
) -> tuple[list[Cells], list[Cells], bool] | None:
    """A cheapest lasso below the ceiling, perhaps empty, and whether that is proven."""
    tableau = Tableau(task.mission.formula)
    rate = _steps_a_second(task, apart)
    budget = effort * rate
    lookups = sum(len(task.mission.concerned(atom)) + 3 for atom in tableau.atoms)
    start = tuple(system.start for system in systems)

    @cache
    def letter(cells: Cells) -> Letter:
        nonlocal budget
        budget -= rate * lookups / _LOOKUPS_A_SECOND
        return tuple(task.mission.holds(atom, cells) for atom in tableau.atoms)

    number: dict[_State, int] = {}
    costs: list[float] = []
    queue: list[tuple[float, int, Cells, Guess]] = []
    edges: list[tuple[int, int, float]] = []

    parent: dict[_State, _State | None] = {}

    def visit(cells: Cells, guess: Guess, cost: float, before: _State | None) -> int:
        if (n := number.setdefault((cells, guess), len(costs))) == len(costs):
            costs.append(math.inf)
        if cost < costs[n]:
            costs[n], parent[cells, guess] = cost, before
            heapq.heappush(queue, (cost, n, cells, guess))
        return n

    try:
        first = [visit(start, guess, 0, None) for guess in tableau.successors(None, letter(start))]
        while queue:
            cost, n, cells, guess = heapq.heappop(queue)
            if cost > costs[n]:
                continue
            if task.parked and not tableau.owed(guess):  # nothing is left to do
                path = [(cells, guess)]
                while before := parent[path[-1]]:
                    path.append(before)
                return [each for each, _ in path[:0:-1]], [cells], True
            for following, weight in _steps(task, systems, cells, apart, serial, tie_break):
                if (budget := budget - 1) < tableau.work:
                    return None
                task.deadline.check()
                if cost + weight < ceiling:
                    guesses = tableau.successors(guess, letter(following))
                    reached = [visit(following, g, cost + weight, (cells, guess)) for g in guesses]
                    edges += [] if task.parked else [(n, other, weight) for other in reached]
                    budget -= len(guesses) // 2
    except LimitError:
        task.deadline.check()
        return None
    finally:
        task.router.spend(1e6 * (effort - (budget - tableau.work) / rate))
    if task.parked:
        return [], [], True
    states = list(number)
    owed = [tableau.owed(guess) for _, guess in states]
    prefix, cycle, proven = cheapest_lasso(edges, first, owed, ceiling, effort, task.deadline)
    return [states[n][0] for n in prefix], [states[n][0] for n in cycle], proven


def _steps_a_second(task: Task, apart: bool) -> float:
    rate = _STEPS_A_SECOND / max(1, len(task.systems) / 6)
    if not apart:
        return rate
    return rate / 8 if bodies_of(task.problem) else rate / 1.5


def _steps(
    task: Task,
    systems: Sequence[Abstraction],
    cells: Cells,
    apart: bool,
    serial: bool,
    tie_break: float,
) -> Iterator[tuple[Cells, float]]:
    """Each joint step with its cost, which is infinite for a collision."""
    options = [{cell: 0.0, **s.successors[cell]} for s, cell in zip(systems, cells, strict=True)]
    tuples: Iterator[Cells] = product(*options)
    if serial:
        moves = ((r, cell) for r, option in enumerate(options) for cell in list(option)[bool(r) :])
        tuples = (with_cell(cells, r, cell) for r, cell in moves)
    for following in tuples:
        if apart and contact_in(cells, following, bodies_of(task.problem)):
            yield following, math.inf
            continue
        weights = list(map(dict.__getitem__, options, following))
        yield following, max(weights) + tie_break * sum(weights) if task.timed else sum(weights)
