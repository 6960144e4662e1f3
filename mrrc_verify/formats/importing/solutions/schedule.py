"""libMultiRobotPlanning's `schedule:`, with a list of `x`, `y` and `t` under each agent's name."""

import re
from bisect import bisect_right
from collections.abc import Collection, Sequence
from typing import NoReturn

from mrrc_verify.base.errors import ProblemError
from mrrc_verify.formats.importing.movingai import GridPoint
from mrrc_verify.formats.importing.solutions.plain_schedule import LINES_PER_STATE, plain_schedule
from mrrc_verify.formats.importing.solutions.solution import (
    MapfSolution,
    TimeStep,
    most_steps,
    with_waits,
)
from mrrc_verify.formats.importing.sources import Source
from mrrc_verify.storage.shapes import WHOLE, list_of, named, record

SCHEDULE = re.compile(
    r"""schedule["']?[ \t]*:(?:\s|#.*$)*(?:\Z|\{|^[ \t]+[^\s,;|][^\n,;|]*:(?:\s|\Z))""",
    re.MULTILINE,
)
"""The key with its first agent. A table's title is none."""

_STATE = record(lambda x, y, t: (t, (x, y)), dict.fromkeys("xyt", WHOLE), {}, others=True)
_FILE = record(dict, {"schedule": named(list_of(_STATE, "x, y and t"), "paths")}, {}, others=True)


def read_schedule(source: Source) -> MapfSolution:
    path = source.path
    if plain := plain_schedule(source.text):
        states = {name: agent.states for name, agent in plain.items()}
    else:
        with source.document.located():
            states = _FILE.read(source.document.data, ())["schedule"]
    if not states:
        raise ProblemError("the schedule has no agent", source=str(path))
    # A state takes about ten characters at least. Those that YAML's aliases repeat do not count.
    listed = min(sum(map(len, states.values())), len(source.text) // 10)
    latest = most_steps(len(states), listed)

    def fail(robot: str, entry: int, cause: str) -> NoReturn:
        error = ProblemError(cause, ("schedule", robot, entry))
        if plain:
            error.source = f"{path}:{plain[robot].line + 1 + LINES_PER_STATE * entry}"
            raise error
        with source.document.located():
            raise error

    def refuse(robot: str, time: TimeStep, cause: str) -> NoReturn:
        times = [state_time for state_time, _ in states[robot]]
        fail(robot, bisect_right(times, time) - 1, cause)

    def track(robot: str) -> Sequence[GridPoint]:
        if not states[robot]:
            fail(robot, 0, f"robot {robot!r} has no path; the path finder found none")
        times, places = zip(*states[robot], strict=True)
        return with_waits(
            times, places, latest, lambda n, cause: fail(robot, n, f"robot {robot!r} {cause}")
        )

    return MapfSolution(
        path, {name: track(name) for name in _in_numeric_order(states)}, refuse, "xy"
    )


def _in_numeric_order(names: Collection[str]) -> list[str]:
    """PyYAML sorts `agent10` before `agent2`, but a scenario and --agents go by the numbers."""
    stems = {name.rstrip("0123456789") for name in names}
    if len(stems) > 1:
        return list(names)
    return sorted(names, key=lambda name: (len(name), name))
