"""Puts a problem's questions to a back end, and believes no answer that it can test.

It takes a plan for the problem's run, and gives an execution that breaks the mission, or none. Each
counterexample is replayed, and a "holds" is refused if even the plainest execution fails.
"""

from collections.abc import Iterator
from copy import copy
from dataclasses import replace
from typing import NamedTuple

from mrrc_verify.base.deadline import Deadline
from mrrc_verify.base.errors import (
    BackendError,
    InternalError,
    LimitError,
    MrrcError,
    NoAnswerError,
)
from mrrc_verify.base.isolation import isolated
from mrrc_verify.base.log import progress
from mrrc_verify.base.reductions import switched_off
from mrrc_verify.formula import Formula, Mission
from mrrc_verify.problem import Problem
from mrrc_verify.problem.requirements import Requirement
from mrrc_verify.problem.run import Plan, Run
from mrrc_verify.problem.specification import requirements_of
from mrrc_verify.verification.automaton import check_acceptance
from mrrc_verify.verification.backend import Answer, Execution, Query, Verdict, unsupported_features
from mrrc_verify.verification.clocks import Clocks
from mrrc_verify.verification.parts import Part, Parts
from mrrc_verify.verification.queries import mission_on
from mrrc_verify.verification.reductions.implied import implied_moments
from mrrc_verify.verification.reductions.lifting import lift
from mrrc_verify.verification.reductions.ordering import ordered
from mrrc_verify.verification.registry import get_backend
from mrrc_verify.verification.replay import confirm
from mrrc_verify.verification.separation import colliding, separated
from mrrc_verify.verification.settings import CheckSettings
from mrrc_verify.verification.unfolding import Deadlock, Unfolding


class Refuted(NamedTuple):
    """A replayed execution in the user's cells, and a query that it breaks."""

    query: Query
    execution: Execution
    requirements: tuple[Requirement, ...]
    """The problem's, by which a story names what breaks."""


