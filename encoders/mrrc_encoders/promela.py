"""Models for SPIN. One atomic block is one instant, so a claim sees no half-made step."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from mrrc_encoders.composition import Composition, Language
from mrrc_encoders.monitor import Monitor, unmerged
from mrrc_encoders.names import LONGEST_FORMULA, comment_text
from mrrc_encoders.programs import (
    Participants,
    describe,
    handshakes,
    needs_paper_acceptance,
    suffix_starts,
)
from mrrc_verify import Abstraction, Encoder, Query
from mrrc_verify.formula import Dialect, Formula, Mission, render
from mrrc_verify.formula.syntax import Op, op, subformulas
from mrrc_verify.problem.numbering import RobotIndex
from mrrc_verify.verification.backend import FEATURES

_SIGNS = {"&": "&&", "|": "||", "->": "(! {0}) || {1}"}
_EXPRESSIONS = Dialect({**_SIGNS, "<->": "{0} == {1}", "xor": "{0} != {1}"}, "true", "false")
_TEMPORAL = {
    "G": "[] {0}",
    "F": "<> {0}",
    "R": "{0} V {1}",
    "W": "{1} V ({0} || {1})",
    "M": "{1} U ({0} && {1})",
    "xor": "! ({0} <-> {1})",
}
_LTL = Dialect(_SIGNS | _TEMPORAL, "true", "false")
_PROMELA = Language(dialect=_EXPRESSIONS, ltl=_LTL, equals="==", number="({})")

_FAIRNESS_VARIABLES = (
    "short turn;  /* whose progress is awaited */",
    "bool fair;  /* each has had its turn */",
)
_VALUES_OF_A_BYTE = 256

# What each operator costs SPIN's translator, and how much it gets through at once, as measured.
_EFFORT = {"!": 0, "&": 1, "|": 1, "->": 1, "G": 2, "F": 2, "U": 4, "R": 4, "W": 5, "M": 5}
_MOST_EFFORT = 10
_MOST_SUBFORMULAS = 16


class PromelaEncoder(Encoder):
    understands = FEATURES

    def automaton(self, query: Query) -> str:
        model = Composition.of_query(_PROMELA, query)
        team = _TeamStatements(query, model)
        monitor = _monitor_for(model.temporal_formula)
        variables = [*_variables(model), team.variables(), *_FAIRNESS_VARIABLES]
        step = ["fair = false;"]
        if monitor is None:
            step += team.step(more_fairness=[])
            claim = model.specification()
        else:
            variables += monitor.variables()
            step += monitor.step()
            step += team.step(more_fairness=monitor.fairness)
            claim = "([] ! broken)"
        lines = [
            "/* Every execution of a team's run under its sync plan. Check it with",
            "   `spin -run -a FILE`. A robot's pc is its next instruction. */",
            *variables,
            *_process(model, monitor, step),
            f"/* {comment_text(query.mission.formula, LONGEST_FORMULA)} */",
            f"ltl mission {{ ([] <> fair) -> {claim} }}",
        ]
        return "\n".join(lines) + "\n"

    def abstraction(self, mission: Mission, systems: Sequence[Abstraction]) -> str:
        model = Composition.of_systems(_PROMELA, mission, systems)
        monitor = _monitor_for(op("!", model.temporal_formula))
        variables = list(_variables(model))
        if monitor is None:
            step = []
            claim = f"! {model.specification()}"
        else:
            variables += [*_FAIRNESS_VARIABLES, *monitor.variables()]
            step = ["fair = false;", *monitor.step(), *_round_robin(["true", *monitor.fairness])]
            claim = "([] <> fair) -> ([] ! broken)"
        for robot, system in enumerate(systems):
            step += _optional_choice(_free_moves(model, robot, system))
        lines = [
            "/* In each step, each robot waits or moves to a neighbouring cell. */",
            *variables,
            *_process(model, monitor, step),
        ]
        if model.predicates:
            lines.append("/* The negated mission: a counterexample is a run that satisfies it. */")
            lines.append(f"ltl no_run {{ {claim} }}")
        return "\n".join(lines) + "\n"


class _TeamStatements:
    """The statements by which any robots take their next instructions, in one instant."""

    def __init__(self, query: Query, model: Composition) -> None:
        self._query = query
        self._model = model
        self._programs = query.automaton.programs
        self._went = model.variable_names("went")

    def variables(self) -> str:
        return f"bool {', '.join(self._went)};  /* who has stepped in this instant */"

    def step(self, more_fairness: list[str]) -> Iterator[str]:
        yield from self._handshakes()
        yield from self._single_steps()
        yield from self._fairness(more_fairness)
        yield " ".join(unmerged(f"{flag} = false;" for flag in self._went))
        # The back end reads a counterexample from these lines.
        counters = self._model.counters
        placeholders = " %d" * len(counters)
        yield f'printf("step to{placeholders}\\n", {", ".join(counters)});'

    def _handshakes(self) -> Iterator[str]:
        for name, participants in handshakes(self._query).items():
            first = min(participants)
            kind = self._programs[first][participants[first]].kind
            yield f"/* Moment {name}, {kind}, may pass once all its participants wait for it. */"
            yield from _optional_choice([self._guarded_step(participants)])

    def _single_steps(self) -> Iterator[str]:
        for robot, program in enumerate(self._programs):
            options = []
            for pc, instruction in enumerate(program):
                if instruction.kind not in ("move", "await"):
                    continue
                option = self._guarded_step({robot: pc})
                if instruction.kind == "await":
                    option = f"{self._model.has_sent(instruction)} && {option}"
                options.append(f"{option}  /* {describe(self._query, robot, pc)} */")
            yield f"/* Robot {comment_text(self._model.mission.robots[robot])} may step. */"
            yield from _optional_choice(options)

    def _guarded_step(self, participants: Participants) -> str:
        """These robots, at these counters, take their instructions together."""
        guards = []
        effects = []
        for robot, pc in participants.items():
            went = self._went[robot]
            following = self._programs[robot][pc].next
            guards.append(f"{self._model.at(robot, pc)} && !{went}")
            effects.append(f"{self._model.counters[robot]} = {following}; {went} = true")
        return f"{' && '.join(guards)} -> {'; '.join(unmerged(effects))}"

    def _fairness(self, more: list[str]) -> Iterator[str]:
        if needs_paper_acceptance(self._query):
            yield (
                "/* The paper's acceptance: all robots reach their suffix, "
                "and some robot goes on. */"
            )
            starts = suffix_starts(self._query)
            conditions = [self._model.at_least(robot, pc) for robot, pc in enumerate(starts)]
            conditions.append(" || ".join(self._went))
        else:
            yield (
                "/* No robot is held up for ever. Of robots that meet in every lap, "
                "one is asked. */"
            )
            conditions = self._progress_conditions()
        yield from _round_robin(conditions + more)

    def _progress_conditions(self) -> list[str]:
        """Each component's first robot goes on, and each robot that parks comes to rest."""
        components = self._query.automaton.crews
        conditions = []
        for component in components:
            first = component[0]
            conditions.append(self._at_rest(first) if self._parks(first) else self._went[first])
        for component in components:
            conditions += [self._at_rest(robot) for robot in component[1:] if self._parks(robot)]
        return conditions

    def _parks(self, robot: RobotIndex) -> bool:
        return self._programs[robot][-1].kind == "rest"

    def _at_rest(self, robot: RobotIndex) -> str:
        return self._model.at(robot, len(self._programs[robot]) - 1)


