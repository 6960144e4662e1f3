"""Refuses a problem that vehicles cannot be driven through, and says what would mend it."""

from mrrc_verify.base.errors import ProblemError
from mrrc_verify.base.log import warn
from mrrc_verify.dispatching.vda5050 import is_topic_level
from mrrc_verify.problem import Problem

_DEPLOY = "`mrrc-verify deploy --signals --weak-only`"


def check_plan(problem: Problem) -> None:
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
            cause = (
                f"moment {moment.at} is strong, and vehicles cannot be made to cross in one instant"
            )
            raise ProblemError(f"{cause}; {_DEPLOY} finds a plan without", ("sync", number))
    if len(problem.team) > 1 and not problem.avoid_collisions:
        warn("`avoid_collisions` is off, so only the formula keeps these vehicles apart")


def vehicles_of(problem: Problem) -> list[str]:
    """Each robot's `manufacturer/serial number`."""
    example, owners = "as in `vehicle: acme/0042`", dict[str, str]()
    if not problem.robots:
        raise ProblemError(f"`robots` is missing: list each with its name and vehicle, {example}")
    for number, robot in enumerate(problem.robots):
        place = "robots", number, "vehicle"
        if not isinstance(name := robot.vehicle, str):
            cause = f"robot {robot.name!r} has no vehicle; add its manufacturer and serial number"
            raise ProblemError(f"{cause}, {example}", place[:2])
        if len(parts := name.split("/")) != 2 or not all(map(is_topic_level, parts)):
            raise ProblemError(
                f"{name!r} would alter the topics; write manufacturer/serial number, {example}, "
                "with no `+`, `#` or further `/`, and no `$` or space at the start of a part",
                place,
            )
        if owners.setdefault(name, robot.name) != robot.name:
            raise ProblemError(
                f"{name!r} is {owners[name]!r} already; give each robot its own", place
            )
    return list(owners)
