"""LaCAM's results: a line `t:(x,y),(x,y),` a step, under an optional header of `key=value`."""

import re
from typing import NoReturn

from mrrc_verify.base.display import plural
from mrrc_verify.base.errors import ProblemError
from mrrc_verify.base.log import warn
from mrrc_verify.formats.importing.solutions.lines import OPENING, columns, content, is_title
from mrrc_verify.formats.importing.solutions.solution import Place, Solution, clock_hint
from mrrc_verify.formats.importing.sources import Source

_STEP = re.compile(r"([0-9]{1,30})\s*:(.*)")
_HEADING = re.compile(r',[\s"]*[XY]_(?:PLUS|MINUS)\s*(?=\))', re.IGNORECASE)  # mapf-visualizer's
_SETTING = re.compile(r"([\w-]+)\s*=\s*(.*)")


def is_lacam(text: str) -> bool:
    """An unsolved or a short log has a header alone, whose last line may be cut short."""
    if re.search(rf'^[^\S\n]*"?\d+{OPENING}', text, re.MULTILINE):
        return True
    if not re.search(r"^solved=[01]\b", text, re.MULTILINE):
        return False
    return all(_SETTING.fullmatch(line) for _, line in content(re.sub(r"\n[\w:(]+\Z", "", text)))


def read_lacam(source: Source) -> Solution:
    path, text = source.path, source.text

    def fail(line: int, cause: str) -> NoReturn:
        raise ProblemError(cause, source=f"{path}:{line}")

    def places(line: int, listed: str) -> list[Place]:
        return list(zip(*columns(_HEADING.sub("", listed), 2, ",", path, line), strict=True))

    header: dict[str, tuple[int, str]] = {}
    lines: list[int] = []
    steps: list[list[Place]] = []
    for number, line in content(text):
        if step := _STEP.fullmatch(line):
            if int(step[1]) != len(steps):
                hint = clock_hint(int(step[1]))
                fail(number, f"expected time {len(steps)}, found time {step[1]}{hint}")
            lines.append(number)
            steps.append(places(number, step[2]))
        elif not steps and (setting := _SETTING.fullmatch(line)):
            header[setting[1].lower()] = number, setting[2]
        elif steps or not is_title(line):
            fail(number, f"cannot read {line[:24]!r}; expected `{len(steps)}:(x,y),(x,y),`")
    counts = {key: int(v) for key, (_, v) in header.items() if re.fullmatch("[0-9]{1,9}", v)}
    if counts.get("solved") == 0:
        fail(header["solved"][0], "solved=0: the path finder found no solution")
    if not any(steps):
        cause = "there is no step; is the file cut short, or written with --log_short?"
        raise ProblemError(cause, source=str(path))
    agents = counts.get("agents", len(steps[0]))
    for time, (number, team) in enumerate(zip(lines, steps, strict=True)):
        if len(team) != agents:
            told = "the header says" if "agents" in counts else "time 0 has"
            fail(number, f"time {time} has {plural(len(team), 'agent')}, but {told} {agents}")
    if counts.get("makespan", 0) >= len(steps):
        cause = f"the steps end at time {len(steps) - 1}, but the makespan is {counts['makespan']}"
        fail(lines[-1], f"{cause}; is the file cut short?")
    for key, time in (("starts", 0), ("goals", len(steps) - 1)):
        if key in header and (unlike := _unlike(places(*header[key]), steps[time])):
            fail(lines[time], f"at time {time}, {unlike} in `{key}` on line {header[key][0]}")
    if _HEADING.search(text):
        warn("%s: ignored the headings, so a turn on the spot is a wait", path)
    tracks = {f"r{n}": track for n, track in enumerate(zip(*steps, strict=True), 1)}
    return Solution(path, dict(tracks), lambda _, time, cause: fail(lines[time], cause), "xy")


def _unlike(listed: list[Place], team: list[Place]) -> str | None:
    if len(listed) != len(team):
        return f"the team has {plural(len(team), 'agent')}, but {len(listed)}"
    pairs = enumerate(zip(team, listed, strict=True), 1)
    return next((f"robot 'r{n}' is at {a}, but at {b}" for n, (a, b) in pairs if a != b), None)
