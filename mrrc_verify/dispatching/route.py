"""One vehicle's way through the run, as a sequence of nodes."""

import math
from collections.abc import Iterator

from mrrc_verify.dispatching.messages import NodeNumber
from mrrc_verify.problem.laps import Timeline
from mrrc_verify.problem.numbering import MomentNumber, MoveCount, RobotIndex
from mrrc_verify.problem.run import Run


class Route:
    """One robot's nodes through all laps. `route[n]` is the cell that it is in after n moves."""

    def __init__(self, run: Run, robot: RobotIndex) -> None:
        self._run = run
        self._robot = robot
        self._timeline = Timeline(run.prefix, run.suffix, robot)
        prefix_moves = len(self._timeline.once)
        lap_moves = len(self._timeline.repeated)
        self.end = math.inf if lap_moves else prefix_moves
        """The last node, which is infinite for a patrol."""
        self.moves_through_first_lap: MoveCount = prefix_moves + lap_moves

    def __getitem__(self, node: NodeNumber) -> str:
        """Past the end of its route the robot stays in its last cell."""
        if node > self.end:
            node = int(self.end)
        return self._run.at(self.arrival(node))[self._robot]

    def clamp(self, node: NodeNumber) -> NodeNumber:
        """Return this node, or the route's last one if that comes first."""
        return int(min(node, self.end))

    def arrival(self, node: NodeNumber) -> MomentNumber:
        """The first moment at which the robot is at this node."""
        return int(self._timeline.time(node)) + 1

    def node_at(self, moment: MomentNumber) -> NodeNumber:
        return self._timeline.made(moment - 1)

    def edges(self, first: NodeNumber, last: NodeNumber) -> Iterator[tuple[str, str]]:
        """The cells of the edge after each of these nodes. The last edge is only its node."""
        for node in range(first, last + 1):
            yield self[node], self[min(node + 1, last)]

    def has_loop(self, first: NodeNumber, last: NodeNumber) -> bool:
        """Whether a cell comes twice in these nodes, so that a position does not tell the node."""
        nodes = range(first, self.clamp(last) + 1)
        cells = {self[node] for node in nodes}
        return len(cells) < len(nodes)
