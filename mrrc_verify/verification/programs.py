"""Folds each robot's endless steps into a finite list of instructions.

The list holds the robot's stem and then a loop of one or more laps. A signal needs no state of its
own: it has been sent if its sender is past some place in its list. Where signals repeat, the loop
holds enough laps to tell a sender that is ahead from one that is behind.
"""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from mrrc_verify.problem.laps import lap_of, laps_later
from mrrc_verify.problem.numbering import LapNumber, MomentNumber, RobotIndex, StepCount
from mrrc_verify.verification.clocks import Clocks
from mrrc_verify.verification.unfolding import Group, Step, StepIndex, Unfolding

ProgramCounter: TypeAlias = int
"""The index of an instruction in its robot's list. Variables of this type are called `pc`."""


@dataclass(frozen=True)
class Instruction:
    """What a robot does next, from `cell`.

    `move` goes on alone. `weak` waits for the others and stays. `strong` waits and then steps
    with them, into the next instruction's cell, which may be the same. `rest` stays for good.
    `await` waits for a signal and stays.
    """

    kind: Literal["move", "weak", "strong", "rest", "await"]
    moment: MomentNumber
    cell: str
    next: ProgramCounter
    """The index of the following instruction."""
    party: Group = ()
    """The robots that take it together, by index."""
    lap: LapNumber = 0
    """Which copy of the lap it is in. Only a plan with signals has more than one."""
    sender: RobotIndex = 0
    sent: tuple[range, ...] = ()
    """For `await`: the signal has been sent if `sender` is at one of these instructions."""


Program: TypeAlias = tuple[Instruction, ...]


def programs_of(unfolding: Unfolding) -> tuple[Program, ...]:
    """The list of instructions of each robot."""
    folder = _ProgramFolder(unfolding)
    return tuple(folder.program(robot) for robot in unfolding.team)


class _ProgramFolder:
    def __init__(self, unfolding: Unfolding) -> None:
        self._unfolding = unfolding
        self._laps: dict[RobotIndex, int] = {}
        """The laps in each robot's loop. With none, the loop is a single `rest`."""
        self._lengths: dict[RobotIndex, int] = {}
        """The number of each robot's instructions."""
        clocks = Clocks(unfolding)
        for component in unfolding.components:
            laps = _laps_in_loop(clocks, component)
            for robot in component:
                loop_length = max(1, laps * unfolding.period[robot])
                self._laps[robot] = laps
                self._lengths[robot] = unfolding.stem[robot] + loop_length

    def program(self, robot: RobotIndex) -> Program:
        return tuple(self._instruction(robot, pc) for pc in range(self._lengths[robot]))

    def _instruction(self, robot: RobotIndex, pc: ProgramCounter) -> Instruction:
        run = self._unfolding.run
        loop_start = self._unfolding.stem[robot]
        if pc == loop_start and self._laps[robot] == 0:
            return Instruction("rest", run.suffix_start, run.suffix[0][robot], next=pc)

        step = self._unfolding.step(robot, pc)
        if step.kind != "await":
            sent: tuple[range, ...] = ()
        elif pc < loop_start:
            sent = self._sent_for_stem(step)
        else:
            sent = self._sent_for_loop(step)
        moment = run.wrap(step.moment)
        return Instruction(
            kind=step.kind,
            moment=moment,
            cell=run.at(moment)[robot],
            next=pc + 1 if pc + 1 < self._lengths[robot] else loop_start,
            party=step.party,
            lap=lap_of(run, step.moment),
            sender=step.sender,
            sent=sent,
        )

    def _sent_for_stem(self, wait: Step) -> tuple[range, ...]:
        """Where the sender is once it has sent a message that is awaited only once."""
        sends_at = self._unfolding.steps_before(wait.sender, wait.sent)
        return (range(sends_at, self._lengths[wait.sender]),)

    def _sent_for_loop(self, wait: Step) -> tuple[range, ...]:
        """Where the sender is once it has sent a message that is awaited in each pass of the loop.

        Of the laps in the sender's loop, it has not sent it only in the one before it sends.
        """
        unfolding = self._unfolding
        loop_start = unfolding.stem[wait.sender]
        loop_end = self._lengths[wait.sender]
        loop_length = loop_end - loop_start

        offset_in_loop = (_regular_sending_count(unfolding, wait) - loop_start) % loop_length
        first = loop_start + offset_in_loop
        end = first + loop_length - unfolding.period[wait.sender]

        in_stem = range(unfolding.steps_before(wait.sender, wait.sent), loop_start)
        up_to_loop_end = range(first, min(end, loop_end))
        wrapped_round = range(loop_start, end - loop_length)
        return tuple(part for part in (in_stem, up_to_loop_end, wrapped_round) if part)


def _laps_in_loop(clocks: Clocks, component: Group) -> int:
    """One more than the most messages of one signal that can be under way; 0 if all robots park."""
    unfolding = clocks.unfolding
    suffix = unfolding.run.suffix
    if all(cells[robot] == suffix[0][robot] for cells in suffix for robot in component):
        return 0  # their waits go on, but can hold nobody up
    under_way = 0
    for robot in component:
        first = unfolding.stem[robot]
        for number in range(first, first + unfolding.period[robot]):
            step = unfolding.step(robot, number)
            if step.kind == "await":
                while _can_send_ahead(clocks, robot, number, step, under_way):
                    under_way += 1
    return under_way + 1


def _can_send_ahead(
    clocks: Clocks, receiver: RobotIndex, number: StepIndex, wait: Step, laps: int
) -> bool:
    """Whether the message of `laps` laps later can be sent before the receiver passes this wait."""
    unfolding = clocks.unfolding
    sends_at = _regular_sending_count(unfolding, wait) + laps * unfolding.period[wait.sender]
    return clocks.known(wait.sender, max(0, sends_at), receiver) <= number


def _regular_sending_count(unfolding: Unfolding, wait: Step) -> StepCount:
    """The steps that the sender would take before it sends, were its first lap like the others."""
    a_lap_later = laps_later(unfolding.run, wait.sent, 1)
    return unfolding.steps_before(wait.sender, a_lap_later) - unfolding.period[wait.sender]
