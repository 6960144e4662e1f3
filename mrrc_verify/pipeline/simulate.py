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
from mrrc_verify.pipeline.verify import headline_of, verified
from mrrc_verify.problem import Problem
from mrrc_verify.report.drive_table import drive_caption, drive_table
from mrrc_verify.report.headline import Headline
from mrrc_verify.report.page import framed, simulation_page
from mrrc_verify.simulation.comparison import Comparison, trials
from mrrc_verify.simulation.disturbances import Disturbances
from mrrc_verify.simulation.encounters import warning_of
from mrrc_verify.simulation.settings import DriveSettings
from mrrc_verify.storage.output import write_into
from mrrc_verify.verification.backend import Backend
from mrrc_verify.verification.checker import Checker
from mrrc_verify.verification.explanation.necessity import Necessity, necessities
from mrrc_verify.verification.settings import CheckSettings

_SECONDS_FOR_CHECKS = 20  # a report is not worth a longer wait for its verdict, or its reasons


class SimulationReporter:
    """Makes a simulation's report and files. It asks the model checker for the reasons once."""

    def __init__(self, comparison: Comparison, checking: CheckSettings) -> None:
        self._comparison = comparison
        self._checking = checking
        self._necessities: list[Necessity] | None = None

    @cached_property
    def warning(self) -> str | None:
        """A warning that robots met in the plan's drive, if they did."""
        return warning_of(self._comparison)

    def checked_headline(self) -> Headline:
        """A drive proves nothing, so the verdict comes from a checker."""
        deadline = Deadline(_SECONDS_FOR_CHECKS)
        return headline_of(verified(self._comparison.problem, self._checking, deadline))

    def necessities(self, deadline: Deadline = NEVER) -> list[Necessity]:
        """Why each moment and each signal of the plan is needed."""
        if self._necessities is None:
            checking = self._checking
            if checking.backend == "all":  # that is for verdicts; one checker gives the reasons
                checking = CheckSettings()
            deadline = deadline.at_most(_SECONDS_FOR_CHECKS)
            checker = Checker(self._comparison.problem, checking, deadline)
            self._necessities = list(necessities(checker))
        return self._necessities

    def page(self, headline: Headline) -> str:
        return simulation_page(self._comparison, self.necessities(), headline, self.warning)

    def files(self, headline: Headline) -> dict[str, str]:
        """The text of each file, by its name."""
        problem = self._comparison.problem
        texts = {}
        if problem.map or problem.positions:
            texts["trajectories.csv"] = trajectories_csv(self._comparison)
        texts["report.html"] = self.page(headline)
        return texts


@dataclass(frozen=True)
class Simulation(Comparison):
    """The plan, lockstep and no synchronization, driven under the same disturbances."""

    _checking: CheckSettings = field(repr=False)

    @cached_property
    def _reporter(self) -> SimulationReporter:
        return SimulationReporter(self, self._checking)

    def __str__(self) -> str:
        lines = [f"{drive_caption(self)}:", *table(drive_table(self))]
        if not self.plan.followed:
            lines.append(
                "  Late signals skewed a strong moment: the proof does not cover this drive."
            )
        if self._reporter.warning:
            lines.append(f"  {self._reporter.warning}")
        return "\n".join(lines)

    def to_dict(self) -> dict[str, Any]:
        """What `simulate --json` prints."""
        drives = {name: trial.to_dict() for name, trial in trials(self).items()}
        return {"laps": self.laps, "seed": self.seed, **drives}

    def write(self, folder: str | Path) -> list[Path]:
        """Write `report.html` and, with a map or positions, `trajectories.csv`; return paths."""
        headline = self._reporter.checked_headline()
        return write_into(folder, self._reporter.files(headline))

    def _repr_html_(self) -> str:
        headline = self._reporter.checked_headline()
        return framed(self._reporter.page(headline))


def reporter_of(simulation: Simulation) -> SimulationReporter:
    """The simulation's reporter, which is no part of the public interface."""
    return simulation._reporter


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
    """A simulation of these strategies. Each drive is made when it is first asked for."""
    return Simulation(
        problem, strategies, settings.laps, settings.seed, settings.disturbances, checking
    )
