"""What the SMV and Promela models share: a counter a robot, and labels defined over counters."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeAlias

from mrrc_encoders.names import identifier, labels
from mrrc_verify import Abstraction, Query
from mrrc_verify.formula import Atom, Dialect, Formula, Mission, Proposition, render
from mrrc_verify.formula.rewriting import invariant, state_predicates
from mrrc_verify.formula.syntax import conjunction, op, operands_of, substitute
from mrrc_verify.problem.numbering import RobotIndex
from mrrc_verify.verification.programs import Instruction

CounterValue: TypeAlias = int
"""A value of a robot's counter: the index of its next instruction, or in an abstraction, a cell."""


@dataclass(frozen=True)
class Language:
    """How a model checker's input language writes expressions and LTL formulas."""

    dialect: Dialect
    ltl: Dialect
    equals: str
    number: str
    """A template that turns a truth value into 0 or 1."""

    def all_of(self, terms: Iterable[str]) -> str:
        return self._join("&", list(terms), if_empty=self.dialect.true)

    def any_of(self, terms: Iterable[str]) -> str:
        return self._join("|", list(terms), if_empty=self.dialect.false)

    def _join(self, operator: str, terms: list[str], if_empty: str) -> str:
        if not terms:
            return if_empty
        sign = self.dialect.operators.get(operator, operator)
        return f" {sign} ".join(terms)


class CellMoves(NamedTuple):
    """A cell of a robot's abstraction, with the counter's values for it and its successors."""

    cell: str
    value: CounterValue
    successors: list[CounterValue]


class Composition:
    """Robots whose counters stand for cells: `cells[robot][value]`."""

    def __init__(
        self, language: Language, mission: Mission, cells: Sequence[Sequence[str]], stem: str
    ) -> None:
        self.language = language
        self.mission = mission
        self.cells = cells
        self.counters = self.variable_names(stem)
        self._formula = _with_one_invariant(mission.formula)

    @staticmethod
    def of_query(language: Language, query: Query) -> "Composition":
        """The model of a plan, where each counter is a program counter."""
        programs = query.automaton.programs
        cells = [[instruction.cell for instruction in program] for program in programs]
        return Composition(language, query.mission, cells, "pc")

    @staticmethod
    def of_systems(
        language: Language, mission: Mission, systems: Sequence[Abstraction]
    ) -> "Composition":
        """The model of the robots' abstractions. Each robot starts at the value 0."""
        cells = [list(dict.fromkeys([system.start, *system.successors])) for system in systems]
        return Composition(language, mission, cells, "cell")

    def variable_names(self, stem: str) -> list[str]:
        """One identifier for each robot."""
        return [identifier(stem, robot, name) for robot, name in enumerate(self.mission.robots)]

    def at(self, robot: RobotIndex, value: CounterValue) -> str:
        """The condition that the robot's counter has this value."""
        return f"{self.counters[robot]} {self.language.equals} {value}"

    def at_least(self, robot: RobotIndex, value: CounterValue) -> str:
        return f"{self.counters[robot]} >= {value}"

    def has_sent(self, wait: Instruction) -> str:
        """The condition that the signal which this instruction awaits has been sent."""
        counter = self.counters[wait.sender]
        intervals = [
            self.language.all_of([f"{counter} >= {values[0]}", f"{counter} <= {values[-1]}"])
            for values in wait.sent
        ]
        return f"({self.language.any_of(intervals)})"

    @cached_property
    def atoms(self) -> dict[Proposition, str]:
        """Each atom's identifier."""
        atoms = labels(self._formula, self.mission)
        return {atom: identifier("in", index, str(atom)) for index, atom in enumerate(atoms)}

    def definition(self, atom: Proposition) -> str:
        """The atom as a condition on the counters."""
        language = self.language
        by_robot = [self._tests_for(atom.region, robot) for robot in self.mission.concerned(atom)]
        if isinstance(atom, Atom):
            return language.any_of(test for tests in by_robot for test in tests)
        summands = [language.number.format(language.any_of(tests)) for tests in by_robot if tests]
        total = " + ".join(summands) if summands else "0"
        relation = language.equals if atom.relation == "==" else atom.relation
        return f"{total} {relation} {atom.bound}"

    def _tests_for(self, region: str, robot: RobotIndex) -> list[str]:
        """The robot is in the region if one of these conditions holds."""
        inside = self.mission.regions[region]
        cells = self.cells[robot]
        return [self.at(robot, value) for value, cell in enumerate(cells) if cell in inside]

    @cached_property
    def predicates(self) -> dict[Formula, str]:
        """The identifier of each largest subformula that has no temporal operator."""
        predicates = state_predicates(self._formula)
        return {predicate: f"p{number}" for number, predicate in enumerate(predicates, 1)}

    def expression(self, predicate: Formula) -> str:
        """The predicate as a condition on the atoms' identifiers."""
        return render(predicate, self.language.dialect, lambda atom: self.atoms[atom])

    @cached_property
    def temporal_formula(self) -> Formula:
        """The mission over the predicates' identifiers."""
        names = {predicate: Atom(name) for predicate, name in self.predicates.items()}
        return substitute(self._formula, names.get)

    def specification(self) -> str:
        """The mission in the checker's LTL."""
        return render(self.temporal_formula, self.language.ltl, str)

    def moves(self, robot: RobotIndex, system: Abstraction) -> Iterator[CellMoves]:
        values = {cell: value for value, cell in enumerate(self.cells[robot])}
        for cell, value in values.items():
            yield CellMoves(cell, value, [values[target] for target in system.successors[cell]])


def _with_one_invariant(formula: Formula) -> Formula:
    """`G a & G b` becomes `G (a & b)`: translators suffer from every temporal operator and atom."""
    conjuncts = operands_of("&", formula)
    if not conjuncts:
        conjuncts = (formula,)
    conditions = []
    others = []
    for conjunct in conjuncts:
        condition = invariant(conjunct)
        if condition:
            conditions.append(condition)
        else:
            others.append(conjunct)
    if not conditions:
        return conjunction(others)
    return conjunction([op("G", conjunction(conditions)), *others])
