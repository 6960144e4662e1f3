"""Which moves of a plan must precede which.

It takes a plan without strong moments. One move precedes another if a chain of a robot's own steps,
signals and weak moments leads from the one to the other. Waits that involve no further move, such
as a parked robot's, hold nobody up.
"""

from collections.abc import Sequence

from mrrc_verify.dispatching.messages import NodeNumber
from mrrc_verify.dispatching.route import Route
from mrrc_verify.problem import Problem
from mrrc_verify.problem.laps import last_moment
from mrrc_verify.problem.numbering import MoveCount, RobotIndex, StepCount
from mrrc_verify.problem.specification import plan_of
from mrrc_verify.verification.unfolding import Event, Unfolding, Walk

_MOST_LAPS_OF_LEAD = 2
"""A signal lets its receiver get at most so many laps ahead of its sender."""


class MovePrecedence:
    """Translates between moves, which vehicles report, and the steps of the plan's unfolding."""

    def __init__(self, problem: Problem) -> None:
        run = problem.require_run()
        self.unfolding = Unfolding(run, problem.team, plan_of(problem))
        self.routes = [Route(run, robot) for robot in self.unfolding.team]

    def steps(self, robot: RobotIndex, moves: MoveCount) -> StepCount:
        """The robot's steps, waits included, up to and with this move."""
        return self.unfolding.steps_before(robot, self.routes[robot].arrival(moves))

    def _moves(self, robot: RobotIndex, steps: StepCount) -> MoveCount:
        """The moves among the robot's first steps."""
        if steps == 0:
            return 0
        last = self.unfolding.step(robot, steps - 1)
        if last.kind == "move":
            return self.routes[robot].node_at(last.moment + 1)
        return self.routes[robot].node_at(last.moment)

    def needs(
        self, robot: RobotIndex, move: MoveCount, seen: dict[RobotIndex, StepCount]
    ) -> dict[RobotIndex, MoveCount]:
        """The moves that others must have made before this one.

        It searches backwards through the waits. The search ends at each move, since a move that is
        made has had all that it needs. It skips the steps of each robot that `seen` counts, and
        adds those that it covers to `seen`.
        """
        needed: dict[RobotIndex, MoveCount] = {}
        open_waits: list[tuple[RobotIndex, StepCount]] = []

        def require(other: RobotIndex, steps: StepCount) -> None:
            """Require the moves among these steps, and queue the waits after the last of them."""
            seen_before = seen.get(other, 0)
            if steps <= seen_before:
                return
            seen[other] = steps
            needed[other] = self._moves(other, steps)
            first_wait = max(seen_before, self.steps(other, needed[other]))
            open_waits.extend((other, number) for number in range(first_wait, steps))

        require(robot, self.steps(robot, move) - 1)
        while open_waits:
            waiting_robot, number = open_waits.pop()
            wait = self.unfolding.step(waiting_robot, number)
            for other, steps in self.unfolding.needs(wait):
                require(other, steps)
                if wait.kind == "weak":  # one step for the whole party
                    seen[other] = max(seen.get(other, 0), steps + 1)
        return {other: moves for other, moves in needed.items() if moves > 0 and other != robot}

    def walk_to(self, nodes: Sequence[NodeNumber]) -> tuple[Walk, list[Event]]:
        """A walk that has brought each robot to its node or further, and the steps that it took.

        Laps are alike, so most of a long patrol's are left out.
        """
        stem = self.unfolding.stem
        period = self.unfolding.period
        goals = [self.steps(robot, node) for robot, node in enumerate(nodes)]
        walk = Walk(self.unfolding)
        taken: list[Event] = []
        for component in self.unfolding.components:
            laps = self._laps_done_by_all(component, goals)
            if laps <= 0:
                continue
            for robot in component:
                taken += walk.reach(robot, stem[robot])
            for robot in component:
                walk.done[robot] = stem[robot] + laps * period[robot]
        taken += walk.reach_all(goals)
        return walk, taken

    def _laps_done_by_all(self, component: Sequence[RobotIndex], goals: list[StepCount]) -> int:
        """The laps after the stem that the whole component must do for these steps, if above 0."""
        stem = self.unfolding.stem
        period = self.unfolding.period
        laps = [
            (goals[robot] - stem[robot]) // period[robot] for robot in component if period[robot]
        ]
        return max(laps, default=0) - _MOST_LAPS_OF_LEAD * len(component)

    def implied_steps(self, nodes: Sequence[NodeNumber]) -> dict[RobotIndex, StepCount]:
        """The least steps that the robots have taken once all are at these nodes, if above 0."""
        walk, _ = self.walk_to(nodes)
        return {robot: steps for robot, steps in enumerate(walk.done) if steps > 0}

    def _implied_nodes(self, nodes: Sequence[NodeNumber]) -> list[NodeNumber]:
        """The least node that each robot has reached, once all have reached these."""
        walk, _ = self.walk_to(nodes)
        return [self._moves(robot, steps) for robot, steps in enumerate(walk.done)]

    def least_reached(
        self, reached: Sequence[NodeNumber], released: Sequence[NodeNumber]
    ) -> list[NodeNumber]:
        """The least node that each robot has reached, given also that these nodes were released."""
        least = list(reached)
        taken = self.implied_steps(reached)
        for robot, base_end in enumerate(released):
            seen = dict(taken)
            for move in range(reached[robot] + 1, base_end + 1):
                for other, moves in self.needs(robot, move, seen).items():
                    least[other] = max(least[other], moves)
        return self._implied_nodes(least)

    def goals(self, laps: int | None) -> list[float]:
        """The node where each robot stops: after these laps, or later if another waits for that."""
        if laps is None:
            return [route.end for route in self.routes]
        after_laps = last_moment(self.unfolding.run, laps) + 1
        return list(self._implied_nodes([route.node_at(after_laps) for route in self.routes]))
