"""The robots' steps and their precedences as a directed graph in arrays, with its vector clocks.

A *node* is one robot's step. A *vertex* is a node, or a group of nodes that are taken in one
instant. A *link* is an edge that a signal stands for. The other edges chain each robot's steps.

`verification.clocks` has vector clocks too. The two have the same rule, that a clock is the
elementwise maximum of those before it, and little else in common. Those clocks count the waits
and moves of a finished plan's programs, on demand and through any number of laps. These count
moments, in both directions, and are all computed at once for a finite window, since merging asks
about every link of every graph that it tries. And those clocks prove the plan that these help to
find, so a fault here cannot make a wrong plan pass.
"""

from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from mrrc_verify.problem.numbering import MomentNumber
from mrrc_verify.synchronization.signalling.order import RobotStep

Array: TypeAlias = NDArray[Any]
Links: TypeAlias = Array
"""A column for each edge. Row 0 has the node that goes before, and row 1 the node that waits."""

NO_NODE = -1
NO_CYCLE = -1


def link_count(links: Links) -> int:
    return int(links.shape[1])


class StepNodes:
    """The steps that a link may join, numbered by moment and then by robot."""

    def __init__(self, is_node: Array, groups: Iterable[Iterable[RobotStep]]) -> None:
        """`is_node[moment, robot]` marks the steps. Those of its last row end each robot's way."""
        self.moment, self.robot = np.nonzero(is_node)
        self.count = len(self.moment)
        self.team_size = is_node.shape[1]
        self.past_the_end: MomentNumber = len(is_node)
        self.at = np.full((self.past_the_end + 1, self.team_size), NO_NODE)
        """By moment and robot: the step's node, or `NO_NODE`."""
        self.at[self.moment, self.robot] = np.arange(self.count)
        self.vertex = np.arange(self.count)
        """By node: its vertex. That is the node itself, or the first node of its group."""
        for group in groups:
            members = [self.at[step] for step in group]
            self.vertex[members] = min(members)
        self.chain = self._chain()
        """The edges from each node to the same robot's next one."""

    def _chain(self) -> Links:
        by_robot = np.lexsort((self.moment, self.robot))
        earlier, later = by_robot[:-1], by_robot[1:]
        same_robot = self.robot[earlier] == self.robot[later]
        return np.array([earlier[same_robot], later[same_robot]])


EdgeBatch: TypeAlias = tuple[Array, Array, Array]
"""Edges that one array operation can follow: their numbers, the vertices that they are followed
from, and those that they lead to. A long run has thousands, so it is a plain tuple."""