def _free_moves(model: Composition, robot: RobotIndex, system: Abstraction) -> Iterator[str]:
    """One option for each edge of the robot's abstraction."""
    counter = model.counters[robot]
    for cell, value, successors in model.moves(robot, system):
        comment = f"/* from {comment_text(cell)} */"
        for successor in successors:
            yield f"{model.at(robot, value)} -> {counter} = {successor}  {comment}"


def _monitor_for(claim: Formula) -> Monitor | None:
    """Our own tableau, unless SPIN's translator gets through the claim at once."""
    if len(subformulas(claim)) <= _MOST_SUBFORMULAS and _effort(claim) <= _MOST_EFFORT:
        return None
    return Monitor(claim, lambda predicate: render(predicate, _EXPRESSIONS, str))


def _effort(node: Formula) -> int:
    if not isinstance(node, Op):
        return 0
    if node.operator not in _EFFORT:
        return _MOST_EFFORT + 1
    applications = max(1, len(node.operands) - 1)
    nested = sum(_effort(operand) for operand in node.operands)
    if node.operator in ("U", "R", "W", "M"):
        nested *= 2
    return _EFFORT[node.operator] * applications + nested


def _variables(model: Composition) -> Iterator[str]:
    yield ""
    for robot, counter in enumerate(model.counters):
        kind = "byte" if len(model.cells[robot]) <= _VALUES_OF_A_BYTE else "int"
        yield f"{kind} {counter};  /* robot {comment_text(model.mission.robots[robot])} */"
    for atom, name in model.atoms.items():
        yield f"#define {name} ({model.definition(atom)})  /* {comment_text(atom)} */"
    start = [cells[0] for cells in model.cells]
    for predicate, name in model.predicates.items():
        holds_at_start = replace(model.mission, formula=predicate).satisfied_by((), [start])
        value = "true" if holds_at_start else "false"
        yield f"bool {name} = {value};  /* {comment_text(predicate)} */"


def _process(model: Composition, monitor: Monitor | None, step: list[str]) -> Iterator[str]:
    """The one process. It repeats the step for ever, and evaluates the predicates after each."""
    updates = [
        f"{name} = {model.expression(predicate)};" for predicate, name in model.predicates.items()
    ]
    yield ""
    yield "active proctype team() {"
    if monitor is not None:
        yield f"  {monitor.start()}"
    yield "  do :: atomic {"
    for line in (*step, *unmerged(updates)):
        yield f"    {line}"
    yield "  } od"
    yield "}"
    yield ""


def _optional_choice(options: Iterable[str]) -> list[str]:
    """Takes any one option whose guard holds, or none."""
    return ["if", *(f":: {option}" for option in options), ":: skip", "fi;"]


def _round_robin(conditions: list[str]) -> Iterator[str]:
    """Makes `fair` true whenever each condition has held once more, in turn."""
    yield from unmerged(
        f"turn = (turn == {turn} && ({condition}) -> {turn + 1} : turn);"
        for turn, condition in enumerate(conditions)
    )
    yield f"fair = (turn == {len(conditions)}); turn = turn % {len(conditions)};"
