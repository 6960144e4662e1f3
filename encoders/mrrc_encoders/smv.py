"""Models for NuSMV and nuXmv, with two variables a robot."""

from collections.abc import Iterator, Mapping, Sequence

from mrrc_encoders.composition import Composition, Language
from mrrc_encoders.names import LONGEST_FORMULA, comment_text
from mrrc_encoders.programs import (
    Participants,
    describe,
    handshakes,
    needs_paper_acceptance,
    suffix_starts,
)
from mrrc_verify import Abstraction, Encoder, Query
from mrrc_verify.formula import Dialect, Mission
from mrrc_verify.problem.numbering import RobotIndex
from mrrc_verify.verification.backend import FEATURES

_OPERATORS = {"R": "{0} V {1}", "W": "({0} U {1}) | (G {0})", "M": "({0} V {1}) & (F {0})"}
_DIALECT = Dialect(_OPERATORS, "TRUE", "FALSE")
_SMV = Language(dialect=_DIALECT, ltl=_DIALECT, equals="=", number="toint({})")


class SmvEncoder(Encoder):
    understands = FEATURES

    def automaton(self, query: Query) -> str:
        model = Composition.of_query(_SMV, query)
        parties = handshakes(query)
        lines = [
            "-- Every execution of a team's run under its sync plan. Check it with `NuSMV FILE`.",
            "-- A robot's pc is its next instruction. Its go is free: any robots may step at once.",
            "MODULE main",
            *_programs(query, model, parties),
            "",
            *_handshakes(model, parties),
            "",
            *_fairness(query, model),
            *_labels(model),
            f"-- {comment_text(query.mission.formula, LONGEST_FORMULA)}",
            f"LTLSPEC {model.specification()}",
        ]
        return "\n".join(lines) + "\n"

    def abstraction(self, mission: Mission, systems: Sequence[Abstraction]) -> str:
        model = Composition.of_systems(_SMV, mission, systems)
        lines = [
            "-- In each step, each robot waits or moves to a neighbouring cell.",
            "MODULE main",
        ]
        for robot, system in enumerate(systems):
            cases = []
            for cell, value, successors in model.moves(robot, system):
                options = ", ".join(str(option) for option in [value, *successors])
                cases.append(f"{model.at(robot, value)} : {{{options}}};  -- {comment_text(cell)}")
            lines += _counter(model, robot, cases)
        lines += _labels(model)
        if model.predicates:
            lines.append("-- The negated mission: a counterexample is a run that satisfies it.")
            lines.append(f"LTLSPEC !{model.specification()}")
        return "\n".join(lines) + "\n"


def _programs(
    query: Query, model: Composition, parties: Mapping[str, Participants]
) -> Iterator[str]:
    go = model.variable_names("go")
    handshake_at = {}
    for name, participants in parties.items():
        for robot, pc in participants.items():
            handshake_at[robot, pc] = f"moment{name}"

    for robot, program in enumerate(query.automaton.programs):
        cases = []
        for pc, instruction in enumerate(program):
            guard = handshake_at.get((robot, pc), go[robot])
            if instruction.kind == "await":
                guard += f" & {model.has_sent(instruction)}"
            case = f"{model.at(robot, pc)} & {guard} : {instruction.next};"
            cases.append(f"{case}  -- {describe(query, robot, pc)}")
        yield from _counter(model, robot, cases)
        yield f"VAR {go[robot]} : boolean;"


def _counter(model: Composition, robot: RobotIndex, cases: list[str]) -> list[str]:
    """Declares the robot's counter, with one case for each of its values."""
    counter = model.counters[robot]
    return [
        "",
        f"-- Robot {comment_text(model.mission.robots[robot])}",
        f"VAR {counter} : 0..{max(1, len(cases) - 1)};",
        f"ASSIGN init({counter}) := 0;",
        f"  next({counter}) := case",
        *(f"    {case}" for case in cases),
        f"    TRUE : {counter};",
        "  esac;",
    ]


def _handshakes(model: Composition, parties: Mapping[str, Participants]) -> Iterator[str]:
    go = model.variable_names("go")
    yield "-- A moment passes once all its participants wait for it."
    for name, participants in parties.items():
        conditions = [model.at(robot, pc) for robot, pc in participants.items()]
        conditions.append(go[min(participants)])  # its first robot chooses when
        yield f"DEFINE moment{name} := {_SMV.all_of(conditions)};"


def _fairness(query: Query, model: Composition) -> Iterator[str]:
    go = model.variable_names("go")
    if not needs_paper_acceptance(query):
        yield "-- No robot is held up for ever."
        for variable in go:
            yield f"FAIRNESS {variable}"
        return
    in_suffix = [model.at_least(robot, pc) for robot, pc in enumerate(suffix_starts(query))]
    programs = query.automaton.programs
    goes_on = [go[robot] for robot, program in enumerate(programs) if program[-1].kind != "rest"]
    yield "-- The paper's acceptance: all robots reach their suffix, and some robot goes on."
    yield "FAIRNESS " + " & ".join(in_suffix)
    yield "FAIRNESS " + " | ".join(goes_on)


def _labels(model: Composition) -> Iterator[str]:
    yield ""
    for atom, name in model.atoms.items():
        yield f"DEFINE {name} := {model.definition(atom)};  -- {comment_text(atom)}"
    for predicate, name in model.predicates.items():
        yield f"DEFINE {name} := {model.expression(predicate)};"
    yield ""
