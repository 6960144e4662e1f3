"""Fair cycles of an explicit graph, for the checkers that work by brute force.

It takes a start and its edges, each with the duties that it puts off, and gives a fair lasso. One
exists exactly when some reachable component has, for each duty, an inner edge that meets it.
"""

from collections.abc import Callable, Hashable, Iterable
from typing import Any, TypeVar

import networkx as nx

from mrrc_verify.base.errors import LimitError

Node = TypeVar("Node", bound=Hashable)

MAX_EDGES = 2_000_000


def fair_lasso(
    start: Node, edges: Callable[[Node], Iterable[tuple[Node, frozenset[Hashable]]]]
) -> tuple[list[Node], list[Node]] | None:
    """The prefix and cycle of a fair path, or None.

    Each edge names the duties that it puts off. A cycle is fair if it puts none off throughout.
    """
    graph, nodes, number = nx.DiGraph(), [start], {start: 0}
    stack, count, next_look = [0], 0, 5_000
    while stack:
        source = stack.pop()
        owed: dict[int, frozenset[Hashable]] = {}
        for node, duties in edges(nodes[source]):
            if (target := number.setdefault(node, len(nodes))) == len(nodes):
                nodes.append(node)
                stack.append(target)
            owed[target] = duties & owed.get(target, duties)  # a path can take turns among twins
            if (count := count + 1) > MAX_EDGES:
                raise LimitError(f"past the limit of {MAX_EDGES:,} transitions; try --backend spot")
        graph.add_weighted_edges_from(((source, *each) for each in owed.items()), "owed")
        if count > next_look or not stack:  # a violation often shows long before the end
            next_look = 4 * count
            if found := _lasso(graph):
                return [nodes[n] for n in found[0]], [nodes[n] for n in found[1]]
    return None


def _lasso(graph: Any) -> tuple[list[int], list[int]] | None:
    for component in nx.strongly_connected_components(graph):
        inner = [edge for edge in graph.out_edges(component, "owed") if edge[1] in component]
        if not inner or frozenset.intersection(*(owed for _, _, owed in inner)):
            continue
        paths = nx.single_source_shortest_path_length(graph, 0)
        cycle = [min(component, key=paths.__getitem__)]
        unpaid = None
        while unpaid is None or unpaid:
            distance = nx.single_source_shortest_path_length(graph, cycle[-1])
            paying = (edge for edge in inner if unpaid is None or not unpaid <= edge[2])
            source, target, owed = min(paying, key=lambda edge: distance[edge[0]])
            cycle += [*nx.shortest_path(graph, cycle[-1], source)[1:], target]
            unpaid = owed if unpaid is None else unpaid & owed
        cycle += nx.shortest_path(graph, cycle[-1], cycle[0])[1:]
        return nx.shortest_path(graph, 0, cycle[0])[:-1], cycle[:-1]
    return None
