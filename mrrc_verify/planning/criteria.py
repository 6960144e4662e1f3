"""What makes a run a solution, and what it costs."""

import math

from mrrc_verify.problem import Problem
from mrrc_verify.problem.durations import Durations
from mrrc_verify.problem.run import Run
from mrrc_verify.problem.specification import bodies_of
from mrrc_verify.verification.contacts import first_contact


def is_solution(problem: Problem, run: Run) -> bool:
    """Whether the run, in lockstep, satisfies the mission and any ban on collisions."""
    if problem.avoid_collisions and first_contact(run, bodies_of(problem)):
        return False
    return keeps_formula(problem, run)


def keeps_formula(problem: Problem, run: Run) -> bool:
    """Whether the run, in lockstep, satisfies the mission."""
    return problem.mission.satisfied_by(run.prefix, run.suffix)


def cost_of(problem: Problem, run: Run) -> float:
    """The total weight of the moves in the prefix and one lap, the closing step included."""
    weights: list[float] = []
    for moment in run.moments:
        moves = zip(problem.abstractions, run.at(moment), run.at(moment + 1), strict=True)
        for system, here, there in moves:
            if here != there:
                weights.append(system.successors[here][there])
    return _total(weights)


def time_of(problem: Problem, run: Run) -> float:
    """How long the same steps take in lockstep."""
    durations = Durations(problem)
    return _total([durations.of_step(run, moment) for moment in run.moments])


def _total(weights: list[float]) -> float:
    """The sum, which is exact at any size if the weights are whole."""
    if all(weight % 1 == 0 for weight in weights):
        return sum(map(int, weights))
    return rounded_cost(math.fsum(weights))


def rounded_cost(cost: float) -> float:
    """A cost without the noise of floating-point sums. A whole number keeps all its digits."""
    if cost % 1 != 0:
        cost = float(f"{cost:.15g}")  # the digits that a float always keeps
    return int(cost) if cost % 1 == 0 else cost
