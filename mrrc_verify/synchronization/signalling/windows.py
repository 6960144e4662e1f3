"""Two finite windows on an endless run: its beginning, and some laps without the prefix.

A window turns an order into arrays. Its steps become nodes, and the precedences that the window is
concerned with become links. It also says how the robots' pace is measured.
"""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable

import numpy as np

from mrrc_verify.problem.laps import laps_later, last_moment
from mrrc_verify.problem.numbering import LapNumber, MomentNumber
from mrrc_verify.problem.run import Run
from mrrc_verify.synchronization.signalling.order import PartialOrder, Precedence, RobotStep
from mrrc_verify.synchronization.signalling.precedence_graph import (
    Array,
    Links,
    PrecedenceGraph,
    StepNodes,
)

_LAPS = 10  # that are unrolled to estimate a lap time
_WARM_UP_LAPS = 2  # of those, which are not timed, since the robots begin them all at once

# The last axis of an array of steps.
_MOMENT = 0
_ROBOT = 1


class Window(ABC):
    """A finite part of a run. Its last row of nodes lies past all steps, and marks the arrivals."""

    nodes: StepNodes
    durations: Array
    """By the window's moment and robot: how long the step takes if nothing holds it up."""
    links: Links
    """Those of the order that the window was made for."""

    @abstractmethod
    def graph(self, links: Links) -> PrecedenceGraph:
        """The precedence graph with these links in place of the window's."""

    @abstractmethod
    def can_signal(self, links: Links) -> Array:
        """For each of these links, whether a signal can stand for it."""

    @abstractmethod
    def times(self, starts: Array) -> Array:
        """The times that a delay is measured in, given when each vertex starts in each sample.

        The first of them is reported, and all are bounded.
        """

    @abstractmethod
    def precedences(self, links: Links) -> frozenset[Precedence]:
        """These links, in the moments of the run."""

    def with_mergeable_copies(self, links: Links) -> Links:
        """The links, followed by those of their repetitions that can be merged with them."""
        return links

    def representatives(self, links: Links) -> Links:
        """For each link, the one of its repetitions that stands for them all."""
        return links

    def _lay_out(
        self,
        durations: Array,
        steps: Array,
        groups: Collection[Iterable[RobotStep]],
        timed_moments: Iterable[MomentNumber] = (),
    ) -> None:
        """Makes a node of these steps, of the groups' steps, and of all at the timed moments."""
        arrival_row = np.zeros_like(durations[:1])
        self.durations = np.vstack([durations, arrival_row])
        is_node = np.zeros(self.durations.shape, bool)
        is_node[[*timed_moments, len(durations)]] = True
        is_node[steps[..., _MOMENT], steps[..., _ROBOT]] = True
        for group in groups:
            for step in group:
                is_node[step] = True
        self.nodes = StepNodes(is_node, groups)

    def _to_links(self, steps: Array) -> Links:
        return np.asarray(self.nodes.at[steps[..., _MOMENT], steps[..., _ROBOT]].T)

    def _to_precedences(self, links: Links, shift: Array | int = 0) -> frozenset[Precedence]:
        """`shift` is added to the moments of both ends of each link."""
        moments = (self.nodes.moment[links] + shift).tolist()
        robots = self.nodes.robot[links].tolist()
        befores = map(RobotStep, moments[0], robots[0])
        afters = map(RobotStep, moments[1], robots[1])
        return frozenset(map(Precedence, befores, afters))


def _step_array(precedences: Iterable[Precedence]) -> Array:
    """The precedences in order. The axes are: precedence, before or after, moment or robot."""
    rows = sorted(before + after for before, after in precedences)  # flat tuples convert faster
    return np.array(rows, int).reshape(-1, 2, 2)


class PrefixWindow(Window):
    """The prefix and the first lap. Its links are the precedences that come once."""

    def __init__(self, run: Run, durations: Array, order: PartialOrder) -> None:
        self._run = run
        self._end = last_moment(run, laps=1)
        once = self._steps_inside(order.once)
        repeating = self._steps_inside(order.per_lap)
        self._lay_out(durations, np.vstack([once, repeating]), order.groups)
        self.links = self._to_links(once)
        self._repeating = self._to_links(repeating)

    def _steps_inside(self, precedences: Iterable[Precedence]) -> Array:
        end = self._end
        return _step_array(
            p for p in precedences if 0 < p.before.moment <= end and p.after.moment <= end
        )

    def graph(self, links: Links) -> PrecedenceGraph:
        return PrecedenceGraph(self.nodes, links, self._repeating)

    def can_signal(self, links: Links) -> Array:
        """A signal that comes once has one end in the prefix, and neither past the first lap."""
        before, awaited = self.nodes.moment[links]
        sent = before + 1
        inside = np.maximum(sent, awaited) <= self._end
        touches_prefix = np.minimum(sent, awaited) < self._run.suffix_start
        return np.asarray(inside & touches_prefix)

    def times(self, starts: Array) -> Array:
        """The robots' mean time of arrival."""
        arrivals = starts[-self.nodes.team_size :]
        return np.array([arrivals.mean(dtype=float)])

    def precedences(self, links: Links) -> frozenset[Precedence]:
        return self._to_precedences(links)


