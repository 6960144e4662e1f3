"""What the formats that list places on a line share."""

import re
from collections.abc import Iterator
from pathlib import Path

from mrrc_verify.base.errors import ProblemError

OPENING = r"[ \t]*:[^\S\n]*\([ \t]*-?\d(?![^)\n]*\)[ \t]*\w)"
"""A colon and a first place. If a word follows, the line is a sentence, as a table's title is."""

_NUMBER = r"\s*-?[0-9]{1,30}(?:\.0*)?\s*"
_WHOLE = re.compile(r"(-?[0-9]+)(?:\.0*)?")
_PLACE = re.compile(r"\(\s*-?\d+\s*,")


def content(text: str) -> Iterator[tuple[int, str]]:
    """The lines with their numbers, without comments, nor a spreadsheet's quotes and padding."""
    for number, line in enumerate(text.split("\n"), 1):
        uncommented = line.partition("#")[0]
        if bare := uncommented.replace('"', "").strip().rstrip(",; \t"):
            yield number, bare


def is_title(line: str) -> bool:
    """Whether a line above the paths can be skipped without losing an agent or a step."""
    return not (_PLACE.search(line) or re.match(r"(agent\s*)?\d+\s*:", line, re.IGNORECASE))


def columns(text: str, width: int, separator: str, path: Path, line: int) -> list[list[int]]:
    """The first numbers of the places in `(1,2),(3,4),`, then the second numbers, and so on."""
    place = rf"\s*\({','.join([_NUMBER] * width)}\)\s*(?:{separator}|$)"
    if rest := re.sub(f"(?:{place})*", "", text, count=1).strip():
        wanted = "(a,b,time)" if width == 3 else "(a,b)"
        cause = f"cannot read {rest[:24]!r}; expected `{wanted}{separator}` in whole numbers"
        if ")" not in rest:
            cause += "; is the line cut short?"
        raise ProblemError(cause, source=f"{path}:{line}")
    numbers = list(map(int, _WHOLE.findall(text)))
    return [numbers[n::width] for n in range(width)]
