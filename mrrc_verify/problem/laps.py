"""Unrolls a run over its laps: when a moment, a signal or a robot's move comes again."""

import math
from bisect import bisect_right
from collections.abc import Sequence

from mrrc_verify.problem.numbering import Instant, LapNumber, MomentNumber, MoveCount, RobotIndex
from mrrc_verify.problem.run import Cells, PlannedSignal, Run, repeats


def lap_of(run: Run, moment: MomentNumber) -> LapNumber:
    """How many laps after `run.wrap(moment)` this moment comes."""
    return (moment - run.wrap(moment)) // len(run.suffix)


def laps_later(run: Run, moment: MomentNumber, laps: int) -> MomentNumber:
    return moment + laps * len(run.suffix)


def last_moment(run: Run, laps: int) -> MomentNumber:
    """The last moment of the prefix and so many laps."""
    return laps_later(run, len(run.prefix), laps)


def occurrences(run: Run, moment: MomentNumber, until: MomentNumber) -> Sequence[MomentNumber]:
    """The moment and its repetitions in later laps, up to and with `until`."""
    if moment >= run.suffix_start:
        return range(moment, until + 1, len(run.suffix))
    return [moment] if moment <= until else []


def signal_occurrences(run: Run, signal: PlannedSignal, until: MomentNumber) -> list[PlannedSignal]:
    """Each of the signal's messages that is awaited by moment `until`, with its own moments."""
    if not repeats(run, signal):
        return [signal] if signal.awaited <= until else []
    lead = signal.sent - signal.awaited
    return [
        PlannedSignal(signal.sender, awaited + lead, signal.receiver, awaited)
        for awaited in occurrences(run, signal.awaited, until)
    ]


class Timeline:
    """When one robot moves, along a prefix and a cycle that repeats for ever.

    A move has the position at which the robot arrives, counted from 0. For a run, that number is
    also the moment from which it leaves.
    """

    def __init__(self, prefix: Sequence[Cells], cycle: Sequence[Cells], robot: RobotIndex) -> None:
        track = [cells[robot] for cells in (*prefix, *cycle, cycle[0])]
        arrivals = [at for at in range(1, len(track)) if track[at] != track[at - 1]]
        self.once = [at for at in arrivals if at <= len(prefix)]
        """The moves of the prefix."""
        self.repeated = arrivals[len(self.once) :]
        """The moves of the first pass through the cycle."""
        self.period = len(cycle)
        self._prefix_length = len(prefix)

    def made(self, instant: Instant) -> MoveCount:
        """The robot's moves up to and with this position."""
        cycles = max(0, (instant - self._prefix_length) // self.period)
        in_prefix = bisect_right(self.once, instant)
        in_last_cycle = bisect_right(self.repeated, instant - cycles * self.period)
        return in_prefix + cycles * len(self.repeated) + in_last_cycle

    def time(self, move: MoveCount) -> float:
        """The position of the robot's n-th move: 0 for n = 0, and infinite if it never comes."""
        if move == 0:
            return 0
        if move <= len(self.once):
            return self.once[move - 1]
        if not self.repeated:
            return math.inf
        cycles, index = divmod(move - len(self.once) - 1, len(self.repeated))
        return self.repeated[index] + cycles * self.period
