"""Refuses a graph past the cell limit from its text, which would take a minute to read.

The counts never exceed the true ones. A graph that they miss is refused once it is read.
"""

import re
from pathlib import Path

from mrrc_verify.base.errors import ProblemError

MAX_CELLS = 1_000_000

_KEYS = ("vertices", "nodes", "edges", "features")
"""Where problem files, Open-RMF, LIF, LOMAP and Nav2 list their cells."""

_COLON = r"""["']?[ \t]*:(?:\s|#.*\n)*"""
_COMMENT = re.compile(r"(?:#|//).*")
_LIST_OF_MAPPINGS = re.compile(r"\[\s*\{")
_END_OF_ROWS = re.compile(r"\][\s,]*\]")
_NAME = r"""["']?([\w.+-]+)["']?"""
_FLOW_EDGE = re.compile(rf"\[\s*{_NAME}\s*,\s*{_NAME}\s*[],]")
_BLOCK_EDGE = re.compile(rf"- - {_NAME}\n +- {_NAME}\n")


def too_many_cells(count: int) -> str:
    return f"{count:,} cells are past the limit of {MAX_CELLS:,}"


def check_cell_limit(path: Path, text: str) -> None:
    if len(text) < 2 * MAX_CELLS:
        return
    for key in _KEYS:
        for found in re.finditer(key + _COLON, text):
            count = _count(key, text, found.start(), found.end())
            if count > MAX_CELLS:
                line = text.count("\n", 0, found.start()) + 1
                raise ProblemError(too_many_cells(count), [key], f"{path}:{line}")


def _count(key: str, text: str, at: int, start: int) -> int:
    """The key stands at `at`, and its value begins at `start`."""
    if re.match(r"\w|#", text[max(0, at - 2) : at].strip()[-1:]):
        return 0  # the end of another key, or a comment
    if key == "features":
        is_outermost = text.find('"Point"', 0, start) < 0
        return text.count('"Point"', start) if is_outermost and '"startid"' in text else 0
    if key == "nodes" and _LIST_OF_MAPPINGS.match(text, start):
        next_layout = text.find('"nodes"', start)
        return text.count('"nodeId"', start, next_layout if next_layout > 0 else None)
    if text.startswith("[", start):
        value = _flow_rows(text, start)
        return _count_ends(value) if key == "edges" else value.count("[") - 1
    indent = text[text.rfind("\n", max(0, start - 200), start) + 1 : start]
    if indent.strip() or len(indent) < at - text.rfind("\n", max(0, at - 200), at) - 1:
        return 0  # the value is on the key's line, or there is none
    value = _block(text, start, indent)
    if key == "edges":
        return _count_ends(value)
    return len(re.findall(rf"\n{indent}[^\s#:\]}}]", value)) + 1


def _flow_rows(text: str, start: int) -> str:
    """A list of lists, such as `[[a, b], [b, c]]`. Any other list gives nothing."""
    if not text[start + 1 : start + 200].lstrip().startswith("["):
        return ""
    end = _END_OF_ROWS.search(text, start)
    return _COMMENT.sub("", text[start : end.end()]) if end else ""


def _block(text: str, start: int, indent: str) -> str:
    """A block ends at a line that is indented less. A list also ends at a key beside its dashes."""
    ending = rf"\n(?!{indent}) *[^\s#]"
    if text.startswith("-", start):
        ending = rf"\n(?!{indent}[- ]) *[^\s#]"
    end = re.compile(ending).search(text, start)
    return text[start : end.start() + 1 if end else len(text)]


def _count_ends(edges: str) -> int:
    if edges.count("\n") + edges.count("[") < MAX_CELLS // 2:
        return 0
    edges = _COMMENT.sub("", edges)
    return len(set().union(*_FLOW_EDGE.findall(edges), *_BLOCK_EDGE.findall(edges)))
