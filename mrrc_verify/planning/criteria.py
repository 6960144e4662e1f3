"""What makes a run a solution, and what it costs."""

import math

from mrrc_verify.problem import Problem
from mrrc_verify.problem.run import Run
from mrrc_verify.verification.collisions import first_collision


def admits(problem: Problem, run: Run) -> bool:
    """Whether the run, in lockstep, satisfies the mission and any ban on collisions."""
    if problem.avoid_collisions and first_collision(run):
        return False
    return problem.mission.satisfied_by(run.prefix, run.suffix)


def cost_of(problem: Problem, run: Run) -> float:
    """The weights of the moves in the prefix and one lap, the closing step included."""
    total = math.fsum(
        problem.abstractions[robot].successors[run.at(at)[robot]][run.at(at + 1)[robot]]
        for at in run.moments
        for robot in run.movers(at)
    )
    return tidy(total)


def tidy(cost: float) -> float:
    """A cost without the noise of floating-point sums; whole numbers become integers."""
    cost = float(f"{cost:.15g}")
    return int(cost) if cost.is_integer() else cost
