"""A plan beside lockstep and no synchronization, under the same disturbances."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from mrrc_verify.base.deadline import NEVER, Deadline
from mrrc_verify.base.display import plural
from mrrc_verify.base.errors import LimitError
from mrrc_verify.base.log import warn
from mrrc_verify.execution.strategy import Strategy
from mrrc_verify.problem import Problem
from mrrc_verify.problem.run import Plan, lockstep, parks
from mrrc_verify.problem.specification import plan_of
from mrrc_verify.simulation.disturbances import Disturbances
from mrrc_verify.simulation.drive import drive
from mrrc_verify.simulation.settings import DriveSettings
from mrrc_verify.simulation.trial import Trial

# Judging a drive and writing it down take nearly as long as the drive, and cannot be cut short.
_SHARE_OF_TIME = 0.35


@dataclass(frozen=True)
class Comparison:
    """Three drives. Each is made when it is first asked for."""

    problem: Problem = field(repr=False)
    strategies: tuple[Strategy, ...] = field(repr=False)
    laps: int
    seed: int
    disturbances: Disturbances
    _done: dict[Plan, Trial] = field(default_factory=dict, init=False, repr=False, compare=False)
    _left_out: set[str] = field(default_factory=set, init=False, repr=False, compare=False)

    @property
    def plan(self) -> Trial:
        """The drive under the problem's sync plan."""
        return self._trial("plan", NEVER)

    @property
    def lockstep(self) -> Trial:
        """The drive with a strong moment at every step."""
        return self._trial("lockstep", NEVER)

    @property
    def unsynchronized(self) -> Trial:
        """The drive with no moment at all."""
        return self._trial("unsynchronized", NEVER)

    @cached_property
    def _plans(self) -> dict[str, Plan]:
        everywhere = Plan(lockstep(self.problem.require_run()))
        return {"plan": plan_of(self.problem), "lockstep": everywhere, "unsynchronized": Plan()}

    def _trial(self, name: str, deadline: Deadline) -> Trial:
        if (plan := self._plans[name]) not in self._done:
            settings = DriveSettings(self.laps, self.seed, self.disturbances)
            self._done[plan] = drive(self.problem, self.strategies, plan, settings, deadline)
        return self._done[plan]


def plans_of(driven: Comparison) -> Mapping[str, Plan]:
    """The plan of each drive, by the drive's name."""
    return driven._plans


def trials(comparison: Comparison, deadline: Deadline = NEVER) -> dict[str, Trial]:
    """The plan's drive, and each other that is within the limits. None is tried twice."""
    found = {"plan": comparison._trial("plan", deadline.share(_SHARE_OF_TIME))}
    for name in ("lockstep", "unsynchronized"):
        try:
            if name not in comparison._left_out:
                found[name] = comparison._trial(name, deadline.share(_SHARE_OF_TIME))
        except LimitError as error:
            comparison._left_out.add(name)
            warn("no comparison with %s: %s", name, error)
    return found


def extent(comparison: Comparison) -> str:
    ends = parks(comparison.problem.require_run())
    length = "to the mission's end" if ends else f"of {plural(comparison.laps, 'lap')}"
    return f"{length}, seed {comparison.seed}"


def figures(comparison: Comparison) -> list[list[str]]:
    """A table with a row for each drive."""
    ends = parks(comparison.problem.require_run())
    pace = "duration" if ends else "lap time"
    head = ["", "messages", "stops", "waiting", pace, "missed", "skew", "mission"]
    return [head] + [
        [
            name,
            *map(str, (each.messages, each.stops)),
            *(f"{time:.1f} s" for time in (each.waiting, each.duration if ends else each.lap_time)),
            str(each.missed),
            f"{each.skew:.3g} s",
            "broken" if not each.satisfied else "kept" if not each.missed else "not assured",
        ]
        for name, each in trials(comparison).items()
    ]
