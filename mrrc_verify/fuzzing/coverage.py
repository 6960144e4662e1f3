"""The shapes that an example has, to show what a campaign reached."""

from collections.abc import Iterator
from itertools import combinations, pairwise

from mrrc_verify.base.deadline import NEVER
from mrrc_verify.formula import Atom, Count, propositions
from mrrc_verify.formula.rewriting import conjuncts
from mrrc_verify.fuzzing.brute_force import weights_in
from mrrc_verify.problem import Problem
from mrrc_verify.problem.run import Plan, repeats
from mrrc_verify.verification.checker import Checker
from mrrc_verify.verification.settings import CheckSettings

RUN = "a run"
"""The shape that every example with a run has."""
MISSION = "a mission to plan"
"""The name of each shape of such a mission begins with this."""


def mission_shapes(problem: Problem) -> Iterator[str]:
    """The shapes of a problem that is yet to be planned."""
    mission = problem.mission
    systems = problem.abstractions
    weights = weights_in(problem)
    positive = weights - {0}
    goals = [mission.regions[atom.region] for atom in propositions(mission.formula)]
    features = {
        "more than eight goals": len(conjuncts(mission.formula)) > 8,
        "a robot with its own graph": any(robot.graph for robot in problem.robots),
        "a barred region": any(robot.barred for robot in problem.robots),
        "a goal that is closed to some robot": any(
            goal.isdisjoint(system.successors) for goal in goals for system in systems
        ),
        "a robot that is confined to a goal": any(
            goal.issuperset(system.successors) for goal in goals for system in systems
        ),
        "a weight of 0": 0 in weights,
        "a weight of 1e12 or more": any(weight >= 1e12 for weight in weights),
        "a weight of 1e-9 or less": any(weight <= 1e-9 for weight in positive),
        "weights 1e9 times apart": bool(positive) and max(positive) >= 1e9 * min(positive),
    }
    yield MISSION
    yield from (f"{MISSION}: {name}" for name, present in features.items() if present)


def run_shapes(problem: Problem) -> Iterator[str]:
    """The shapes of a problem that has a run."""
    run = problem.require_run()
    mission = problem.mission
    atoms = propositions(mission.formula)
    team_size = len(problem.team)
    # Each robot's cells in a lap: one for each moment, and then with its waits left out.
    laps = list(zip(*run.suffix, strict=True))
    individual_laps = [run.individual(robot).suffix for robot in range(team_size)]
    sync = problem.sync or ()
    marked = {moment.at for moment in sync}
    signals = problem.signals or ()
    features = {
        RUN: True,
        "holds in lockstep, fails with no synchronization": _needs_synchronization(problem),
        "empty prefix": not run.prefix,
        "suffix of one": len(run.suffix) == 1,
        "one robot": team_size == 1,
        "parked robot": len(run.suffix) > 1 and any(len(lap) == 1 for lap in individual_laps),
        "cell held over several moments": any(
            at + 1 in marked and len(run.movers(at)) < team_size for at in marked
        ),
        "cell held across the lap's end": any(
            len(set(lap)) > 1 and lap[0] == lap[-1] for lap in laps
        ),
        "cell visited twice in a lap": any(len(set(lap)) < len(lap) for lap in individual_laps),
        "repeated tuple": any(a == b for a, b in pairwise(run.tuples)),
        "overlapping regions": any(a & b for a, b in combinations(mission.regions.values(), 2)),
        "named robot": any(isinstance(atom, Atom) and atom.robot for atom in atoms),
        "count": any(isinstance(atom, Count) for atom in atoms),
        "sub-team moment": any(moment.robots for moment in sync),
        "no collisions": problem.avoid_collisions,
        "several parties at a moment": len(marked) < len(sync),
        "signal sent once": any(not repeats(run, signal) for signal in signals),
        "signal in every lap": any(repeats(run, signal) for signal in signals),
        "signal between laps": any(max(s.sent, s.awaited) > len(run.tuples) for s in signals),
        "signal that forbids lockstep": any(signal.sent > signal.awaited + 1 for signal in signals),
    }
    return (name for name, present in features.items() if present)


def _needs_synchronization(problem: Problem) -> bool:
    """Whether the formula holds in lockstep, and not under the empty plan."""
    run = problem.require_run()
    if not problem.mission.satisfied_by(run.prefix, run.suffix):
        return False
    checker = Checker(problem.replace(avoid_collisions=False), CheckSettings(), NEVER)
    return not checker.holds(Plan())
