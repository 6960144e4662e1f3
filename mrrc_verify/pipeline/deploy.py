"""Runs every stage that a problem still lacks, in the paper's order."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

from mrrc_verify.base.deadline import Deadline
from mrrc_verify.base.display import plural
from mrrc_verify.base.errors import InternalError, LimitError
from mrrc_verify.base.log import warn
from mrrc_verify.execution.compiling import strategies_of
from mrrc_verify.execution.strategy import Strategy
from mrrc_verify.formats.strategies import strategies_json
from mrrc_verify.pipeline.alternatives import affordable_alternatives, best_of_alternatives
from mrrc_verify.pipeline.explain import mission_summary
from mrrc_verify.pipeline.plan import Planning, planned, planning_proof, planning_result
from mrrc_verify.pipeline.simulate import Simulation, reporter_of, simulated
from mrrc_verify.pipeline.stage import Stage
from mrrc_verify.pipeline.sync_result import (
    Signalling,
    Synchronization,
    dependency_graph_card,
    plan_lines,
    sync_proof,
    sync_result,
)
from mrrc_verify.pipeline.synchronize import with_notes
from mrrc_verify.pipeline.verify import Verification, headline_of, holding, verified
from mrrc_verify.planning.criteria import cost_of
from mrrc_verify.planning.settings import PlanSettings
from mrrc_verify.problem import Problem
from mrrc_verify.problem.run import Run
from mrrc_verify.problem.specification import Objective, partition_of, plan_of
from mrrc_verify.report.headline import Headline
from mrrc_verify.report.page import framed
from mrrc_verify.report.wording import objective_in_words
from mrrc_verify.simulation.comparison import trials
from mrrc_verify.simulation.disturbances import Disturbances
from mrrc_verify.simulation.settings import DriveSettings
from mrrc_verify.storage.output import to_yaml, write_into
from mrrc_verify.synchronization.settings import SyncSettings
from mrrc_verify.verification.backend import Backend, Verdict
from mrrc_verify.verification.explanation.advice import signals_hint
from mrrc_verify.verification.settings import CheckSettings

# Under a timeout, each stage may use this share of the time that is left when it begins.
_SHARE_FOR_PLANNING = 0.4
_SHARE_FOR_SYNCHRONIZING = 0.8
_SHARE_FOR_REASONS = 0.3


@dataclass(frozen=True)
class Deployment(Stage):
    """A verified plan, ready for the robots. A stage whose part was given has no result."""

    planning: Planning | None
    synchronization: Synchronization | None
    verification: Verification
    strategies: tuple[Strategy, ...] = field(repr=False)
    simulation: Simulation | None = field(repr=False)
    """None if the drive is past the simulator's limits, or the timeout."""

    def write(self, folder: str | Path) -> list[Path]:
        """Write all the files, or none, and return their paths."""
        texts = {
            "plan.yaml": to_yaml(self.to_dict()),
            "strategies.json": strategies_json(self.strategies),
        }
        if self.simulation:
            texts |= reporter_of(self.simulation).files(self._headline())
        return write_into(folder, texts)

    def _result(self) -> dict[str, Any]:
        problem = self.problem
        run = problem.require_run()
        sync, signals = plan_of(problem)
        result: dict[str, Any] = {}
        if problem.has_world:
            result["moves"] = cost_of(problem, run)
        result["handshakes"] = run.handshakes(sync)._asdict()
        result["messages"] = run.messages(sync, signals)._asdict()
        if self.synchronization:
            result |= sync_result(self.synchronization)
        if self.planning:
            result |= planning_result(self.planning)
            if self.synchronization and not self.synchronization.optimal:
                result["optimal"] = False
            if not result["optimal"]:  # of the two stages' bounds, the file has the run's
                result["lower_bound"] = self.planning.lower_bound
        if self.verification.notes:
            result["notes"] = list(self.verification.notes)
        return result

    def __str__(self) -> str:
        parts = [
            mission_summary(self.problem),
            self._team_summary(),
            self._run_summary(),
            self._sync_summary(),
            str(self.simulation) if self.simulation else "Not simulated.",
        ]
        return "\n".join(parts)

    def _team_summary(self) -> str:
        summary = f"Team: {plural(len(self.problem.team), 'robot')}"
        if self.problem.map:
            summary += f" on a map of {plural(len(partition_of(self.problem).cells), 'cell')}"
        return summary

    def _run_summary(self) -> str:
        if self.planning:
            return str(self.planning)
        moments = plural(len(self.problem.require_run().tuples), "moment")
        return f"Run, as given: {objective_in_words(self.problem)}, over {moments}"

    def _sync_summary(self) -> str:
        if self.synchronization:
            return str(self.synchronization)
        lines = plan_lines(self.problem, remark=", as given")
        if not lines:
            lines.append("Sync plan, as given: no synchronization")
        lines.append(f"  {self.verification}")
        return "\n".join(lines + signals_hint(self.problem))

    def _repr_html_(self) -> str:
        if self.simulation is None:
            return super()._repr_html_()
        return framed(reporter_of(self.simulation).page(self._headline()))

    def _headline(self) -> Headline:
        headline = headline_of(self.verification)
        if self.planning:
            headline = headline._replace(run_proof=planning_proof(self.planning))
        if self.synchronization:
            headline = headline._replace(
                sync_proof=sync_proof(self.synchronization),
                counts_messages=isinstance(self.synchronization, Signalling),
                dependency_graph=dependency_graph_card(self.synchronization),
            )
        return headline


