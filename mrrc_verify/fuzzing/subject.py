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

_TIMEOUT = 60  # seconds for one query or search


@dataclass(frozen=True)
class Subject:
    """The code under test. Where a field is None, the default is tested."""

    backend: str | Backend | None = None
    synchronizer: str | Synchronizer | None = None

    def refute(
        self,
        problem: Problem,
        acceptance: Acceptance = "fair",
        reduce: bool = False,
        without: Collection[str] = (),
    ) -> Counterexample | None:
        """A counterexample to the problem's plan, or None if the plan holds."""
        refuted = self.checker(problem, acceptance, reduce, without).refutation(plan_of(problem))
        if refuted is None:
            return None
        return explain(*refuted)

    def checker(
        self,
        problem: Problem,
        acceptance: Acceptance = "fair",
        reduce: bool = False,
        without: Collection[str] = (),
    ) -> Checker:
        settings = CheckSettings(self.backend, acceptance, reduce, without)
        return Checker(problem, settings, Deadline(_TIMEOUT))

    def synchronize(self, problem: Problem, **options: Any) -> Synchronization:
        found = synchronize(problem, backend=self.backend, timeout=_TIMEOUT, **options)
        if found.method == "minimum" and not (found.optimal or options.get("signals")):
            raise LimitError("the search was cut short")
        return found

    def plans(self, problem: Problem) -> list[Plan]:
        """What the user's synchronizer returns, or else each of ours."""
        synchronizer = self.load_synchronizer()
        if synchronizer is None:
            variants: list[dict[str, Any]] = [{}, {"method": "paper"}, {"subteams": True}]
            return [Plan(self.synchronize(problem, **options).sync) for options in variants]
        found = synchronizer(problem)
        if isinstance(found, Synchronization):
            return [Plan(found.sync, found.signals)]
        entries = list(found)
        moments = tuple(entry for entry in entries if not isinstance(entry, PlannedSignal))
        signals = tuple(entry for entry in entries if isinstance(entry, PlannedSignal))
        return [Plan(moments, signals)]

    def command_options(self) -> list[str]:
        """The options of `mrrc-verify fuzz` that choose this subject."""
        options = []
        if self.backend:
            name = self.backend if isinstance(self.backend, str) else self.backend.name
            options += ["--backend", name]
        if self.synchronizer:
            options += ["--synchronizer", _import_name(self.synchronizer)]
        return options

    def load_synchronizer(self) -> Synchronizer | None:
        """The user's synchronizer, which is imported if it is given as `module:function`."""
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


def _import_name(synchronizer: str | Synchronizer) -> str:
    if isinstance(synchronizer, str):
        return synchronizer
    module = getattr(synchronizer, "__module__", "")
    name = getattr(synchronizer, "__name__", "")
    return f"{module}:{name}"
