"""What the SMV and Promela models share: a counter a robot, and labels defined over counters."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

from mrrc_encoders.names import identifier, labels, remark
from mrrc_verify import Abstraction, Query
from mrrc_verify.formula import Atom, Dialect, Formula, Mission, Proposition, render
from mrrc_verify.formula.rewriting import invariant, state_predicates
from mrrc_verify.formula.syntax import conjunction, op, operands_of, substitute
from mrrc_verify.problem.run import parks
from mrrc_verify.verification.programs import Instruction


@dataclass(frozen=True)
class Language:
    dialect: Dialect
    ltl: Dialect
    equals: str
    number: str
    """A template that turns a truth value into 0 or 1."""

    def join(self, operator: str, terms: Iterable[str]) -> str:
        sign = self.dialect.operators.get(operator, operator)
        return f" {sign} ".join(terms) or (
            self.dialect.true if operator == "&" else self.dialect.false
        )


class Composition:
    """Robots whose counters stand for cells: `places[robot][value]`."""

    def __init__(
        self, language: Language, mission: Mission, places: Sequence[Sequence[str]], stem: str
    ) -> None:
        self.language = language
        self.mission = mission
        self.places = places
        self.counters = self.named(stem)
        # Translators suffer from every temporal operator and atom, so all invariants become one.
        parts = operands_of("&", mission.formula) or (mission.formula,)
        rules = [rule for part in parts if (rule := invariant(part))]
        always = [op("G", conjunction(rules))] if rules else []
        self._formula = conjunction([*always, *(p for p in parts if not invariant(p))])

    @staticmethod
    def of_query(language: Language, query: Query) -> "Composition":
        places = [[now.cell for now in program] for program in query.automaton.programs]
        return Composition(language, query.mission, places, "pc")

    @staticmethod
    def of_systems(
        language: Language, mission: Mission, systems: Sequence[Abstraction]
    ) -> "Composition":
        """Each robot starts at 0."""
        places = [list(dict.fromkeys([system.start, *system.successors])) for system in systems]
        return Composition(language, mission, places, "cell")

    def named(self, stem: str) -> list[str]:
        return [identifier(stem, *each) for each in enumerate(self.mission.robots)]

    def at(self, robot: int, value: int) -> str:
        return f"{self.counters[robot]} {self.language.equals} {value}"

    def has_sent(self, wait: Instruction) -> str:
        counter, join = self.counters[wait.sender], self.language.join
        ranges = (
            join("&", (f"{counter} >= {r.start}", f"{counter} <= {r[-1]}")) for r in wait.sent
        )
        return f"({join('|', ranges)})"

    @cached_property
    def atoms(self) -> dict[Proposition, str]:
        found = labels(self._formula, self.mission)
        return {atom: identifier("in", n, str(atom)) for n, atom in enumerate(found)}

    def definition(self, atom: Proposition) -> str:
        language, region = self.language, self.mission.regions[atom.region]
        inside = [
            [self.at(robot, n) for n, cell in enumerate(self.places[robot]) if cell in region]
            for robot in self.mission.concerned(atom)
        ]
        if isinstance(atom, Atom):
            return language.join("|", (test for tests in inside for test in tests))
        total = " + ".join(language.number.format(language.join("|", t)) for t in inside if t)
        relation = language.equals if atom.relation == "==" else atom.relation
        return f"{total or 0} {relation} {atom.bound}"

    @cached_property
    def predicates(self) -> dict[Formula, str]:
        return {p: f"p{n}" for n, p in enumerate(state_predicates(self._formula), 1)}

    def expression(self, predicate: Formula) -> str:
        return render(predicate, self.language.dialect, self.atoms.__getitem__)

    @cached_property
    def skeleton(self) -> Formula:
        """The formula over the predicates' identifiers."""
        names = {predicate: Atom(name) for predicate, name in self.predicates.items()}
        return substitute(self._formula, names.get)

    def specification(self) -> str:
        return render(self.skeleton, self.language.ltl, str)

    def moves(self, robot: int, system: Abstraction) -> Iterator[tuple[int, list[int], str]]:
        """For each of the system's cells: its value, its neighbours' values, and a comment."""
        value = {cell: n for n, cell in enumerate(self.places[robot])}
        for cell, n in value.items():
            yield n, [value[other] for other in system.successors[cell]], remark(cell)


def describe(query: Query, robot: int, pc: int) -> str:
    program = query.automaton.programs[robot]
    now = program[pc]
    here, there = remark(now.cell), remark(program[now.next].cell)
    if now.kind == "rest":
        return f"rests in {here}"
    if now.kind == "await":
        sender = remark(query.mission.robots[now.sender])
        return f"moment {now.moment}: awaits a signal from {sender} in {here}"
    if now.kind == "move":
        return f"moment {now.moment}: from {here} to {there}"
    return f"moment {now.moment}, {now.kind}: waits in {here}" + f", then to {there}" * (
        here != there
    )


def parties(query: Query) -> dict[str, dict[int, int]]:
    """Each handshake that can hold a robot up, by name, with each participant's counter there."""
    waiting: dict[tuple[int, int, int], dict[int, int]] = {}
    for robot, program in enumerate(query.automaton.programs):
        for pc, now in enumerate(program):
            if now.kind in ("weak", "strong"):
                waiting.setdefault((now.moment, now.lap, now.party[0]), {})[robot] = pc
    return {
        f"{at}_{number}".removesuffix("_0"): waiting[key]
        for at, keys in groupby(sorted(waiting), lambda key: key[0])
        for number, key in enumerate(keys)
    }


def stalls(query: Query) -> list[int] | None:
    """Under the paper's acceptance, the counter from which each robot may stand still for ever.

    None where that acceptance is the same as fairness: with a moment in the lap, or no move.
    """
    run, automaton = query.run, query.automaton
    in_lap = any(moment.at >= run.suffix_start for moment in query.sync)
    if query.acceptance == "fair" or in_lap or parks(run):
        return None
    return [sum(now.moment < run.suffix_start for now in each) for each in automaton.programs]
