"""The vehicles that are not known to be on their routes, and how far they let the others go."""

from collections.abc import Sequence

from mrrc_verify.dispatching.messages import NodeNumber
from mrrc_verify.dispatching.site import Site
from mrrc_verify.dispatching.vehicle import Vehicle
from mrrc_verify.problem.numbering import RobotIndex


class OffRouteVehicles:
    """The plan does not keep the others clear of these vehicles, so the dispatcher must.

    One of them blocks the whole fleet if it could be anywhere, or if the formula can tell its place
    from its planned one. Otherwise it blocks only the edges near it. At first none has been found.
    """

    def __init__(self, vehicles: Sequence[Vehicle], site: Site) -> None:
        self._vehicles = vehicles
        self._site = site
        self._blocks_fleet = dict.fromkeys(range(len(vehicles)), True)

    def __contains__(self, robot: RobotIndex) -> bool:
        return robot in self._blocks_fleet

    def robots(self) -> list[RobotIndex]:
        return list(self._blocks_fleet)

    def fleet_blockers(self) -> list[RobotIndex]:
        """Those because of which nobody is released."""
        return [robot for robot, blocks in self._blocks_fleet.items() if blocks]

    def update(self, robot: RobotIndex) -> None:
        """Call this after each state that the vehicle has observed."""
        vehicle = self._vehicles[robot]
        self._blocks_fleet.pop(robot, None)
        if vehicle.is_on_route:
            return
        if vehicle.position is None:
            self._blocks_fleet[robot] = True
        else:
            planned_cell = vehicle.route[vehicle.reached]
            is_alike = self._site.is_alike_for_formula(robot, vehicle.position, planned_cell)
            self._blocks_fleet[robot] = not is_alike

    def last_free_node(self, robot: RobotIndex, first: NodeNumber, last: NodeNumber) -> NodeNumber:
        """How far the robot gets from node `first` towards node `last` before it is blocked."""
        if last <= first or any(self._blocks_fleet.values()):
            return first
        if not self._blocks_fleet:
            return last
        for node in range(first, last):
            if self.obstacles(robot, node):
                return node
        return last

    def obstacles(self, robot: RobotIndex, node: NodeNumber) -> list[RobotIndex]:
        """Those that stand near the robot's edge from this node."""
        route = self._vehicles[robot].route
        found = []
        for other in self._blocks_fleet:
            position = self._vehicles[other].position
            if position is None:
                continue
            if self._site.obstructs(other, position, robot, route[node], route[node + 1]):
                found.append(other)
        return found
