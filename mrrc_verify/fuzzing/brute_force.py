"""Answers by trying everything, for tiny problems."""

from collections.abc import Iterator
from itertools import chain, combinations, permutations, product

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


def every_plan(run: Run) -> Iterator[SyncPlan]:
    """All 3^l plans of whole-team moments."""
    for types in product((None, *SYNC_TYPES), repeat=len(run.moments)):
        yield tuple(Moment(at, kind) for at, kind in enumerate(types, 1) if kind)


def cheaper_run(problem: Problem, ceiling: float, most: int = 400) -> Run | None:
    """A run below the ceiling that satisfies the mission, among the `most` shortest paths."""
    systems = problem.abstractions

    def steps(cells: Cells) -> dict[Cells, float]:
        options = [{c: 0.0, **s.successors[c]} for s, c in zip(systems, cells, strict=True)]
        return {
            following: sum(map(dict.__getitem__, options, following))
            for following in product(*options)
            if not (problem.avoid_collisions and collide(cells, following))
        }

    paths = [([tuple(system.start for system in systems)], 0.0)]
    for path, cost in paths:
        for following, weight in steps(path[-1]).items():
            if cost + weight >= ceiling:
                continue
            for loop in (n for n, cells in enumerate(path) if cells == following):
                if problem.mission.satisfied_by(path[:loop], path[loop:]):
                    return Run(path[:loop], path[loop:])
            if following != path[-1] and len(paths) < most and len(path) < 8:
                paths.append(([*path, following], cost + weight))
    return None


def collide(here: Cells, there: Cells) -> bool:
    pairs = combinations(zip(here, there, strict=True), 2)
    return any(a[0] == b[0] or a[1] == b[1] or a == b[::-1] for a, b in pairs)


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
