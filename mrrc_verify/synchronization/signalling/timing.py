"""When each step is taken, if one move in ten takes 1 to 10 times its weight longer."""

import numpy as np
from scipy.sparse import csr_array

from mrrc_verify.synchronization.signalling.horizon import Horizon
from mrrc_verify.synchronization.signalling.network import Array, Links, Network

_HELD_UP, _LONGEST = 0.1, 10
_DRAWS = 6_000_000


class Delays:
    """Samples of how long each move takes. One seed gives the same ones for every plan of a run."""

    def __init__(
        self, horizon: Horizon, seed: int = 0, fewest: int = 128, most: int = 1500
    ) -> None:
        """A larger run gets fewer samples."""
        self._horizon, nodes, weights = horizon, horizon.nodes, horizon.weights
        moves = max(1, int(np.count_nonzero(weights)))
        self.unit = float(weights.sum(dtype=float)) / moves or 1.0
        """A move's mean weight."""
        random, samples = np.random.default_rng(seed), min(most, max(fewest, _DRAWS // moves))
        self.samples = samples
        # A node's lead is the time of its robot's moves since the node before.
        self.duration, self._lead = np.zeros((2, nodes.count, samples), np.float32)
        """By vertex and sample. A group arrives together."""
        for robot, column in enumerate(nodes.at.T):
            moments, own = np.flatnonzero(weights[:, robot]), column[column >= 0]
            # One draw decides both whether a move is held up, and for how long.
            draw = random.random((len(moments), samples), np.float32) / _HELD_UP
            taken = weights[moments, robot, None] * np.where(draw < 1, 2 + (_LONGEST - 1) * draw, 1)
            total = np.vstack([np.zeros(samples), np.cumsum(taken, 0, float)])
            start = total[np.searchsorted(moments, nodes.moment[own])]
            end = total[np.searchsorted(moments, nodes.moment[own] + 1)]
            self.duration[own] = end - start
            self._lead[own] = start - np.vstack([total[:1], end[:-1]])
        tied = np.flatnonzero(nodes.vertex != np.arange(nodes.count))
        np.maximum.at(self.duration, nodes.vertex[tied], self.duration[tied])
        self._heads = np.setdiff1d(np.arange(nodes.count), nodes.chain[1])

    def times(self, links: Links) -> Array:
        return self._horizon.times(self.starts(self._horizon.network(links)))

    def _spans(self, network: Network) -> Array:
        """For each edge, from the start of its source until its target may start."""
        spans, (_, own) = self.duration[network.source], network.nodes.chain
        spans[: len(own)] += self._lead[own]
        return np.asarray(spans)

    def starts(self, network: Network) -> Array:
        """By vertex and sample."""
        spans, starts = self._spans(network), np.zeros_like(self._lead)
        np.maximum.at(starts, network.nodes.vertex[self._heads], self._lead[self._heads])
        for edges, source, target in network.forwards:
            starts[target] = np.maximum(starts[target], starts[source] + spans[edges])
        return np.asarray(starts)

    def urgency(self, network: Network, starts: Array, tolerance: float) -> Array:
        """By vertex and sample: about how many robots arrive later if it starts a little later.

        A vertex hands its urgency back to what it waited for, or came within `tolerance` of.
        """
        nodes, source, target = network.nodes, network.source, network.target
        shares = np.exp((starts[source] + self._spans(network) - starts[target]) / tolerance)
        into = np.ones(len(target), np.float32), (target, np.arange(len(target)))
        totals = csr_array(into, (nodes.count, len(target))) @ shares
        heads = nodes.vertex[self._heads]
        totals[heads] += np.exp((self._lead[self._heads] - starts[heads]) / tolerance)
        shares /= totals[target]
        urgency = np.zeros_like(starts)
        urgency[-nodes.robots :] = 1
        for edges, later, earlier in network.backwards:
            urgency[earlier] += urgency[later] * shares[edges]
        return urgency
