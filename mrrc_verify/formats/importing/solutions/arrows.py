"""A line `Agent 0: (a,b)->(a,b)->` a robot, as EECBS writes; SMART adds a time to each place."""

import re
from pathlib import Path
from typing import NamedTuple, NoReturn

from mrrc_verify.base.errors import ProblemError
from mrrc_verify.base.log import warn
from mrrc_verify.formats.importing.movingai import GridPoint
from mrrc_verify.formats.importing.solutions.lines import OPENING, columns, content, is_title
from mrrc_verify.formats.importing.solutions.solution import (
    MapfSolution,
    TimeStep,
    most_steps,
    with_waits,
)
from mrrc_verify.formats.importing.sources import Source

_AGENT = re.compile(r"agent\s*([0-9]{1,9})\s*:(.*)", re.IGNORECASE)


class _AgentLine(NamedTuple):
    number: int
    places: str
    """The text after the colon."""


def is_arrows(text: str) -> bool:
    return bool(re.search(rf'^[^\S\n]*"?agent[^\S\n]*\d+{OPENING}', text, re.I | re.M))


def read_arrows(source: Source) -> MapfSolution:
    path = source.path
    lines = _agent_lines(path, source.text)
    latest = most_steps(len(lines), listed=sum(line.places.count("(") for line in lines.values()))

    def refuse(robot: str, _: TimeStep, cause: str) -> NoReturn:
        raise ProblemError(cause, source=f"{path}:{lines[robot].number}")

    # The first place decides, so that a later one that lost a number is noticed.
    first_place = lines["r1"].places.partition(")")[0]
    has_times = first_place.count(",") > 1

    def track(robot: str, line: _AgentLine) -> list[GridPoint]:
        numbers = columns(line.places, 3 if has_times else 2, "->", path, line.number)
        places = list(zip(numbers[0], numbers[1], strict=True))
        if not places:
            refuse(robot, 0, f"robot {robot!r} has no path")
        times = numbers[2] if has_times else range(len(places))
        return with_waits(
            times, places, latest, lambda _, cause: refuse(robot, 0, f"robot {robot!r} {cause}")
        )

    tracks = {robot: track(robot, line) for robot, line in lines.items()}
    if _seems_cut_short(source.text, list(lines.values())):
        cause = "this line lacks the others' last `->`; is the file cut short?"
        refuse(f"r{len(lines)}", 0, cause)
    return MapfSolution(path, dict(tracks), refuse, order=None)


def _seems_cut_short(text: str, lines: list[_AgentLine]) -> bool:
    *others, last = lines
    if not others or text.endswith("\n") or last.places.endswith("->"):
        return False
    return all(line.places.endswith("->") for line in others)


def _agent_lines(path: Path, text: str) -> dict[str, _AgentLine]:
    """Each robot's line. The agents' numbers show whether a line is lost."""
    lines: dict[str, _AgentLine] = {}
    expected = 0
    for number, line in content(text):
        here = f"{path}:{number}"
        found = _AGENT.fullmatch(line)
        if not found:
            if not lines and is_title(line):
                continue
            cause = f"cannot read {line[:24]!r}; expected `Agent {expected}: (a,b)->(a,b)->`"
            raise ProblemError(cause, source=here)
        agent = int(found[1])
        if not lines and agent == 1:
            warn("%s: there is no Agent 0; took the agents as counted from 1", here)
        elif agent != expected:
            raise ProblemError(f"expected Agent {expected}, found Agent {found[1]}", source=here)
        expected = agent + 1
        lines[f"r{len(lines) + 1}"] = _AgentLine(number, found[2])
    if not lines:
        raise ProblemError("there is no line `Agent 0: (a,b)->(a,b)->`", source=str(path))
    return lines
