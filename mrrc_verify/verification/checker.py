"""Puts a problem's questions to a back end, and tests each answer as far as it can.

It takes a plan for the problem's run, and gives an execution that breaks the mission, or none. Each
counterexample is replayed. A "holds" is refused if one simple execution already breaks the mission.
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
from mrrc_verify.verification.backend import (
    Answer,
    Backend,
    Execution,
    Query,
    Verdict,
    unsupported_features,
)
from mrrc_verify.verification.clocks import Clocks
from mrrc_verify.verification.parts import Part, Parts
from mrrc_verify.verification.queries import mission_on
from mrrc_verify.verification.reductions.implied import implied_moments
from mrrc_verify.verification.reductions.lifting import lift
from mrrc_verify.verification.reductions.ordering import ordered
from mrrc_verify.verification.reductions.projection import Projection
from mrrc_verify.verification.registry import get_backend
from mrrc_verify.verification.replay import confirm
from mrrc_verify.verification.separation import colliding, separated
from mrrc_verify.verification.settings import CheckSettings
from mrrc_verify.verification.unfolding import Deadlock, Unfolding

_FEWEST_ROBOTS_FOR_IMPLIED = 3  # with fewer, the exact check of the signals is cheap enough
_DISTRUST_ADVICE = "try another back end, and report this to its authors"


class Refuted(NamedTuple):
    """A replayed execution in the user's cells, and a query that it breaks."""

    query: Query
    execution: Execution
    requirements: tuple[Requirement, ...]
    """The problem's requirements, by which an explanation names what breaks."""


