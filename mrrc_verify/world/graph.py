"""A world given as cells and the steps between them."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple


class Edge(NamedTuple):
    source: str
    target: str
    weight: float = 1


@dataclass(frozen=True, init=False)
class Graph:
    """Edges between cells. `nodes` names cells that no edge mentions. A robot can always wait."""

    edges: tuple[Edge, ...]
    directed: bool
    nodes: tuple[str, ...]

    def __init__(
        self, edges: Iterable[Sequence[Any]], directed: bool = False, nodes: Iterable[Any] = ()
    ) -> None:
        named = tuple(Edge(str(source), str(target), *weight) for source, target, *weight in edges)
        object.__setattr__(self, "edges", named)
        object.__setattr__(self, "directed", directed)
        object.__setattr__(self, "nodes", tuple(map(str, nodes)))

    @classmethod
    def from_networkx(cls, graph: Any, weight: str = "weight") -> "Graph":
        """The cells are the nodes' names as strings."""
        isolated = [node for node, degree in graph.degree if degree == 0]
        return cls(graph.edges(data=weight, default=1), graph.is_directed(), isolated)

    @cached_property
    def successors(self) -> Mapping[str, Mapping[str, float]]:
        """For every cell, the other cells one step away and the least weight of that step."""
        steps: dict[str, dict[str, float]] = {cell: {} for cell in self.nodes}
        for source, target, weight in self.edges:
            out = steps.setdefault(source, {})
            back = steps.setdefault(target, {})
            if source != target:
                out[target] = min(weight, out.get(target, weight))
                if not self.directed:
                    back[source] = out[target]
        return steps

    def successors_without(self, cells: Collection[str]) -> Mapping[str, Mapping[str, float]]:
        """`successors` for a robot that is barred from these cells."""
        if not cells:
            return self.successors
        return {
            cell: {other: weight for other, weight in steps.items() if other not in cells}
            for cell, steps in self.successors.items()
            if cell not in cells
        }
