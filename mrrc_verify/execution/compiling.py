"""From a problem with a sync plan to all that each robot needs."""

from mrrc_verify.execution.strategy import Strategy, queues
from mrrc_verify.problem import Problem


def strategies_of(problem: Problem) -> tuple[Strategy, ...]:
    """Each robot's cells and queue of moments, and on a map its controllers."""
    if problem.map is None:
        return queues(problem)
    from mrrc_verify.execution.controllers import with_controllers  # loads scipy

    return with_controllers(queues(problem), problem)
