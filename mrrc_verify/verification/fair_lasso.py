"""Fair cycles of an explicit graph, for the checkers that work by brute force.

This is the emptiness check of a generalized Büchi automaton. Each edge names the acceptance
conditions that it misses, and a cycle is fair if no condition is missed by all of its edges. One
exists exactly when some reachable strongly connected component has, for each condition, an inner
edge that meets it. A lasso is a path to such a cycle, and the cycle.
"""

from collections.abc import Callable, Hashable, Iterable
from typing import Any, TypeAlias, TypeVar

import networkx as nx

from mrrc_verify.base.errors import LimitError

Node = TypeVar("Node", bound=Hashable)

Conditions: TypeAlias = frozenset[Hashable]
"""Acceptance conditions, under any names that the caller likes."""

_NodeIndex: TypeAlias = int
"""Nodes are numbered in the order in which they are found."""

_InnerEdge: TypeAlias = tuple[_NodeIndex, _NodeIndex, Conditions]
"""An edge as networkx gives it: its source, its target, and the conditions that it misses."""

_START: _NodeIndex = 0

MAX_EDGES = 2_000_000

# A violation often shows long before the graph is complete. So it is searched after this many
# edges, and again each time that it has grown by this factor.
_EDGES_BEFORE_FIRST_SEARCH = 5_000
_GROWTH_BETWEEN_SEARCHES = 4


def fair_lasso(
    start: Node, edges: Callable[[Node], Iterable[tuple[Node, Conditions]]]
) -> tuple[list[Node], list[Node]] | None:
    """The prefix and the cycle of a fair path from `start`, or None.

    `edges` gives each successor of a node, with the conditions that the edge to it misses.
    """
    graph = nx.DiGraph()
    nodes = [start]
    index_of = {start: _START}
    unexplored = [_START]
    edge_count = 0
    next_search = _EDGES_BEFORE_FIRST_SEARCH
    while unexplored:
        source = unexplored.pop()
        missed_by_target: dict[_NodeIndex, Conditions] = {}
        for node, missed in edges(nodes[source]):
            target = index_of.setdefault(node, len(nodes))
            if target == len(nodes):
                nodes.append(node)
                unexplored.append(target)
            # A path can take parallel edges in turn, so they miss only what all of them miss.
            missed_by_target[target] = missed & missed_by_target.get(target, missed)
            edge_count += 1
            if edge_count > MAX_EDGES:
                raise LimitError(f"past the limit of {MAX_EDGES:,} transitions; try --backend spot")
        out_edges = [(source, target, missed) for target, missed in missed_by_target.items()]
        graph.add_weighted_edges_from(out_edges, "missed")

        if edge_count > next_search or not unexplored:
            next_search = _GROWTH_BETWEEN_SEARCHES * edge_count
            if lasso := _find_lasso(graph):
                prefix, cycle = lasso
                return [nodes[index] for index in prefix], [nodes[index] for index in cycle]
    return None


def _find_lasso(graph: Any) -> tuple[list[_NodeIndex], list[_NodeIndex]] | None:
    for component in nx.strongly_connected_components(graph):
        inner = _inner_edges(graph, component)
        if not inner:
            continue
        missed_by_all = frozenset.intersection(*(missed for _, _, missed in inner))
        if missed_by_all:
            continue
        distance = nx.single_source_shortest_path_length(graph, _START)
        entry = min(component, key=lambda node: distance[node])
        cycle = _fair_cycle(graph, entry, inner)
        prefix = nx.shortest_path(graph, _START, entry)[:-1]
        return prefix, cycle
    return None


def _inner_edges(graph: Any, component: set[_NodeIndex]) -> list[_InnerEdge]:
    edges = graph.out_edges(component, "missed")
    return [(source, target, missed) for source, target, missed in edges if target in component]


def _fair_cycle(graph: Any, entry: _NodeIndex, inner: list[_InnerEdge]) -> list[_NodeIndex]:
    """Go from the entry to the nearest edge that meets a further condition, until all are met."""
    path = [entry]
    unmet = _take_nearest_edge(graph, path, inner)
    while unmet:
        useful = [(source, target, missed) for source, target, missed in inner if unmet - missed]
        unmet &= _take_nearest_edge(graph, path, useful)
    path += nx.shortest_path(graph, path[-1], entry)[1:]
    return path[:-1]


def _take_nearest_edge(graph: Any, path: list[_NodeIndex], edges: list[_InnerEdge]) -> Conditions:
    """Extend the path through the nearest of these edges, and return what that edge misses."""
    distance = nx.single_source_shortest_path_length(graph, path[-1])
    source, target, missed = min(edges, key=lambda edge: distance[edge[0]])
    path += nx.shortest_path(graph, path[-1], source)[1:]
    path.append(target)
    return missed
