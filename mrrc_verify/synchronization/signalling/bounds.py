"""A lower bound on the messages of any plan that holds, in whatever order it lets robots pass.

Robots between which no chain of messages leads can be at any places of their runs together. So
those that could break the mission must be linked. If they could break it in any lap, the links
repeat and lead both ways, and each of those robots then receives a message in every lap.
"""

from collections.abc import Iterable, Sequence
from itertools import permutations

import networkx as nx
from networkx.utils import UnionFind

from mrrc_verify.base.deadline import Deadline
from mrrc_verify.formula import Formula, Mission, Proposition, propositions
from mrrc_verify.formula.rewriting import normal_form
from mrrc_verify.formula.semantics import Evaluator
from mrrc_verify.formula.syntax import op, operands_of
from mrrc_verify.problem.run import Plan, Run, Traffic, visitors_of
from mrrc_verify.verification.checker import Checker
from mrrc_verify.verification.exclusion import Exclusion, Place
from mrrc_verify.verification.parts import Part

_MOST_POSITIONS = 50_000  # of atoms, over all the words that one conjunct is evaluated on


def linked(checker: Checker, eventual: Checker | None) -> Traffic:
    """`eventual` checks what the formula asks of the laps alone."""
    pairs, larger = _in_need(eventual, Run((), checker.run.suffix), checker.parts.exclusion)
    listening, unknown = {robot for pair in pairs for robot in pair}, 0
    taken = set(listening)
    for robots in larger:
        if taken.isdisjoint(robots):
            unknown += 2
        taken.update(robots)
    if listening or unknown:
        return Traffic(len(listening) + unknown, 0)
    pairs, larger = _in_need(checker, checker.run, checker.parts.exclusion)
    once = sum(len(each) - 1 for each in nx.connected_components(nx.Graph(pairs)))
    if larger:
        once = max(once, 1)
    return Traffic(0, once)


def _in_need(
    checker: Checker | None, run: Run, exclusion: Exclusion
) -> tuple[list[list[int]], list[list[int]]]:
    """Pairs that must be linked, and larger groups in which some must be."""
    first: dict[Place, int] = {}
    groups = [
        [first[place], robot]
        for cell, robots in run.visitors.items()
        for robot in robots
        for place in exclusion.places(robot, cell)
        if first.setdefault(place, robot) != robot
    ]
    if checker and any(len(part.mission.robots) > 1 for part in checker.parts.formula):
        known: dict[tuple[Formula, Run], list[tuple[int, int]]] = {}
        for part, _ in checker.failures(checker.clocks(Plan())):
            if part.projection is None:
                continue
            robots = part.projection.robots
            groups.append(robots)
            if len(robots) > 2:
                key = part.mission.formula, part.run
                if key not in known:
                    known[key] = list(_pairs(part, checker.deadline))
                groups += [[robots[a], robots[b]] for a, b in known[key]]
    return [g for g in groups if len(g) == 2], [g for g in groups if len(g) > 2]


def _pairs(part: Part, deadline: Deadline) -> Iterable[tuple[int, int]]:
    """Robots of the part that break it if one runs ahead of the other, wherever the rest are."""
    mission, run = part.mission, part.run
    formula, rows, stops = mission.formula, run.tuples, run.tuples[:1]
    if lasting := _from_some_time_on(formula):  # then one may be held up anywhere in any lap
        formula, rows, stops = lasting, run.suffix, run.suffix
    formula = normal_form(formula)
    left, linked = _MOST_POSITIONS, UnionFind()
    entrants = {
        atom: visitors_of(run, mission.regions[atom.region]).intersection(mission.concerned(atom))
        for atom in propositions(formula)
    }
    cost = len(rows) * len(entrants)
    for ahead, behind in permutations(range(len(mission.robots)), 2):
        deadline.check()
        for stop in dict.fromkeys(row[behind] for row in stops):
            if left < cost or linked[ahead] == linked[behind]:
                break
            left -= cost
            word = [{ahead: row[ahead], behind: stop} for row in rows]
            if not _might_hold(formula, mission, entrants, word):
                linked.union(ahead, behind)
                yield ahead, behind


def _from_some_time_on(formula: Formula) -> Formula | None:
    """The `G p` of `F G p`."""
    inner = operands_of("F", formula)
    return inner[0] if inner and operands_of("G", inner[0]) else None


def _might_hold(
    formula: Formula,
    mission: Mission,
    entrants: dict[Proposition, set[int]],
    word: Sequence[dict[int, str]],
) -> bool:
    """On a word that begins with these robots in these cells, for a formula in normal form.

    `entrants` are the robots that ever count towards each atom. An atom and its negation are both
    taken as true wherever the other robots could make them so, and all robots are free after the
    given beginning. So if the formula is false, it is false on every such word.
    """
    true: dict[Formula, int] = {}
    for atom, robots in entrants.items():
        outcomes = [_outcomes(atom, mission, robots, cells) for cells in [*word, {}]]
        true[atom] = sum(1 << at for at, each in enumerate(outcomes) if True in each)
        true[op("!", atom)] = sum(1 << at for at, each in enumerate(outcomes) if False in each)
    return Evaluator(len(word) + 1, len(word), true.__getitem__, true).holds(formula)


def _outcomes(
    atom: Proposition, mission: Mission, robots: set[int], cells: dict[int, str]
) -> set[bool]:
    known = [cell for robot, cell in cells.items() if robot in robots]
    inside = sum(cell in mission.regions[atom.region] for cell in known)
    return {atom.accepts(inside + more) for more in range(len(robots) - len(known) + 1)}
