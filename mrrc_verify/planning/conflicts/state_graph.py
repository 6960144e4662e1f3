"""The joint states of a few robots, as far as a formula can tell them apart.

A cell's label says which regions it is in. Each robot's cells are first merged into blocks of cells
with one label. Whatever the blocks, each run has an image among them, so a mission that is
impossible there is impossible. The joint states that have one label and reach each other are then
merged too. Without "next", that loses nothing.
"""

import math
from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import breadth_first_order

from mrrc_verify.planning.conflicts.conflict import Rules
from mrrc_verify.planning.conflicts.topology import (
    Edges,
    Numbers,
    Topology,
    components,
    renumbered,
)
from mrrc_verify.planning.numbering import NodeIndex
from mrrc_verify.problem import Problem
from mrrc_verify.problem.numbering import RobotIndex
from mrrc_verify.problem.run import Cells
from mrrc_verify.problem.specification import bodies_of

_MOST_STEPS = 4_000_000  # joint steps; they take about 200 MB

_PlaceIndex: TypeAlias = int
"""A block's position among those that one robot can enter."""


class StateGraph(NamedTuple):
    start: NodeIndex
    cells: dict[NodeIndex, Cells]
    """For each node, where the robots are in one of its states."""
    successors: dict[NodeIndex, list[NodeIndex]]
    """Each node is among its own."""


class _Quotient(NamedTuple):
    """One robot's graph over blocks. Each of its blocks is a place, numbered from 0."""

    robot: RobotIndex
    blocks: Numbers
    """The block of each place."""
    cells: Numbers
    """A cell in each place."""
    labels: Numbers
    steps: Edges
    start: _PlaceIndex


