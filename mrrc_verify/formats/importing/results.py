"""Tells a table of results or measurements from a table of paths, by its columns."""

import re
from collections.abc import Collection, Mapping

_MEASURES = re.compile(
    r"cost|soc|makespan|flowtime|runtime|time|duration|elapsed|second|sec|ms|length|distance|bound"
    r"|lb|ub|agent|robot|num|count|total|sum|mean|avg|average|median|std|rate|ratio|percent|score"
    r"|success|solved|iteration|expanded|generated|expansion|conflict|collision|seed|trial|memory"
    r"|size|width|height|weight|speed|velocity|battery|throughput|delay|loss|reward|error|value"
    r"|price|amount|quantity|age|year|id|theta|yaw|heading|lat|latitude|lon|longitude"
)
"""Words in the title of a column of numbers that is no robot's."""

_LABELS = re.compile(
    r"solver|algorithm|method|planner|instance|scenario|scen|map|file|name|status|result|date|type"
    r"|agent|robot|vehicle|cell|node|location|position|path|start|goal|from|to|source|target"
    r"|task|job|event|action"
)
"""Titles of a column of words. One alone may well be a robot's name."""

_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|\.\d+)(e[-+]?\d+)?\s*(%|m?s)?|true|false|nan|inf", re.I)
_MEASURED = re.compile(r"[-+]?(\d+[.,](?!0+$)\d{4,}|\d\.\d+e[-+]\d+|[\d.,]+\s*%)", re.I)
"""Rooms may be numbered 0.25 or 2.140, but none is 13.0417."""

_DATE = re.compile(r"(\d{4}([-/])\d\d?\2\d\d?|\d\d?([-/.])\d\d?\3\d{4})([ T]\d.*)?")
_BLANKS = {"", "-", "n/a", "N/A", "NA"}


def sign_of_results(columns: Mapping[str, Collection[str]]) -> str | None:
    """Why these titled columns are not the cells of robots, if that is clear."""
    numeric = _numeric(columns)
    for title, values in columns.items():
        if any("\n" in value for value in values):
            return f"the column {title!r} holds text of several lines"
        if _all_match(_DATE, values):
            return f"the column {title!r} holds dates"
    for title in numeric:
        if _is_measure(title) or any(map(_MEASURED.fullmatch, columns[title])):
            return f"the column {title!r} holds figures"
    axes = {_last_word(title): title for title in numeric}
    for first, second in (("x", "y"), ("row", "col"), ("row", "column")):
        if first in axes and second in axes:
            return f"the columns {axes[first]!r} and {axes[second]!r} hold coordinates"
    labels = [title for title in columns if _is_label(title)]
    if len(labels) > 1:
        return f"the columns {labels[0]!r} and {labels[1]!r} are not named like robots"
    return None


def unlike_columns(columns: Mapping[str, Collection[str]]) -> tuple[str, str] | None:
    """A column of numbers alone, and one without any. Robots' cells are usually named alike."""
    numeric = _numeric(columns)
    wordy = [title for title in columns if not any(map(_NUMBER.fullmatch, columns[title]))]
    return (numeric[0], wordy[0]) if numeric and wordy else None


def _numeric(columns: Mapping[str, Collection[str]]) -> list[str]:
    return [title for title, values in columns.items() if _all_match(_NUMBER, values)]


def _all_match(pattern: re.Pattern[str], values: Collection[str]) -> bool:
    filled = [value for value in values if value not in _BLANKS]
    return bool(filled) and all(map(pattern.fullmatch, filled))


def _words(title: str) -> list[str]:
    return [word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+", title)]


def _last_word(title: str) -> str:
    words = _words(title)
    return words[-1] if words else ""


def _is_measure(title: str) -> bool:
    if _last_word(title).isdigit():
        return False  # robots are numbered
    # `robot` and `agentA` are robots, and `agents` and `robot_id` are not.
    words = [word for word in _words(title) if word not in ("agent", "robot")]
    singulars = [word.removesuffix("s") for word in words]
    return any(map(_MEASURES.fullmatch, words + singulars))


def _is_label(title: str) -> bool:
    words = _words(title)
    if words[1:] in (["id"], ["name"]):
        words = words[:1]
    return len(words) == 1 and title.isascii() and _LABELS.fullmatch(words[0]) is not None
