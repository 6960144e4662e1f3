"""Reads from the orders that vehicles hold which drive they are in, and how far it has got."""

from collections.abc import Mapping, Sequence
from hashlib import sha256

from mrrc_verify.dispatching.messages import OrderId, State
from mrrc_verify.dispatching.precedence import MovePrecedence
from mrrc_verify.dispatching.settings import MOST_AHEAD
from mrrc_verify.dispatching.vehicle import Vehicle
from mrrc_verify.problem import Problem
from mrrc_verify.problem.specification import plan_of

Reports = Mapping[int, tuple[State, OrderId]]
"""By robot, the present states that show an order of this plan."""


def fingerprint(problem: Problem) -> str:
    """Orders can be taken over only under the same run and plan, for the same vehicles."""
    run, positions = problem.require_run(), problem.positions or {}
    places = [positions[cell] for cell in run.visitors]
    parts = run, plan_of(problem), [(r.name, r.vehicle) for r in problem.robots], places
    return sha256(ascii(parts).encode()).hexdigest()[:8]


def drive_underway(vehicles: Sequence[Vehicle], reports: Reports) -> str | None:
    """Of several, the one that has got furthest. A vehicle without nodes has left its start."""
    if _are_put_back(vehicles, reports):
        return None
    drives = [
        (max(vehicles[robot].base(state, order), not state.ahead), order.drive)
        for robot, (state, order) in reports.items()
        if vehicles[robot].is_underway(state, order)
    ]
    return max(drives)[1] if drives else None


def _are_put_back(vehicles: Sequence[Vehicle], reports: Reports) -> bool:
    """Whether all stand idle at their starts, though their orders have some of them elsewhere."""
    each = [(vehicles[robot], *report) for robot, report in reports.items()]
    are_idle = all(v.is_at_start(s) and not any(r for _, r in s.ahead) for v, s, _ in each)
    return are_idle and any(v.route[v.base(s, order)] != v.route[0] for v, s, order in each)


def progress(
    precedence: MovePrecedence, vehicles: Sequence[Vehicle], reports: Reports
) -> tuple[list[int], list[int]]:
    """Each vehicle's last reached node and its last released one.

    What was released to some shows how far the others had come, even if those have forgotten it.
    """
    made, bases = [0] * len(vehicles), [0] * len(vehicles)
    for robot, (state, order) in reports.items():
        vehicle, end = vehicles[robot], vehicles[robot].route.end
        made[robot] = int(min(vehicle.least(state, order), end))
        bases[robot] = int(min(vehicle.base(state, order), made[robot] + MOST_AHEAD, end))
    made = precedence.known(made, bases)
    return made, list(map(max, made, bases))
