"""The robots' graphs as arrays of cell numbers, and their division into blocks of cells."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components

from mrrc_verify.planning.numbering import CellIndex
from mrrc_verify.planning.terrain import Areas
from mrrc_verify.problem import Problem

Numbers: TypeAlias = NDArray[np.int64]
CellPair: TypeAlias = tuple[CellIndex, CellIndex]
"""The source and the target of a move."""

_MOST_EDGES_FOR_BRIDGES = 100_000  # past this they take too long to find


class Edges(NamedTuple):
    sources: Numbers
    targets: Numbers

    def where(self, kept: NDArray[np.bool_]) -> "Edges":
        return Edges(self.sources[kept], self.targets[kept])

    def between(self, blocks: Numbers) -> "Edges":
        """The same edges, from block to block."""
        return Edges(blocks[self.sources], blocks[self.targets])

    def distinct(self, size: int) -> "Edges":
        return Edges(*np.divmod(np.unique(self.sources * size + self.targets), size))

    def undirected_keys(self, size: int) -> Numbers:
        """A number for each edge, which it shares only with its reverse."""
        keys: Numbers = np.minimum(*self) * size + np.maximum(*self)
        return keys

    def matrix(self, size: int) -> Any:
        ends = self.sources.astype(np.int32), self.targets.astype(np.int32)
        return csr_matrix((np.ones(len(self.sources), dtype=bool), ends), (size, size))


def components(edges: Edges, labels: Numbers) -> Numbers:
    """For each node, its strongly connected component among the nodes with the same label."""
    alike = edges.where(labels[edges.sources] == labels[edges.targets])
    _, component_of = connected_components(alike.matrix(len(labels)), connection="strong")
    return np.asarray(component_of, dtype=np.int64)


class Topology:
    def __init__(self, problem: Problem, areas: Areas) -> None:
        self.areas = areas
        self.size = len(areas.cells)
        self.starts = [areas.index[system.start] for system in problem.abstractions]
        graphs = {id(system.successors): system.successors for system in problem.abstractions}
        edges = {key: self._edges_of(graph) for key, graph in graphs.items()}
        self.edges = [edges[id(system.successors)] for system in problem.abstractions]
        """Each robot's, with a loop at each of its cells for waiting."""
        together = Edges(*map(np.concatenate, zip(*edges.values(), strict=True)))
        self.all_edges = together.distinct(self.size)

    def _edges_of(self, graph: Mapping[str, Mapping[str, float]]) -> Edges:
        index = self.areas.index
        pairs = [(index[cell], index[other]) for cell in graph for other in (cell, *graph[cell])]
        return Edges(*np.array(pairs, dtype=np.int64).T)

    @cached_property
    def _links(self) -> Edges:
        """Each pair of neighbouring cells, once."""
        moves = self.all_edges.where(self.all_edges.sources != self.all_edges.targets)
        return Edges(*np.divmod(np.unique(moves.undirected_keys(self.size)), self.size))

    @cached_property
    def bridges(self) -> Edges:
        """The edges that have no way round them, such as those of a door or a dead end."""
        import networkx as nx

        found = []
        if len(self._links.sources) <= _MOST_EDGES_FOR_BRIDGES:
            found = list(nx.bridges(nx.Graph(np.column_stack(self._links).tolist())))
        return Edges(*np.array(found, dtype=np.int64).reshape(-1, 2).T)

    @cached_property
    def bridge_steps(self) -> set[CellPair]:
        """Each bridge in both directions."""
        pairs = np.column_stack(self.bridges).tolist()
        return {step for a, b in pairs for step in ((a, b), (b, a))}

    @cached_property
    def narrow_cells(self) -> set[CellIndex]:
        return {cell for cell, _ in self.bridge_steps}

    @cached_property
    def _without_bridges(self) -> Edges:
        keys = self.all_edges.undirected_keys(self.size)
        return self.all_edges.where(~np.isin(keys, self.bridges.undirected_keys(self.size)))

    def rooms(self, cell_labels: Numbers, team_size: int) -> Numbers:
        """For each cell, its block. Where so many robots can hardly pass, a block is one cell."""
        blocks = components(self._without_bridges, cell_labels)
        cramped = np.bincount(blocks)[blocks] < team_size
        blocks[cramped] = self.size + np.flatnonzero(cramped)
        return renumbered(blocks)

    def single_links(self, blocks: Numbers) -> Numbers:
        """The `undirected_keys` of the pairs of blocks that only one edge joins."""
        links = self._links.between(blocks)
        between_two = links.where(links.sources != links.targets)
        keys, counts = np.unique(between_two.undirected_keys(self.size), return_counts=True)
        return np.asarray(keys[counts == 1])


def renumbered(labels: Numbers) -> Numbers:
    """The same classes, numbered from 0 without gaps."""
    return np.unique(labels, return_inverse=True)[1].astype(np.int64)
