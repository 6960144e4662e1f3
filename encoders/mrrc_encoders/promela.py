"""Models for SPIN. One atomic block is one instant, so a claim sees no half-made step."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from mrrc_encoders.composition import Composition, Language, describe, parties, stalls
from mrrc_encoders.monitor import Monitor, unmerged
from mrrc_encoders.names import remark
from mrrc_verify import Abstraction, Encoder, Query
from mrrc_verify.formula import Dialect, Formula, Mission, render
from mrrc_verify.formula.syntax import Op, op, subformulas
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
_TURNS = ("short turn;  /* whose progress is awaited */", "bool fair;  /* each has had its turn */")
_EFFORT = {"!": 0, "&": 1, "|": 1, "->": 1, "G": 2, "F": 2, "U": 4, "R": 4, "W": 5, "M": 5}
_PROMELA = Language(_EXPRESSIONS, _LTL, "==", "({})")


class PromelaEncoder(Encoder):
    understands = FEATURES

    def automaton(self, query: Query) -> str:
        model = Composition.of_query(_PROMELA, query)
        went = model.named("went")
        counters = ", ".join(model.counters)
        monitor = _monitor(model.skeleton)
        step = [
            "fair = false;",
            *(monitor.step() if monitor else ()),
            *_moments(query, model),
            *_moves(query, model),
            *_fairness(query, model, monitor.duties if monitor else []),
            " ".join(unmerged(f"{flag} = false;" for flag in went)),
            f'printf("step to{" %d" * len(went)}\\n", {counters});',
        ]
        claim = "([] ! broken)" if monitor else model.specification()
        lines = [
            "/* Every execution of a team's run under its sync plan. Check it with",
            "   `spin -run -a FILE`. A robot's pc is its next instruction. */",
            *_variables(model),
            f"bool {', '.join(went)};  /* who has stepped in this instant */",
            *_TURNS,
            *(monitor.variables() if monitor else ()),
            *_process(model, step, [monitor.start()] if monitor else []),
            f"/* {remark(query.mission.formula, 1000)} */",
            f"ltl mission {{ ([] <> fair) -> {claim} }}",
        ]
        return "\n".join(lines) + "\n"

    def abstraction(self, mission: Mission, systems: Sequence[Abstraction]) -> str:
        model = Composition.of_systems(_PROMELA, mission, systems)
        monitor = _monitor(op("!", model.skeleton))
        step, claim = [], f"! {model.specification()}"
        if monitor:
            step = ["fair = false;", *monitor.step(), *_turns(["true", *monitor.duties])]
            claim = "([] <> fair) -> ([] ! broken)"
        for robot, system in enumerate(systems):
            step += _choice(
                f"{model.at(robot, n)} -> {model.counters[robot]} = {other}  /* from {cell} */"
                for n, others, cell in model.moves(robot, system)
                for other in others
            )
        lines = [
            "/* In each step, each robot waits or moves to a neighbouring cell. */",
            *_variables(model),
            *((*_TURNS, *monitor.variables()) if monitor else ()),
            *_process(model, step, [monitor.start()] if monitor else []),
        ]
        if model.predicates:
            lines.append("/* The negated mission: a counterexample is a run that satisfies it. */")
            lines.append(f"ltl no_run {{ {claim} }}")
        return "\n".join(lines) + "\n"


def _monitor(claim: Formula) -> Monitor | None:
    return None if _is_small(claim) else Monitor(claim, lambda f: render(f, _EXPRESSIONS, str))


def _is_small(formula: Formula) -> bool:
    """Whether SPIN's translator gets through the formula at once. The efforts were measured."""

    def effort(node: Formula) -> int:
        if not isinstance(node, Op):
            return 0
        own = _EFFORT.get(node.operator, 99) * max(1, len(node.operands) - 1)
        return own + sum(map(effort, node.operands)) * (2 if node.operator in "URWM" else 1)

    return len(subformulas(formula)) <= 16 and effort(formula) <= 10


