"""Shrinks a failing problem by its own structure, which is quicker than by Hypothesis's draws."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import combinations
from typing import Any

from mrrc_verify.base.errors import ProblemError
from mrrc_verify.formula import Atom, Formula, Op, propositions, to_text
from mrrc_verify.formula.rewriting import conjuncts
from mrrc_verify.formula.syntax import FALSE, conjunction, subformulas, substitute
from mrrc_verify.problem import Problem, Robot
from mrrc_verify.problem.run import Moment, PlannedSignal, Run
from mrrc_verify.world import Graph


def shrunk_problem(problem: Problem, fails: Callable[[Problem], bool]) -> Problem:
    """A failing bare run, or mission to plan, from which no one part can be taken."""
    simplifications = _run_simplifications if problem.run else _mission_simplifications
    while True:
        for changes in simplifications(problem):
            try:
                smaller = problem.replace(**changes)
            except ProblemError:
                continue
            if smaller != problem and fails(smaller):
                problem = smaller
                break
        else:
            return problem


def _mission_simplifications(problem: Problem) -> Iterator[dict[str, Any]]:
    formula, robots, graph = problem.mission.formula, problem.robots, problem.graph
    yield {"avoid_collisions": False}
    yield {"objective": None}
    parts = conjuncts(formula)
    for gone in parts:
        if rest := [part for part in parts if part != gone]:
            yield {"formula": to_text(conjunction(rest), problem.regions)}
    for robot in robots:
        yield {"robots": [other for other in robots if other != robot]}
    for name in problem.regions:
        yield {"regions": {other: each for other, each in problem.regions.items() if other != name}}
    assert graph is not None
    for number, edge in enumerate(graph.edges):
        for simpler in ([], [edge._replace(weight=1)]):
            edges = [*graph.edges[:number], *simpler, *graph.edges[number + 1 :]]
            yield {"graph": Graph(edges, graph.directed, graph.nodes)}


def _run_simplifications(problem: Problem) -> Iterator[dict[str, Any]]:
    run, sync, formula = problem.require_run(), problem.sync or (), problem.mission.formula

    def swapped(old: Formula, new: Formula) -> dict[str, Any]:
        return {"formula": to_text(substitute(formula, {old: new}.get), problem.regions)}

    signals = problem.signals
    yield {"avoid_collisions": False}
    for size in (1, 2):  # a signal that repeats goes with its way back
        for gone in combinations(signals or (), size):
            yield {"signals": [signal for signal in signals or () if signal not in gone]}
    for node in reversed(subformulas(formula)):
        yield from (swapped(node, part) for part in (node.operands if isinstance(node, Op) else ()))
    for robot in range(len(problem.team)):
        yield _without_robot(problem, robot)
    for at in run.moments:
        rows, loop = (
            run.tuples[: at - 1] + run.tuples[at:],
            len(run.prefix) - (at < run.suffix_start),
        )
        kept = [replace(m, at=m.at - (m.at > at)) for m in sync if m.at != at]
        shorter = {"run": Run(rows[:loop], rows[loop:]), "sync": problem.sync and kept}
        yield shorter | {"signals": signals and [_renumbered(s, run, at) for s in signals]}
    for moment in sync:
        for simpler in ([], [replace(moment, type="weak")], [Moment(moment.at, moment.type)]):
            yield {"sync": [each for m in sync for each in (simpler if m == moment else [m])]}
    yield from (swapped(atom, Atom(atom.region)) for atom in propositions(formula))
    for name, cells in problem.regions.items():
        yield {"regions": {other: each for other, each in problem.regions.items() if other != name}}
        for cell in cells:
            yield {"regions": {**problem.regions, name: [c for c in cells if c != cell]}}


def _renumbered(signal: PlannedSignal, run: Run, gone: int) -> PlannedSignal:
    sent, awaited = (
        at - sum(run.wrap(earlier) == gone for earlier in range(1, at))
        for at in (signal.sent, signal.awaited)
    )
    return replace(signal, sent=sent, awaited=awaited)


def _without_robot(problem: Problem, robot: int) -> dict[str, Any]:
    run, gone, signals = problem.require_run(), problem.team[robot], problem.signals

    def absent(node: Formula) -> Formula | None:
        return FALSE if isinstance(node, Atom) and node.robot == gone else None

    sync = [
        replace(moment, robots=moment.robots and tuple(r for r in moment.robots if r != gone))
        for moment in problem.sync or ()
        if moment.robots != (gone,)
    ]
    return {
        "formula": to_text(substitute(problem.mission.formula, absent), problem.regions),
        "robots": [r for r in problem.robots or map(Robot, problem.team) if r.name != gone],
        "run": Run(
            *([t[:robot] + t[robot + 1 :] for t in part] for part in (run.prefix, run.suffix))
        ),
        "sync": problem.sync and sync,
        "signals": signals and [s for s in signals if gone not in (s.sender, s.receiver)],
    }
