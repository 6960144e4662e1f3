"""Shrinks a failing problem by its own structure, which is quicker than by Hypothesis's draws."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import combinations
from typing import Any, TypeAlias

from mrrc_verify.base.errors import ProblemError
from mrrc_verify.formula import Atom, Formula, Op, propositions, to_text
from mrrc_verify.formula.rewriting import conjuncts
from mrrc_verify.formula.syntax import FALSE, conjunction, subformulas, substitute
from mrrc_verify.problem import Problem, Robot
from mrrc_verify.problem.numbering import MomentNumber, RobotIndex
from mrrc_verify.problem.run import Moment, Run
from mrrc_verify.world import Graph

_Changes: TypeAlias = dict[str, Any]
"""Arguments for `Problem.replace`."""


def shrunk_problem(problem: Problem, fails: Callable[[Problem], bool]) -> Problem:
    """A failing bare run, or mission to plan, from which no one part can be taken."""
    while smaller := _first_smaller(problem, fails):
        problem = smaller
    return problem


def _first_smaller(problem: Problem, fails: Callable[[Problem], bool]) -> Problem | None:
    """The first simplification that is a valid problem and still fails."""
    simplifications = _run_simplifications if problem.run else _mission_simplifications
    for changes in simplifications(problem):
        try:
            smaller = problem.replace(**changes)
        except ProblemError:
            continue
        if smaller != problem and fails(smaller):
            return smaller
    return None


def _mission_simplifications(problem: Problem) -> Iterator[_Changes]:
    yield {"avoid_collisions": False}
    yield {"objective": None}
    parts = conjuncts(problem.mission.formula)
    for removed in parts:
        if rest := [part for part in parts if part != removed]:
            yield {"formula": to_text(conjunction(rest), problem.regions)}
    for robot in problem.robots:
        yield {"robots": [other for other in problem.robots if other != robot]}
    for name in problem.regions:
        yield _without_region(problem, name)
    graph = problem.graph
    assert graph is not None
    for index, edge in enumerate(graph.edges):
        before, after = graph.edges[:index], graph.edges[index + 1 :]
        for edges in ([*before, *after], [*before, edge._replace(weight=1), *after]):
            yield {"graph": Graph(edges, graph.directed, graph.nodes)}


def _run_simplifications(problem: Problem) -> Iterator[_Changes]:
    formula = problem.mission.formula
    signals = problem.signals or ()
    yield {"avoid_collisions": False}
    for size in (1, 2):  # a signal that repeats goes with its way back
        for removed in combinations(signals, size):
            yield {"signals": [signal for signal in signals if signal not in removed]}
    for node in reversed(subformulas(formula)):
        if isinstance(node, Op):
            for operand in node.operands:
                yield _with_subformula(problem, node, operand)
    for robot in range(len(problem.team)):
        yield _without_robot(problem, robot)
    for at in problem.require_run().moments:
        yield _without_moment(problem, at)
    yield from _sync_simplifications(problem)
    for atom in propositions(formula):
        yield _with_subformula(problem, atom, Atom(atom.region))
    for name, cells in problem.regions.items():
        yield _without_region(problem, name)
        for cell in cells:
            rest = [other for other in cells if other != cell]
            yield {"regions": {**problem.regions, name: rest}}


def _sync_simplifications(problem: Problem) -> Iterator[_Changes]:
    """Each moment of the plan is dropped, or made weak, or given to the whole team."""
    sync = problem.sync or ()
    for moment in sync:
        yield {"sync": [other for other in sync if other != moment]}
        for simpler in (replace(moment, type="weak"), Moment(moment.at, moment.type)):
            yield {"sync": [simpler if other == moment else other for other in sync]}


def _with_subformula(problem: Problem, old: Formula, new: Formula) -> _Changes:
    formula = substitute(problem.mission.formula, {old: new}.get)
    return {"formula": to_text(formula, problem.regions)}


def _without_region(problem: Problem, removed: str) -> _Changes:
    return {"regions": {name: cells for name, cells in problem.regions.items() if name != removed}}


def _without_moment(problem: Problem, removed: MomentNumber) -> _Changes:
    """Cut one tuple out of the run, and renumber the plan to match."""
    run = problem.require_run()

    def renumbered(at: MomentNumber) -> MomentNumber:
        """A moment of the suffix is lost from every lap."""
        lost = [earlier for earlier in range(1, at) if run.wrap(earlier) == removed]
        return at - len(lost)

    tuples = run.tuples[: removed - 1] + run.tuples[removed:]
    prefix_length = len(run.prefix)
    if removed < run.suffix_start:
        prefix_length -= 1
    changes: _Changes = {"run": Run(tuples[:prefix_length], tuples[prefix_length:])}
    if problem.sync:
        kept = [moment for moment in problem.sync if moment.at != removed]
        changes["sync"] = [replace(moment, at=renumbered(moment.at)) for moment in kept]
    if problem.signals:
        changes["signals"] = [
            replace(signal, sent=renumbered(signal.sent), awaited=renumbered(signal.awaited))
            for signal in problem.signals
        ]
    return changes


def _without_robot(problem: Problem, robot: RobotIndex) -> _Changes:
    """Take a robot out of the run and the plan. The atoms that name it become false."""
    run = problem.require_run()
    name = problem.team[robot]

    def false_if_named(node: Formula) -> Formula | None:
        return FALSE if isinstance(node, Atom) and node.robot == name else None

    def without_participant(moment: Moment) -> Moment:
        if not moment.robots:
            return moment
        return replace(moment, robots=tuple(other for other in moment.robots if other != name))

    robots = problem.robots or [Robot(other) for other in problem.team]
    prefix = [cells[:robot] + cells[robot + 1 :] for cells in run.prefix]
    suffix = [cells[:robot] + cells[robot + 1 :] for cells in run.suffix]
    changes: _Changes = {
        "formula": to_text(substitute(problem.mission.formula, false_if_named), problem.regions),
        "robots": [other for other in robots if other.name != name],
        "run": Run(prefix, suffix),
    }
    if problem.sync:
        kept = [moment for moment in problem.sync if moment.robots != (name,)]
        changes["sync"] = [without_participant(moment) for moment in kept]
    if problem.signals:
        changes["signals"] = [s for s in problem.signals if name not in (s.sender, s.receiver)]
    return changes
