"""A line `Agent 0: (a,b)->(a,b)->` a robot, as EECBS writes; SMART adds a time to each place."""

import re
from pathlib import Path
from typing import NoReturn

from mrrc_verify.base.errors import ProblemError
from mrrc_verify.base.log import warn
from mrrc_verify.formats.importing.solutions.lines import OPENING, columns, content, is_title
from mrrc_verify.formats.importing.solutions.solution import Place, Solution, most_steps, with_waits
from mrrc_verify.formats.importing.sources import Source

_AGENT = re.compile(r"agent\s*([0-9]{1,9})\s*:(.*)", re.IGNORECASE)


def is_arrows(text: str) -> bool:
    return bool(re.search(rf'^[^\S\n]*"?agent[^\S\n]*\d+{OPENING}', text, re.I | re.M))


def read_arrows(source: Source) -> Solution:
    path, text = source.path, source.text
    rows = _rows(path, text)
    latest = most_steps(len(rows), sum(listed.count("(") for _, listed in rows.values()))

    def refuse(robot: str, _: int, cause: str) -> NoReturn:
        raise ProblemError(cause, source=f"{path}:{rows[robot][0]}")

    # The first place decides, so that a later one that lost a number is noticed.
    width = 3 if rows["r1"][1].partition(")")[0].count(",") > 1 else 2

    def track(robot: str, line: int, listed: str) -> list[Place]:
        first, second, *timed = columns(listed, width, "->", path, line)
        if not first:
            refuse(robot, 0, f"robot {robot!r} has no path")
        return with_waits(
            timed[0] if timed else range(len(first)),
            list(zip(first, second, strict=True)),
            latest,
            lambda _, cause: refuse(robot, 0, f"robot {robot!r} {cause}"),
        )

    solution = Solution(path, {name: track(name, *row) for name, row in rows.items()}, refuse, None)
    *others, last = (listed.endswith("->") for _, listed in rows.values())
    if others and all(others) and not last and not text.endswith("\n"):
        refuse(f"r{len(rows)}", 0, "this line lacks the others' last `->`; is the file cut short?")
    return solution


def _rows(path: Path, text: str) -> dict[str, tuple[int, str]]:
    """Each robot's line and places. The agents' numbers show whether a line is lost."""
    rows: dict[str, tuple[int, str]] = {}
    due = 0
    for number, line in content(text):
        here = f"{path}:{number}"
        if not (agent := _AGENT.fullmatch(line)):
            if not rows and is_title(line):
                continue
            cause = f"cannot read {line[:24]!r}; expected `Agent {due}: (a,b)->(a,b)->`"
            raise ProblemError(cause, source=here)
        if not rows and int(agent[1]) == 1:
            warn("%s: there is no Agent 0; took the agents as counted from 1", here)
        elif int(agent[1]) != due:
            raise ProblemError(f"expected Agent {due}, found Agent {agent[1]}", source=here)
        due = int(agent[1]) + 1
        rows[f"r{len(rows) + 1}"] = number, agent[2]
    if not rows:
        raise ProblemError("there is no line `Agent 0: (a,b)->(a,b)->`", source=str(path))
    return rows
