"""What the readers of graphs share."""

from collections.abc import Iterable, Sequence
from typing import Any


def graph_entry(
    nodes: Iterable[str], edges: Sequence[Sequence[Any]], directed: bool | None = None
) -> dict[str, Any]:
    """The `graph` of a problem file, which lists only the nodes that no edge mentions."""
    linked = {end for edge in edges for end in edge[:2]}
    entries = {"directed": directed, "nodes": [n for n in nodes if n not in linked] or None}
    return {"edges": edges} | {key: each for key, each in entries.items() if each is not None}
