"""Plain reasons why no run exists.

It takes a problem, and yields reasons. Each names something that every run would need, and that the
starts, the team's size or the world rule out.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache

from mrrc_verify.base.display import plural
from mrrc_verify.formula import Atom, Const, Count, Formula, Op, Proposition
from mrrc_verify.formula.rewriting import conjuncts, invariant, normal_form
from mrrc_verify.formula.syntax import operands_of
from mrrc_verify.problem import Problem
from mrrc_verify.world import Abstraction


def plain_obstacles(problem: Problem) -> Iterator[str]:
    """Each of these reasons is a proof by itself."""
    mission, start = problem.mission, tuple(system.start for system in problem.abstractions)
    if problem.avoid_collisions and len(set(start)) < len(start):
        shared = next(cell for cell in start if start.count(cell) > 1)
        yield f"two robots start in cell {shared!r}, and collisions are forbidden"
    banned: set[str] = set()
    for part in conjuncts(mission.formula):
        if (rule := invariant(part)) is None:
            continue
        if not replace(mission, formula=rule).satisfied_by((), [start]):
            yield f"{part} is already false where the robots start"
        if (
            (negated := operands_of("!", rule))
            and isinstance(atom := negated[0], Atom)
            and not atom.robot
        ):
            banned |= mission.regions[atom.region]
    reach = cache(
        lambda robot, avoiding: _reachable(
            problem.abstractions[robot], banned if avoiding else set()
        )
    )
    for meeting in _meetings(normal_form(mission.formula)):
        apart: dict[str, int] = {}
        for atom, robots in meeting:
            cells = mission.regions[atom.region]
            if all(cells.isdisjoint(mission.regions[other]) for other in apart):
                apart[atom.region] = robots
        if sum(apart.values()) > len(start):
            needed = f"{plural(sum(apart.values()), 'robot')} at once, in {', '.join(apart)}"
            yield f"the mission needs {needed}, but the team has {len(start)}"
        for atom, _ in meeting:
            cells, who = mission.regions[atom.region], getattr(atom, "robot", None) or "any robot"
            for avoiding, how in ((False, ""), (True, " without entering a forbidden region")):
                if all(cells.isdisjoint(reach(r, avoiding)) for r in mission.concerned(atom)):
                    yield f"region {atom.region!r} is unreachable for {who}{how}"


def _meetings(formula: Formula) -> Iterator[list[tuple[Proposition, int]]]:
    """Sets of regions that must be occupied together at some time, each with how many robots."""
    parts = operands_of("&", formula) or (formula,)
    atoms = [part for part in parts if isinstance(part, Atom | Count)]
    yield [(atom, fewest) for atom in atoms if (fewest := _fewest(atom))]
    for part in parts:
        match part:
            case Op("U", (_, sure)) | Op("W", (sure, Const(False))):
                yield from _meetings(sure)


def _fewest(atom: Proposition) -> int:
    if isinstance(atom, Atom):
        return 1
    return 0 if atom.relation in ("<", "<=") else atom.bound + (atom.relation == ">")


def _reachable(system: Abstraction, banned: set[str]) -> set[str]:
    queue, seen = [system.start], {system.start}
    for cell in queue:
        queue += (new := system.successors[cell].keys() - seen - banned)
        seen |= new
    return seen