class Checker:
    """Checks plans for one problem's run. Where it cannot tell, it raises `NoAnswerError`."""

    def __init__(self, problem: Problem, settings: CheckSettings, deadline: Deadline) -> None:
        off = switched_off(settings.without)
        self.backend = get_backend(settings.backend)
        if not (settings.reduce or self.backend.reduced or settings.backend is None):
            off |= {"conjuncts", "projection", "clocks"}
        if settings.acceptance == "paper":  # there an unseen robot can move while all others stall
            off |= {"projection"}
        self.problem, self.run, self.without = problem, problem.require_run(), off
        self.deadline = deadline
        self.checks = 0
        """The number of queries that the back end has answered."""
        self._acceptance = settings.acceptance
        self._known: dict[object, Execution | None] = {}
        self.parts = Parts(problem, off, lambda: self.deadline.check())

    def eventual(self) -> "Checker":
        """A checker of what the formula asks from some time on, whatever came before."""
        twin = copy(self)
        twin.parts = self.parts.eventual()
        return twin

    def asking(self, formula: Formula) -> "Checker":
        """A checker of this formula alone, for the same run."""
        twin = copy(self)
        twin.parts = self.parts.asking(formula)
        return twin

    def holds(self, plan: Plan) -> bool:
        try:
            clocks = self.clocks(plan)
        except Deadlock:
            return False
        return separated(clocks, self.parts.exclusion) and next(self.failures(clocks), None) is None

    def refutation(self, plan: Plan) -> Refuted | None:
        """None if the plan holds. Raises `Deadlock` for a circle of waits."""
        clocks = self.clocks(plan)
        if word := colliding(clocks, self.parts.exclusion):
            return self._confirmed(plan, Execution(word.prefix, word.suffix))
        for part, execution in self.failures(clocks):
            if part.projection:
                whole = self._query(self.problem.mission, self.run, plan)
                execution = lift(execution, part.projection, whole.automaton)
            return self._confirmed(plan, execution)
        return None

    def _confirmed(self, plan: Plan, claimed: Execution) -> Refuted:
        mission = mission_on(self.problem, Run(claimed.prefix, claimed.cycle), self.run)
        query = self._query(mission, self.run, plan)
        if (execution := confirm(query, claimed)) is None:
            raise InternalError("a counterexample does not replay on the whole team")
        return Refuted(query, execution, requirements_of(self.problem))

    def clocks(self, plan: Plan) -> Clocks:
        check_acceptance(self._acceptance, plan, len(self.problem.team))
        return Clocks(Unfolding(self.run, self.problem.team, plan))

    def failures(self, clocks: Clocks) -> Iterator[tuple[Part, Execution]]:
        """Each part of the formula that the plan breaks, with an execution in the part's cells."""
        plan = clocks.unfolding.plan
        by_order = bool(unsupported_features(self._query(self.problem.mission, self.run, plan), ()))
        partial = any(moment.robots for moment in plan.sync)
        for part in self.parts.formula:
            self.deadline.check()
            if part.projection and by_order:
                if len(part.mission.robots) > 2 and "implied" not in self.without:
                    moments = implied_moments(part.projection, clocks)
                    if not self.refute(part, Plan(moments)):
                        continue
                run, seen = ordered(part.projection, clocks)
                execution = self.refute(replace(part, run=run), seen)
            else:
                part = self.parts.with_relays(part, plan.sync) if partial else part
                execution = self.refute(part, plan._replace(sync=part.restrict(plan.sync)))
            if execution:
                yield part, execution

    def refute(self, part: Part, plan: Plan) -> Execution | None:
        """An execution of the part's run, under a plan for that run, that breaks its conjunct."""
        query = self._query(part.mission, part.run, plan)
        if query.acceptance == "paper" and any(m.at >= part.run.suffix_start for m in plan.sync):
            # Every path then meets Algorithm 2's sets, and every path is fair.
            query = replace(query, acceptance="fair")
        key = part.mission.formula, part.run, plan
        if key not in self._known or "cache" in self.without:
            self._known[key] = self._decide(query)
        return self._known[key]

    def _query(self, mission: Mission, run: Run, plan: Plan) -> Query:
        return Query(mission, run, plan.sync, self._acceptance, self.without, plan.signals)

    def _decide(self, query: Query) -> Execution | None:
        name = self.backend.name
        if unknown := unsupported_features(query, self.backend.understands):
            raise BackendError(
                f"{name} does not declare that it understands {unknown}; try another"
            )
        progress.info("check %d with %s", self.checks + 1, name)
        answer = self._ask(query)
        self.checks += 1
        distrust = "; try another back end, and report this to its authors"
        if not isinstance(answer, Answer) or not isinstance(answer.verdict, Verdict):
            raise BackendError(f"{name} returned something other than an Answer{distrust}")
        if answer.verdict is Verdict.UNKNOWN:
            raise NoAnswerError(answer.reason or f"{name} gave no verdict; try another back end")
        if answer.verdict is Verdict.HOLDS:
            word, plainest = query.run, "lockstep"
            if query.signals:  # they may well forbid lockstep
                plan, plainest = Plan(query.sync, query.signals), "its promptest execution"
                word = Unfolding(word, query.mission.robots, plan).execution()
            if not query.mission.satisfied_by(word.prefix, word.suffix):
                raise BackendError(f"{name} says 'holds', but even {plainest} fails{distrust}")
            return None
        if answer.counterexample and (execution := confirm(query, answer.counterexample)):
            return execution
        raise BackendError(f"{name} says 'violated', but its trace does not replay{distrust}")

    def _ask(self, query: Query) -> Answer:
        self.deadline.check()
        timeout = self.deadline.remaining
        try:
            if timeout is None or self.backend.keeps_time:
                return self.backend.check(query, timeout)
            if not self.checks:  # whatever it loads then serves every child
                self.backend.version()
            return isolated(lambda: self.backend.check(query, timeout), self.deadline)
        except MrrcError:
            raise
        except MemoryError as error:
            raise LimitError("the memory ran out; allow more, or try another back end") from error
        except (Exception, SystemExit) as error:
            failure = f"{self.backend.name} failed ({type(error).__name__}: {error})"
            raise BackendError(f"{failure}; try another back end") from error
