"""Plain reasons why no run exists, which are quick to test before any search.

Each names something that every run would need, and that the starts, the team's size or the world
rule out.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from math import inf
from typing import NamedTuple

from mrrc_verify.base.display import listing, plural
from mrrc_verify.base.subsets import irreducible
from mrrc_verify.formula import Atom, Const, Count, Formula, Op, Proposition
from mrrc_verify.formula.rewriting import conjuncts, invariant, normal_form
from mrrc_verify.formula.syntax import is_temporal, operands_of
from mrrc_verify.planning.conflicts.conflict import Conflict, in_a_row
from mrrc_verify.planning.router import Router
from mrrc_verify.problem import Problem
from mrrc_verify.problem.numbering import RobotIndex
from mrrc_verify.problem.requirements import Requirement
from mrrc_verify.problem.specification import bodies_of, partition_of, radii_of, requirements_of
from mrrc_verify.verification.contacts import contact_in


class _Ban(NamedTuple):
    """`G !region`"""

    requirement: Requirement
    cells: frozenset[str]


class _Goal(NamedTuple):
    """`G F robot.region`, or if the robot parks there, `F G robot.region`."""

    requirement: Requirement
    robot: RobotIndex
    cells: frozenset[str]
    parks: bool


def plain_obstacles(problem: Problem, router: Router) -> Iterator[Conflict]:
    """Each is a proof by itself. Those that take fewer requirements come first."""
    yield from _bad_starts(problem)
    yield from _too_few_robots(problem)
    yield from _unreachable(problem, router)
    yield from _behind_bans(problem, router)
    if problem.avoid_collisions:
        goals = list(_goals(problem))
        yield from _crowded_ends(problem, goals)
        yield from _behind_parked_robots(problem, router, goals)


def _conjuncts(problem: Problem) -> Iterator[tuple[Requirement, Formula]]:
    for requirement in requirements_of(problem):
        for part in conjuncts(requirement.formula):
            yield requirement, part


def _bad_starts(problem: Problem) -> Iterator[Conflict]:
    start = tuple(system.start for system in problem.abstractions)
    contact = contact_in(start, start, bodies_of(problem)) if problem.avoid_collisions else None
    if contact:
        first, second = (problem.team[move.robot] for move in contact)
        here, there = (move.source for move in contact)
        if here == there:
            cause = f"{first} and {second} start in cell {here!r}, and collisions are forbidden"
        else:
            cause = f"{first} in {here} and {second} in {there} start in cells that are too near"
            cause += " for their bodies"
            if problem.map:
                cause += "; delete `cells` to have finer ones made"
        yield Conflict([], cause)
    for requirement, part in _conjuncts(problem):
        rule = invariant(part) if is_temporal(part) else part
        if rule and not replace(problem.mission, formula=rule).satisfied_by((), [start]):
            yield Conflict([requirement], f"{part} is already false where the robots start")


def _too_few_robots(problem: Problem) -> Iterator[Conflict]:
    regions = problem.mission.regions
    for requirement, meeting in _meetings(problem):
        apart: dict[str, int] = {}
        for atom in meeting:
            if all(regions[atom.region].isdisjoint(regions[other]) for other in apart):
                apart[atom.region] = _fewest(atom)
        if sum(apart.values()) > len(problem.team):
            needed = f"{plural(sum(apart.values()), 'robot')} at once, in {', '.join(apart)}"
            cause = f"the mission needs {needed}, but the team has {len(problem.team)}"
            yield Conflict([requirement], cause)


def _meetings(problem: Problem) -> Iterator[tuple[Requirement, list[Proposition]]]:
    """Sets of regions that must be occupied together at some time."""
    for requirement in requirements_of(problem):
        for meeting in _meetings_in(normal_form(requirement.formula)):
            yield requirement, meeting


def _meetings_in(formula: Formula) -> Iterator[list[Proposition]]:
    parts = operands_of("&", formula) or (formula,)
    yield [part for part in parts if isinstance(part, Atom | Count) and _fewest(part)]
    for part in parts:
        match part:
            case Op("U", (_, sure)) | Op("W", (sure, Const(False))):
                yield from _meetings_in(sure)


def _fewest(atom: Proposition) -> int:
    """The robots that it takes to make the atom true."""
    if isinstance(atom, Atom):
        return 1
    if atom.relation in ("<", "<="):
        return 0
    return atom.bound + 1 if atom.relation == ">" else atom.bound


def _unreachable(problem: Problem, router: Router) -> Iterator[Conflict]:
    for requirement, meeting in _meetings(problem):
        for atom in meeting:
            if _is_cut_off(problem, router, atom, []):
                yield Conflict([requirement], _out_of_reach(atom) + _too_narrow(problem, atom))


def _behind_bans(problem: Problem, router: Router) -> Iterator[Conflict]:
    bans = []
    for requirement, part in _conjuncts(problem):
        match part:
            case Op("G", (Op("!", (Atom(region, None),)),)):
                bans.append(_Ban(requirement, problem.mission.regions[region]))
    if not bans:
        return
    for requirement, meeting in _meetings(problem):
        for atom in meeting:
            is_cut_off = partial(_is_cut_off, problem, router, atom)
            if is_cut_off(bans):
                needed = [ban.requirement for ban in irreducible(bans, is_cut_off)]
                cause = f"{_out_of_reach(atom)} without entering a forbidden region"
                yield Conflict(list(dict.fromkeys([requirement, *needed])), cause)


def _is_cut_off(problem: Problem, router: Router, atom: Proposition, bans: Sequence[_Ban]) -> bool:
    banned = frozenset().union(*(ban.cells for ban in bans))
    region = problem.mission.regions[atom.region]
    return not any(
        _has_way(router, robot, frozenset([problem.abstractions[robot].start]), region, banned)
        for robot in problem.mission.concerned(atom)
    )


def _has_way(
    router: Router,
    robot: RobotIndex,
    sources: frozenset[str],
    targets: frozenset[str],
    closed: frozenset[str],
) -> bool:
    areas = router.areas
    allowed = areas.intersection(router.open_to[robot], areas.complement(areas.of(closed)))
    costs = router.spread(robot, [areas.index[cell] for cell in sources], allowed)
    return bool(costs[areas.masks[areas.of(targets)]].min(initial=inf) < inf)


def _out_of_reach(atom: Proposition) -> str:
    who = atom.robot if isinstance(atom, Atom) and atom.robot else "any robot"
    return f"region {atom.region!r} is unreachable for {who}"


def _too_narrow(problem: Problem, atom: Proposition) -> str:
    """A clause on the radius, if a point could get to the region."""
    radii = radii_of(problem)
    robots = problem.mission.concerned(atom)
    if not problem.map:
        return ""
    radius = min(radii[robot] for robot in robots)
    if not radius:
        return ""
    cells = partition_of(problem).cells
    region = problem.map.regions[atom.region]
    starts = (cells[problem.abstractions[robot].start] for robot in robots)
    if not any(partition_of(problem).are_connected(start, region) for start in starts):
        return ""
    return (
        f" with a radius of {radius:g} m: the way there is too narrow for that body, which needs "
        f"a gap of over {2 * radius:g} m"
    )


def _goals(problem: Problem) -> Iterator[_Goal]:
    number = {name: robot for robot, name in enumerate(problem.team)}
    for requirement, part in _conjuncts(problem):
        match part:
            case Op("F", (Op("G", (Atom(region, str(name)),)),)):
                yield _Goal(requirement, number[name], problem.mission.regions[region], parks=True)
            case Op("G", (Op("F", (Atom(region, str(name)),)),)):
                yield _Goal(requirement, number[name], problem.mission.regions[region], parks=False)


def _parked_by_cells(goals: Sequence[_Goal]) -> dict[frozenset[str], list[_Goal]]:
    """For each set of cells, one goal of each robot that must park in it."""
    parked: dict[frozenset[str], dict[RobotIndex, _Goal]] = {}
    for goal in goals:
        if goal.parks:
            parked.setdefault(goal.cells, {}).setdefault(goal.robot, goal)
    return {cells: list(by_robot.values()) for cells, by_robot in parked.items()}


def _crowded_ends(problem: Problem, goals: Sequence[_Goal]) -> Iterator[Conflict]:
    """More robots must stay in some cells than there are cells."""
    for cells, parked in sorted(_parked_by_cells(goals).items(), key=lambda item: len(item[0])):
        if len(parked) > len(cells):
            enough = parked[: len(cells) + 1]
            where = f"{plural(len(cells), 'cell')} ({listing(sorted(cells), 30)})"
            cause = f"{_names(problem, enough)} must all stay in {where}, without collisions"
            yield Conflict(_requirements(enough), cause)


def _behind_parked_robots(
    problem: Problem, router: Router, goals: Sequence[_Goal]
) -> Iterator[Conflict]:
    """A robot must keep going between regions, and those that park leave it no way."""
    for robot in sorted({goal.robot for goal in goals if not goal.parks}):
        concerned = [goal for goal in goals if goal.parks or goal.robot == robot]
        is_blocked = partial(_is_blocked, router, robot)
        if any(goal.robot != robot for goal in concerned) and is_blocked(concerned):
            needed = _fewest_goals(concerned, robot, router)
            if parked := [goal for goal in needed if goal.robot != robot]:
                cause = f"{problem.team[robot]} cannot keep coming back without collisions, "
                cause += f"since {_names(problem, parked)} must park in the way"
                yield Conflict(_requirements(needed), cause)


def _fewest_goals(goals: Sequence[_Goal], robot: RobotIndex, router: Router) -> list[_Goal]:
    """A region that is itself taken is the smallest cause, so each is first tried alone."""
    is_blocked = partial(_is_blocked, router, robot)
    for kept in (goal for goal in goals if goal.robot == robot):
        alone = [goal for goal in goals if goal is kept or goal.robot != robot]
        if is_blocked(alone):
            return irreducible(alone, is_blocked)
    return irreducible(goals, is_blocked)


def _is_blocked(router: Router, robot: RobotIndex, goals: Sequence[_Goal]) -> bool:
    others = _parked_by_cells([goal for goal in goals if goal.robot != robot])
    taken = frozenset().union(*(cells for cells in others if len(others[cells]) >= len(cells)))
    stops = [goal.cells for goal in goals if goal.robot == robot]
    legs = zip(stops, stops[1:] + stops[:1], strict=True)
    return not all(_has_way(router, robot, here, there, taken) for here, there in legs)


def _names(problem: Problem, goals: Sequence[_Goal]) -> str:
    return in_a_row([problem.team[goal.robot] for goal in goals])


def _requirements(goals: Sequence[_Goal]) -> list[Requirement]:
    return list(dict.fromkeys(goal.requirement for goal in goals))
