"""The two finite windows on an endless run: what happens once, and some laps without the prefix.

Each takes an order, and gives its steps as nodes, the precedences that it is concerned with as
links, and a measure of how long the robots take.
"""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable

import numpy as np

from mrrc_verify.problem import Problem
from mrrc_verify.problem.run import Run
from mrrc_verify.synchronization.signalling.network import Array, Links, Network, Nodes
from mrrc_verify.synchronization.signalling.order import Order, Precedence, Step

_LAPS, _WARM_UP = 10, 2


def weights_of(problem: Problem) -> Array:
    """By moment, from 0, and robot: the weight of its step, and 0 where it stays."""
    run = problem.require_run()
    weights = np.zeros((len(run.tuples) + 1, len(problem.team)), np.float32)
    systems = problem.abstractions if problem.has_world else None
    for moment in run.moments:
        here, there, movers = run.at(moment), run.at(moment + 1), run.movers(moment)
        costs = [systems[r].successors[here[r]][there[r]] for r in movers] if systems else 1
        weights[moment, movers] = costs
    return weights


class Horizon(ABC):
    """Its last row of nodes lies past all steps."""

    nodes: Nodes
    weights: Array
    links: Links

    @abstractmethod
    def network(self, links: Links) -> Network: ...

    @abstractmethod
    def allows(self, links: Links) -> Array:
        """Which of these links a signal can stand for."""

    @abstractmethod
    def times(self, starts: Array) -> Array:
        """What a delay is measured in. The first figure is reported, and all are bounded."""

    @abstractmethod
    def precedences(self, links: Links) -> frozenset[Precedence]: ...

    def nearby(self, links: Links) -> Links:
        """The links, followed by as many copies of them as can be merged with them."""
        return links

    def folded(self, links: Links) -> Links:
        """Each link as its copy that stands for all."""
        return links

    def _lay_out(
        self, weights: Array, steps: Array, groups: Collection[Iterable[Step]], rows: Iterable[int]
    ) -> None:
        self.weights = np.vstack([weights, np.zeros_like(weights[:1])])
        chosen = np.zeros(self.weights.shape, bool)
        chosen[[*rows, -1]] = True
        chosen[steps[..., 0], steps[..., 1]] = True
        for group in groups:
            chosen[tuple(zip(*group, strict=True))] = True
        self.nodes = Nodes(chosen, groups)

    def _links(self, steps: Array) -> Links:
        return np.asarray(self.nodes.at[steps[..., 0], steps[..., 1]].T)

    def _steps(self, links: Links, later: Array | int = 0) -> frozenset[Precedence]:
        moments, robots = (self.nodes.moment[links] + later).T, self.nodes.robot[links].T
        pairs = zip(moments.tolist(), robots.tolist(), strict=True)
        return frozenset(Precedence(Step(i, a), Step(j, b)) for (i, j), (a, b) in pairs)


def _array(precedences: Iterable[Precedence]) -> Array:
    """By precedence, its two steps, each a moment and a robot."""
    flat = sorted((*before, *after) for before, after in precedences)
    return np.array(flat, int).reshape(-1, 2, 2)


class Once(Horizon):
    """The prefix, and the first lap if there is one, with the precedences that come once."""

    def __init__(self, run: Run, weights: Array, order: Order) -> None:
        self._run, end = run, len(run.tuples)
        once, fixed = (
            _array(p for p in each if 0 < p.before.moment <= end and p.after.moment <= end)
            for each in (order.once, order.per_lap)
        )
        self._lay_out(weights, np.vstack([once, fixed]), order.groups, ())
        self.links, self._fixed = self._links(once), self._links(fixed)

    def network(self, links: Links) -> Network:
        return Network(self.nodes, links, self._fixed)

    def allows(self, links: Links) -> Array:
        before, after = self.nodes.moment[links]
        inside = np.maximum(before + 1, after) <= len(self._run.tuples)
        return np.asarray(inside & (np.minimum(before + 1, after) < self._run.suffix_start))

    def times(self, starts: Array) -> Array:
        """The robots' mean time of arrival."""
        return np.array([starts[-self.nodes.robots :].mean(dtype=float)])

    def precedences(self, links: Links) -> frozenset[Precedence]:
        return self._steps(links)


class Laps(Horizon):
    """Laps from moment 1 on. A link stands for all its copies by the one awaited after warm-up."""

    def __init__(self, run: Run, weights: Array, order: Order) -> None:
        self._prefix, self._lap = prefix, lap = len(run.prefix), len(run.suffix)
        shifts = range(0, _LAPS * lap, lap)
        steps = _array(order.per_lap) - [prefix, 0]
        steps[..., 0] += (_WARM_UP - (steps[:, 1:, 0] - 1) // lap) * lap
        first = np.stack([(steps[..., 0] - 1) % lap + 1, steps[..., 1]], -1)
        groups = [
            [step.later(shift - prefix) for step in group]
            for group in order.groups
            if min(group).moment > prefix
            for shift in shifts
        ]
        self._lay_out(
            np.vstack([weights[:1], *[weights[prefix + 1 :]] * _LAPS]),
            np.vstack([first + np.array([shift, 0]) for shift in shifts]),
            groups,
            (shift + lap for shift in shifts),
        )
        self._stride = (self.nodes.count - self.nodes.robots) // _LAPS
        self.links = self._links(steps)

    def network(self, links: Links) -> Network:
        shifts = (self._stride * n for n in range(-_WARM_UP, _LAPS - _WARM_UP) if n)
        copies = np.hstack([links + shift for shift in shifts])
        inside = (copies.min(0) >= 0) & (copies.max(0) < _LAPS * self._stride)
        return Network(self.nodes, links, copies[:, inside])

    def nearby(self, links: Links) -> Links:
        return np.hstack([links, links + self._stride])

    def folded(self, links: Links) -> Links:
        return np.asarray(links + (_WARM_UP - links[1] // self._stride) * self._stride)

    def allows(self, links: Links) -> Array:
        """A wait for a later lap would be missing from the first, where the prefix stands in."""
        before, after = links // self._stride
        return np.asarray((before <= after) & (after <= before + 1))

    def times(self, starts: Array) -> Array:
        """The lap time of the slowest robot, and the robots' mean."""
        ends = self.nodes.vertex[self.nodes.at[[_WARM_UP * self._lap, _LAPS * self._lap]]]
        laps = (starts[ends[1]] - starts[ends[0]]).mean(1, dtype=float) / (_LAPS - _WARM_UP)
        return np.array([laps.max(), laps.mean()])

    def precedences(self, links: Links) -> frozenset[Precedence]:
        return self._steps(links, self._prefix - links[0] // self._stride * self._lap)
