"""A cheapest accepting lasso of an explicit graph, with generalized Büchi acceptance.

A lasso is a path to some node, the join, and a cycle through the join. The cycle must visit every
acceptance set, and the lasso costs the sum of both parts. Joins are tried in the order of a lower
bound, until that bound passes the best cost.
"""

import math
from collections.abc import Sequence
from functools import cached_property, reduce
from operator import and_, or_
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components, dijkstra

from mrrc_verify.base.bitsets import members, singleton
from mrrc_verify.base.deadline import Deadline
from mrrc_verify.planning.numbering import Effort, NodeIndex

WeightedEdge: TypeAlias = tuple[NodeIndex, NodeIndex, float]
"""Source, target and weight. It is a plain tuple because a search makes millions."""

SetMask: TypeAlias = int
"""Some acceptance sets, with one bit for each."""

_MOST_EDGES = 20_000_000  # of the layered graph, for the sake of memory
_EDGES_A_SECOND = 3e7  # turns an effort into a count of edges that scipy visits
_CALL_OVERHEAD = 5_000  # a call to scipy takes as long as visiting so many edges


class NodeLasso(NamedTuple):
    prefix: list[NodeIndex]
    cycle: list[NodeIndex]
    """It is empty if no lasso was found."""
    proven: bool
    """Whether it is sure that no other lasso below the ceiling is cheaper."""


def cheapest_lasso(
    edges: Sequence[WeightedEdge],
    initial: Sequence[NodeIndex],
    missed: Sequence[SetMask],
    ceiling: float,
    effort: Effort,
    deadline: Deadline,
) -> NodeLasso:
    """The cheapest accepting lasso that costs less than the ceiling.

    `missed` has, for each node, the acceptance sets that the node is not in. Every node can repeat
    itself at no cost.
    """
    if not initial:
        return NodeLasso([], [], proven=True)
    sources, targets, weights = np.array(edges, dtype=float).reshape(-1, 3).T
    graph = _sparse_graph(sources, targets, weights, len(missed))
    distance, parent, _ = dijkstra(graph, indices=initial, min_only=True, return_predecessors=True)
    cycle: list[NodeIndex] = []
    proven = True
    budget = effort * _EDGES_A_SECOND
    for nodes in _components_nearest_first(graph, distance):
        missed_here = [missed[node] for node in nodes]
        missed_by_all = reduce(and_, missed_here)
        if distance[nodes[0]] >= ceiling or missed_by_all:
            continue
        cycles = _AcceptingCycles(graph[nodes][:, nodes], missed_here)
        bounds = distance[nodes] + cycles.lower_bounds
        for join in np.argsort(bounds, kind="stable").tolist():
            if bounds[join] >= ceiling:
                break
            out_of_effort = budget < 0 and ceiling < math.inf
            if missed_here[join] and (cycles.layered_edges > _MOST_EDGES or out_of_effort):
                proven = False
                continue
            deadline.check()
            budget -= _CALL_OVERHEAD + cycles.layered_edges
            prefix_cost = distance[nodes[join]]
            cycle_cost, walk = cycles.cheapest_through(join, limit=ceiling - prefix_cost)
            if prefix_cost + cycle_cost < ceiling:
                ceiling = prefix_cost + cycle_cost
                cycle = [nodes[member] for member in walk]
    if not cycle:
        return NodeLasso([], [], proven)
    return NodeLasso(_path_before(parent, cycle[0]), cycle, proven)


def _components_nearest_first(graph: Any, distance: Any) -> list[list[NodeIndex]]:
    """The strongly connected components. They and their nodes are in the order of distance."""
    _, labels = connected_components(graph, connection="strong")
    nearest_first = np.argsort(distance, kind="stable")
    components: dict[int, list[NodeIndex]] = {}
    for node, label in zip(nearest_first.tolist(), labels[nearest_first].tolist(), strict=True):
        components.setdefault(label, []).append(node)
    return list(components.values())


class _AcceptingCycles:
    """Accepting cycles in one strongly connected component, whose nodes are numbered from 0.

    They are paths in a layered graph. It has a copy of the component for each combination of
    acceptance sets that a path may have visited so far.
    """

    def __init__(self, graph: Any, missed: list[SetMask]) -> None:
        self._graph = graph
        self._size = len(missed)
        self._sets = _distinct_acceptance_sets(missed)
        self._layers = 2 ** len(self._sets)
        self.layered_edges = graph.nnz * self._layers
        self.lower_bounds = np.zeros(self._size)
        """A cycle through a node goes to each acceptance set and back."""
        for is_member in self._sets:
            members = np.flatnonzero(is_member)
            from_set = dijkstra(graph, indices=members, min_only=True)
            to_set = dijkstra(graph.T, indices=members, min_only=True)
            self.lower_bounds = np.maximum(self.lower_bounds, from_set + to_set)

    @cached_property
    def _visited_at(self) -> NDArray[np.int64]:
        """For each node, the mask of the sets that it is in. Such a mask numbers a layer."""
        masks = np.zeros(self._size, dtype=np.int64)
        for number, is_member in enumerate(self._sets):
            masks[is_member] |= 1 << number
        return masks

    @cached_property
    def _layered_graph(self) -> Any:
        edges = self._graph.tocoo()
        source_layers = np.arange(self._layers)[:, None]
        target_layers = source_layers | self._visited_at[edges.col]
        sources = self._in_layer(source_layers, edges.row).ravel()
        targets = self._in_layer(target_layers, edges.col).ravel()
        weights = np.tile(edges.data, self._layers)
        return _sparse_graph(sources, targets, weights, self._size * self._layers)

    def _in_layer(self, layer: Any, node: Any) -> Any:
        """The number of a node's copy in the layered graph."""
        return layer * self._size + node

    def cheapest_through(self, node: NodeIndex, limit: float) -> tuple[float, list[NodeIndex]]:
        """The cost and the nodes of a cheapest cycle. The cost is infinite above the limit."""
        if all(is_member[node] for is_member in self._sets):
            return 0.0, [node]
        start = self._in_layer(self._visited_at[node], node)
        goal = self._in_layer(self._layers - 1, node)  # the last layer has visited every set
        costs, parent = dijkstra(
            self._layered_graph, indices=start, limit=limit, return_predecessors=True
        )
        return costs[goal], [copy % self._size for copy in _path_before(parent, goal)]


def _distinct_acceptance_sets(missed: list[SetMask]) -> list[NDArray[np.bool_]]:
    """For each acceptance set that some node misses, whether each node is in it."""
    distinct = {}
    for bit in map(singleton, members(reduce(or_, missed))):
        is_member = np.array([not mask & bit for mask in missed])
        distinct[is_member.tobytes()] = is_member
    return list(distinct.values())


def _sparse_graph(sources: Any, targets: Any, weights: Any, size: int) -> Any:
    return csr_matrix((weights, (sources.astype(np.int32), targets.astype(np.int32))), (size, size))


def _path_before(parent: Any, end: NodeIndex) -> list[NodeIndex]:
    """The shortest path to a node, without that node. A root's parent is negative."""
    path = []
    node = parent[end]
    while node >= 0:
        path.append(int(node))
        node = parent[node]
    return path[::-1]