class Checker:
    """Checks plans for one problem's run. Where it cannot tell, it raises `NoAnswerError`."""

    def __init__(self, problem: Problem, settings: CheckSettings, deadline: Deadline) -> None:
        switched_off_by_user = switched_off(settings.without)
        self.backend = get_backend(settings.backend)
        self.without = switched_off_by_user | _unused_reductions(settings, self.backend)
        """The names of the reductions that are off."""
        self.problem = problem
        self.run = problem.require_run()
        self.deadline = deadline
        self.checks = 0
        """The number of queries that the back end has answered."""
        self._acceptance = settings.acceptance
        self._answers: dict[tuple[Formula, Run, Plan], Execution | None] = {}
        # The lambda looks the deadline up each time, so that a caller can replace it.
        self.parts = Parts(problem, self.without, lambda: self.deadline.check())

    def eventual(self) -> "Checker":
        """A checker of what the formula asks from some time on, whatever came before."""
        return self._with_parts(self.parts.eventual())

    def asking(self, formula: Formula) -> "Checker":
        """A checker of this formula alone, for the same run."""
        return self._with_parts(self.parts.asking(formula))

    def _with_parts(self, parts: Parts) -> "Checker":
        """A copy that checks other parts, and shares the cache of answers."""
        other = copy(self)
        other.parts = parts
        return other

    def holds(self, plan: Plan) -> bool:
        """Whether the plan has no deadlock, and every execution satisfies the mission."""
        try:
            clocks = self.clocks(plan)
        except Deadlock:
            return False
        if not separated(clocks, self.parts.exclusion):
            return False
        return next(self.failures(clocks), None) is None

    def refutation(self, plan: Plan) -> Refuted | None:
        """A replayed counterexample, or None if the plan holds. It may raise `Deadlock`."""
        clocks = self.clocks(plan)
        if collision := colliding(clocks, self.parts.exclusion):
            return self._confirmed(plan, Execution(collision.prefix, collision.suffix))
        failure = next(self.failures(clocks), None)
        if failure is None:
            return None
        part, execution = failure
        if part.projection:
            whole = self._query(self.problem.mission, self.run, plan)
            execution = lift(execution, part.projection, whole.automaton)
        return self._confirmed(plan, execution)

    def _confirmed(self, plan: Plan, claimed: Execution) -> Refuted:
        mission = mission_on(self.problem, Run(claimed.prefix, claimed.cycle), self.run)
        query = self._query(mission, self.run, plan)
        execution = confirm(query, claimed)
        if execution is None:
            raise InternalError("a counterexample does not replay on the whole team")
        return Refuted(query, execution, requirements_of(self.problem))

    def clocks(self, plan: Plan) -> Clocks:
        """The plan's vector clocks. It raises `Deadlock` if the plan has no execution."""
        check_acceptance(self._acceptance, plan, len(self.problem.team))
        return Clocks(Unfolding(self.run, self.problem.team, plan))

    def failures(self, clocks: Clocks) -> Iterator[tuple[Part, Execution]]:
        """Each part of the formula that the plan breaks, with an execution in the part's cells."""
        plan = clocks.unfolding.plan
        whole = self._query(self.problem.mission, self.run, plan)
        # A projection can restrict neither signals nor several parties at one moment.
        needs_clocks = bool(unsupported_features(whole, understood=()))
        has_subteams = any(moment.robots for moment in plan.sync)
        for part in self.parts.formula:
            self.deadline.check()
            if part.projection and needs_clocks:
                execution = self._refute_by_order(part, part.projection, clocks)
            else:
                if has_subteams:
                    part = self.parts.with_relays(part, plan.sync)
                execution = self.refute(part, Plan(part.restrict(plan.sync), plan.signals))
            if execution:
                yield part, execution

    def _refute_by_order(
        self, part: Part, projection: Projection, clocks: Clocks
    ) -> Execution | None:
        """Check a part against the order that the plan puts on the moves that the part sees."""
        is_large = len(part.mission.robots) >= _FEWEST_ROBOTS_FOR_IMPLIED
        if is_large and "implied" not in self.without:
            looser_plan = Plan(implied_moments(projection, clocks))
            if self.refute(part, looser_plan) is None:
                return None
        run, plan = ordered(projection, clocks)
        return self.refute(replace(part, run=run), plan)

    def refute(self, part: Part, plan: Plan) -> Execution | None:
        """An execution of the part's run, under a plan for that run, that breaks its conjunct."""
        query = self._query(part.mission, part.run, plan)
        if query.acceptance == "paper" and _has_moment_in_lap(part.run, plan):
            # Every path then meets Algorithm 2's sets, and every path is fair.
            query = replace(query, acceptance="fair")
        key = (part.mission.formula, part.run, plan)
        if key not in self._answers or "cache" in self.without:
            self._answers[key] = self._decide(query)
        return self._answers[key]

    def _query(self, mission: Mission, run: Run, plan: Plan) -> Query:
        return Query(mission, run, plan.sync, self._acceptance, self.without, plan.signals)

    def _decide(self, query: Query) -> Execution | None:
        """The back end's counterexample once it is replayed, or None if the query holds."""
        name = self.backend.name
        if unsupported := unsupported_features(query, self.backend.understands):
            raise BackendError(
                f"{name} does not declare that it understands {unsupported}; try another"
            )
        progress.info("check %d with %s", self.checks + 1, name)
        answer = self._ask(query)
        self.checks += 1
        if not isinstance(answer, Answer) or not isinstance(answer.verdict, Verdict):
            raise self._distrust("returned something other than an Answer")
        if answer.verdict is Verdict.UNKNOWN:
            raise NoAnswerError(answer.reason or f"{name} gave no verdict; try another back end")
        if answer.verdict is Verdict.HOLDS:
            self._test_one_execution(query)
            return None
        execution = confirm(query, answer.counterexample) if answer.counterexample else None
        if execution is None:
            raise self._distrust("says 'violated', but its trace does not replay")
        return execution

    def _test_one_execution(self, query: Query) -> None:
        """Refuse a "holds" if the simplest execution breaks the mission."""
        if query.signals:  # they may well forbid lockstep
            plan = Plan(query.sync, query.signals)
            word = Unfolding(query.run, query.mission.robots, plan).execution()
            description = "its promptest execution"
        else:
            word = query.run
            description = "lockstep"
        if not query.mission.satisfied_by(word.prefix, word.suffix):
            raise self._distrust(f"says 'holds', but even {description} fails")

    def _distrust(self, complaint: str) -> BackendError:
        return BackendError(f"{self.backend.name} {complaint}; {_DISTRUST_ADVICE}")

    def _ask(self, query: Query) -> Answer:
        """Run the back end, in a child process if it cannot keep to the deadline by itself."""
        self.deadline.check()
        timeout = self.deadline.remaining
        try:
            if timeout is None or self.backend.keeps_time:
                return self.backend.check(query, timeout)
            if self.checks == 0:  # whatever this loads then serves every child process
                self.backend.version()
            return isolated(lambda: self.backend.check(query, timeout), self.deadline)
        except MrrcError:
            raise
        except MemoryError as error:
            raise LimitError("the memory ran out; allow more, or try another back end") from error
        except (Exception, SystemExit) as error:
            failure = f"{self.backend.name} failed ({type(error).__name__}: {error})"
            raise BackendError(f"{failure}; try another back end") from error


def _unused_reductions(settings: CheckSettings, backend: Backend) -> set[str]:
    """The reductions that these settings rule out, beside those that the user has named."""
    unused = set()
    reduces = settings.reduce or backend.reduced or settings.backend is None
    if not reduces:
        unused |= {"conjuncts", "projection", "clocks"}
    if settings.acceptance == "paper":  # there an invisible robot can move while all others stall
        unused.add("projection")
    return unused


def _has_moment_in_lap(run: Run, plan: Plan) -> bool:
    return any(moment.at >= run.suffix_start for moment in plan.sync)
