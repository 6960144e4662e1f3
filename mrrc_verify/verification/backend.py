"""The interface between the pipeline and a model checker."""

from abc import ABC, abstractmethod
from collections.abc import Collection
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from typing import ClassVar

from mrrc_verify.base.errors import BackendError
from mrrc_verify.formula import Mission
from mrrc_verify.problem.run import Cells, PlannedSignal, Run, SyncPlan
from mrrc_verify.verification.automaton import Acceptance, TeamAutomaton


class Verdict(str, Enum):
    """The outcome of a check. Only `HOLDS` counts as true."""

    HOLDS = "holds"
    VIOLATED = "violated"
    UNKNOWN = "unknown"

    def __str__(self) -> str:
        return self.value

    def __bool__(self) -> bool:
        # `if verdict:` must never pass a violated plan.
        return self is Verdict.HOLDS


@dataclass(frozen=True)
class Query:
    """Does every execution of `run` under `sync` and `signals` satisfy the mission?"""

    mission: Mission
    run: Run
    sync: SyncPlan = ()
    acceptance: Acceptance = "fair"
    without: frozenset[str] = frozenset()
    """The reductions that the user switched off, for a back end that has some of its own."""
    signals: tuple[PlannedSignal, ...] = ()

    @cached_property
    def automaton(self) -> TeamAutomaton:
        """The automaton of the plan's executions."""
        robots = self.mission.robots
        return TeamAutomaton(self.run, self.sync, robots, self.acceptance, self.signals)


FEATURES = frozenset({"signals", "parties"})
"""What a plan may have that a plugin must declare: signals, and several parties at one moment."""


def unsupported_features(query: Query, understood: Collection[str]) -> str:
    """What the query has that is not understood, in words; empty if there is nothing."""
    if query.signals and "signals" not in understood:
        return "signals"
    marked_moments = {moment.at for moment in query.sync}
    if len(marked_moments) < len(query.sync) and "parties" not in understood:
        return "several parties at one moment"
    return ""


@dataclass(frozen=True)
class Execution:
    """The team's cells step by step from R(1): the prefix, then the cycle for ever."""

    prefix: tuple[Cells, ...]
    cycle: tuple[Cells, ...]


@dataclass(frozen=True)
class Answer:
    """A back end's answer to a query. A violation comes with a whole execution that shows it.

    The execution may repeat tuples. It is replayed before anyone believes it.
    """

    verdict: Verdict
    counterexample: Execution | None = None
    reason: str = ""
    """Why the verdict is unknown, and what to do about it."""


class Backend(ABC):
    """One model checker. Register a subclass under the entry point `mrrc_verify.backends`."""

    name: ClassVar[str]

    reduced: ClassVar[bool] = False
    """Whether queries are reduced by default. Without that, the check trusts less of our code."""

    keeps_time: ClassVar[bool] = False
    """Whether `check` stops by itself at the timeout. If not, it runs in a child process."""

    understands: ClassVar[Collection[str]] = ()
    """Of `signals` and `parties`, those that it models. It is given no query with the others."""

    @abstractmethod
    def version(self) -> str:
        """The checker's version. Raises `BackendError`, with the remedy, if it cannot run."""

    def install(self) -> None:
        """Fetch the checker, when the user asks for that with `backends install`."""
        raise BackendError(
            f"{self.name} has no installer; `mrrc-verify backends` says how to get it"
        )

    @abstractmethod
    def check(self, query: Query, timeout: float | None) -> Answer:
        """Decide the query within so many seconds. May raise `BackendError` or `LimitError`."""