class SubteamProduct:
    """The graph of these robots, of which each is seen only in its own list of regions."""

    def __init__(
        self,
        problem: Problem,
        topology: Topology,
        regions: dict[RobotIndex, list[str]],
        rules: Rules,
        by_cells: bool,
    ) -> None:
        """With `by_cells` no cells are merged. Only collisions can make that matter."""
        self._problem = problem
        self._topology = topology
        self._rules = rules
        self._shared_blocks: Numbers | None = None
        if rules.avoid_collisions and len(regions) > 1:
            labels = self._labels({name for names in regions.values() for name in names})
            if by_cells:
                self._shared_blocks = np.arange(topology.size)
            else:
                self._shared_blocks = topology.rooms(labels, len(regions))
        self._quotients = [self._quotient(robot, names) for robot, names in regions.items()]
        self.steps = math.prod(len(quotient.steps.sources) for quotient in self._quotients)

    def _labels(self, regions: Iterable[str]) -> Numbers:
        """A number for each cell, equal for cells that are in the same ones of these regions."""
        index = self._topology.areas.index
        labels = np.zeros(self._topology.size, dtype=np.int64)
        for name in sorted(regions):
            labels *= 2
            labels[[index[cell] for cell in self._problem.mission.regions[name]]] += 1
            labels = renumbered(labels)
        return labels

    def _quotient(self, robot: RobotIndex, regions: Sequence[str]) -> _Quotient:
        edges = self._topology.edges[robot]
        labels = self._labels(regions)
        blocks = components(edges, labels) if self._shared_blocks is None else self._shared_blocks
        entered, first = np.unique(blocks[edges.sources], return_index=True)
        cells = edges.sources[first]
        places = np.searchsorted(entered, blocks)
        steps = edges.between(places).distinct(len(entered))
        start = int(places[self._topology.starts[robot]])
        return _Quotient(robot, entered, cells, renumbered(labels[cells]), steps, start)

    def graph(self) -> StateGraph | None:
        """None if it is too large."""
        if self.steps > _MOST_STEPS:
            return None
        allowed = self._allowed_steps()
        sizes = [len(quotient.blocks) for quotient in self._quotients]
        sources = _combined([quotient.steps.sources for quotient in self._quotients], sizes)
        targets = _combined([quotient.steps.targets for quotient in self._quotients], sizes)
        steps = Edges(sources[allowed], targets[allowed])
        start = int(np.ravel_multi_index([quotient.start for quotient in self._quotients], sizes))
        labels = _combined([quotient.labels for quotient in self._quotients], sizes).ravel()

        reached = breadth_first_order(steps.matrix(len(labels)), start, return_predecessors=False)
        is_reached = np.zeros(len(labels), dtype=bool)
        is_reached[reached] = True
        steps = steps.where(is_reached[steps.sources])
        node_of = components(steps, labels)

        nodes, first = np.unique(node_of[reached], return_index=True)
        cells = dict(zip(nodes.tolist(), self._cells(reached[first], sizes), strict=True))
        successors = {node: [node] for node in cells}
        steps = steps.between(node_of)
        steps = steps.where(steps.sources != steps.targets).distinct(len(labels))
        for source, target in np.column_stack(steps).tolist():
            successors[source].append(target)
        return StateGraph(int(node_of[start]), cells, successors)

    def _cells(self, states: Numbers, sizes: Sequence[int]) -> list[Cells]:
        names = self._topology.areas.cells
        places = np.unravel_index(states, sizes)
        columns = [
            quotient.cells[place] for quotient, place in zip(self._quotients, places, strict=True)
        ]
        return [tuple(names[cell] for cell in row) for row in np.column_stack(columns).tolist()]

    def _allowed_steps(self) -> NDArray[np.bool_]:
        """It has an axis for each robot's steps."""
        shape = [len(quotient.steps.sources) for quotient in self._quotients]
        allowed = np.ones(shape, dtype=bool)
        for (i, first), (j, second) in combinations(enumerate(self._quotients), 2):
            axes = [size if axis in (i, j) else 1 for axis, size in enumerate(shape)]
            if self._shared_blocks is not None:
                allowed &= ~self._collisions(first, second, self._shared_blocks).reshape(axes)
            if self._rules.weak_only:  # weak moments cannot keep one from moving before the other
                moving = np.not_equal(*first.steps), np.not_equal(*second.steps)
                allowed &= ~np.logical_and.outer(*moving).reshape(axes)
        return allowed

    def _collisions(self, first: _Quotient, second: _Quotient, blocks: Numbers) -> Any:
        """For each step of one robot and each of the other, whether they are sure to collide."""
        topology = self._topology
        ours, theirs = first.steps.between(first.blocks), second.steps.between(second.blocks)
        narrow = np.isin(ours.undirected_keys(topology.size), topology.single_links(blocks))
        swaps = np.equal.outer(ours.sources, theirs.targets)
        swaps &= np.equal.outer(ours.targets, theirs.sources)
        swaps &= narrow[:, None]
        too_near = self._too_near(first, second, blocks)
        return swaps | too_near[np.ix_(first.steps.targets, second.steps.targets)]

    def _too_near(self, first: _Quotient, second: _Quotient, blocks: Numbers) -> Any:
        """The same for their places. Only those of one cell say where a robot is."""
        is_one_cell = np.bincount(blocks) == 1
        near = np.equal.outer(first.blocks, second.blocks) & is_one_cell[first.blocks][:, None]
        if bodies := bodies_of(self._problem):
            ours, theirs = self._one_cell(first, is_one_cell), self._one_cell(second, is_one_cell)
            for cell, place in ours.items():
                others = bodies.cells_near(first.robot, cell, second.robot)
                near[place, [theirs[other] for other in others if other in theirs]] = True
        return near

    def _one_cell(
        self, quotient: _Quotient, is_one_cell: NDArray[np.bool_]
    ) -> dict[str, _PlaceIndex]:
        """The places that are one cell, by its name."""
        names = self._topology.areas.cells
        places = np.flatnonzero(is_one_cell[quotient.blocks]).tolist()
        return {names[quotient.cells[place]]: place for place in places}


def _combined(digits: Sequence[Numbers], bases: Sequence[int]) -> Numbers:
    """A number for each way to choose one digit from every array. It has an axis for each."""
    numbers = digits[0]
    for digit, base in zip(digits[1:], bases[1:], strict=True):
        numbers = np.add.outer(numbers * base, digit)
    return numbers
