"""What the readers of graphs share."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from mrrc_verify.base.errors import ProblemError
from mrrc_verify.base.log import warn

_DESCRIPTIVE = {"id", "fid", "name", "label", "title", "description", "comment", "color", "colour"}


def graph_entry(
    nodes: Iterable[str], edges: Sequence[Sequence[Any]], directed: bool | None = None
) -> dict[str, Any]:
    """The `graph` of a problem file, which lists only the nodes that no edge mentions."""
    linked = {end for edge in edges for end in edge[:2]}
    entry: dict[str, Any] = {"edges": edges}
    if directed is not None:
        entry["directed"] = directed
    if isolated := [node for node in nodes if node not in linked]:
        entry["nodes"] = isolated
    return entry


def distance(start: Sequence[float], end: Sequence[float]) -> float:
    """In metres, rounded to a micrometre so that the file stays readable."""
    return round(math.dist(start, end), 6)


def first_few(names: Iterable[str], most: int = 5) -> str:
    """A list for a message, which counts the names that it leaves out."""
    listed = list(names)
    text = ", ".join(listed[:most])
    if len(listed) > most:
        text += f" and {len(listed) - most} more"
    return text


def warn_ignored(path: Path, kinds: Iterable[str]) -> None:
    if distinct := dict.fromkeys(kinds):
        warn("%s: ignored, so no plan heeds them: %s", path, first_few(distinct, most=12))


def is_filled_in(value: Any) -> bool:
    return value not in (None, "", [], {})


def unknown_keys(mappings: Iterable[Mapping[str, Any]], known: Collection[str]) -> list[str]:
    """Those that hold something, for `warn_ignored`. Any of them may be meant to close a way."""
    unknown = []
    for mapping in mappings:
        for key, value in mapping.items():
            if key not in known and key not in _DESCRIPTIVE and is_filled_in(value):
                unknown.append(f"`{key}`")
    return list(dict.fromkeys(unknown))


def choose_level(path: Path, word: str, sizes: Mapping[str, int], wanted: str | None) -> str:
    """The wanted level or layout, or else the first with nodes. `sizes` counts the nodes."""
    known = ", ".join(sizes)
    if wanted is not None and wanted not in sizes:
        raise ProblemError(f"there is no {word} {wanted!r}; the file has: {known or 'none'}")
    with_nodes = [name for name, size in sizes.items() if size]
    if wanted and wanted not in with_nodes:
        raise ProblemError(f"{word} {wanted!r} has no node")
    if not with_nodes:
        raise ProblemError(f"no {word} has a node")
    name = wanted or with_nodes[0]
    if wanted is None and len(sizes) > 1:
        warn("%s: took the %s %r; --%s chooses among %s", path, word, name, word, known)
    return name
