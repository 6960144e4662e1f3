"""Answers by trying everything, for tiny problems."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations, permutations, product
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

# Limits that keep the search for short runs to a fraction of a second.
_MAX_PATHS = 400
_MAX_PATH_LENGTH = 8
_TOUCHING = 1 - 1e-9  # of the sum of the radii; bodies that touch only by rounding are apart


def every_plan(run: Run) -> Iterator[SyncPlan]:
    """All plans of whole-team moments: each moment is unmarked, weak or strong."""
    for types in product((None, *SYNC_TYPES), repeat=len(run.moments)):
        yield tuple(Moment(at, kind) for at, kind in enumerate(types, 1) if kind)


def exact_cost(problem: Problem, run: Run) -> Fraction:
    """The cost of the prefix and one lap, by the problem's objective."""
    steps = (step_cost(problem, run.at(at), run.at(at + 1)) for at in run.moments)
    return sum(steps, Fraction(0))


def step_cost(problem: Problem, here: Cells, there: Cells) -> Fraction:
    moves = zip(problem.abstractions, here, there, strict=True)
    weights = [
        Fraction(system.successors[source][target])
        for system, source, target in moves
        if source != target
    ]
    if problem.objective == "time":
        return max(weights, default=Fraction(0))
    return sum(weights, Fraction(0))


def has_whole_weights(problem: Problem) -> bool:
    return all(weight % 1 == 0 for weight in weights_in(problem))


def weights_in(problem: Problem) -> set[float]:
    weights: set[float] = set()
    for system in problem.abstractions:
        for outgoing in system.successors.values():
            weights.update(outgoing.values())
    return weights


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
    """Extend the team's paths breadth first. A step back onto the path closes a run."""
    systems = problem.abstractions
    paths = [[tuple(system.start for system in systems)]]
    for path in paths:
        here = path[-1]
        options = [
            [cell, *system.successors[cell]] for system, cell in zip(systems, here, strict=True)
        ]
        for there in product(*options):
            if collide(problem, here, there):
                continue
            for prefix_length, earlier in enumerate(path):
                if earlier == there:
                    yield Run(path[:prefix_length], path[prefix_length:])
            if there != here and len(paths) < _MAX_PATHS and len(path) < _MAX_PATH_LENGTH:
                paths.append([*path, there])


def collide(problem: Problem, here: Cells, there: Cells) -> bool:
    """Whether this step has a collision that the problem forbids. Bodies count only on a graph."""
    if not problem.avoid_collisions:
        return False
    radii = radii_of(problem)
    positions = problem.positions or {}
    has_bodies = bool(positions) and any(radii)
    for first, second in combinations(range(len(here)), 2):
        share_a_cell = here[first] == here[second] or there[first] == there[second]
        swap = here[first] == there[second] and there[first] == here[second]
        if share_a_cell or swap:
            return True
        if has_bodies:
            ends = here[first], there[first], here[second], there[second]
            a, b, c, d = (complex(*positions[cell]) for cell in ends)
            if _distance_between_segments(a, b, c, d) <= (radii[first] + radii[second]) * _TOUCHING:
                return True
    return False


def _distance_between_segments(a: complex, b: complex, c: complex, d: complex) -> float:
    """The distance from the segment ab to the segment cd. A point (x, y) is x + iy."""
    ab_straddles_cd = _side(a, c, d) * _side(b, c, d) < 0
    cd_straddles_ab = _side(c, a, b) * _side(d, a, b) < 0
    if ab_straddles_cd and cd_straddles_ab:
        return 0
    return min(
        _distance_to_segment(a, c, d),
        _distance_to_segment(b, c, d),
        _distance_to_segment(c, a, b),
        _distance_to_segment(d, a, b),
    )


def _side(point: complex, start: complex, end: complex) -> float:
    """Positive to the left of the line from start to end, and negative to its right."""
    return ((point - start) * (end - start).conjugate()).imag


def _distance_to_segment(point: complex, start: complex, end: complex) -> float:
    share = ((point - start) / (end - start)).real if start != end else 0
    nearest = start + (end - start) * min(1, max(0, share))
    return abs(nearest - point)


def signal_plans_below(problem: Problem, ceiling: Traffic) -> Iterator[Plan]:
    """Every valid plan of up to two signals that costs less."""
    run = problem.require_run()
    through_second_lap = range(1, len(run.tuples) + len(run.suffix) + 1)
    signals = []
    for sent, awaited in product(through_second_lap, repeat=2):
        if not misnumbered(run, sent, awaited):
            for sender, receiver in permutations(problem.team, 2):
                signals.append(PlannedSignal(sender, sent, receiver, awaited))
    for size in (0, 1, 2):
        for chosen in combinations(signals, size):
            plan = Plan((), chosen)
            if run.messages((), chosen) < ceiling and not without_way_back(run, problem.team, plan):
                yield plan
