"""What the SMV and Promela models read from the robots' lists of instructions."""

from collections import Counter
from typing import TypeAlias

from mrrc_encoders.composition import CounterValue
from mrrc_encoders.names import comment_text
from mrrc_verify import Query
from mrrc_verify.problem.numbering import LapNumber, MomentNumber, RobotIndex
from mrrc_verify.problem.run import parks

Participants: TypeAlias = dict[RobotIndex, CounterValue]
"""The robots that take a step together, each with its program counter before that step."""


def describe(query: Query, robot: RobotIndex, pc: CounterValue) -> str:
    """One instruction in words, for a comment."""
    program = query.automaton.programs[robot]
    instruction = program[pc]
    here = comment_text(instruction.cell)
    there = comment_text(program[instruction.next].cell)
    moment = f"moment {instruction.moment}"
    if instruction.kind == "rest":
        return f"rests in {here}"
    if instruction.kind == "await":
        sender = comment_text(query.mission.robots[instruction.sender])
        return f"{moment}: awaits a signal from {sender} in {here}"
    if instruction.kind == "move":
        return f"{moment}: from {here} to {there}"
    waits = f"{moment}, {instruction.kind}: waits in {here}"
    if here == there:
        return waits
    return f"{waits}, then to {there}"


def handshakes(query: Query) -> dict[str, Participants]:
    """Each handshake that can hold a robot up. Those of moment 7 are named 7, 7_1, 7_2 and on."""
    # A party's first robot tells it from others at the same moment of the same lap.
    parties: dict[tuple[MomentNumber, LapNumber, RobotIndex], Participants] = {}
    for robot, program in enumerate(query.automaton.programs):
        for pc, instruction in enumerate(program):
            if instruction.kind in ("weak", "strong"):
                key = instruction.moment, instruction.lap, instruction.party[0]
                parties.setdefault(key, {})[robot] = pc

    named = {}
    earlier: Counter[MomentNumber] = Counter()
    for (moment, _, _), participants in sorted(parties.items()):
        name = f"{moment}_{earlier[moment]}" if earlier[moment] else str(moment)
        named[name] = participants
        earlier[moment] += 1
    return named


def needs_paper_acceptance(query: Query) -> bool:
    """Whether the query asks for the paper's acceptance, and that differs from fairness.

    The two are the same if the lap has a moment, or no move.
    """
    if query.acceptance == "fair" or parks(query.run):
        return False
    return all(moment.at < query.run.suffix_start for moment in query.sync)


def suffix_starts(query: Query) -> list[CounterValue]:
    """Each robot's first instruction in the suffix.

    Under the paper's acceptance it may stand still for ever from there on.
    """
    starts = []
    for program in query.automaton.programs:
        prefix = [step for step in program if step.moment < query.run.suffix_start]
        starts.append(len(prefix))
    return starts
