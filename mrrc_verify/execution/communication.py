"""Lists a drive's handshakes and signals, each with the moves that its robots have made by then.

Whoever has observed the robots' moves can tell from this whether they kept to the plan.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

from mrrc_verify.execution.strategy import EntryType, SignalEntry, Strategy
from mrrc_verify.problem import Problem
from mrrc_verify.problem.laps import Timeline, last_moment, signal_occurrences
from mrrc_verify.problem.numbering import LapNumber, MomentNumber, MoveCount, RobotIndex
from mrrc_verify.problem.run import Plan, PlannedSignal


class Meeting(NamedTuple):
    """A handshake in one particular lap."""

    lap: LapNumber
    moment: MomentNumber
    type: EntryType
    first: str
    """The least name in its party, which tells it from other parties at that moment."""


class Participant(NamedTuple):
    """One robot at a meeting."""

    robot: RobotIndex
    after_moves: MoveCount
    crosses: bool
    """Whether it must change cell in the same instant as the others."""


Party: TypeAlias = list[Participant]


def meetings(planned: Sequence[Strategy], laps: int) -> dict[Meeting, Party]:
    """The party of each handshake in these laps."""
    parties: dict[Meeting, Party] = {}
    for robot, strategy in enumerate(planned):
        lap_moves = strategy.lap_moves
        for entry in strategy.queue:
            if isinstance(entry, SignalEntry):
                continue
            first = min(strategy.name, *entry.mates)
            crosses = entry.type == "strong" and entry.moves
            times = laps if entry.repeats else 1
            for lap in range(times):
                meeting = Meeting(lap, entry.moment, entry.type, first)
                participant = Participant(robot, entry.after_moves + lap * lap_moves, crosses)
                parties.setdefault(meeting, []).append(participant)
    return parties


class SignalOccurrence(NamedTuple):
    """A signal in one particular lap, with the moves that each end has made by then."""

    sender: RobotIndex
    sent: MoveCount
    receiver: RobotIndex
    awaited: MoveCount


def messages(
    problem: Problem, plan: Plan, laps: int
) -> Iterator[tuple[PlannedSignal, SignalOccurrence]]:
    """Each signal of the plan, once for each time that it is awaited in these laps."""
    if not plan.signals:
        return
    run = problem.require_run()
    index_of = {name: robot for robot, name in enumerate(problem.team)}
    timelines = [Timeline(run.prefix, run.suffix, robot) for robot in index_of.values()]
    until = last_moment(run, laps)
    for signal in plan.signals:
        sender = index_of[signal.sender]
        receiver = index_of[signal.receiver]
        for occurrence in signal_occurrences(run, signal, until):
            sent = timelines[sender].made(occurrence.sent - 1)
            awaited = timelines[receiver].made(occurrence.awaited - 1)
            yield signal, SignalOccurrence(sender, sent, receiver, awaited)
