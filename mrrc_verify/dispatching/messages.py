"""What goes into the dispatcher, and what comes out. `vda5050.py` turns it from and into JSON."""

import re
from typing import Literal, NamedTuple, TypeAlias

from mrrc_verify.problem.numbering import RobotIndex
from mrrc_verify.world.polygon import Point

NodeNumber: TypeAlias = int
"""A node of one vehicle's route, counted through all laps. It is at node n after n moves."""

NodeOffset: TypeAlias = int
"""A node of one order, counted from the order's first node. It is half of the `sequenceId`."""


class NodeState(NamedTuple):
    """A node of its order that a vehicle has yet to reach."""

    offset: NodeOffset
    released: bool


class StateMessage(NamedTuple):
    """What a vehicle reports on its topic `state` (section 6.10)."""

    header_id: int
    time: float | None
    """Seconds since 1970 by the vehicle's clock, or None if its timestamp cannot be read."""
    order_id: str
    update_id: int
    last_cell: str
    """The `lastNodeId`, which is the name of a cell."""
    last_node: NodeOffset
    node_states: tuple[NodeState, ...]
    position: Point | None
    map_id: str | None
    localized: bool
    driving: bool
    automatic: bool
    """Whether its operating mode lets it take orders."""
    trouble: str
    """What keeps it from driving, or nothing."""
    rejection: str
    """Why it refused an order, or nothing."""
    action_ids: frozenset[str]
    """The ids of the instant actions that it has received."""

    @property
    def has_base_left(self) -> bool:
        """Whether the vehicle has yet to reach some released node."""
        return any(node.released for node in self.node_states)


class OrderId(NamedTuple):
    """An `orderId` of ours. With it, a state tells how far its vehicle has come, in which drive."""

    plan: str
    """The plan's fingerprint."""
    drive: str
    origin: NodeNumber
    """The order's first node, from which its offsets count."""
    serial: str

    def __str__(self) -> str:
        return f"mrrc-{self.plan}-{self.drive}-{self.origin}-{self.serial}"

    @staticmethod
    def parse(text: str) -> "OrderId | None":
        """Return None for an id of another master control, and for the empty one."""
        found = re.fullmatch(r"mrrc-(\w+)-(\w+)-([0-9]{1,12})-(\w+)", text)
        if found is None:
            return None
        plan, drive, origin, serial = found.groups()
        return OrderId(plan, drive, int(origin), serial)


class Order(NamedTuple):
    """A new order or an order update (section 6.6.2).

    Its base is the nodes from `first` to `base_end`, to which the vehicle may drive. Its horizon is
    the further nodes up to `horizon_end`, which are only announced.
    """

    robot: RobotIndex
    id: OrderId
    update_id: int
    """0 for a new order."""
    first: NodeNumber
    """In an update this is the stitching node: the end of the base before."""
    base_end: NodeNumber
    horizon_end: NodeNumber
    start_distance: float = 0
    """Metres from the vehicle to the first node of a new order, by which that node is widened."""


class InstantAction(NamedTuple):
    """A command that a vehicle obeys at once, apart from any order (section 6.9)."""

    robot: RobotIndex
    type: Literal["stateRequest", "cancelOrder"]
    id: str


class NodeReached(NamedTuple):
    """A vehicle is now known to have reached this node."""

    robot: RobotIndex
    node: NodeNumber


class DriveBegun(NamedTuple):
    """A new drive, or an earlier one that is resumed with the vehicles at these nodes."""

    drive: str
    resumed: bool
    nodes: tuple[NodeNumber, ...]


Output: TypeAlias = Order | InstantAction | NodeReached | DriveBegun