class LapWindow(Window):
    """Some laps without the prefix. Its links are the precedences that repeat.

    Its moments count from 1 at the start of the first lap. A precedence has a copy in each lap, and
    the copy that is awaited in the first lap after the warm-up stands for them all.
    """

    def __init__(self, run: Run, durations: Array, order: PartialOrder) -> None:
        self._laps_only = Run((), run.suffix)  # the run whose moments are the window's
        self._prefix_length = len(run.prefix)
        self._lap_length = len(run.suffix)
        steps = self._awaited_after_warm_up(order.per_lap)
        lap_durations = durations[run.suffix_start :]
        self._lay_out(
            np.vstack([durations[:1], np.tile(lap_durations, (_LAPS, 1))]),  # row 0 is no moment
            self._in_every_lap(steps),
            self._groups_in_every_lap(order),
            timed_moments=[last_moment(self._laps_only, laps) for laps in range(1, _LAPS + 1)],
        )
        # All laps have the same nodes, so adding this to a node gives its copy in the next lap.
        self._nodes_per_lap = (self.nodes.count - self.nodes.team_size) // _LAPS
        self.links = self._to_links(steps)

    def _laps_of(self, moments: Array) -> Array:
        """What `laps.lap_of` gives, for a whole array of the window's moments."""
        return np.asarray((moments - 1) // self._lap_length)

    def _awaited_after_warm_up(self, precedences: Iterable[Precedence]) -> Array:
        steps = _step_array(precedences)
        moments = steps[..., _MOMENT]  # a view, through which the steps change
        moments -= self._prefix_length
        awaited_lap = self._laps_of(moments[:, 1:])
        moments += (_WARM_UP_LAPS - awaited_lap) * self._lap_length
        return steps

    def _in_every_lap(self, steps: Array) -> Array:
        own_lap = self._laps_of(steps[..., _MOMENT])
        copies = []
        for lap in range(_LAPS):
            copy = steps.copy()
            copy[..., _MOMENT] += (lap - own_lap) * self._lap_length
            copies.append(copy)
        return np.vstack(copies)

    def _groups_in_every_lap(self, order: PartialOrder) -> list[list[RobotStep]]:
        copies = []
        for group in order.groups:
            if min(group).moment > self._prefix_length:
                for lap in range(_LAPS):
                    copies.append([self._in_lap(step, lap) for step in group])
        return copies

    def _in_lap(self, step: RobotStep, lap: LapNumber) -> RobotStep:
        """A step of the run's first lap, in this lap of the window."""
        return step.at(laps_later(self._laps_only, step.moment - self._prefix_length, lap))

    def graph(self, links: Links) -> PrecedenceGraph:
        other_laps = [lap for lap in range(_LAPS) if lap != _WARM_UP_LAPS]
        shifts = [(lap - _WARM_UP_LAPS) * self._nodes_per_lap for lap in other_laps]
        copies = np.hstack([links + shift for shift in shifts])
        inside = (copies.min(axis=0) >= 0) & (copies.max(axis=0) < _LAPS * self._nodes_per_lap)
        return PrecedenceGraph(self.nodes, links, copies[:, inside])

    def with_mergeable_copies(self, links: Links) -> Links:
        return np.hstack([links, links + self._nodes_per_lap])

    def representatives(self, links: Links) -> Links:
        _, awaited_lap = links // self._nodes_per_lap
        return np.asarray(links + (_WARM_UP_LAPS - awaited_lap) * self._nodes_per_lap)

    def can_signal(self, links: Links) -> Array:
        """A signal is awaited in the lap of the step that it reports, or in the next one.

        A wait for a later lap would be missing from the first lap, where the prefix stands in.
        """
        sent_lap, awaited_lap = links // self._nodes_per_lap
        return np.asarray((sent_lap <= awaited_lap) & (awaited_lap <= sent_lap + 1))

    def times(self, starts: Array) -> Array:
        """The lap time of the slowest robot, and the robots' mean lap time."""
        elapsed = starts[self._last_steps(_LAPS)] - starts[self._last_steps(_WARM_UP_LAPS)]
        lap_times = elapsed.mean(axis=1, dtype=float) / (_LAPS - _WARM_UP_LAPS)
        return np.array([lap_times.max(), lap_times.mean()])

    def _last_steps(self, laps: int) -> Array:
        """By robot: the vertex of its last step in so many laps."""
        return np.asarray(self.nodes.vertex[self.nodes.at[last_moment(self._laps_only, laps)]])

    def precedences(self, links: Links) -> frozenset[Precedence]:
        sent_lap, _ = links // self._nodes_per_lap
        into_first_lap = self._prefix_length - sent_lap * self._lap_length
        return self._to_precedences(links, into_first_lap)