def deploy(
    problem: Problem,
    *,
    method: Literal["minimum", "paper"] = "minimum",
    subteams: bool = False,
    weak_only: bool = False,
    alternatives: int | None = None,
    backend: str | Backend | None = None,
    timeout: float | None = None,
    laps: int = 3,
    seed: int = 0,
    disturbances: Disturbances | None = None,
    reduce: bool = False,
    signals: bool = False,
    max_delay: float | None = None,
    objective: Objective | None = None,
) -> Deployment:
    """Plan and synchronize where the problem has not, verify, and simulate the strategies.

    It tries `alternatives` other runs of the same cost for fewer handshakes: by default some if
    it plans the run, and none for a given run. `weak_only` allows no strong moment, and may retime
    a given run. Raises `InfeasibleError` if it is proven that there is no such plan, or a given
    plan is violated, and `LimitError` if the search for one gives up.
    A simulation that does not fit into the `timeout` is left out, with a warning. `signals` and
    `max_delay` are as for `synchronize`; `signals` replaces a given plan of moments alone.
    `objective` is as for `plan`, and never changes a given run.
    """
    deadline = Deadline(timeout)
    checking = CheckSettings(backend, reduce=reduce)
    syncing = SyncSettings(method, subteams, weak_only, signals=signals, max_delay=max_delay)
    driving = DriveSettings(laps, seed, disturbances or Disturbances())

    # 1. and 2. Cut the world into cells, and find a cheapest run of the team in lockstep.
    planning = None
    ties: list[Run] = []
    if problem.run is None:
        settings = PlanSettings(weak_only=weak_only, ties=alternatives != 0)
        planning, ties = planned(problem, objective, settings, deadline.share(_SHARE_FOR_PLANNING))
        problem = planning.problem
    elif objective is not None:
        warn("keeping the given run, whatever the objective; `mrrc-verify plan` replaces it")
    problem = problem.with_cells()

    # 3. Find the fewest moments under which it holds, or prove that the given ones are enough.
    problem = _without_unwanted_plan(problem, syncing)
    synchronization = None
    if problem.sync is None and problem.signals is None:
        run = problem.require_run()
        is_planned = planning is not None
        if alternatives is None:
            alternatives = _default_alternatives(run, syncing, is_planned)
        until = deadline.share(_SHARE_FOR_SYNCHRONIZING)
        found = best_of_alternatives(
            problem, [run, *ties], alternatives, syncing, checking, until, is_planned
        )
        synchronization = with_notes(found, checking, deadline)
        problem = synchronization.problem
        # The search returns only a plan that its back end has shown to hold.
        verification = Verification(
            problem, Verdict.HOLDS, synchronization.backend, notes=synchronization.notes
        )
    else:
        verification = holding(verified(problem, checking, deadline))
    if planning:  # step 3 may have chosen another run of the same cost
        without_plan = problem.replace(sync=None, signals=None)
        planning = replace(planning, problem=without_plan, run=problem.require_run())

    # 4. Give each robot its own strategy and controllers.
    strategies = strategies_of(problem)

    # 5. Drive them.
    simulation = _if_within_limits(simulated(problem, strategies, driving, checking), deadline)
    return Deployment(problem, planning, synchronization, verification, strategies, simulation)


def _without_unwanted_plan(problem: Problem, settings: SyncSettings) -> Problem:
    """Drop a given sync plan that is not of the kind that the options ask for."""
    if settings.weak_only and any(moment.type == "strong" for moment in problem.sync or ()):
        warn("replacing the given plan, which is not all weak")
        problem = problem.replace(sync=None, signals=None)
    if settings.signals and problem.signals is None and problem.sync is not None:
        if problem.sync:
            warn("replacing the given plan, which has no signals")
        problem = problem.replace(sync=None)
    return problem


def _default_alternatives(run: Run, settings: SyncSettings, is_planned: bool) -> int:
    if is_planned:
        return affordable_alternatives(run, settings.signals)
    if settings.weak_only:  # a given run may need retiming
        return max(1, affordable_alternatives(run, settings.signals))
    return 0


def _if_within_limits(simulation: Simulation, deadline: Deadline) -> Simulation | None:
    """Drive the plan, and check that the robots followed it. Past a limit, warn and give None."""
    try:
        if deadline.remaining is not None:  # work that is put off would escape the limit
            trials(simulation, deadline)
            reporter_of(simulation).necessities(deadline.share(_SHARE_FOR_REASONS))
        followed = simulation.plan.followed
    except LimitError as error:  # the verified plan is worth having all the same
        warn("no trajectories and no report: %s", error)
        return None
    if not (followed or simulation.disturbances.delays_signals):
        raise InternalError("the simulated robots did not follow the verified plan")
    return simulation
