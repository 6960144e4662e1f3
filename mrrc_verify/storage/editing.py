"""What editors, and pasting from other programs, leave in YAML and JSON."""

import re
import unicodedata

_STRING = r'"(?:[^"\\\n]|\\.)*"'
_COMMENT = re.compile(rf"{_STRING}|(//[^\n]*|/\*.*?\*/|^[ \t]*#[^\n]*)", re.DOTALL | re.MULTILINE)
_LAST_COMMA = re.compile(rf"{_STRING}|(,)(?=\s*[]}}])")
_SPACE = "[\xa0\u2000-\u200b\u202f\u205f\u2060\u3000\ufeff]"
_LOOKALIKE = re.compile(
    rf"{_STRING}|(?:^|\s)#.*|(?:^|[-:,\[{{]) *({_SPACE})|({_SPACE}) *[]:,}}]|([：，“”])",
    re.MULTILINE,
)


def plain_json(text: str) -> str:
    """JSON with blanks in place of its comments and last commas."""

    def blank(found: re.Match[str]) -> str:
        return re.sub(".", " ", found[0]) if found[1] else found[0]

    if re.search(r"//|/\*|#", text):
        text = _COMMENT.sub(blank, text)
    return _LAST_COMMA.sub(blank, text) if re.search(r",\s*[]}]", text) else text


def lookalike(text: str) -> tuple[int, str] | None:
    """A character from a web page or a word processor, where the syntax needs its twin.

    It gives the line, and the cause with its remedy.
    """
    for found in () if text.isascii() else _LOOKALIKE.finditer(text):
        if found.lastindex:
            sign = found[found.lastindex]
            twin = {"：": "colon", "，": "comma", "“": "quote", "”": "quote"}.get(sign, "space")
            cause = f"a {unicodedata.name(sign).lower()} (U+{ord(sign):04X})"
            line = text.count("\n", 0, found.start(found.lastindex)) + 1
            return line, f"{cause}; type a plain {twin} in its place"
    return None
