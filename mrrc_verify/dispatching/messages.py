"""What goes into the dispatcher, and what comes out. `vda5050.py` spells them."""

import re
from typing import NamedTuple, TypeAlias

from mrrc_verify.world.polygon import Point


class State(NamedTuple):
    """What a vehicle reports. Its nodes are counted from the first of its order."""

    header: int
    time: float | None
    order: str
    update: int
    last_cell: str
    last_node: int
    ahead: tuple[tuple[int, bool], ...]
    """The nodes still to be reached, and whether each is released."""
    position: Point | None
    map_id: str | None
    localized: bool
    driving: bool
    automatic: bool
    trouble: str
    """What keeps it from driving."""
    rejection: str
    """Why it refused an order."""
    answers: frozenset[str]
    """The ids of the instant actions that it has had."""


class OrderId(NamedTuple):
    """With this, a state says by itself how far its vehicle has come, and in which drive."""

    plan: str
    drive: str
    origin: int
    """The node of the route that is the order's first."""
    serial: str

    def __str__(self) -> str:
        return f"mrrc-{self.plan}-{self.drive}-{self.origin}-{self.serial}"

    @staticmethod
    def read(text: str) -> "OrderId | None":
        found = re.fullmatch(r"mrrc-(\w+)-(\w+)-([0-9]{1,12})-(\w+)", text)
        return found and OrderId(found[1], found[2], int(found[3]), found[4])


class Order(NamedTuple):
    """An order or an update: the route's nodes from `first` to `last`, released up to `base`."""

    robot: int
    id: OrderId
    update: int
    first: int
    base: int
    last: int
    slack: float = 0
    """How far the vehicle is from the first node of a new order."""


class InstantAction(NamedTuple):
    robot: int
    type: str
    id: str


class Reached(NamedTuple):
    robot: int
    node: int


class Begun(NamedTuple):
    """A new drive, or an earlier one that is resumed with the robots at these nodes."""

    drive: str
    resumed: bool
    nodes: tuple[int, ...]


Output: TypeAlias = Order | InstantAction | Reached | Begun
