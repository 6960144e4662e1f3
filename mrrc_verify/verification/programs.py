"""Folds each robot's endless steps into a finite list of instructions.

A signal needs no state of its own: it has been sent if its sender is past some place in its list.
Where signals repeat, the lists hold enough laps to tell a sender that is ahead from one behind.
"""

from dataclasses import dataclass
from typing import Literal

from mrrc_verify.problem.laps import lap_of
from mrrc_verify.verification.clocks import Clocks
from mrrc_verify.verification.unfolding import Step, Unfolding


@dataclass(frozen=True)
class Instruction:
    """What a robot does next, from `cell`.

    `move` goes on alone. `weak` waits for the others and stays. `strong` waits and then steps
    with them, into the next instruction's cell, which may be the same. `rest` stays for good.
    `await` waits for a signal and stays.
    """

    kind: Literal["move", "weak", "strong", "rest", "await"]
    moment: int
    cell: str
    next: int
    """The index of the following instruction."""
    party: tuple[int, ...] = ()
    """The robots that take it together, by index."""
    lap: int = 0
    """Which copy of the lap it is in. Only a plan with signals has more than one."""
    sender: int = 0
    sent: tuple[range, ...] = ()
    """For `await`: the signal has been sent if `sender` is at one of these instructions."""


def programs_of(unfolding: Unfolding) -> tuple[tuple[Instruction, ...], ...]:
    run, stem, period = unfolding.run, unfolding.stem, unfolding.period
    clocks, laps = Clocks(unfolding), {}
    for crew in unfolding.components:
        laps.update(dict.fromkeys(crew, _laps(unfolding, clocks, crew)))
    sizes = [stem[robot] + (laps[robot] * period[robot] or 1) for robot in unfolding.team]

    def sent(step: Step, again: bool) -> tuple[range, ...]:
        """Of the sender's laps, the one before it sends is the only one in which it has not."""
        sender, count = unfolding.needs(step)[0]
        if not again:
            return (range(count, sizes[sender]),)
        loop, length = stem[sender], sizes[sender] - stem[sender]
        first = loop + (_in_any_lap(unfolding, step) - loop) % length
        end = first + length - period[sender]
        parts = range(count, loop), range(first, min(end, sizes[sender])), range(loop, end - length)
        return tuple(filter(None, parts))

    def instruction(robot: int, pc: int) -> Instruction:
        if pc == stem[robot] and not laps[robot]:
            return Instruction("rest", run.suffix_start, run.suffix[0][robot], pc)
        step = unfolding.step(robot, pc)
        return Instruction(
            step.kind,
            at := run.wrap(step.moment),
            run.at(at)[robot],
            pc + 1 if pc + 1 < sizes[robot] else stem[robot],
            step.party,
            lap_of(run, step.moment),
            step.sender,
            sent(step, pc >= stem[robot]) if step.kind == "await" else (),
        )

    return tuple(tuple(instruction(r, pc) for pc in range(sizes[r])) for r in unfolding.team)


def _laps(unfolding: Unfolding, clocks: Clocks, crew: tuple[int, ...]) -> int:
    """One more than the messages of one signal that can be under way; none if the crew parks."""
    lap = unfolding.run.suffix
    if all(cells[robot] == lap[0][robot] for cells in lap for robot in crew):
        return 0  # its waits go on, but can hold nobody up
    ahead = 0
    for robot in crew:
        for pc in range(unfolding.stem[robot], unfolding.stem[robot] + unfolding.period[robot]):
            if (step := unfolding.step(robot, pc)).kind == "await":
                count, period = _in_any_lap(unfolding, step), unfolding.period[step.sender]
                while clocks.known(step.sender, max(0, count + ahead * period), robot) <= pc:
                    ahead += 1
    return ahead + 1


def _in_any_lap(unfolding: Unfolding, wait: Step) -> int:
    """The sender's steps before it sends, were its first lap like the later ones."""
    later = wait.sent + len(unfolding.run.suffix)
    return unfolding.before(wait.sender, later) - unfolding.period[wait.sender]
