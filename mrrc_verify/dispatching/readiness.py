"""Refuses a problem that vehicles cannot be driven through, and says what would mend it."""

from mrrc_verify.base.errors import ProblemError
from mrrc_verify.base.log import warn
from mrrc_verify.dispatching.vda5050 import is_topic_level
from mrrc_verify.problem import Problem

_DEPLOY = "`mrrc-verify deploy --signals --weak-only`"
_EXAMPLE = "as in `vehicle: acme/0042`"


def check_plan(problem: Problem) -> None:
    """Raise `ProblemError` unless there is a run on placed nodes, with no strong moment."""
    if problem.map:
        cause = "vehicles drive from node to node, and this world is a map"
        raise ProblemError(f"{cause}; plan on a `graph` with `positions`", ["map"])
    if not problem.positions:
        cause = "`positions` is missing: vehicles need each cell's [x, y], in metres"
        raise ProblemError(f"{cause}; add them, or `mrrc-verify import` the site's layout")
    if problem.run is None:
        raise ProblemError(f"there is no `run` yet; dispatch the plan.yaml that {_DEPLOY} writes")
    for number, moment in enumerate(problem.sync or ()):
        if moment.type == "strong":
            why = "vehicles cannot be made to cross in one instant"
            cause = f"moment {moment.at} is strong, and {why}"
            raise ProblemError(f"{cause}; {_DEPLOY} finds a plan without", ("sync", number))
    if len(problem.team) > 1 and not problem.avoid_collisions:
        warn("`avoid_collisions` is off, so only the formula keeps these vehicles apart")


def vehicles_of(problem: Problem) -> list[str]:
    """Return each robot's `manufacturer/serial number`, or raise `ProblemError`."""
    if not problem.robots:
        raise ProblemError(f"`robots` is missing: list each with its name and vehicle, {_EXAMPLE}")
    robot_of_vehicle: dict[str, str] = {}
    for number, robot in enumerate(problem.robots):
        vehicle = robot.vehicle
        if not isinstance(vehicle, str):
            cause = f"robot {robot.name!r} has no vehicle; add its manufacturer and serial number"
            raise ProblemError(f"{cause}, {_EXAMPLE}", ("robots", number))
        place = ("robots", number, "vehicle")
        if not _is_two_topic_levels(vehicle):
            raise ProblemError(
                f"{vehicle!r} would alter the topics; write manufacturer/serial number, "
                f"{_EXAMPLE}, with no `+`, `#` or further `/`, and no `$` or space at the start of "
                "a part",
                place,
            )
        if vehicle in robot_of_vehicle:
            cause = f"{vehicle!r} is {robot_of_vehicle[vehicle]!r} already"
            raise ProblemError(f"{cause}; give each robot its own", place)
        robot_of_vehicle[vehicle] = robot.name
    return list(robot_of_vehicle)


def _is_two_topic_levels(vehicle: str) -> bool:
    levels = vehicle.split("/")
    return len(levels) == 2 and all(is_topic_level(level) for level in levels)
