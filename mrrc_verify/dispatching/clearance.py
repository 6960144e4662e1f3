"""How far the plan lets each robot go, given the nodes that all are known to have reached."""

from collections.abc import Sequence

from mrrc_verify.dispatching.messages import NodeNumber
from mrrc_verify.dispatching.precedence import MovePrecedence
from mrrc_verify.problem.numbering import RobotIndex


class Clearance:
    """A node is cleared once every move of another robot that precedes the move to it is known."""

    def __init__(
        self,
        precedence: MovePrecedence,
        reached: Sequence[NodeNumber],
        cleared: Sequence[NodeNumber],
    ) -> None:
        self._precedence = precedence
        self._reached = list(reached)
        self._cleared = list(cleared)
        taken = precedence.implied_steps(reached)
        self._seen = [dict(taken) for _ in reached]
        """For each robot, the steps that the search for its needs has covered already."""
        self.missing: list[dict[RobotIndex, NodeNumber]] = [{} for _ in reached]
        """For each robot, the nodes that others must reach before its next node is cleared."""
        self._waiting_for: list[set[RobotIndex]] = [set() for _ in reached]
        """For each robot, those who miss a node of it."""

    def record(self, robot: RobotIndex, reached: NodeNumber) -> list[RobotIndex]:
        """Note that the robot has reached this node, and return those now cleared for more."""
        self._reached[robot] = reached
        freed = []
        for waiter in sorted(self._waiting_for[robot]):
            missing = self.missing[waiter]
            if reached < missing[robot]:
                continue
            self._waiting_for[robot].remove(waiter)
            del missing[robot]
            if not missing:
                self._cleared[waiter] += 1
                freed.append(waiter)
        return freed

    def cleared(self, robot: RobotIndex, limit: NodeNumber) -> NodeNumber:
        """The robot's last cleared node, looking no further than node `limit`."""
        last = min(limit, self._precedence.routes[robot].end)
        while self._cleared[robot] < last and not self.missing[robot]:
            self._try_next_node(robot)
        return min(limit, self._cleared[robot])

    def _try_next_node(self, robot: RobotIndex) -> None:
        """Clear the robot's next node, or else note what that is missing."""
        node = self._cleared[robot] + 1
        for other, needed in self._precedence.needs(robot, node, self._seen[robot]).items():
            if self._reached[other] < needed:
                self.missing[robot][other] = needed
                self._waiting_for[other].add(robot)
        if not self.missing[robot]:
            self._cleared[robot] = node
