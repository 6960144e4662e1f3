"""The product of the team with the negated formula's tableau, as BDDs.

It takes a query, and gives an execution that breaks it: a fair path of the product. A joint step of
n robots is a conjunction of n small relations, so the 2^n successors of a state are never listed,
and fairness is not bound by Spot's 32 acceptance sets.

A state has a program counter for each robot, and one bit for each until of the negated formula.
That bit promises that the until holds.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple, TypeGuard

from spot import buddy

from mrrc_backends.spot.bdds import (
    FALSE,
    TRUE,
    Bdd,
    Variable,
    all_of,
    any_of,
    decode,
    encode,
    primed,
    state_variables,
)
from mrrc_backends.spot.fair_cycles import FairTransitionSystem
from mrrc_encoders.composition import CounterValue
from mrrc_verify import Execution, InternalError, Query
from mrrc_verify.formula import Atom, Const, Count, Formula, Op, Proposition
from mrrc_verify.formula.rewriting import normal_form
from mrrc_verify.formula.syntax import op, subformulas
from mrrc_verify.problem.numbering import LapNumber, MomentNumber, RobotIndex
from mrrc_verify.problem.run import Cells


def refute(query: Query) -> Execution | None:
    """An execution that breaks the mission, if there is one."""
    product = _SymbolicProduct(query)
    if product.team.fair_states() == FALSE:
        raise InternalError("the team's automaton has no word, yet every plan has an execution")
    lasso = product.with_tableau().fair_lasso()
    if lasso is None:
        return None
    prefix, cycle = lasso
    return Execution(tuple(map(product.cells, prefix)), tuple(map(product.cells, cycle)))


class _RobotRelations(NamedTuple):
    """What one robot can do in a step."""

    stays: Bdd
    takes: list[Bdd]
    """For each of its instructions: it is at that one, and goes on to the next."""


class _SymbolicProduct:
    def __init__(self, query: Query) -> None:
        self._mission = query.mission
        self._automaton = query.automaton
        self._programs = query.automaton.programs
        self._robots = range(len(self._programs))
        self._negation = normal_form(op("!", query.mission.formula))
        self._variables = self._allocate_variables()
        self._primed_counters = [
            tuple(map(primed, self._variables[robot])) for robot in self._robots
        ]
        self._known_states: dict[Formula, Bdd] = {}
        self.team = self._team_system()

    def cells(self, state: Bdd) -> Cells:
        """Where the robots are in this single state."""
        counters = tuple(decode(self._variables[robot], state) for robot in self._robots)
        return self._automaton.cells(counters)

    # The variables

    def _allocate_variables(self) -> dict[RobotIndex | Formula, tuple[Variable, ...]]:
        """Variables for each robot and each until, near those that they interact with."""
        widths: dict[RobotIndex | Formula, int] = {}
        for node in subformulas(self._negation):
            if isinstance(node, Atom | Count):
                for robot in self._visitors(node):
                    widths[robot] = self._counter_width(robot)
            elif _is_until(node):
                widths[node] = 1
        for robot in self._robots:  # those that no atom sees come last
            widths[robot] = self._counter_width(robot)
        unused = iter(state_variables(sum(widths.values())))
        return {owner: tuple(islice(unused, width)) for owner, width in widths.items()}

    def _counter_width(self, robot: RobotIndex) -> int:
        return (len(self._programs[robot]) - 1).bit_length()

    def _visitors(self, proposition: Proposition) -> dict[RobotIndex, list[CounterValue]]:
        """The robots that can count towards it, with the instructions at which they do."""
        region = self._mission.regions[proposition.region]
        visitors = {}
        for robot in self._mission.concerned(proposition):
            program = self._programs[robot]
            inside = [pc for pc, instruction in enumerate(program) if instruction.cell in region]
            if inside:
                visitors[robot] = inside
        return visitors

    def _at(self, robot: RobotIndex, pc: CounterValue) -> Bdd:
        return encode(self._variables[robot], pc)

    def _next_at(self, robot: RobotIndex, pc: CounterValue) -> Bdd:
        return encode(self._primed_counters[robot], pc)

    def _at_any(self, robot: RobotIndex, pcs: Iterable[CounterValue]) -> Bdd:
        return any_of(self._at(robot, pc) for pc in pcs)

    # The team

    def _team_system(self) -> FairTransitionSystem:
        """Each robot stays or takes its next instruction; a moment's party does so together."""
        relations = [self._relations(robot) for robot in self._robots]
        step = all_of(any_of([stays, *takes]) for stays, takes in relations)
        step &= all_of(self._handshake_rules(relations))
        if self._automaton.acceptance == "paper":  # someone steps, unless all are at rest
            all_stay = all_of(stays for stays, _ in relations)
            step -= all_stay - self._all_rest(self._robots)
        return FairTransitionSystem(
            variables=sorted(chain.from_iterable(self._variables.values())),
            start=all_of(self._at(robot, 0) for robot in self._robots),
            step=step,
            fairness=list(self._fairness()),
            guards=list(self._signal_rules(relations)),
        )

    def _relations(self, robot: RobotIndex) -> _RobotRelations:
        stays = FALSE
        takes = []
        for pc, instruction in enumerate(self._programs[robot]):
            here = self._at(robot, pc)
            stays |= here & self._next_at(robot, pc)
            takes.append(here & self._next_at(robot, instruction.next))
        return _RobotRelations(stays, takes)

    def _handshake_rules(self, relations: Sequence[_RobotRelations]) -> Iterator[Bdd]:
        """For each handshake: either all its participants take it, or none leaves it."""
        # A party's first robot tells it from others at the same moment of the same lap.
        parties: dict[tuple[MomentNumber, LapNumber, RobotIndex], list[tuple[Bdd, Bdd]]] = {}
        for program, relation in zip(self._programs, relations, strict=True):
            for instruction, takes in zip(program, relation.takes, strict=True):
                if instruction.kind in ("weak", "strong"):
                    key = instruction.moment, instruction.lap, instruction.party[0]
                    leaves = takes - relation.stays  # an instruction may be its own next one
                    parties.setdefault(key, []).append((takes, leaves))
        for party in parties.values():
            all_take = all_of(takes for takes, _ in party)
            some_leaves = any_of(leaves for _, leaves in party)
            yield all_take | -some_leaves

    def _signal_rules(self, relations: Sequence[_RobotRelations]) -> Iterator[Bdd]:
        """For each wait for a signal: either it has been sent, or the robot does not go on."""
        for program, relation in zip(self._programs, relations, strict=True):
            for instruction, takes in zip(program, relation.takes, strict=True):
                if instruction.kind == "await":
                    sent = self._at_any(instruction.sender, chain.from_iterable(instruction.sent))
                    yield sent | -takes

    def _fairness(self) -> Iterator[Bdd]:
        automaton = self._automaton
        has_lap_moment = any(moment.at >= automaton.run.suffix_start for moment in automaton.sync)
        if automaton.acceptance == "paper" and not has_lap_moment:
            yield all_of(self._in_suffix(robot) for robot in self._robots)
            return
        runs = automaton.individual_runs
        for component in automaton.crews:  # if one of its robots goes on, all do
            movers = [robot for robot in component if len(runs[robot].suffix) > 1]
            if movers:
                # It goes on exactly if it comes to its last instruction and leaves it, for ever.
                mover = movers[0]
                at_last = self._at(mover, len(self._programs[mover]) - 1)
                yield at_last
                yield -at_last
            else:
                yield self._all_rest(component)

    def _in_suffix(self, robot: RobotIndex) -> Bdd:
        """The states in which the robot is in the suffix of its individual run."""
        run = self._automaton.individual_runs[robot]
        places = [run.beta[instruction.moment - 1] for instruction in self._programs[robot]]
        pcs = [pc for pc, place in enumerate(places) if place > len(run.prefix)]
        return self._at_any(robot, pcs)

    def _all_rest(self, robots: Iterable[RobotIndex]) -> Bdd:
        return all_of(self._rests(robot) for robot in robots)

    def _rests(self, robot: RobotIndex) -> Bdd:
        program = self._programs[robot]
        pcs = [pc for pc, instruction in enumerate(program) if instruction.kind == "rest"]
        return self._at_any(robot, pcs)

    # The formula

    def with_tableau(self) -> FairTransitionSystem:
        """The team, restricted to the paths on which the negated formula holds."""
        rules = []
        fairness = list(self.team.fairness)
        for until in filter(_is_until, subformulas(self._negation)):
            hold, goal = map(self._states_of, until.operands)
            (promise,) = self._variables[until]
            discharged = goal | -buddy.bdd_ithvar(promise)
            postponed = hold & buddy.bdd_ithvar(primed(promise))
            # Among the reachable states it is far smaller, where the robots often wait.
            rules.append((discharged | postponed) & self.team.reachable)
            if until.operator == "U":  # a weak until may be put off for ever
                fairness.append(discharged)
        return FairTransitionSystem(
            variables=self.team.variables,
            start=self.team.start & self._states_of(self._negation),
            step=all_of([*rules, self.team.step]),
            fairness=fairness,
        )

    def _states_of(self, node: Formula) -> Bdd:
        """The states in which a formula in normal form holds, or for an until, is promised."""
        if node not in self._known_states:
            self._known_states[node] = self._evaluate(node)
        return self._known_states[node]

    def _evaluate(self, node: Formula) -> Bdd:
        if isinstance(node, Const):
            return TRUE if node.value else FALSE
        if not isinstance(node, Op):
            return self._evaluate_proposition(node)
        if _is_until(node):
            (promise,) = self._variables[node]
            return buddy.bdd_ithvar(promise)
        operands = [self._states_of(operand) for operand in node.operands]
        if node.operator == "!":
            return -operands[0]
        if node.operator == "&":
            return all_of(operands)
        assert node.operator == "|"
        return any_of(operands)

    def _evaluate_proposition(self, proposition: Proposition) -> Bdd:
        # `exactly[n]` has the states in which n of the robots so far are inside the region.
        exactly = [TRUE]
        for robot, pcs in self._visitors(proposition).items():
            inside = self._at_any(robot, pcs)
            if_inside = [FALSE, *exactly]
            if_outside = [*exactly, FALSE]
            exactly = [
                buddy.bdd_ite(inside, then, otherwise)
                for then, otherwise in zip(if_inside, if_outside, strict=True)
            ]
        return any_of(states for count, states in enumerate(exactly) if proposition.accepts(count))


def _is_until(node: Formula) -> TypeGuard[Op]:
    return isinstance(node, Op) and node.operator in ("U", "W")
