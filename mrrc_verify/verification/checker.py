"""Puts a problem's questions to a back end, and believes no answer that it can test.

It takes a plan for the problem's run, and gives an execution that breaks the mission, or none. The
mission is split into parts that all hold exactly when it does. Each counterexample is replayed, and
a "holds" is refused if even the plainest execution fails.
"""

from collections.abc import Iterable, Iterator
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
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
from mrrc_verify.formula.rewriting import conjuncts
from mrrc_verify.formula.syntax import op, operands_of
from mrrc_verify.problem import Problem
from mrrc_verify.problem.run import Moment, Plan, Run, SyncPlan, SyncType
from mrrc_verify.problem.specification import plan_of
from mrrc_verify.verification.automaton import Acceptance, check_acceptance
from mrrc_verify.verification.backend import Answer, Execution, Query, Verdict, foreign
from mrrc_verify.verification.clocks import Clocks
from mrrc_verify.verification.collisions import forbid_collisions, forbid_first
from mrrc_verify.verification.exclusion import Exclusion, exclusive_region
from mrrc_verify.verification.reductions.implied import implied_moments
from mrrc_verify.verification.reductions.lifting import lift
from mrrc_verify.verification.reductions.ordering import ordered
from mrrc_verify.verification.reductions.projection import Projection
from mrrc_verify.verification.reductions.witnesses import by_witnesses
from mrrc_verify.verification.registry import get_backend
from mrrc_verify.verification.replay import confirm
from mrrc_verify.verification.separation import colliding, separated
from mrrc_verify.verification.settings import CheckSettings
from mrrc_verify.verification.unfolding import Deadlock, Unfolding


def query_of(problem: Problem, acceptance: Acceptance = "fair") -> Query:
    """The problem's own question, with collision freedom in the formula if it is asked for."""
    run, mission = problem.require_run(), problem.mission
    if problem.avoid_collisions:
        mission = forbid_collisions(mission, run)
    sync, signals = plan_of(problem)
    return Query(mission, run, sync, acceptance, signals=signals)


def mission_on(problem: Problem, *words: Run) -> Mission:
    """A mission that these words satisfy exactly when they satisfy the problem's, and is short."""
    return forbid_first(problem.mission, *words) if problem.avoid_collisions else problem.mission


class Refuted(NamedTuple):
    """A replayed execution in the user's cells, and a query that it breaks."""

    query: Query
    execution: Execution


@dataclass(frozen=True)
class Part:
    """One conjunct of the mission, on the run as it sees it. A plan holds if it holds on each."""

    mission: Mission
    run: Run
    projection: Projection | None = None

    def restrict(self, sync: Iterable[Moment]) -> SyncPlan:
        """A plan for the problem's run, as a plan for this part's."""
        if self.projection is None:
            return tuple(sorted(sync, key=lambda moment: moment.at))
        return self.projection.restrict(sync)

    def origins(self, moment: Moment) -> list[tuple[int, SyncType]]:
        """The whole-team moments of the problem's run that `restrict` turns into this one."""
        return self.projection.origins(moment) if self.projection else [(moment.at, moment.type)]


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

    @cached_property
    def parts(self) -> list[Part]:
        """The parts of the whole mission, for plans of whole-team moments."""
        whole = query_of(self.problem).mission
        return self._split(whole, self._conjuncts(whole))

    @cached_property
    def formula_parts(self) -> list[Part]:
        """The same, without what the clocks decide."""
        if not self.exclusion:
            return self.parts
        mission = self.problem.mission
        return self._split(mission, [f for f in self._conjuncts(mission) if not self._region(f)])

    @cached_property
    def exclusion(self) -> Exclusion:
        """What the clocks decide."""
        mission, on = self.problem.mission, "clocks" not in self.without
        names = filter(None, map(self._region, self._conjuncts(mission))) if on else ()
        regions = {name: mission.regions[name] for name in names}
        return Exclusion(on and self.problem.avoid_collisions, regions)

    def _region(self, conjunct: Formula) -> str | None:
        """The one-robot region that it asks for. For only two visitors a check is as quick."""
        if (name := exclusive_region(conjunct)) is None:
            return None
        cells = self.problem.mission.regions[name].intersection(self.run.visitors)
        return name if len({r for cell in cells for r in self.run.visitors[cell]}) > 2 else None

    def _conjuncts(self, whole: Mission) -> list[Formula]:
        return [whole.formula] if "conjuncts" in self.without else conjuncts(whole.formula)

    def _split(self, whole: Mission, parts: list[Formula]) -> list[Part]:
        if not self.without & {"conjuncts", "witnesses", "projection"}:
            parts = [ban for part in parts for ban in by_witnesses(part, whole, self.run)]
        return [self._part(replace(whole, formula=formula), ()) for formula in parts]

    def eventual(self) -> "Checker":
        """A checker of what the formula asks from some time on, whatever came before."""
        twin, lasting = copy(self), []
        for part in self.formula_parts:
            always = (operands_of("F", part.mission.formula) or (part.mission.formula,))[0]
            if operands_of("G", always):
                lasting.append(
                    replace(part, mission=replace(part.mission, formula=op("F", always)))
                )
        vars(twin).update(formula_parts=lasting, exclusion=Exclusion(False, {}), checks=0)
        return twin

    def _part(self, mission: Mission, sync: SyncPlan) -> Part:
        self.deadline.check()
        if "projection" in self.without:
            return Part(mission, self.run)
        projection = Projection(mission, self.run, sync)
        return Part(projection.mission, projection.run, projection)

    def _relayed(self, part: Part, original: Mission, sync: SyncPlan) -> Part:
        """With the robots that pass an order on between these sub-teams."""
        wider = self._part(original, sync)
        return replace(wider, mission=replace(wider.mission, formula=part.mission.formula))

    def holds(self, plan: Plan) -> bool:
        try:
            clocks = self.clocks(plan)
        except Deadlock:
            return False
        return separated(clocks, self.exclusion) and next(self.failures(clocks), None) is None

    def refutation(self, plan: Plan) -> Refuted | None:
        """None if the plan holds. Raises `Deadlock` for a circle of waits."""
        clocks = self.clocks(plan)
        if word := colliding(clocks, self.exclusion):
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
        return Refuted(query, execution)

    def clocks(self, plan: Plan) -> Clocks:
        check_acceptance(self._acceptance, plan, len(self.problem.team))
        return Clocks(Unfolding(self.run, self.problem.team, plan))

    def failures(self, clocks: Clocks) -> Iterator[tuple[Part, Execution]]:
        """Each of `formula_parts` that the plan breaks, with an execution in the part's cells."""
        plan = clocks.unfolding.plan
        by_order = bool(foreign(self._query(self.problem.mission, self.run, plan), ()))
        partial = any(moment.robots for moment in plan.sync)
        for part in self.formula_parts:
            self.deadline.check()
            if part.projection and by_order:
                if len(part.mission.robots) > 2 and "implied" not in self.without:
                    moments = implied_moments(part.projection, clocks)
                    if not self.refute(part, Plan(moments)):
                        continue
                run, seen = ordered(part.projection, clocks)
                execution = self.refute(replace(part, run=run), seen)
            else:
                if part.projection and partial:
                    part = self._relayed(part, part.projection.original, plan.sync)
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
        if unknown := foreign(query, self.backend.understands):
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
