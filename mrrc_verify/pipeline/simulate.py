"""Drives a plan, and under the same disturbances, lockstep and no synchronization."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from mrrc_verify.base.deadline import NEVER, Deadline
from mrrc_verify.base.display import table
from mrrc_verify.execution.compiling import strategies_of
from mrrc_verify.execution.strategy import Strategy
from mrrc_verify.formats.trajectories import trajectories_csv
from mrrc_verify.pipeline.verify import verified
from mrrc_verify.problem import Problem
from mrrc_verify.report.headline import Headline
from mrrc_verify.report.page import framed, simulation_page
from mrrc_verify.simulation.comparison import Comparison, extent, figures, trials
from mrrc_verify.simulation.disturbances import Disturbances
from mrrc_verify.simulation.encounters import warning_of
from mrrc_verify.simulation.settings import DriveSettings
from mrrc_verify.storage.output import write_into
from mrrc_verify.verification.backend import Backend
from mrrc_verify.verification.checker import Checker
from mrrc_verify.verification.explanation.necessity import Necessity, necessities
from mrrc_verify.verification.settings import CheckSettings

_SECONDS_FOR_REASONS = 20


@dataclass(frozen=True)
class Simulation(Comparison):
    """The plan, lockstep and no synchronization, driven under the same disturbances."""

    _checking: CheckSettings = field(repr=False)
    _needs: list[Necessity] = field(default_factory=list, init=False, repr=False, compare=False)

    def __str__(self) -> str:
        lines = [f"Simulation {extent(self)}:", *table(figures(self))]
        if not self.plan.followed:
            lines.append(
                "  Late signals skewed a strong moment: the proof does not cover this drive."
            )
        if self._warning:
            lines.append(f"  {self._warning}")
        return "\n".join(lines)

    @cached_property
    def _warning(self) -> str | None:
        return warning_of(self)

    def to_dict(self) -> dict[str, Any]:
        """What `simulate --json` prints."""
        drives = {name: trial.to_dict() for name, trial in trials(self).items()}
        return {"laps": self.laps, "seed": self.seed, **drives}

    def write(self, folder: str | Path) -> list[Path]:
        """Write `report.html` and, with a map or positions, `trajectories.csv`; return paths."""
        return write_into(folder, self._files(self._headline()))

    def _files(self, headline: Headline) -> dict[str, str]:
        metric = self.problem.map or self.problem.positions
        rows = {"trajectories.csv": trajectories_csv(self)} if metric else {}
        return rows | {"report.html": self._page(headline)}

    def _page(self, headline: Headline) -> str:
        return simulation_page(self, self._reasons(NEVER), headline, self._warning)

    def _headline(self) -> Headline:
        """A drive proves nothing, so its report asks a checker."""
        return verified(self.problem, self._checking, Deadline(_SECONDS_FOR_REASONS))._headline()

    def _reasons(self, deadline: Deadline) -> list[Necessity]:
        if not self._needs:
            until = deadline.at_most(_SECONDS_FOR_REASONS)
            self._needs.extend(necessities(Checker(self.problem, self._checking, until)))
        return self._needs

    def _repr_html_(self) -> str:
        return framed(self._page(self._headline()))


def simulate(
    problem: Problem,
    *,
    laps: int = 3,
    seed: int = 0,
    disturbances: Disturbances | None = None,
    backend: str | Backend | None = None,
) -> Simulation:
    """Drive the problem's run under its sync plan: unicycles on a map, and otherwise tokens.

    This proves nothing. The back end serves only the report, with its verdict and reasons.
    """
    settings = DriveSettings(laps, seed, disturbances or Disturbances())
    return simulated(problem, strategies_of(problem), settings, CheckSettings(backend))


def simulated(
    problem: Problem,
    strategies: tuple[Strategy, ...],
    settings: DriveSettings,
    checking: CheckSettings,
) -> Simulation:
    laps, seed, disturbances = settings.laps, settings.seed, settings.disturbances
    return Simulation(problem, strategies, laps, seed, disturbances, checking)
