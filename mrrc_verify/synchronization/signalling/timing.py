"""Estimates when each step is taken, by Monte Carlo sampling.

In each sample one move in ten is held up, and takes 1 to 10 times its duration longer. Every robot
goes on as soon as the precedence graph allows, and a message takes no time.
"""

import numpy as np
from scipy.sparse import csr_array

from mrrc_verify.problem import Problem
from mrrc_verify.problem.durations import Durations
from mrrc_verify.problem.numbering import RobotIndex
from mrrc_verify.synchronization.signalling.precedence_graph import (
    NO_NODE,
    Array,
    Links,
    PrecedenceGraph,
    link_count,
)
from mrrc_verify.synchronization.signalling.windows import Window

_CHANCE_OF_A_HOLDUP = 0.1
# The time that a holdup adds, in multiples of the move's duration.
_SHORTEST_HOLDUP = 1
_LONGEST_HOLDUP = 10
_RANDOM_DRAWS = 6_000_000  # over all moves and samples, which bounds the time and the memory


def step_durations(problem: Problem) -> Array:
    """By moment and robot: how long its step takes, and 0 where it stays. Row 0 is no moment."""
    run = problem.require_run()
    durations = Durations(problem)
    table = np.zeros((len(run.tuples) + 1, len(problem.team)), np.float32)
    for moment in run.moments:
        here, there = run.at(moment), run.at(moment + 1)
        movers = run.movers(moment)
        table[moment, movers] = [durations.of_move(r, here[r], there[r]) for r in movers]
    return table


class DelaySamples:
    """Samples of how long each move takes. One seed gives the same ones for every plan of a run."""

    def __init__(
        self, window: Window, seed: int = 0, fewest_samples: int = 128, most_samples: int = 1500
    ) -> None:
        """A larger run gets fewer samples."""
        self._window = window
        nodes = window.nodes
        moves = max(1, int(np.count_nonzero(window.durations)))
        total_duration = float(window.durations.sum(dtype=float))
        self.mean_move = total_duration / moves if total_duration else 1.0
        """The mean duration of a move that is not held up."""
        self.count = min(most_samples, max(fewest_samples, _RANDOM_DRAWS // moves))
        """The number of samples."""
        self.duration = np.zeros((nodes.count, self.count), np.float32)
        """By vertex and sample: how long its step takes."""
        # By node and sample: how long its robot's moves since the node before take.
        self._approach = np.zeros((nodes.count, self.count), np.float32)
        random = np.random.default_rng(seed)
        for robot in range(nodes.team_size):
            self._sample(robot, random)
        # A group arrives together, so it takes as long as its slowest member.
        grouped = np.flatnonzero(nodes.vertex != np.arange(nodes.count))
        np.maximum.at(self.duration, nodes.vertex[grouped], self.duration[grouped])
        _, later_nodes = nodes.chain
        self._first_nodes = np.setdiff1d(np.arange(nodes.count), later_nodes)

    def _sample(self, robot: RobotIndex, random: np.random.Generator) -> None:
        """Draws the robot's moves, and fills in the durations and approaches of its nodes."""
        nodes, durations = self._window.nodes, self._window.durations
        move_moments = np.flatnonzero(durations[:, robot])
        slowdown = _slowdowns(random, len(move_moments), self.count)
        taken = durations[move_moments, robot, np.newaxis] * slowdown
        # Row n has the time of the robot's first n moves.
        elapsed = np.vstack([np.zeros(self.count), np.cumsum(taken, axis=0, dtype=float)])
        column = nodes.at[:, robot]
        its_nodes = column[column != NO_NODE]
        start = elapsed[np.searchsorted(move_moments, nodes.moment[its_nodes])]
        end = elapsed[np.searchsorted(move_moments, nodes.moment[its_nodes] + 1)]
        previous_end = np.vstack([elapsed[:1], end[:-1]])
        self.duration[its_nodes] = end - start
        self._approach[its_nodes] = start - previous_end

    def times(self, links: Links) -> Array:
        """The window's times of arrival, or of a lap, under these links."""
        return self._window.times(self.starts(self._window.graph(links)))

    def _lags(self, graph: PrecedenceGraph) -> Array:
        """By edge and sample: the time from the start of its source until its target may start."""
        lags = self.duration[graph.source]
        chain = graph.nodes.chain
        _, later_nodes = chain
        lags[: link_count(chain)] += self._approach[later_nodes]
        return np.asarray(lags)

    def starts(self, graph: PrecedenceGraph) -> Array:
        """By vertex and sample: the earliest time at which its step can start."""
        lags = self._lags(graph)
        starts = np.zeros_like(self._approach)
        first_vertices = graph.nodes.vertex[self._first_nodes]
        np.maximum.at(starts, first_vertices, self._approach[self._first_nodes])
        for edges, source, target in graph.forwards:
            starts[target] = np.maximum(starts[target], starts[source] + lags[edges])
        return np.asarray(starts)

    def criticality(self, graph: PrecedenceGraph, starts: Array, tolerance: float) -> Array:
        """By vertex and sample: about how many robots arrive later if it starts a little later.

        Each arrival counts 1. Going backwards, a vertex shares its count among what it waited for.
        """
        shares = self._shares(graph, starts, tolerance)
        criticality = np.zeros_like(starts)
        criticality[-graph.nodes.team_size :] = 1
        for edges, later, earlier in graph.backwards:
            criticality[earlier] += criticality[later] * shares[edges]
        return criticality

    def _shares(self, graph: PrecedenceGraph, starts: Array, tolerance: float) -> Array:
        """By edge and sample: its share in deciding when its target starts.

        This is a softmax, so an edge with less slack than about `tolerance` gets a share too.
        """
        nodes, source, target = graph.nodes, graph.source, graph.target
        shares = np.exp((starts[source] + self._lags(graph) - starts[target]) / tolerance)
        edges = np.arange(len(target))
        ones = np.ones(len(edges), np.float32)
        incidence = csr_array((ones, (target, edges)), (nodes.count, len(edges)))
        totals = incidence @ shares
        # A robot's way to its first node has no edge, and takes its share all the same.
        first_vertices = nodes.vertex[self._first_nodes]
        first_approach = self._approach[self._first_nodes]
        totals[first_vertices] += np.exp((first_approach - starts[first_vertices]) / tolerance)
        shares /= totals[target]
        return np.asarray(shares)


def _slowdowns(random: np.random.Generator, moves: int, samples: int) -> Array:
    """By move and sample: the factor by which it takes longer."""
    # One draw decides both whether a move is held up, and for how long.
    draw = random.random((moves, samples), np.float32) / _CHANCE_OF_A_HOLDUP
    held_up = (1 + _SHORTEST_HOLDUP) + (_LONGEST_HOLDUP - _SHORTEST_HOLDUP) * draw
    return np.where(draw < 1, held_up, 1)
