"""A shortcut for a `schedule:` laid out as its tools write it: YAML takes ten times as long."""

import re
from typing import NamedTuple

from mrrc_verify.formats.importing.solutions.solution import Place

_LAYOUTS = {
    "xyt": re.compile(r"(?:    - x: [0-9]{1,9}\n      y: [0-9]{1,9}\n      t: [0-9]{1,9}\n)+"),
    "txy": re.compile(r"(?:  - t: [0-9]{1,9}\n    x: [0-9]{1,9}\n    y: [0-9]{1,9}\n)+"),
}
_AGENT = re.compile(r"^  (\w+):\n", re.MULTILINE | re.ASCII)
_FIGURES = re.compile(r"(?:statistics:\n(?:  \w+: [\w.+-]+\n)*|cost: [\w.+-]+\n|\n)*")


class Listed(NamedTuple):
    line: int
    """That of the agent's name. Each state takes three more."""
    states: list[tuple[int, Place]]


def plain_schedule(text: str) -> dict[str, Listed] | None:
    """None if anything at all is laid out otherwise."""
    before, key, after = (text.rstrip("\n") + "\n").partition("schedule:\n")
    end = found.start() + 1 if (found := re.search(r"\n[^ ]", after)) else len(after)
    stray, *parts = _AGENT.split(after[:end])
    if stray or not (key and _FIGURES.fullmatch(before) and _FIGURES.fullmatch(after[end:])):
        return None
    agents: dict[str, Listed] = {}
    line = before.count("\n") + 2
    for name, body in zip(parts[::2], parts[1::2], strict=True):
        keys = next((keys for keys, layout in _LAYOUTS.items() if layout.fullmatch(body)), None)
        if not keys or name in agents:
            return None
        numbers = list(map(int, re.findall("[0-9]+", body)))
        t, x, y = (numbers[keys.index(key) :: 3] for key in "txy")
        agents[name] = Listed(line, list(zip(t, zip(x, y, strict=True), strict=True)))
        line += 1 + len(numbers)
    return agents
