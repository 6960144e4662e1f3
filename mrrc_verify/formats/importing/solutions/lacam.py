"""LaCAM's results: a line `t:(x,y),(x,y),` a step, under an optional header of `key=value`."""

import re
from pathlib import Path
from typing import NamedTuple, NoReturn

from mrrc_verify.base.display import plural
from mrrc_verify.base.errors import ProblemError
from mrrc_verify.base.log import warn
from mrrc_verify.formats.importing.movingai import GridPoint
from mrrc_verify.formats.importing.solutions.lines import OPENING, columns, content, is_title
from mrrc_verify.formats.importing.solutions.solution import MapfSolution, TimeStep, clock_hint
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
    without_cut_line = re.sub(r"\n[\w:(]+\Z", "", text)
    return all(_SETTING.fullmatch(line) for _, line in content(without_cut_line))


def read_lacam(source: Source) -> MapfSolution:
    log = _LacamLog(source.path, source.text)
    log.check()
    if _HEADING.search(source.text):
        warn("%s: ignored the headings, so a turn on the spot is a wait", source.path)
    tracks = zip(*log.steps, strict=True)
    named = {f"r{number}": track for number, track in enumerate(tracks, 1)}
    return MapfSolution(source.path, dict(named), log.refuse, "xy")


class _HeaderValue(NamedTuple):
    line: int
    text: str


class _LacamLog:
    """The header and the steps of one file."""

    def __init__(self, path: Path, text: str) -> None:
        self._path = path
        self._header: dict[str, _HeaderValue] = {}
        self._step_lines: list[int] = []
        self.steps: list[list[GridPoint]] = []
        """The team's places at each time."""
        for number, line in content(text):
            self._read_line(number, line)

    def _read_line(self, number: int, line: str) -> None:
        time = len(self.steps)
        if step := _STEP.fullmatch(line):
            if int(step[1]) != time:
                hint = clock_hint(int(step[1]))
                self._fail(number, f"expected time {time}, found time {step[1]}{hint}")
            self._step_lines.append(number)
            self.steps.append(self._places(number, step[2]))
            return
        if not self.steps:
            if setting := _SETTING.fullmatch(line):
                self._header[setting[1].lower()] = _HeaderValue(number, setting[2])
                return
            if is_title(line):
                return
        self._fail(number, f"cannot read {line[:24]!r}; expected `{time}:(x,y),(x,y),`")

    def check(self) -> None:
        """Refuse steps that are missing, or that contradict each other or the header."""
        if self._count("solved") == 0:
            self._fail(self._header["solved"].line, "solved=0: the path finder found no solution")
        if not any(self.steps):
            cause = "there is no step; is the file cut short, or written with --log_short?"
            raise ProblemError(cause, source=str(self._path))
        self._check_team_size()
        last_time = len(self.steps) - 1
        makespan = self._count("makespan")
        if makespan is not None and makespan > last_time:
            cause = f"the steps end at time {last_time}, but the makespan is {makespan}"
            self._fail(self._step_lines[last_time], f"{cause}; is the file cut short?")
        self._check_places("starts", 0)
        self._check_places("goals", last_time)

    def _check_team_size(self) -> None:
        agents = self._count("agents")
        authority = "the header says"
        if agents is None:
            agents = len(self.steps[0])
            authority = "time 0 has"
        for time, places in enumerate(self.steps):
            if len(places) != agents:
                cause = f"time {time} has {plural(len(places), 'agent')}, but {authority} {agents}"
                self._fail(self._step_lines[time], cause)

    def _check_places(self, key: str, time: TimeStep) -> None:
        """The header's list under this key, if it has one, must be the step at this time."""
        if key not in self._header:
            return
        line, text = self._header[key]
        if difference := _difference(self._places(line, text), self.steps[time]):
            cause = f"at time {time}, {difference} in `{key}` on line {line}"
            self._fail(self._step_lines[time], cause)

    def refuse(self, robot: str, time: TimeStep, cause: str) -> NoReturn:
        self._fail(self._step_lines[time], cause)

    def _count(self, key: str) -> int | None:
        """The header's value under this key, if it is a whole number."""
        value = self._header.get(key)
        if value and re.fullmatch("[0-9]{1,9}", value.text):
            return int(value.text)
        return None

    def _places(self, line: int, text: str) -> list[GridPoint]:
        xs, ys = columns(_HEADING.sub("", text), 2, ",", self._path, line)
        return list(zip(xs, ys, strict=True))

    def _fail(self, line: int, cause: str) -> NoReturn:
        raise ProblemError(cause, source=f"{self._path}:{line}")


def _difference(in_header: list[GridPoint], in_step: list[GridPoint]) -> str | None:
    if len(in_header) != len(in_step):
        return f"the team has {plural(len(in_step), 'agent')}, but {len(in_header)}"
    for number, (actual, stated) in enumerate(zip(in_step, in_header, strict=True), 1):
        if actual != stated:
            return f"robot 'r{number}' is at {actual}, but at {stated}"
    return None
