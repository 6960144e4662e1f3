"""How long moves take. The planner, the search for signals and the simulator all ask here.

Time is counted in the unit of the weights, which a simulation on a graph takes as seconds.
"""

from mrrc_verify.problem.numbering import MomentNumber, RobotIndex
from mrrc_verify.problem.run import Run
from mrrc_verify.problem.specification import Specification


class Durations:
    def __init__(self, problem: Specification) -> None:
        self._systems = problem.abstractions if problem.has_world else None

    def of_way(self, robot: RobotIndex, weight: float) -> float:
        """The time that the robot takes for moves of this total weight. All robots are as fast."""
        return weight

    def of_move(self, robot: RobotIndex, source: str, target: str) -> float:
        """Staying takes no time. In a run without a world, each move has the weight 1."""
        if source == target:
            return 0
        if self._systems is None:
            return self.of_way(robot, 1)
        return self.of_way(robot, self._systems[robot].successors[source][target])

    def of_step(self, run: Run, moment: MomentNumber) -> float:
        """In lockstep, the step from this moment lasts as long as its slowest move."""
        here, there = run.at(moment), run.at(moment + 1)
        moves = (self.of_move(robot, here[robot], there[robot]) for robot in run.movers(moment))
        return max(moves, default=0)
