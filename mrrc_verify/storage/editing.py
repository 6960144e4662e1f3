"""What editors, and pasting from other programs, leave in YAML and JSON."""

import re
import unicodedata

STRING = r'"(?:[^"\\\n]|\\.)*"'
_COMMENT = re.compile(rf"{STRING}|(//[^\n]*|/\*.*?\*/|(?<!\S)#[^\n]*)", re.DOTALL)
_LAST_COMMA = re.compile(rf"{STRING}|(,)(?=\s*[]}}])")
_SPACE = "[\xa0\u2000-\u200b\u202f\u205f\u2060\u3000\ufeff]"
_LOOKALIKE = re.compile(
    rf"{STRING}|(?:^|\s)#.*|(?:^|[-:,\[{{]) *({_SPACE})|({_SPACE}) *[]:,}}]|([：，“”])",
    re.MULTILINE,
)
# A list of three or four numbers, in which some commas have a space after them and some have none.
_CUT_POINT = re.compile(r"\[ ?(?:-?\d+,\d+, -?[\d.]+(?:,\d+)?|-?[\d.]+, -?\d+,\d+) ?\]")
_POINT_KEY = re.compile(r"""(start|origin|coordinates)["']?\s*\Z""")


def plain_json(text: str) -> str:
    """JSON with blanks in place of its comments and last commas."""

    def blank(found: re.Match[str]) -> str:
        return re.sub(".", " ", found[0]) if found[1] else found[0]

    if any(sign in text for sign in ("//", "/*", "#")):
        text = _COMMENT.sub(blank, text)
    return _LAST_COMMA.sub(blank, text) if re.search(r",\s*[]}]", text) else text


def cut_point(text: str) -> tuple[int, str] | None:
    """The line and the text of a point such as `[2,5, 3]`, which may have decimal commas.

    It is valid, where a point may have a heading or a height.
    """
    for found in _CUT_POINT.finditer(text):
        colon = text.rfind(":", max(0, found.start() - 10_000), found.start())
        if _POINT_KEY.search(text, max(0, colon - 20), colon):
            return text.count("\n", 0, found.start()) + 1, found[0]
    return None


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
