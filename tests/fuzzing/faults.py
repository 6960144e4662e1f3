"""Real faults, for the fuzzer to find."""

import math
from dataclasses import replace
from functools import reduce

import numpy as np

import mrrc_verify as mv
from mrrc_backends.reference import ReferenceBackend
from mrrc_backends.spot import SpotBackend
from mrrc_verify.execution.queues import queues
from mrrc_verify.formula.mission import evaluator
from mrrc_verify.formula.syntax import op
from mrrc_verify.formula.tableau import Tableau
from mrrc_verify.verification.clocks import Clocks
from mrrc_verify.verification.fair_lasso import fair_lasso
from mrrc_verify.verification.separation import handovers


class Restricted(mv.Backend):
    """A checker that is right about the transitions that it allows."""

    keeps_time = True

    def version(self):
        return "1"

    def allows(self, automaton, state, successor):
        raise NotImplementedError

    def check(self, query, timeout):
        automaton, tableau = query.automaton, Tableau(op("!", query.mission.formula))
        run = query.run
        if not evaluator(query.mission, run.prefix, run.suffix).holds(query.mission.formula):
            # Otherwise the pipeline's own check of lockstep would give the fault away.
            return mv.Answer(mv.Verdict.VIOLATED, mv.Execution(run.prefix, run.suffix))

        def edges(node):
            state, guess = node
            letter = tuple(
                query.mission.holds(atom, automaton.cells(state)) for atom in tableau.atoms
            )
            for onward in tableau.successors(guess, letter):
                owed = {
                    ~bit
                    for bit in range(tableau.owed(onward).bit_length())
                    if tableau.owed(onward) >> bit & 1
                }
                for successor in automaton.successors(state):
                    if self.allows(automaton, state, successor):
                        unmet = set(range(automaton.acceptance_sets)) - set(
                            automaton.marks(state, successor)
                        )
                        yield (successor, onward), frozenset(owed | unmet)

        if (lasso := fair_lasso((automaton.initial, None), edges)) is None:
            return mv.Answer(mv.Verdict.HOLDS)
        word = (tuple(automaton.cells(state) for state, _ in part) for part in lasso)
        return mv.Answer(mv.Verdict.VIOLATED, mv.Execution(*word))


class LiteralRuleC(Restricted):
    """A robot may leave its cell of a moment only when all are at that moment's β."""

    name = "literal"

    def allows(self, automaton, state, successor):
        here, there = automaton.positions(state), automaton.positions(successor)
        for at, party in automaton.participants.items():
            there_yet = [here[r] == automaton.individual_runs[r].beta[at - 1] for r in party]
            if not all(there_yet) and any(
                yet and here[r] != there[r] for r, yet in zip(party, there_yet, strict=True)
            ):
                return False
        return True


class OneAtATime(Restricted):
    name = "serial"

    def allows(self, automaton, state, successor):
        return state == successor or any(
            automaton.step(state, [g]) == successor for g in automaton.enabled(state)
        )


class StrongAsWeak(ReferenceBackend):
    name = "lax"

    def check(self, query, timeout):
        return super().check(
            replace(query, sync=tuple(replace(m, type="weak") for m in query.sync)), timeout
        )


def queues_by_individual_index(problem):
    """Algorithm 4 keeps an entry unless j < k_i."""
    return tuple(
        replace(s, queue=tuple(replace(e, repeats=e.after_moves >= len(s.prefix)) for e in s.queue))
        for s in queues(problem)
    )


def drops_its_last_moment(problem):
    return mv.synchronize(problem).sync[:-1]


def lockstep(problem):
    return [mv.Moment(at, "strong") for at in problem.run.moments]


class Misreading(SpotBackend):
    """A checker that is right about the signals as it reads them."""

    def check(self, query, timeout):
        signals = tuple(self.reading(signal, query.run) for signal in query.signals)
        misread = replace(query, signals=signals)
        try:
            mv.Problem(formula="true", run=query.run, sync=query.sync, signals=signals)
            assert misread.automaton
        except mv.MrrcError:
            misread = query
        return super().check(misread, timeout)


class SendsAfterItsStep(Misreading):
    name = "late"

    def reading(self, signal, run):
        return replace(signal, sent=signal.sent + 1)


class ForgetsTheLap(Misreading):
    name = "lapless"

    def reading(self, signal, run):
        return replace(signal, sent=run.wrap(signal.sent), awaited=run.wrap(signal.awaited))


def handovers_of_the_prefix_only(unfolding, exclusion):
    return (h for h in handovers(unfolding, exclusion) if h.moment < unfolding.run.suffix_start)


def handovers_without_swaps(unfolding, exclusion):
    return (each._replace(swap=False) for each in handovers(unfolding, exclusion))


def clocks_that_count_the_next_step(clocks, robot, count, other, known=Clocks.known):
    return known(clocks, robot, count, other) + (other != robot)


def queues_that_take_any_laps_message(problem):
    def blurred(entry):
        return (
            replace(entry, other_end=(-1, entry.other_end[1])) if entry.type == "await" else entry
        )

    return tuple(replace(s, queue=tuple(map(blurred, s.queue))) for s in queues(problem))


def drops_a_signal_sent_once(problem):
    found = mv.synchronize(problem, signals=True)
    once = [s for s in found.signals if min(s.sent, s.awaited) < problem.run.suffix_start]
    return [*found.sync, *(signal for signal in found.signals if signal not in once[:1])]


def needs_without_relays(self, robot, move, seen):
    """Only the robot's own waits count, not those of a mate that has not moved since."""
    unfolding, needed = self.unfolding, {}
    for number in range(self.steps(robot, move - 1), self.steps(robot, move)):
        for other, steps in unfolding.needs(unfolding.step(robot, number)):
            needed[other] = max(needed.get(other, 0), self._moves(other, steps))
    return {other: moves for other, moves in needed.items() if other != robot}


def claim_on_setting_off(self, state, order):
    """A node counts as reached once the vehicle drives towards it."""
    return order.origin + state.last_node + state.driving


def believes_any_state(self, state, now, awaited, possible):
    return self._believe(state)


def tolerance_for_whole_weights(self, weights):
    """Costs within one part in 10^10 count as equal, although they could be compared exactly."""
    self.whole = False


def laps_that_never_stand_still(self, lap):
    """It seeks a way round even for a robot that is in its goal wherever it may be."""
    costs = np.where(self._areas.masks[reduce(self._areas.intersection, lap)], 0.0, math.inf)
    for leg, cell in self._anchors(lap):
        costs = np.minimum(costs, self._through(lap, leg, cell))
    return costs
