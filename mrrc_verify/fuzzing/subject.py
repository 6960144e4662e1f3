"""What a campaign tests: a back end and a synchronizer."""

import os
import sys
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from importlib import import_module
from typing import Any, TypeAlias

from mrrc_verify.base.deadline import Deadline
from mrrc_verify.base.errors import LimitError, ProblemError
from mrrc_verify.pipeline.sync_result import Synchronization
from mrrc_verify.pipeline.synchronize import synchronize
from mrrc_verify.problem import Problem
from mrrc_verify.problem.run import Moment, Plan, PlannedSignal
from mrrc_verify.problem.specification import plan_of
from mrrc_verify.verification.automaton import Acceptance
from mrrc_verify.verification.backend import Backend
from mrrc_verify.verification.checker import Checker
from mrrc_verify.verification.explanation.story import Counterexample, explain
from mrrc_verify.verification.settings import CheckSettings

Synchronizer: TypeAlias = Callable[[Problem], Synchronization | Iterable[Moment | PlannedSignal]]

_PATIENCE = 60


@dataclass(frozen=True)
class Subject:
    backend: str | Backend | None = None
    synchronizer: str | Synchronizer | None = None

    def refute(
        self,
        problem: Problem,
        acceptance: Acceptance = "fair",
        reduce: bool = False,
        without: Collection[str] = (),
    ) -> Counterexample | None:
        refuted = self.checker(problem, acceptance, reduce, without).refutation(plan_of(problem))
        return refuted and explain(*refuted)

    def checker(
        self,
        problem: Problem,
        acceptance: Acceptance = "fair",
        reduce: bool = False,
        without: Collection[str] = (),
    ) -> Checker:
        settings = CheckSettings(self.backend, acceptance, reduce, without)
        return Checker(problem, settings, Deadline(_PATIENCE))

    def synchronize(self, problem: Problem, **options: Any) -> Synchronization:
        found = synchronize(problem, backend=self.backend, timeout=_PATIENCE, **options)
        if found.method == "minimum" and not (found.optimal or options.get("signals")):
            raise LimitError("the search was cut short")
        return found

    def plans(self, problem: Problem) -> list[Plan]:
        """What the user's synchronizer returns, or else each of ours."""
        if (function := self.function()) is None:
            variants: list[dict[str, Any]] = [{}, {"method": "paper"}, {"subteams": True}]
            return [Plan(self.synchronize(problem, **options).sync) for options in variants]
        if isinstance(found := function(problem), Synchronization):
            return [Plan(found.sync, found.signals)]
        entries = list(found)
        signals = tuple(each for each in entries if isinstance(each, PlannedSignal))
        return [Plan(tuple(e for e in entries if not isinstance(e, PlannedSignal)), signals)]

    def function(self) -> Synchronizer | None:
        if not isinstance(self.synchronizer, str):
            return self.synchronizer
        module, _, name = self.synchronizer.partition(":")
        if os.getcwd() not in sys.path:
            sys.path.append(os.getcwd())
        try:
            function: Synchronizer = getattr(import_module(module), name)
        except Exception as error:
            cause = f"expected module:function, and {self.synchronizer!r} does not load ({error})"
            raise ProblemError(cause) from error
        if not callable(function):
            raise ProblemError(f"{self.synchronizer!r} is no function")
        return function
