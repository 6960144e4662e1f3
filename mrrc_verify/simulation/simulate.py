"""Drives a plan, and under the same disturbances, lockstep and no synchronization."""

import csv
import io
import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from statistics import fmean
from typing import Any

from mrrc_verify.deadline import NEVER, Deadline
from mrrc_verify.deployment.executor import Pose
from mrrc_verify.deployment.strategy import Strategy, queues
from mrrc_verify.errors import LimitError, ProblemError
from mrrc_verify.files.output import inert, write_files
from mrrc_verify.log import warn
from mrrc_verify.problem import Problem
from mrrc_verify.results import plural, table
from mrrc_verify.run import SyncPlan, lockstep
from mrrc_verify.simulation.disturbances import Disturbances
from mrrc_verify.simulation.engine import check_size, drive
from mrrc_verify.simulation.trial import Trial, judge
from mrrc_verify.simulation.vehicles import TokenVehicle, UnicycleVehicle, Vehicle
from mrrc_verify.verification.backend import Backend
from mrrc_verify.verification.checker import query_of


@dataclass(frozen=True)
class Simulation:
    """Three drives under the same disturbances. Each is made when it is first asked for."""

    problem: Problem = field(repr=False)
    strategies: tuple[Strategy, ...] = field(repr=False)
    laps: int
    seed: int
    disturbances: Disturbances
    _backend: str | Backend | None = field(repr=False)
    _done: dict[str, Trial] = field(default_factory=dict, repr=False, compare=False)

    @property
    def plan(self) -> Trial:
        return self._named("plan", NEVER)

    @property
    def lockstep(self) -> Trial:
        return self._named("lockstep", NEVER)

    @property
    def unsynchronized(self) -> Trial:
        return self._named("unsynchronized", NEVER)

    def _named(self, name: str, deadline: Deadline) -> Trial:
        sync = self.problem.sync or ()
        if name == "unsynchronized" and not sync:
            name = "plan"
        if name not in self._done:
            plans = {"plan": sync, "lockstep": lockstep(self.problem.require_run())}
            self._done[name] = self._trial(plans.get(name, ()), deadline)
        return self._done[name]

    def _finish(self, deadline: Deadline) -> None:
        """Do now what the summary and the files need, as far as the time allows."""
        from mrrc_verify.report.page import reasons

        # Judging a drive and writing it down take longer than the drive, and cannot be cut short.
        vars(self)["_trials"] = self._compared(lambda: deadline.share(0.25))
        vars(self)["_reasons"] = reasons(self, deadline.share(0.3))

    @cached_property
    def _reasons(self) -> list[dict[str, Any]]:
        from mrrc_verify.report.page import reasons

        return reasons(self, NEVER)

    def _trial(self, sync: SyncPlan, deadline: Deadline) -> Trial:
        per_lap, once = self.problem.require_run().messages(sync)
        moves = sum(len(own.prefix) + self.laps * own.lap_moves for own in self.strategies)
        check_size(max(once + self.laps * per_lap, moves * len(self.strategies)))
        pairs = zip(self.strategies, queues(self.problem.replace(sync=sync)), strict=True)
        strategies = [replace(own, queue=other.queue) for own, other in pairs]
        durations = [self._duration(r, *s) for r, own in enumerate(strategies) for s in own.steps()]
        spell = fmean(durations or [0]) or 1.0
        resend = max(spell / 4, 4 * self.disturbances.latency) if self.disturbances.loss else None
        vehicles = [self._vehicle(*each, spell, resend) for each in enumerate(strategies)]
        trace = drive(vehicles, self.disturbances, self.seed, spell, resend, deadline)
        return judge(trace, query_of(self.problem), self.strategies, self.laps)

    def _duration(self, robot: int, cell: str, other: str) -> float:
        """About how long a move takes; on a graph, its weight in seconds."""
        own = self.strategies[robot]
        if own.unicycle:
            centres = (own.cells[name].stay.origin for name in (cell, other))
            return math.dist(*centres) / own.unicycle.top_speed
        return (
            self.problem.abstractions[robot].successors[cell][other]
            if self.problem.has_world
            else 1
        )

    def _vehicle(self, robot: int, own: Strategy, spell: float, resend: float | None) -> Vehicle:
        if own.unicycle is None:
            return TokenVehicle(
                own, lambda *step: self._duration(robot, *step), spell, self.laps, resend
            )
        start = self.problem.robots[robot].start if self.problem.robots else None
        if not isinstance(start, tuple):
            start = own.cells[own.cell(0)].stay.origin
        return UnicycleVehicle(own, Pose(*(*start, 0.0)[:3]), self.laps, resend)

    @cached_property
    def _trials(self) -> dict[str, Trial]:
        return self._compared(lambda: NEVER)

    def _compared(self, deadline: Callable[[], Deadline]) -> dict[str, Trial]:
        """The plan's drive, and each other that is within the limits."""
        trials = {"plan": self._named("plan", deadline())}
        for name in ("lockstep", "unsynchronized"):
            try:
                trials[name] = self._named(name, deadline())
            except LimitError as error:
                warn("no comparison with %s: %s", name, error)
        return trials

    def _rows(self) -> list[list[str]]:
        head = ["", "messages", "stops", "waiting", "lap time", "missed", "skew", "mission"]
        return [head] + [
            [
                name,
                *map(str, (each.messages, each.stops)),
                *(f"{time:.1f} s" for time in (each.waiting, each.lap_time)),
                str(each.missed),
                f"{each.skew:.3g} s",
                "broken" if not each.satisfied else "kept" if not each.missed else "not assured",
            ]
            for name, each in self._trials.items()
        ]

    def __str__(self) -> str:
        lines = [
            f"Simulation of {plural(self.laps, 'lap')}, seed {self.seed}:",
            *table(self._rows()),
        ]
        if not self.plan.followed:
            lines.append(
                "  Late signals skewed a strong moment: the proof does not cover this drive."
            )
        return "\n".join(lines)

    def to_dict(self) -> dict[str, Any]:
        trials = {name: trial.to_dict() for name, trial in self._trials.items()}
        return {"laps": self.laps, "seed": self.seed, **trials}

    def write(self, folder: str | Path) -> list[Path]:
        """Write `report.html` and, on a map, `trajectories.csv`; return their paths."""
        texts = {Path(folder, name): text for name, text in self._files().items()}
        write_files(texts)
        return list(texts)

    def _files(self) -> dict[str, str]:
        from mrrc_verify.report.page import simulation_page

        rows = {"trajectories.csv": self._csv()} if self.problem.map else {}
        return rows | {"report.html": simulation_page(self)}

    def _csv(self) -> str:
        writer, trace = csv.writer(text := io.StringIO(), lineterminator="\n"), self.plan._trace
        writer.writerow(["t", "robot", "x", "y", "theta", "v", "omega", "cell"])
        for time, samples in zip(trace.times, trace.samples, strict=True):
            for own, sample in zip(self.strategies, samples, strict=True):
                writer.writerow(
                    [time, inert(own.name), *sample.state, inert(own.cell(sample.moves))]
                )
        return text.getvalue()

    def _repr_html_(self) -> str:
        from mrrc_verify.report.page import framed, simulation_page

        return framed(simulation_page(self))


def simulate(
    problem: Problem,
    *,
    laps: int = 3,
    seed: int = 0,
    disturbances: Disturbances | None = None,
    backend: str | Backend | None = None,
) -> Simulation:
    """Drive the problem's run under its sync plan: unicycles on a map, and otherwise tokens.

    This proves nothing. The back end serves only the report, which says why each moment is needed.
    """
    if not (isinstance(laps, int) and laps >= 1):
        raise ProblemError(f"laps is a whole number from 1, not {laps!r}")
    strategies = queues(problem)
    if problem.map:
        from mrrc_verify.deployment.controllers import with_controllers

        strategies = with_controllers(strategies, problem)
    return Simulation(problem, strategies, laps, seed, disturbances or Disturbances(), backend)
