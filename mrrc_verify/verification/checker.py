"""Puts a problem's questions to a back end, and believes no answer that it can test.

It takes a sync plan for the problem's run, and gives an execution that breaks the mission, or none.
The mission is split into parts that all hold exactly when it does. Each counterexample is replayed,
and a "holds" is refused if even lockstep fails.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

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
from mrrc_verify.formula import Mission
from mrrc_verify.formula.rewriting import conjuncts
from mrrc_verify.problem import Problem
from mrrc_verify.problem.run import Moment, Run, SyncPlan, SyncType
from mrrc_verify.verification.automaton import Acceptance
from mrrc_verify.verification.backend import Answer, Execution, Query, Verdict
from mrrc_verify.verification.collisions import forbid_collisions
from mrrc_verify.verification.reductions.lifting import lift
from mrrc_verify.verification.reductions.projection import Projection
from mrrc_verify.verification.reductions.witnesses import by_witnesses
from mrrc_verify.verification.registry import get_backend
from mrrc_verify.verification.replay import confirm
from mrrc_verify.verification.settings import CheckSettings


def query_of(problem: Problem, acceptance: Acceptance = "fair") -> Query:
    """The problem's own question, with collision freedom in the formula if it is asked for."""
    run, mission = problem.require_run(), problem.mission
    if problem.avoid_collisions:
        mission = forbid_collisions(mission, run)
    return Query(mission, run, problem.sync or (), acceptance)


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
    """Checks sync plans for one problem's run. Where it cannot tell, it raises `NoAnswerError`."""

    def __init__(self, problem: Problem, settings: CheckSettings, deadline: Deadline) -> None:
        off = switched_off(settings.without)
        self.backend = get_backend(settings.backend)
        if not (settings.reduce or self.backend.reduced or settings.backend is None):
            off |= {"conjuncts", "projection"}
        if settings.acceptance == "paper":  # there an unseen robot can move while all others stall
            off |= {"projection"}
        self.query = replace(query_of(problem, settings.acceptance), without=off)
        self.deadline = deadline
        self.checks = 0
        """The number of queries that the back end has answered."""
        self._known: dict[object, Execution | None] = {}

    @cached_property
    def missions(self) -> list[Mission]:
        whole = self.query.mission
        if "conjuncts" in self.query.without:
            return [whole]
        parts = conjuncts(whole.formula)
        if not self.query.without & {"witnesses", "projection"}:
            parts = [ban for part in parts for ban in by_witnesses(part, whole, self.query.run)]
        return [replace(whole, formula=formula) for formula in parts]

    @cached_property
    def parts(self) -> list[Part]:
        """The parts for plans of whole-team moments."""
        return [self._part(mission, ()) for mission in self.missions]

    def _part(self, mission: Mission, sync: SyncPlan) -> Part:
        self.deadline.check()
        if "projection" in self.query.without:
            return Part(mission, self.query.run)
        projection = Projection(mission, self.query.run, sync)
        return Part(projection.mission, projection.run, projection)

    def holds(self, sync: SyncPlan) -> bool:
        return self._failure(sync) is None

    def counterexample(self, sync: SyncPlan) -> Execution | None:
        """A replayed execution in the user's cells that breaks the mission; None if it holds."""
        if (failure := self._failure(sync)) is None:
            return None
        part, execution = failure
        if part.projection is None:
            return execution
        whole = replace(self.query, sync=sync)
        lifted = confirm(whole, lift(execution, part.projection, whole.automaton))
        if lifted is None:
            raise InternalError("a lifted counterexample does not replay")
        return lifted

    def _failure(self, sync: SyncPlan) -> tuple[Part, Execution] | None:
        parts: Iterable[Part] = (self._part(mission, sync) for mission in self.missions)
        if all(moment.robots is None for moment in sync):
            parts = self.parts
        for part in parts:
            if execution := self.refute(part, part.restrict(sync)):
                return part, execution
        return None

    def refute(self, part: Part, sync: SyncPlan) -> Execution | None:
        """An execution of the part's run, under a plan for that run, that breaks its conjunct."""
        query = replace(self.query, mission=part.mission, run=part.run, sync=sync)
        if query.acceptance == "paper":
            _ = query.automaton  # refuses sub-teams
            if any(moment.at >= part.run.suffix_start for moment in sync):
                # Every path then meets Algorithm 2's sets, and every path is fair.
                query = replace(query, acceptance="fair")
        key = part.mission.formula, part.run, sync
        if key not in self._known or "cache" in query.without:
            self._known[key] = self._decide(query)
        return self._known[key]

    def _decide(self, query: Query) -> Execution | None:
        name = self.backend.name
        progress.info("check %d with %s", self.checks + 1, name)
        answer = self._ask(query)
        self.checks += 1
        distrust = "; try another back end, and report this to its authors"
        if not isinstance(answer, Answer) or not isinstance(answer.verdict, Verdict):
            raise BackendError(f"{name} returned something other than an Answer{distrust}")
        if answer.verdict is Verdict.UNKNOWN:
            raise NoAnswerError(answer.reason or f"{name} gave no verdict; try another back end")
        if answer.verdict is Verdict.HOLDS:
            if not query.mission.satisfied_by(query.run.prefix, query.run.suffix):
                raise BackendError(f"{name} says 'holds', but even lockstep fails{distrust}")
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
