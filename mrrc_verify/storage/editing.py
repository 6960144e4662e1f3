"""What editors, and pasting from other programs, leave in YAML and JSON."""

import re
import unicodedata
from typing import NamedTuple

from mrrc_verify.storage.text import line_at

STRING = r'"(?:[^"\\\n]|\\.)*"'
_COMMENT = re.compile(rf"{STRING}|(//[^\n]*|/\*.*?\*/|(?<!\S)#[^\n]*)", re.DOTALL)
_LAST_COMMA = re.compile(rf"{STRING}|(,)(?=\s*[]}}])")
_SPACE = "[\xa0\u2000-\u200b\u202f\u205f\u2060\u3000\ufeff]"
_LOOKALIKE = re.compile(
    rf"{STRING}|(?:^|\s)#.*|(?:^|[-:,\[{{]) *({_SPACE})|({_SPACE}) *[]:,}}]|([：，“”])",
    re.MULTILINE,
)
# A list of three or four numbers, in which some commas have a space after them and some have none.
_UNEVEN_COMMAS = re.compile(r"\[ ?(?:-?\d+,\d+, -?[\d.]+(?:,\d+)?|-?[\d.]+, -?\d+,\d+) ?\]")
_POINT_KEY = re.compile(r"""(start|origin|coordinates)["']?\s*\Z""")
_PLAIN_TWINS = {"：": "colon", "，": "comma", "“": "quote", "”": "quote"}


class Lookalike(NamedTuple):
    line: int
    description: str
    """The character's name, with the remedy."""


def plain_json(text: str) -> str:
    """JSON with blanks in place of its comments and last commas."""

    def blank(found: re.Match[str]) -> str:
        """The patterns also match strings, so as to skip them. Those have no group 1."""
        return re.sub(".", " ", found[0]) if found[1] else found[0]

    if any(sign in text for sign in ("//", "/*", "#")):
        text = _COMMENT.sub(blank, text)
    return _LAST_COMMA.sub(blank, text) if re.search(r",\s*[]}]", text) else text


def point_with_decimal_commas(text: str) -> tuple[int, str] | None:
    """The line and the text of a point such as `[2,5, 3]`, which may have decimal commas.

    It is valid, where a point may have a heading or a height.
    """
    for found in _UNEVEN_COMMAS.finditer(text):
        colon = text.rfind(":", max(0, found.start() - 10_000), found.start())
        if _POINT_KEY.search(text, max(0, colon - 20), colon):
            return line_at(text, found.start()), found[0]
    return None


def lookalike(text: str) -> Lookalike | None:
    """The first character from a web page or a word processor, where the syntax needs its twin."""
    if text.isascii():
        return None
    for found in _LOOKALIKE.finditer(text):
        if found.lastindex is None:  # a string or a comment, where it does no harm
            continue
        sign = found[found.lastindex]
        name = f"a {unicodedata.name(sign).lower()} (U+{ord(sign):04X})"
        twin = _PLAIN_TWINS.get(sign, "space")
        line = line_at(text, found.start(found.lastindex))
        return Lookalike(line, f"{name}; type a plain {twin} in its place")
    return None
