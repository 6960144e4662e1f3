"""What the properties share."""

from collections.abc import Iterable
from typing import Any, TypeAlias

from mrrc_verify.fuzzing.brute_force import collide
from mrrc_verify.problem import Problem
from mrrc_verify.problem.run import Moment, PlannedSignal

Example: TypeAlias = dict[str, Any]
"""An example, as the content of a problem file."""


class Falsified(Exception):
    """The example does not have the property."""


def require(condition: object, complaint: str) -> None:
    if not condition:
        raise Falsified(complaint)


def plan_text(entries: Iterable[Moment | PlannedSignal]) -> str:
    return f"[{'; '.join(map(str, entries))}]"


def fails_in_lockstep(problem: Problem) -> bool:
    """Whether the run itself has a collision or breaks the formula."""
    run = problem.require_run()
    if any(collide(problem, run.at(at), run.at(at + 1)) for at in run.moments):
        return True
    return not problem.mission.satisfied_by(run.prefix, run.suffix)
