"""What makes a run a solution, and what it costs."""

import math
from collections.abc import Iterator

from mrrc_verify.problem import Problem
from mrrc_verify.problem.run import Run
from mrrc_verify.problem.specification import bodies_of
from mrrc_verify.verification.contacts import first_contact


def admits(problem: Problem, run: Run) -> bool:
    """Whether the run, in lockstep, satisfies the mission and any ban on collisions."""
    if problem.avoid_collisions and first_contact(run, bodies_of(problem)):
        return False
    return keeps_formula(problem, run)


def keeps_formula(problem: Problem, run: Run) -> bool:
    return problem.mission.satisfied_by(run.prefix, run.suffix)


def cost_of(problem: Problem, run: Run) -> float:
    """The weights of the moves in the prefix and one lap, the closing step included."""
    return _total([weight for step in _weights(problem, run) for weight in step])


def time_of(problem: Problem, run: Run) -> float:
    """The same steps' duration. Each lasts as long as its heaviest move."""
    return _total([max(step, default=0) for step in _weights(problem, run)])


def _weights(problem: Problem, run: Run) -> Iterator[list[float]]:
    for at in run.moments:
        moves = zip(problem.abstractions, run.at(at), run.at(at + 1), strict=True)
        yield [system.successors[here][there] for system, here, there in moves if here != there]


def _total(weights: list[float]) -> float:
    """The sum, which is exact at any size if the weights are whole."""
    if all(weight % 1 == 0 for weight in weights):
        return sum(map(int, weights))
    return tidy(math.fsum(weights))


def tidy(cost: float) -> float:
    """A cost without the noise of floating-point sums. A whole number keeps all its digits."""
    if cost % 1:
        cost = float(f"{cost:.15g}")
    return cost if cost % 1 else int(cost)
