"""Decides whether a few robots alone rule a mission out.

The other robots are given every freedom: they are never in the way, an atom about one of them is
as the mission would like it, and any number of them may be in a counted region at any time. Each
run of the whole team then gives one of the few. So if the few have none, the team has none.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import product
from typing import TypeAlias

from mrrc_verify.formula import Atom, Const, Count, Formula, Mission, Op, Proposition, propositions
from mrrc_verify.formula.rewriting import normal_form, with_counts
from mrrc_verify.formula.syntax import FALSE, TRUE, conjunction, op, subformulas, substitute
from mrrc_verify.formula.tableau import Letter, Tableau, accepts_some_path
from mrrc_verify.planning.conflicts.conflict import Rules
from mrrc_verify.planning.conflicts.state_graph import StateGraph, SubteamProduct
from mrrc_verify.planning.conflicts.topology import Topology
from mrrc_verify.planning.numbering import Effort, NodeIndex
from mrrc_verify.problem import Problem
from mrrc_verify.problem.numbering import RobotIndex
from mrrc_verify.problem.requirements import Requirement
from mrrc_verify.problem.run import Cells

_MOST_LETTERS = 256  # that the other robots can make of one state
_MOST_TABLEAU_WORK = 200_000

# Counted work, in seconds.
_A_CHECK = 1e-3
_A_SUBFORMULA = 2e-5
_AN_EDGE = 3e-7
_A_JOINT_STEP = 1e-7
_A_TABLEAU_STEP = 1.5e-6

_Crowds: TypeAlias = dict[str, range]
"""For some regions, how many of the other robots may be in them."""

_NOBODY = StateGraph(0, {0: ()}, {0: [0]})


class SubteamChecker:
    def __init__(self, problem: Problem, topology: Topology) -> None:
        self._problem = problem
        self._topology = topology
        self._normal = cache(self._normalize)
        self._robots_named = cache(_robots_named)
        self.work: Effort = 0.0
        """Roughly the seconds spent, counted so that results do not depend on the clock."""

    def concerns(self, requirement: Requirement, robots: Sequence[RobotIndex]) -> bool:
        """False if it is only about other robots."""
        named = self._robots_named(requirement.formula)
        return named is None or any(self._problem.team[robot] in named for robot in robots)

    def has_run(
        self,
        requirements: Sequence[Requirement],
        robots: Sequence[RobotIndex],
        rules: Rules,
        by_cells: bool,
    ) -> bool | None:
        """False is a proof for the whole team. None if the question is too large."""
        names = tuple(self._problem.team[robot] for robot in robots)
        others = len(self._problem.team) - len(robots)
        parts = [self._normal(part.formula, rules.avoid_collisions) for part in requirements]
        whole = conjunction(parts)
        self.work += _A_CHECK + _A_SUBFORMULA * len(subformulas(whole))
        formula, crowds = _relaxed(whole, names, others)
        if formula in (TRUE, FALSE):
            return formula == TRUE
        graph = self._graph(formula, robots, rules, by_cells) if robots else _NOBODY
        if graph is None:
            return None
        return self._accepts(Mission(formula, self._problem.mission.regions, names), graph, crowds)

    def _normalize(self, formula: Formula, avoid_collisions: bool) -> Formula:
        def capacity(region: str) -> int:
            team = len(self._problem.team)
            cells = len(self._problem.mission.regions[region])
            return min(team, cells) if avoid_collisions else team

        return normal_form(with_counts(formula, capacity))

    def _graph(
        self, formula: Formula, robots: Sequence[RobotIndex], rules: Rules, by_cells: bool
    ) -> StateGraph | None:
        atoms = propositions(formula)
        team = self._problem.team
        regions = {
            robot: [a.region for a in atoms if isinstance(a, Count) or a.robot == team[robot]]
            for robot in robots
        }
        joint = SubteamProduct(self._problem, self._topology, regions, rules, by_cells)
        self.work += _AN_EDGE * len(self._topology.all_edges.sources) * len(robots)
        graph = joint.graph()
        if graph is not None:
            self.work += _A_JOINT_STEP * joint.steps
            self.work += _A_TABLEAU_STEP * sum(map(len, graph.successors.values()))
        return graph

    def _accepts(self, mission: Mission, graph: StateGraph, crowds: _Crowds) -> bool | None:
        tableau = Tableau(mission.formula)
        if math.prod(map(len, crowds.values())) > _MOST_LETTERS:
            return None

        @cache
        def letters(node: NodeIndex) -> list[Letter]:
            return list(dict.fromkeys(_letters(mission, tableau.atoms, graph.cells[node], crowds)))

        def successors(node: NodeIndex) -> list[NodeIndex]:
            return graph.successors[node]

        answer = accepts_some_path(tableau, graph.start, successors, letters, _MOST_TABLEAU_WORK)
        self.work += _A_TABLEAU_STEP * tableau.work
        return answer


def _robots_named(formula: Formula) -> set[str | None] | None:
    """None if some atom is about any robot."""
    named = {atom.robot if isinstance(atom, Atom) else None for atom in propositions(formula)}
    return named if named and None not in named else None


def _relaxed(formula: Formula, names: Sequence[str], others: int) -> tuple[Formula, _Crowds]:
    """What a formula in normal form asks of these robots, if the others help all they can.

    In a region that the formula wants both fuller and emptier, the others' best number changes with
    time. Its counts stay as they are, and the crowds list the numbers that are worth trying.
    """

    def without_others(node: Formula) -> Formula | None:
        match node:
            case Atom(_, robot) | Op("!", (Atom(_, robot),)):
                return node if robot in names else TRUE
        return None

    def helped(node: Formula) -> Formula | None:
        match node:
            case Count(region, _, bound) if region not in mixed:
                return at_least(region, bound - others)
            case Op("!", (Count(region, _, bound),)) if region not in mixed:
                return op("!", at_least(region, bound))
        return None

    def at_least(region: str, bound: int) -> Formula:
        return Count(region, ">=", bound) if 0 < bound <= len(names) else Const(bound <= 0)

    formula = normal_form(substitute(formula, without_others))
    mixed = _mixed(formula)
    formula = normal_form(substitute(formula, helped))
    bounds = _highest_bounds(formula)
    crowds = {name: range(min(others, bounds[name]) + 1) for name in mixed if name in bounds}
    return formula, crowds


def _mixed(formula: Formula) -> list[str]:
    """The regions that a formula in normal form counts both with and without a negation."""
    fuller, emptier = set(), set()

    def note(node: Formula) -> Formula | None:
        match node:
            case Count(region):
                fuller.add(region)
            case Op("!", (Count(region),)):
                emptier.add(region)
            case _:
                return None
        return node

    substitute(formula, note)
    return sorted(fuller & emptier)


def _highest_bounds(formula: Formula) -> dict[str, int]:
    bounds: dict[str, int] = {}
    for atom in propositions(formula):
        if isinstance(atom, Count):
            bounds[atom.region] = max(atom.bound, bounds.get(atom.region, 0))
    return bounds


def _letters(
    mission: Mission, atoms: Sequence[Proposition], cells: Cells, crowds: _Crowds
) -> Iterator[Letter]:
    """The atoms' truth in these cells, for each number of other robots in the regions."""
    inside = {
        atom: sum(cells[robot] in mission.regions[atom.region] for robot in mission.concerned(atom))
        for atom in atoms
    }
    for numbers in product(*crowds.values()):
        crowd = dict(zip(crowds, numbers, strict=True))
        more: dict[Proposition, int] = {
            atom: crowd.get(atom.region, 0) for atom in atoms if isinstance(atom, Count)
        }
        yield tuple(atom.accepts(inside[atom] + more.get(atom, 0)) for atom in atoms)