class PrecedenceGraph:
    def __init__(self, nodes: StepNodes, links: Links, background: Links) -> None:
        """The `background` edges hold as well, but the answers for each link leave them out."""
        self.nodes = nodes
        self._edges = np.hstack([nodes.chain, background, links])
        self.source, self.target = nodes.vertex[self._edges]
        """By edge: the vertices at its ends. The edges of `nodes.chain` come first."""
        self._links = slice(len(self.source) - link_count(links), None)

    def cycles(self) -> Array:
        """For each link, the strongly connected component that it lies in, or `NO_CYCLE`."""
        source, target = self.source, self.target
        shape = self.nodes.count, self.nodes.count
        adjacency = coo_array((np.ones(len(source), bool), (source, target)), shape).tocsr()
        _, component = connected_components(adjacency, connection="strong")
        on_cycle = component[source] == component[target]
        return np.where(on_cycle, component[source], NO_CYCLE)[self._links]

    @cached_property
    def _levels(self) -> Array:
        """By vertex: the edges on a longest path to it. This is Kahn's topological sort."""
        count = self.nodes.count
        by_source = np.argsort(self.source, kind="stable")
        successors = self.target[by_source].tolist()
        offsets = np.searchsorted(self.source[by_source], np.arange(count + 1)).tolist()
        in_degree = np.bincount(self.target, minlength=count)
        queue = np.flatnonzero(in_degree == 0).tolist()
        edges_left = in_degree.tolist()
        level = [0] * count
        for vertex in queue:
            for successor in successors[offsets[vertex] : offsets[vertex + 1]]:
                edges_left[successor] -= 1
                if not edges_left[successor]:
                    level[successor] = level[vertex] + 1
                    queue.append(successor)
        return np.array(level)

    @cached_property
    def forwards(self) -> list[EdgeBatch]:
        """All edges, from source to target, in topological order."""
        return list(_batches(self.source, self.target, self._levels))

    @cached_property
    def backwards(self) -> list[EdgeBatch]:
        """All edges, from target to source, in reverse topological order."""
        return list(_batches(self.target, self.source, -self._levels))

    @cached_property
    def vector_clocks(self) -> Array:
        """By vertex and robot: the moment of that robot's last step that is sure to be no later.

        It is 0 if there is no such step.
        """
        return self._propagate(self.forwards, np.maximum, unknown=0)

    @cached_property
    def reverse_vector_clocks(self) -> Array:
        """By vertex and robot: the moment of that robot's first step that is sure to be no earlier.

        It is `nodes.past_the_end` if there is no such step.
        """
        return self._propagate(self.backwards, np.minimum, unknown=self.nodes.past_the_end)

    def _propagate(self, batches: list[EdgeBatch], join: np.ufunc, unknown: MomentNumber) -> Array:
        nodes = self.nodes
        smallest_type = np.min_scalar_type(len(nodes.at))
        clocks = np.full((nodes.count, nodes.team_size), unknown, smallest_type)
        clocks[nodes.vertex, nodes.robot] = nodes.moment
        for _, source, target in batches:
            clocks[target] = join(clocks[target], clocks[source])
        return clocks

    def precedes(self, before: Array, after: Array) -> Array:
        """For each pair of nodes, whether the first is sure to be no later than the second."""
        nodes = self.nodes
        known_moment = self.vector_clocks[nodes.vertex[after], nodes.robot[before]]
        return np.asarray(known_moment >= nodes.moment[before])

    def implied(self) -> Array:
        """For each link, whether another path leads from its source to its target.

        That is so if its source precedes the source of another edge into the same target.
        """
        implied = np.zeros(len(self.target), bool)
        source_node = self._edges[0]
        for first, second in _pairs_with_one_target(self.target):
            implied[second[self.precedes(source_node[second], source_node[first])]] = True
            # Two parallel edges imply each other, and the first of them has to stay.
            parallel = self.source[first] == self.source[second]
            implied[first[self.precedes(source_node[first], source_node[second]) & ~parallel]] = (
                True
            )
        return implied[self._links]


class _EdgePairs(NamedTuple):
    """Two arrays of edge numbers. At each position, the first has the lower number."""

    first: Array
    second: Array


def _pairs_with_one_target(target: Array) -> Iterator[_EdgePairs]:
    """Every two edges that lead to the same vertex, many pairs at a time."""
    by_target = np.argsort(target, kind="stable")
    for distance in range(1, len(by_target)):
        first, second = by_target[:-distance], by_target[distance:]
        same_target = target[first] == target[second]
        if not same_target.any():
            return
        yield _EdgePairs(first[same_target], second[same_target])


def _batches(source: Array, target: Array, level: Array) -> Iterator[EdgeBatch]:
    """The edges by the level of their targets.

    No batch has a target twice, since an assignment to an array would keep only one of the values.
    """
    count = len(target)
    by_target = np.argsort(target, kind="stable")
    first_with_target = np.searchsorted(target[by_target], target[by_target])
    rank = np.empty_like(by_target)  # of each edge, among those with its target
    rank[by_target] = np.arange(count) - first_with_target
    batch_key = level[target] * (count + 1) + rank  # sorts by level, and then by rank
    edges = np.argsort(batch_key, kind="stable")
    sources, targets = source[edges], target[edges]
    boundaries = np.flatnonzero(np.diff(batch_key[edges])) + 1
    for start, end in pairwise([0, *boundaries.tolist(), count]):
        yield edges[start:end], sources[start:end], targets[start:end]
