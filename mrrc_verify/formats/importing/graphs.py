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
    entries = {"directed": directed, "nodes": [n for n in nodes if n not in linked] or None}
    return {"edges": edges} | {key: each for key, each in entries.items() if each is not None}


def distance(start: Sequence[float], end: Sequence[float]) -> float:
    return round(math.dist(start, end), 6)


def some(names: Iterable[str], most: int = 5) -> str:
    """The first few, for a message."""
    listed = list(names)
    return ", ".join(listed[:most]) + f" and {len(listed) - most} more" * (len(listed) > most)


def warn_ignored(path: Path, kinds: Iterable[str]) -> None:
    if distinct := dict.fromkeys(kinds):
        warn("%s: ignored, so no plan heeds them: %s", path, some(distinct, 12))


def unknown_keys(mappings: Iterable[Mapping[str, Any]], known: Collection[str]) -> list[str]:
    """Those that hold something, for `warn_ignored`. Any of them may be meant to close a way."""
    keys = dict.fromkeys(
        key
        for mapping in mappings
        for key, value in mapping.items()
        if key not in known and value not in (None, "", [], {})
    )
    return [f"`{key}`" for key in keys if key not in _DESCRIPTIVE]


def choose_level(path: Path, word: str, sizes: Mapping[str, int], wanted: str | None) -> str:
    """The wanted level or layout, or else the first with nodes. `sizes` counts the nodes."""
    known = ", ".join(sizes)
    if wanted is not None and wanted not in sizes:
        raise ProblemError(f"there is no {word} {wanted!r}; the file has: {known or 'none'}")
    name = wanted or next(filter(sizes.get, sizes), None)
    if name is None or not sizes[name]:
        raise ProblemError(f"{word} {name!r} has no node" if name else f"no {word} has a node")
    if wanted is None and len(sizes) > 1:
        warn("%s: took the %s %r; --%s chooses among %s", path, word, name, word, known)
    return name
