"""Models for NuSMV and nuXmv, with two variables a robot."""

from collections.abc import Iterator, Sequence

from mrrc_encoders.composition import Composition, Language, describe, parties, stalls
from mrrc_encoders.names import remark
from mrrc_verify import Abstraction, Encoder, Query
from mrrc_verify.formula import Dialect, Mission
from mrrc_verify.verification.backend import FEATURES

_OPERATORS = {"R": "{0} V {1}", "W": "({0} U {1}) | (G {0})", "M": "({0} V {1}) & (F {0})"}
_DIALECT = Dialect(_OPERATORS, "TRUE", "FALSE")
_SMV = Language(_DIALECT, _DIALECT, "=", "toint({})")


class SmvEncoder(Encoder):
    understands = FEATURES

    def automaton(self, query: Query) -> str:
        model = Composition.of_query(_SMV, query)
        go = model.named("go")
        meetings = parties(query)
        moments = {seat: f"moment{at}" for at, each in meetings.items() for seat in each.items()}
        lines = [
            "-- Every execution of a team's run under its sync plan. Check it with `NuSMV FILE`.",
            "-- A robot's pc is its next instruction. Its go is free: any robots may step at once.",
            "MODULE main",
        ]
        for robot, program in enumerate(query.automaton.programs):
            cases = []
            for pc, now in enumerate(program):
                when = moments.get((robot, pc), go[robot])
                if now.kind == "await":
                    when += f" & {model.has_sent(now)}"
                case = f"{model.at(robot, pc)} & {when} : {now.next};"
                cases.append(f"{case}  -- {describe(query, robot, pc)}")
            lines += [*_robot(model, robot, cases), f"VAR {go[robot]} : boolean;"]
        lines += ["", "-- A moment passes once all its participants wait for it."]
        for at, waiting in meetings.items():
            terms = [*(model.at(*each) for each in waiting.items()), go[min(waiting)]]
            lines.append(f"DEFINE moment{at} := {' & '.join(terms)};")
        lines += ["", *_fairness(query, model), *_labels(model)]
        lines += [f"-- {remark(query.mission.formula, 1000)}", f"LTLSPEC {model.specification()}"]
        return "\n".join(lines) + "\n"

    def abstraction(self, mission: Mission, systems: Sequence[Abstraction]) -> str:
        model = Composition.of_systems(_SMV, mission, systems)
        lines = [
            "-- In each step, each robot waits or moves to a neighbouring cell.",
            "MODULE main",
        ]
        for robot, system in enumerate(systems):
            cases = [
                f"{model.at(robot, n)} : {{{', '.join(map(str, [n, *others]))}}};  -- {cell}"
                for n, others, cell in model.moves(robot, system)
            ]
            lines += _robot(model, robot, cases)
        lines += _labels(model)
        if model.predicates:
            lines.append("-- The negated mission: a counterexample is a run that satisfies it.")
            lines.append(f"LTLSPEC !{model.specification()}")
        return "\n".join(lines) + "\n"


def _robot(model: Composition, robot: int, cases: list[str]) -> list[str]:
    counter = model.counters[robot]
    return [
        "",
        f"-- Robot {remark(model.mission.robots[robot])}",
        f"VAR {counter} : 0..{max(1, len(cases) - 1)};",
        f"ASSIGN init({counter}) := 0;",
        f"  next({counter}) := case",
        *(f"    {case}" for case in cases),
        f"    TRUE : {counter};",
        "  esac;",
    ]


def _fairness(query: Query, model: Composition) -> Iterator[str]:
    go = model.named("go")
    if (laps := stalls(query)) is None:
        yield "-- No robot is held up for ever."
        yield from (f"FAIRNESS {each}" for each in go)
        return
    yield "-- The paper's acceptance: all robots reach their suffix, and some robot goes on."
    yield "FAIRNESS " + " & ".join(
        f"{c} >= {pc}" for c, pc in zip(model.counters, laps, strict=True)
    )
    programs = enumerate(query.automaton.programs)
    yield "FAIRNESS " + " | ".join(go[r] for r, program in programs if program[-1].kind != "rest")


def _labels(model: Composition) -> Iterator[str]:
    yield ""
    for atom, name in model.atoms.items():
        yield f"DEFINE {name} := {model.definition(atom)};  -- {remark(atom)}"
    for predicate, name in model.predicates.items():
        yield f"DEFINE {name} := {model.expression(predicate)};"
    yield ""
