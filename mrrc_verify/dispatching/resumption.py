"""Reads from the orders that vehicles hold which drive they are in, and how far it has got."""

from collections.abc import Sequence
from hashlib import sha256
from typing import NamedTuple

from mrrc_verify.dispatching.locator import RouteLocator
from mrrc_verify.dispatching.messages import NodeNumber, OrderId, StateMessage
from mrrc_verify.dispatching.precedence import MovePrecedence
from mrrc_verify.dispatching.settings import MOST_AHEAD
from mrrc_verify.problem import Problem
from mrrc_verify.problem.numbering import RobotIndex
from mrrc_verify.problem.specification import plan_of


class OrderReport(NamedTuple):
    """A vehicle's present state, which names an order of this plan."""

    robot: RobotIndex
    locator: RouteLocator
    state: StateMessage
    order_id: OrderId

    @property
    def base_end(self) -> NodeNumber:
        return self.locator.base_end(self.state, self.order_id)


class DriveProgress(NamedTuple):
    """Each vehicle's last reached node, and its last released one."""

    reached: list[NodeNumber]
    released: list[NodeNumber]


def fingerprint(problem: Problem) -> str:
    """Orders can be taken over only under the same run and plan, for the same vehicles.

    It is part of every order's id. A release that changed it could resume no earlier one's drive.
    """
    run = problem.require_run()
    positions = problem.positions or {}
    places = [positions[cell] for cell in run.visitors]
    vehicles = [(robot.name, robot.vehicle) for robot in problem.robots]
    text = ascii((run, plan_of(problem), vehicles, places))
    return sha256(text.encode()).hexdigest()[:8]


def drive_underway(reports: Sequence[OrderReport]) -> str | None:
    """The drive that the vehicles are in, if any. Of several, the one that has got furthest."""
    if _are_put_back(reports):
        return None
    candidates = []
    for report in reports:
        if not report.locator.is_underway(report.state, report.order_id):
            continue
        furthest = report.base_end
        if not report.state.node_states:  # it is underway without nodes, so it has left its start
            furthest = max(furthest, 1)
        candidates.append((furthest, report.order_id.drive))
    if not candidates:
        return None
    _, drive = max(candidates)
    return drive


def _are_put_back(reports: Sequence[OrderReport]) -> bool:
    """Whether all stand idle at their starts, though their orders have some of them elsewhere."""
    is_any_due_elsewhere = False
    for report in reports:
        if report.state.has_base_left or not report.locator.is_at_start(report.state):
            return False
        route = report.locator.route
        if route[report.base_end] != route[0]:
            is_any_due_elsewhere = True
    return is_any_due_elsewhere


def progress_of(precedence: MovePrecedence, reports: Sequence[OrderReport]) -> DriveProgress:
    """How far the drive of these reports has got.

    What was released to some shows how far the others had come, even if those have forgotten it.
    """
    reached = [0] * len(precedence.routes)
    base_ends = [0] * len(precedence.routes)
    for report in reports:
        route = report.locator.route
        node = route.clamp(report.locator.least_reached(report.state, report.order_id))
        reached[report.robot] = node
        base_ends[report.robot] = route.clamp(min(report.base_end, node + MOST_AHEAD))
    reached = precedence.least_reached(reached, base_ends)
    released = [max(node, base_end) for node, base_end in zip(reached, base_ends, strict=True)]
    return DriveProgress(reached, released)
