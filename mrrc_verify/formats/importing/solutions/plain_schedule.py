"""A shortcut for a `schedule:` laid out as its tools write it: YAML takes ten times as long."""

import re
from typing import NamedTuple

from mrrc_verify.formats.importing.movingai import GridPoint
from mrrc_verify.formats.importing.solutions.solution import TimeStep

LINES_PER_STATE = 3

_LAYOUTS = {
    "xyt": re.compile(r"(?:    - x: [0-9]{1,9}\n      y: [0-9]{1,9}\n      t: [0-9]{1,9}\n)+"),
    "txy": re.compile(r"(?:  - t: [0-9]{1,9}\n    x: [0-9]{1,9}\n    y: [0-9]{1,9}\n)+"),
}
_AGENT = re.compile(r"^  (\w+):\n", re.MULTILINE | re.ASCII)
_FIGURES = re.compile(r"(?:statistics:\n(?:  \w+: [\w.+-]+\n)*|cost: [\w.+-]+\n|\n)*")


class ListedAgent(NamedTuple):
    line: int
    """That of the agent's name."""
    states: list[tuple[TimeStep, GridPoint]]


def plain_schedule(text: str) -> dict[str, ListedAgent] | None:
    """None if anything at all is laid out otherwise."""
    before, key, rest = (text.rstrip("\n") + "\n").partition("schedule:\n")
    next_key = re.search(r"\n[^ ]", rest)
    end = next_key.start() + 1 if next_key else len(rest)
    schedule, after = rest[:end], rest[end:]
    if not (key and _FIGURES.fullmatch(before) and _FIGURES.fullmatch(after)):
        return None
    before_first_agent, *parts = _AGENT.split(schedule)
    if before_first_agent:
        return None
    names, bodies = parts[::2], parts[1::2]
    agents: dict[str, ListedAgent] = {}
    line = before.count("\n") + 2
    for name, body in zip(names, bodies, strict=True):
        states = _states(body)
        if states is None or name in agents:
            return None
        agents[name] = ListedAgent(line, states)
        line += 1 + LINES_PER_STATE * len(states)
    return agents


def _states(body: str) -> list[tuple[TimeStep, GridPoint]] | None:
    for keys, layout in _LAYOUTS.items():
        if layout.fullmatch(body):
            numbers = list(map(int, re.findall("[0-9]+", body)))
            times, xs, ys = (numbers[keys.index(key) :: LINES_PER_STATE] for key in "txy")
            return list(zip(times, zip(xs, ys, strict=True), strict=True))
    return None
