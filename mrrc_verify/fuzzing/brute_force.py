"""Answers by trying everything, for tiny problems."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import chain, combinations, permutations, product
from typing import TypeAlias

from mrrc_verify.problem import Problem
from mrrc_verify.problem.run import (
    SYNC_TYPES,
    Cells,
    Moment,
    Plan,
    PlannedSignal,
    Run,
    SyncPlan,
    Traffic,
)
from mrrc_verify.problem.signals import misnumbered, without_way_back
from mrrc_verify.problem.specification import radii_of

Cost: TypeAlias = Fraction | float
"""A fraction where it must be exact."""

_MOST_PATHS = 400
_LONGEST_PATH = 8


def every_plan(run: Run) -> Iterator[SyncPlan]:
    """All 3^l plans of whole-team moments."""
    for types in product((None, *SYNC_TYPES), repeat=len(run.moments)):
        yield tuple(Moment(at, kind) for at, kind in enumerate(types, 1) if kind)


def exact_cost(problem: Problem, run: Run) -> Fraction:
    """By the objective."""
    steps = (step_cost(problem, run.at(at), run.at(at + 1)) for at in run.moments)
    return sum(steps, Fraction(0))


def step_cost(problem: Problem, here: Cells, there: Cells) -> Fraction:
    moves = zip(problem.abstractions, here, there, strict=True)
    weights = [Fraction(system.successors[a][b]) for system, a, b in moves if a != b]
    if problem.objective == "time":
        return max(weights, default=Fraction(0))
    return sum(weights, Fraction(0))


def has_whole_weights(problem: Problem) -> bool:
    return all(weight % 1 == 0 for weight in weights_in(problem))


def weights_in(problem: Problem) -> set[float]:
    graphs = (system.successors for system in problem.abstractions)
    return {weight for graph in graphs for out in graph.values() for weight in out.values()}


def short_run_below(problem: Problem, ceiling: Cost, parked: bool) -> Fraction | None:
    """The cost of some short run that satisfies the mission for less; `parked` allows no lap."""
    for run in _short_runs(problem):
        if parked and len(set(run.suffix)) > 1:
            continue
        cost = exact_cost(problem, run)
        if cost < ceiling and problem.mission.satisfied_by(run.prefix, run.suffix):
            return cost
    return None


def _short_runs(problem: Problem) -> Iterator[Run]:
    systems = problem.abstractions
    paths = [[tuple(system.start for system in systems)]]
    for path in paths:
        cells = path[-1]
        options = ([cell, *s.successors[cell]] for s, cell in zip(systems, cells, strict=True))
        for following in product(*options):
            if collide(problem, cells, following):
                continue
            yield from (Run(path[:n], path[n:]) for n, each in enumerate(path) if each == following)
            if following != cells and len(paths) < _MOST_PATHS and len(path) < _LONGEST_PATH:
                paths.append([*path, following])


def collide(problem: Problem, here: Cells, there: Cells) -> bool:
    """In this step, if the problem forbids it. Bodies are taken only on a graph."""
    radii, at = radii_of(problem), problem.positions or {}
    for (r, a), (s, b) in combinations(enumerate(zip(here, there, strict=True)), 2):
        if problem.avoid_collisions and (a[0] == b[0] or a[1] == b[1] or a == b[::-1]):
            return True
        if problem.avoid_collisions and at and any(radii):
            gap = _between(*(complex(*at[cell]) for cell in (*a, *b)))
            if gap <= (radii[r] + radii[s]) * (1 - 1e-9):
                return True
    return False


def _between(a: complex, b: complex, c: complex, d: complex) -> float:
    """The distance from the segment ab to cd."""

    def side(p: complex, start: complex, end: complex) -> float:
        return ((p - start) * (end - start).conjugate()).imag

    def off(p: complex, start: complex, end: complex) -> float:
        share = ((p - start) / (end - start)).real if start != end else 0
        return abs(start + (end - start) * min(1, max(0, share)) - p)

    if side(a, c, d) * side(b, c, d) < 0 > side(c, a, b) * side(d, a, b):
        return 0
    return min(off(a, c, d), off(b, c, d), off(c, a, b), off(d, a, b))


def signal_plans_below(problem: Problem, ceiling: Traffic) -> Iterator[Plan]:
    """Every valid plan of up to two signals that costs less."""
    run, team = problem.require_run(), problem.team
    moments = range(1, len(run.tuples) + len(run.suffix) + 1)
    signals = [
        PlannedSignal(sender, sent, receiver, awaited)
        for sent, awaited in product(moments, repeat=2)
        if not misnumbered(run, sent, awaited)
        for sender, receiver in permutations(team, 2)
    ]
    for chosen in chain.from_iterable(combinations(signals, size) for size in range(3)):
        if run.messages((), chosen) < ceiling and not without_way_back(run, team, Plan((), chosen)):
            yield Plan((), chosen)
