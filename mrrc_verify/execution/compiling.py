"""From a problem with a sync plan to all that each robot needs."""

from mrrc_verify.execution.queues import queues
from mrrc_verify.execution.strategy import Strategy
from mrrc_verify.problem import Problem
from mrrc_verify.problem.specification import plan_of
from mrrc_verify.problem.team import start_point
from mrrc_verify.verification.unfolding import Unfolding


def strategies_of(problem: Problem) -> tuple[Strategy, ...]:
    """Each robot's cells and queue of moments, and on a map its controllers."""
    Unfolding(problem.require_run(), problem.team, plan_of(problem))  # refuses a deadlock
    if problem.map is None:
        return queues(problem)
    from mrrc_verify.execution.controllers import with_controllers  # loads scipy
    from mrrc_verify.execution.waypoints import with_waypoints

    strategies = with_controllers(queues(problem), problem)
    if problem.objective != "distance":
        return strategies
    starts = [start_point(robot) for robot in problem.robots]
    if not starts:
        starts = [None] * len(strategies)
    return tuple(map(with_waypoints, strategies, starts))
