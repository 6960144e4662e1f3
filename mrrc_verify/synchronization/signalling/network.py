"""Steps and the links between them as arrays, swept level by level.

It takes the steps that matter and some links, and gives vector clocks in both directions. A group
of steps is one vertex.
"""

from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

Array: TypeAlias = NDArray[Any]
Links: TypeAlias = Array
"""Two rows of nodes: those that go before, and those that wait."""


class Nodes:
    """The steps that a link may join, numbered by moment and then robot."""

    def __init__(self, chosen: Array, groups: Iterable[Iterable[tuple[int, int]]]) -> None:
        """`chosen[moment, robot]` marks them. Those of the last moment end each robot's way."""
        self.moment, self.robot = np.nonzero(chosen)
        self.count, self.robots = len(self.moment), chosen.shape[1]
        self.at = np.full((len(chosen) + 1, self.robots), -1)
        self.at[self.moment, self.robot] = np.arange(self.count)
        self.vertex = np.arange(self.count)
        for group in groups:
            members = [self.at[step] for step in group]
            self.vertex[members] = min(members)
        in_turn = np.lexsort((self.moment, self.robot))
        same = self.robot[in_turn[1:]] == self.robot[in_turn[:-1]]
        self.chain: Links = np.array([in_turn[:-1][same], in_turn[1:][same]])
        """Each robot's own order."""


class Network:
    def __init__(self, nodes: Nodes, links: Links, others: Links) -> None:
        """`others` hold as well, but are not asked about."""
        self.nodes = nodes
        self.edges = np.hstack([nodes.chain, others, links])
        self.source, self.target = nodes.vertex[self.edges]
        self.links = slice(len(self.source) - links.shape[1], None)
        """Where they are among the edges."""

    def circles(self) -> Array:
        """For each link, a number for the circle that it is on, or -1."""
        shape, source, target = (self.nodes.count,) * 2, self.source, self.target
        graph = coo_array((np.ones(len(source), bool), (source, target)), shape).tocsr()
        label = connected_components(graph, connection="strong")[1]
        return np.where(label[source] == label[target], label[source], -1)[self.links]

    @cached_property
    def _levels(self) -> Array:
        count, order = self.nodes.count, np.argsort(self.source, kind="stable")
        starts = np.searchsorted(self.source[order], np.arange(count + 1)).tolist()
        targets, waiting = self.target[order].tolist(), np.bincount(self.target, minlength=count)
        queue, left, level = np.flatnonzero(waiting == 0).tolist(), waiting.tolist(), [0] * count
        for vertex in queue:
            for other in targets[starts[vertex] : starts[vertex + 1]]:
                left[other] -= 1
                if not left[other]:
                    level[other] = level[vertex] + 1
                    queue.append(other)
        return np.array(level)

    @cached_property
    def forwards(self) -> list[tuple[Array, Array, Array]]:
        """Batches of edges with their sources and targets. No batch has a target twice."""
        return list(_batches(self.source, self.target, self._levels))

    @cached_property
    def backwards(self) -> list[tuple[Array, Array, Array]]:
        return list(_batches(self.target, self.source, -self._levels))

    @cached_property
    def last(self) -> Array:
        """For a vertex and a robot, its latest step that is sure to be no later; 0 if none."""
        return self._clocks(self.forwards, np.maximum, 0)

    @cached_property
    def first(self) -> Array:
        """Likewise its earliest step that is sure to be no earlier; past the end if none."""
        return self._clocks(self.backwards, np.minimum, len(self.nodes.at) - 1)

    def _clocks(self, batches: list[tuple[Array, Array, Array]], join: Any, none: int) -> Array:
        nodes = self.nodes
        clocks = np.full((nodes.count, nodes.robots), none, np.min_scalar_type(len(nodes.at)))
        clocks[nodes.vertex, nodes.robot] = nodes.moment
        for _, source, target in batches:
            clocks[target] = join(clocks[target], clocks[source])
        return clocks

    def precedes(self, before: Array, after: Array) -> Array:
        """Whether each of these nodes is sure to be taken no later than each of those."""
        nodes = self.nodes
        return np.asarray(
            self.last[nodes.vertex[after], nodes.robot[before]] >= nodes.moment[before]
        )

    def implied(self) -> Array:
        """For each link, whether another way leads from its one end to the other."""
        found, order = np.zeros(len(self.target), bool), np.argsort(self.target, kind="stable")
        for gap in range(1, len(order)):
            same = self.target[order[gap:]] == self.target[order[:-gap]]
            if not same.any():
                break
            early, late = order[:-gap][same], order[gap:][same]
            (a, b), twins = self.edges[0, [early, late]], self.source[early] == self.source[late]
            found[late[self.precedes(b, a)]] = True
            found[early[self.precedes(a, b) & ~twins]] = True
        return found[self.links]


def _batches(source: Array, target: Array, level: Array) -> Iterator[tuple[Array, Array, Array]]:
    order = np.argsort(target, kind="stable")
    rank = np.empty_like(order)
    rank[order] = np.arange(len(order)) - np.searchsorted(target[order], target[order])
    key = level[target] * (len(order) + 1) + rank
    order = np.argsort(key, kind="stable")
    sources, targets = source[order], target[order]
    cuts = [0, *(np.flatnonzero(np.diff(key[order])) + 1).tolist(), len(order)]
    for start, end in pairwise(cuts):
        yield order[start:end], sources[start:end], targets[start:end]