def _variables(model: Composition) -> Iterator[str]:
    yield ""
    for robot, counter in enumerate(model.counters):
        kind = "byte" if len(model.places[robot]) <= 256 else "int"
        yield f"{kind} {counter};  /* robot {remark(model.mission.robots[robot])} */"
    for atom, name in model.atoms.items():
        yield f"#define {name} ({model.definition(atom)})  /* {remark(atom)} */"
    start = [places[0] for places in model.places]
    for predicate, name in model.predicates.items():
        value = replace(model.mission, formula=predicate).satisfied_by((), [start])
        yield f"bool {name} = {str(value).lower()};  /* {remark(predicate)} */"


def _process(model: Composition, step: list[str], first: list[str]) -> list[str]:
    labels = [f"{name} = {model.expression(p)};" for p, name in model.predicates.items()]
    body = [f"    {line}" for line in (*step, *unmerged(labels))]
    loop = [*(f"  {line}" for line in first), "  do :: atomic {", *body, "  } od"]
    return ["", "active proctype team() {", *loop, "}", ""]


def _choice(options: Iterable[str]) -> list[str]:
    return ["if", *(f":: {option}" for option in options), ":: skip", "fi;"]


def _step(query: Query, model: Composition, waiting: dict[int, int]) -> str:
    """These robots, at these counters, take their instructions together."""
    went, programs = model.named("went"), query.automaton.programs
    guard = " && ".join(f"{model.at(r, pc)} && !{went[r]}" for r, pc in waiting.items())
    effects = (
        f"{model.counters[r]} = {programs[r][pc].next}; {went[r]} = true"
        for r, pc in waiting.items()
    )
    return f"{guard} -> {'; '.join(unmerged(effects))}"


def _moments(query: Query, model: Composition) -> Iterator[str]:
    for at, waiting in parties(query).items():
        kind = query.automaton.programs[min(waiting)][waiting[min(waiting)]].kind
        yield f"/* Moment {at}, {kind}, may pass once all its participants wait for it. */"
        yield from _choice([_step(query, model, waiting)])


def _moves(query: Query, model: Composition) -> Iterator[str]:
    for robot, program in enumerate(query.automaton.programs):
        yield f"/* Robot {remark(model.mission.robots[robot])} may step. */"
        yield from _choice(
            f"{model.has_sent(now)} && " * (now.kind == "await")
            + f"{_step(query, model, {robot: pc})}  /* {describe(query, robot, pc)} */"
            for pc, now in enumerate(program)
            if now.kind in ("move", "await")
        )


def _fairness(query: Query, model: Composition, more: list[str]) -> Iterator[str]:
    went, programs = model.named("went"), query.automaton.programs
    if (laps := stalls(query)) is None:
        yield "/* No robot is held up for ever. Of robots that meet in every lap, one is asked. */"
        duties = [
            model.at(r, len(programs[r]) - 1) if programs[r][-1].kind == "rest" else went[r]
            for r, *_ in query.automaton.crews
        ]
        duties += [
            model.at(r, len(programs[r]) - 1)
            for crew in query.automaton.crews
            for r in crew[1:]
            if programs[r][-1].kind == "rest"
        ]
    else:
        yield "/* The paper's acceptance: all robots reach their suffix, and some robot goes on. */"
        duties = [f"{c} >= {pc}" for c, pc in zip(model.counters, laps, strict=True)]
        duties.append(" || ".join(went))
    yield from _turns(duties + more)


def _turns(duties: list[str]) -> Iterator[str]:
    """`fair` is true whenever each duty has been done once more."""
    yield from unmerged(
        f"turn = (turn == {n} && ({duty}) -> {n + 1} : turn);" for n, duty in enumerate(duties)
    )
    yield f"fair = (turn == {len(duties)}); turn = turn % {len(duties)};"
