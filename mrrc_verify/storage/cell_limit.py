"""Refuses a graph past the cell limit from its text, which would take a minute to read.

The counts never exceed the true ones. A graph that they miss is refused once it is read.
"""

import re
from pathlib import Path

from mrrc_verify.base.errors import ProblemError
from mrrc_verify.storage.text import line_at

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
_MAX_INDENT = 200  # characters; to look no further keeps a file of one long line quick


def too_many_cells(count: int) -> str:
    return f"{count:,} cells are past the limit of {MAX_CELLS:,}"


def check_cell_limit(path: Path, text: str) -> None:
    if len(text) < 2 * MAX_CELLS:  # a cell takes two characters at least
        return
    for key in _KEYS:
        for found in re.finditer(key + _COLON, text):
            count = _count(key, text, found.start(), found.end())
            if count > MAX_CELLS:
                line = line_at(text, found.start())
                raise ProblemError(too_many_cells(count), [key], f"{path}:{line}")


def _count(key: str, text: str, key_start: int, start: int) -> int:
    """At least how many cells the value of this key lists. The value begins at `start`."""
    before_key = text[max(0, key_start - 2) : key_start].strip()
    if re.match(r"\w|#", before_key[-1:]):
        return 0  # the end of another key, or a comment
    if key == "features":
        return _count_route_nodes(text, start)
    if key == "nodes" and _LIST_OF_MAPPINGS.match(text, start):
        return _count_lif_nodes(text, start)
    if text.startswith("[", start):
        rows = _flow_rows(text, start)
        return _count_ends(rows) if key == "edges" else rows.count("[") - 1

    indent = text[_line_start(text, start) : start]
    key_column = key_start - _line_start(text, key_start)
    if indent.strip() or len(indent) < key_column:
        return 0  # the value is on the key's line, or there is none
    block = _block(text, start, indent)
    if key == "edges":
        return _count_ends(block)
    later_items = re.findall(rf"\n{indent}[^\s#:\]}}]", block)
    return 1 + len(later_items)


def _line_start(text: str, offset: int) -> int:
    return text.rfind("\n", max(0, offset - _MAX_INDENT), offset) + 1


def _count_route_nodes(text: str, start: int) -> int:
    is_outermost = text.find('"Point"', 0, start) < 0
    if is_outermost and '"startid"' in text:
        return text.count('"Point"', start)
    return 0


def _count_lif_nodes(text: str, start: int) -> int:
    next_layout = text.find('"nodes"', start)
    end = next_layout if next_layout > 0 else len(text)
    return text.count('"nodeId"', start, end)


def _flow_rows(text: str, start: int) -> str:
    """A list of lists, such as `[[a, b], [b, c]]`. Any other list gives nothing."""
    if not text[start + 1 : start + _MAX_INDENT].lstrip().startswith("["):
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
    """The different nodes that these edges join, or 0 if the edges are too few to matter."""
    if edges.count("\n") + edges.count("[") < MAX_CELLS // 2:
        return 0
    edges = _COMMENT.sub("", edges)
    return len(set().union(*_FLOW_EDGE.findall(edges), *_BLOCK_EDGE.findall(edges)))
