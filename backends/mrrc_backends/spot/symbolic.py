"""The product of the team with the negated formula's tableau, as BDDs.

It takes a query, and gives an execution that breaks it: a fair path of the product. A joint step of
n robots is a conjunction of n small relations, so the 2^n successors of a state are never listed,
and fairness is not bound by Spot's 32 acceptance sets.
"""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import chain, islice
from typing import TypeGuard

import spot
from spot import buddy

from mrrc_backends.spot.fair_cycles import FALSE, TRUE, Bdd, System, all_of, any_of
from mrrc_verify import Execution, InternalError, Query
from mrrc_verify.formula import Atom, Const, Count, Formula, Op, Proposition
from mrrc_verify.formula.rewriting import normal_form
from mrrc_verify.formula.syntax import op, subformulas


def refute(query: Query) -> Execution | None:
    product = _Product(query)
    if product.team.fair_states() == FALSE:
        raise InternalError("the team's automaton has no word, yet every plan has an execution")
    if (lasso := product.with_tableau().fair_lasso()) is None:
        return None
    prefix, cycle = (tuple(map(product.cells, states)) for states in lasso)
    return Execution(prefix, cycle)


class _Product:
    def __init__(self, query: Query) -> None:
        self.mission, self.automaton = query.mission, query.automaton
        self.programs = self.automaton.programs
        self.negation = normal_form(op("!", query.mission.formula))
        self.untils = [f for f in subformulas(self.negation) if _is_until(f)]
        self.bits = self._allocate()
        self._values: dict[Formula, Bdd] = {}
        self.team = self._team()

    def _allocate(self) -> dict[int | Formula, tuple[int, ...]]:
        """Variables for each robot and each until, near those that they interact with.

        Variable v + 1 is the next value of v.
        """
        order: dict[int | Formula, None] = {}
        for node in subformulas(self.negation):
            if isinstance(node, Atom | Count):
                order.update(dict.fromkeys(self._entrants(node)))
            elif _is_until(node):
                order[node] = None
        order.update(dict.fromkeys(range(len(self.programs))))
        widths = [
            (len(self.programs[k]) - 1).bit_length() if isinstance(k, int) else 1 for k in order
        ]
        # Variables are only numbers, and these BDDs never meet Spot's own, so both may use them.
        spot.make_bdd_dict()  # starts BuDDy
        if (missing := 2 * sum(widths) - buddy.bdd_extvarnum(0)) > 0:
            buddy.bdd_extvarnum(missing)
        pool = iter(range(0, 2 * sum(widths), 2))
        return {key: tuple(islice(pool, n)) for key, n in zip(order, widths, strict=True)}

    def _entrants(self, proposition: Proposition) -> dict[int, list[int]]:
        """The robots that can count towards it, with the instructions at which they do."""
        region = self.mission.regions[proposition.region]
        inside = {
            robot: [pc for pc, now in enumerate(self.programs[robot]) if now.cell in region]
            for robot in self.mission.concerned(proposition)
        }
        return {robot: pcs for robot, pcs in inside.items() if pcs}

    def at(self, robot: int, pc: int, primed: bool = False) -> Bdd:
        return _number(self.bits[robot], pc, primed)

    def _among(self, robot: int, pcs: Iterable[int]) -> Bdd:
        return any_of(self.at(robot, pc) for pc in pcs)

    def _team(self) -> System:
        """Each robot stays or takes its next instruction; a moment's party does so together."""
        steps, stays, guards = [], [], []
        parties: dict[tuple[int, ...], list[tuple[Bdd, Bdd]]] = {}
        for robot, program in enumerate(self.programs):
            here = [self.at(robot, pc) for pc in range(len(program))]
            moves = [here[pc] & self.at(robot, now.next, True) for pc, now in enumerate(program)]
            stays.append(any_of(at & self.at(robot, pc, True) for pc, at in enumerate(here)))
            steps.append(any_of([stays[-1], *moves]))
            for now, move in zip(program, moves, strict=True):
                if now.kind == "await":
                    guards.append(self._among(now.sender, chain(*now.sent)) | -move)
                elif now.kind in ("weak", "strong"):
                    key = now.moment, now.lap, now.party[0]
                    parties.setdefault(key, []).append((move, move - stays[-1]))
        together = [
            all_of(move for move, _ in party) | -any_of(begun for _, begun in party)
            for party in parties.values()
        ]
        step = all_of(steps) & all_of(together)
        if self.automaton.acceptance == "paper":
            step -= all_of(stays) - self._resting(range(len(self.programs)))
        variables = sorted(variable for bits in self.bits.values() for variable in bits)
        start = all_of(self.at(robot, 0) for robot in range(len(self.programs)))
        return System(variables, start, step, list(self._fairness()), guards)

    def _resting(self, robots: Iterable[int]) -> Bdd:
        return all_of(
            self._among(r, (pc for pc, now in enumerate(self.programs[r]) if now.kind == "rest"))
            for r in robots
        )

    def _fairness(self) -> Iterator[Bdd]:
        runs = self.automaton.individual_runs
        if self.automaton.acceptance == "paper" and not any(
            moment.at >= self.automaton.run.suffix_start for moment in self.automaton.sync
        ):
            places = [
                [run.beta[i.moment - 1] for i in p]
                for run, p in zip(runs, self.programs, strict=True)
            ]
            yield all_of(
                self._among(r, (pc for pc, place in enumerate(each) if place > len(runs[r].prefix)))
                for r, each in enumerate(places)
            )
            return
        for crew in self.automaton.crews:
            if movers := [robot for robot in crew if len(runs[robot].suffix) > 1]:
                last = self.at(movers[0], len(self.programs[movers[0]]) - 1)
                yield from (last, -last)
            else:
                yield self._resting(crew)

    def value(self, node: Formula) -> Bdd:
        """The states in which a formula in normal form holds, or for an until, is promised."""
        if node not in self._values:
            self._values[node] = self._value(node)
        return self._values[node]

    def _value(self, node: Formula) -> Bdd:
        if isinstance(node, Const):
            return TRUE if node.value else FALSE
        if isinstance(node, Op):
            if _is_until(node):
                return buddy.bdd_ithvar(self.bits[node][0])
            values = [self.value(operand) for operand in node.operands]
            return (
                -values[0]
                if node.operator == "!"
                else {"&": all_of, "|": any_of}[node.operator](values)
            )
        exactly = [TRUE]
        for robot, pcs in self._entrants(node).items():
            inside = self._among(robot, pcs)
            pairs = zip([*exactly, FALSE], [FALSE, *exactly], strict=True)
            exactly = [buddy.bdd_ite(inside, fewer, same) for same, fewer in pairs]
        return any_of(states for count, states in enumerate(exactly) if node.accepts(count))

    def with_tableau(self) -> System:
        rules, fairness = [], list(self.team.fairness)
        for until in self.untils:
            hold, goal = map(self.value, until.operands)
            settled = goal | -self.value(until)
            rule = settled | (hold & buddy.bdd_ithvar(self.bits[until][0] + 1))
            rules.append(rule & self.team.reachable)  # far smaller, where the robots often wait
            if until.operator == "U":
                fairness.append(settled)
        start = self.team.start & self.value(self.negation)
        return System(self.team.variables, start, all_of([*rules, self.team.step]), fairness)

    def cells(self, state: Bdd) -> tuple[str, ...]:
        def counter(robot: int) -> int:
            bits = [buddy.bdd_implies(state, buddy.bdd_ithvar(v)) for v in self.bits[robot]]
            return sum(bool(bit) << n for n, bit in enumerate(reversed(bits)))

        return self.automaton.cells(tuple(map(counter, range(len(self.programs)))))


@lru_cache(2**16)  # `sync` asks much the same question hundreds of times
def _number(variables: tuple[int, ...], value: int, primed: bool) -> Bdd:
    return all_of(
        (buddy.bdd_ithvar if value >> n & 1 else buddy.bdd_nithvar)(variable + primed)
        for n, variable in enumerate(reversed(variables))
    )


def _is_until(node: Formula) -> TypeGuard[Op]:
    return isinstance(node, Op) and node.operator in ("U", "W")
