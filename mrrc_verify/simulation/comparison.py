"""A plan beside lockstep and no synchronization, under the same disturbances."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from mrrc_verify.base.deadline import NEVER, Deadline
from mrrc_verify.base.errors import LimitError
from mrrc_verify.base.log import warn
from mrrc_verify.execution.strategy import Strategy
from mrrc_verify.problem import Problem
from mrrc_verify.problem.run import Plan, lockstep
from mrrc_verify.problem.specification import plan_of
from mrrc_verify.simulation.disturbances import Disturbances
from mrrc_verify.simulation.drive import drive
from mrrc_verify.simulation.settings import DriveSettings
from mrrc_verify.simulation.trial import Trial

# Judging a drive and writing it down take nearly as long as the drive, and cannot be cut short.
_SHARE_OF_TIME = 0.35


class _DriveCache:
    """Makes each drive when it is first asked for. Drives with equal plans are made only once."""

    def __init__(
        self, problem: Problem, strategies: tuple[Strategy, ...], settings: DriveSettings
    ) -> None:
        self.plans = {
            "plan": plan_of(problem),
            "lockstep": Plan(lockstep(problem.require_run())),
            "unsynchronized": Plan(),
        }
        self._problem = problem
        self._strategies = strategies
        self._settings = settings
        self._trials: dict[Plan, Trial] = {}
        self._given_up: set[str] = set()

    def trial(self, name: str, deadline: Deadline = NEVER) -> Trial:
        plan = self.plans[name]
        if plan not in self._trials:
            trial = drive(self._problem, self._strategies, plan, self._settings, deadline)
            self._trials[plan] = trial
        return self._trials[plan]

    def within_limits(self, deadline: Deadline) -> dict[str, Trial]:
        found = {"plan": self.trial("plan", deadline.share(_SHARE_OF_TIME))}
        for name in ("lockstep", "unsynchronized"):
            if name in self._given_up:
                continue
            try:
                found[name] = self.trial(name, deadline.share(_SHARE_OF_TIME))
            except LimitError as error:
                self._given_up.add(name)
                warn("no comparison with %s: %s", name, error)
        return found


@dataclass(frozen=True)
class Comparison:
    """Three drives. Each is made when it is first asked for."""

    problem: Problem = field(repr=False)
    strategies: tuple[Strategy, ...] = field(repr=False)
    laps: int
    seed: int
    disturbances: Disturbances

    @property
    def plan(self) -> Trial:
        """The drive under the problem's sync plan."""
        return self._drives.trial("plan")

    @property
    def lockstep(self) -> Trial:
        """The drive with a strong moment at every step."""
        return self._drives.trial("lockstep")

    @property
    def unsynchronized(self) -> Trial:
        """The drive with no moment at all."""
        return self._drives.trial("unsynchronized")

    @cached_property
    def _drives(self) -> _DriveCache:
        settings = DriveSettings(self.laps, self.seed, self.disturbances)
        return _DriveCache(self.problem, self.strategies, settings)


def plans_of(comparison: Comparison) -> Mapping[str, Plan]:
    """The plan of each drive, by the drive's name."""
    return comparison._drives.plans


def trials(comparison: Comparison, deadline: Deadline = NEVER) -> dict[str, Trial]:
    """The plan's drive, and each other that is within the limits. None is tried twice."""
    return comparison._drives.within_limits(deadline)
