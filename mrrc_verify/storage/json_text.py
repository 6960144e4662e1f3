"""JSON with comments and last commas. Any other slip is refused, and its cause is named."""

import json
import re
from dataclasses import dataclass
from typing import Any

from mrrc_verify.storage.editing import STRING, plain_json

DECIMAL_COMMA = "has a decimal comma; write a point for decimals, and no separator for thousands"

_START = re.compile(r"(?:\s|#.*$)*(?:[{\[]|//|/\*)", re.MULTILINE)
_QUOTED_START = re.compile(r'[\s\[]*\{\s*"')
_NUMBER = r"-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?(?![\w.+-])"
_THOUSANDS = r"(?<=\d,)0[\d.]+"
_OWN_TOKENS = re.compile(
    rf"{STRING}|[\s,:{{}}\[\]]+|{_NUMBER}|{_THOUSANDS}|true|false|null|NaN|-?Infinity"
)
"""A text that has nothing else makes no use of YAML."""

_WORD = re.compile(r"[^\s,:{}\[\]]*")
_CUT_NUMBER = re.compile(r"-?[\d.]+(,\d+)+")


@dataclass(frozen=True)
class _NonFiniteNumber:
    """`NaN` or `Infinity`. It passes where nothing reads it, and is no number and no name."""

    word: str

    def __repr__(self) -> str:
        return self.word


class RepeatedKey(Exception):
    """Python's parser would keep the last of them."""


def may_be_json(text: str) -> bool:
    return _START.match(text) is not None


def parse_json(text: str) -> Any:
    """Numbers stay text. The `doc` of a `JSONDecodeError` has blanks in place of the comments."""
    try:
        return _loads(text)
    except json.JSONDecodeError:
        plain = plain_json(text)
        if plain == text:
            raise
    return _loads(plain)


def _loads(text: str) -> Any:
    return json.loads(
        text,
        parse_int=str,
        parse_float=str,
        parse_constant=_NonFiniteNumber,
        object_pairs_hook=_distinct,
    )


def _distinct(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entries = dict(pairs)
    if len(entries) < len(pairs):
        raise RepeatedKey
    return entries


def is_meant_as_json(error: json.JSONDecodeError, suffix: str) -> bool:
    """Whether the text is JSON with a slip, rather than YAML in flow style.

    YAML would read many such slips as something else: `{"x": 2,5}` has the keys x and 5.
    """
    if not _QUOTED_START.match(error.doc):
        return False
    if suffix.lower() in (".yaml", ".yml"):
        return not _OWN_TOKENS.sub("", error.doc)
    return True


def explain(error: json.JSONDecodeError) -> tuple[int, str]:
    """The line of the slip, and its cause."""
    text, at = error.doc, error.pos
    for number in _CUT_NUMBER.finditer(text, max(0, at - 40), at + 40):
        if number.start() < at < number.end() and _is_cut(error):
            return error.lineno, f"not valid JSON: {number[0]} {DECIMAL_COMMA}"
    end_of_last = len(text[:at].rstrip())
    line_of_last = text.count("\n", 0, end_of_last) + 1
    sign = text[at : at + 1]
    if not sign:
        return line_of_last, "not valid JSON: a closing bracket is missing; is the file cut short?"
    if error.msg.startswith("Expecting value") and sign in ",]}":
        return line_of_last, f"not valid JSON: a value is missing before {sign!r}"
    if error.msg.startswith("Expecting ':'"):
        return line_of_last, "not valid JSON: a key needs a colon and a value"
    return error.lineno, f"not valid JSON: {_cause(error)}"


def _is_cut(error: json.JSONDecodeError) -> bool:
    """After the comma, digits stand in place of a key; or in a list, they begin with a zero."""
    if not error.doc[error.pos].isdigit():
        return False
    return error.msg.startswith("Expecting property") or error.doc[error.pos - 1] == "0"


def _cause(error: json.JSONDecodeError) -> str:
    found = _WORD.match(error.doc, error.pos, error.pos + 30)
    word = (found[0] if found else "") or error.doc[error.pos]
    if error.msg.startswith("Expecting property"):
        return f"expected a key in double quotes, found {word!r}"
    if error.msg.startswith("Expecting value"):
        return f"{word!r} is no value; write text in double quotes, and numbers as in -0.5"
    if error.msg.startswith("Expecting ','"):
        return f"expected a comma or the closing bracket, found {word!r}"
    if error.msg.startswith("Extra data"):
        return f"{word!r} follows the last closing bracket"
    if error.msg.startswith("Invalid control"):
        return "a closing quote is missing, or a tab or a line break stands in the text"
    return error.msg.removesuffix(" starting at").lower()
