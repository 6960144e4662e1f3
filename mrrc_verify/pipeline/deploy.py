"""Runs every stage that a problem still lacks, in the paper's order."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

from mrrc_verify.base.deadline import Deadline
from mrrc_verify.base.display import WIDTH, listing, plural
from mrrc_verify.base.errors import InternalError, LimitError
from mrrc_verify.base.log import warn
from mrrc_verify.execution.compiling import strategies_of
from mrrc_verify.execution.strategy import Strategy
from mrrc_verify.formats.strategies import strategies_json
from mrrc_verify.pipeline.alternatives import affordable, quietest
from mrrc_verify.pipeline.explain import mission_summary
from mrrc_verify.pipeline.plan import Planning, planned
from mrrc_verify.pipeline.simulate import Simulation, simulated
from mrrc_verify.pipeline.stage import Stage
from mrrc_verify.pipeline.sync_result import Synchronization
from mrrc_verify.pipeline.synchronize import with_notes
from mrrc_verify.pipeline.verify import Verification, holding, verified
from mrrc_verify.planning.criteria import cost_of
from mrrc_verify.planning.settings import PlanSettings
from mrrc_verify.problem import Problem
from mrrc_verify.problem.run import Run
from mrrc_verify.problem.specification import Objective, partition_of, plan_of
from mrrc_verify.report.headline import Headline
from mrrc_verify.report.page import framed
from mrrc_verify.simulation.comparison import trials
from mrrc_verify.simulation.disturbances import Disturbances
from mrrc_verify.simulation.settings import DriveSettings
from mrrc_verify.storage.output import to_yaml, write_into
from mrrc_verify.synchronization.settings import SyncSettings
from mrrc_verify.verification.backend import Backend, Verdict
from mrrc_verify.verification.explanation.advice import costly
from mrrc_verify.verification.settings import CheckSettings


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
            **(self.simulation._files(self._headline()) if self.simulation else {}),
        }
        return write_into(folder, texts)

    def _result(self) -> dict[str, Any]:
        problem, run = self.problem, self.problem.require_run()
        result: dict[str, Any] = {}
        if problem.has_world:
            result["moves"] = cost_of(problem, run)
        result["handshakes"] = run.handshakes(problem.sync or ())._asdict()
        result["messages"] = run.messages(*plan_of(problem))._asdict()
        stages = [stage for stage in (self.synchronization, self.planning) if stage]
        for stage in stages:
            result |= stage._result()
        if stages:
            result["optimal"] = all(stage.optimal for stage in stages)
        if self.planning and not result["optimal"]:
            result["lower_bound"] = self.planning.lower_bound
        if self.verification.notes:
            result["notes"] = list(self.verification.notes)
        return result

    def __str__(self) -> str:
        problem = self.problem
        world = f" on a map of {len(partition_of(problem).cells)} cells" if problem.map else ""
        sync, signals = plan_of(problem)
        given = listing([*sync, *signals], WIDTH - 21) or "no synchronization"
        parts = [
            mission_summary(problem),
            f"Team: {plural(len(problem.team), 'robot')}{world}",
            self.planning
            or f"Run: the file's moves, in {len(problem.require_run().tuples)} moments",
            self.synchronization or f"Sync plan, as given: {given}\n  {self.verification}",
            *(() if self.synchronization else costly(problem)),
            self.simulation or "Not simulated.",
        ]
        return "\n".join(map(str, parts))

    def _repr_html_(self) -> str:
        if self.simulation is None:
            return super()._repr_html_()
        return framed(self.simulation._page(self._headline()))

    def _headline(self) -> Headline:
        return self.verification._headline()._replace(
            run_proof=self.planning._proof if self.planning else None,
            sync_proof=self.synchronization._proof if self.synchronization else None,
            dependency_graph=self.synchronization._beside if self.synchronization else None,
        )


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
    deadline, checking = Deadline(timeout), CheckSettings(backend, reduce=reduce)
    syncing = SyncSettings(method, subteams, weak_only, signals=signals, max_delay=max_delay)
    driving = DriveSettings(laps, seed, disturbances or Disturbances())
    planning, synchronization, ties = None, None, list[Run]()

    # 1. and 2. Cut the world into cells, and find a cheapest run of the team in lockstep.
    if problem.run is None:
        settings = PlanSettings(weak_only=weak_only, ties=alternatives != 0)
        planning, ties = planned(problem, objective, settings, deadline.share(0.4))
        problem = planning.problem
    elif objective is not None:
        warn("keeping the given run, whatever the objective; `mrrc-verify plan` replaces it")
    problem = problem.with_cells()

    # 3. Find the fewest moments under which it holds, or prove that the given ones are enough.
    if weak_only and any(moment.type == "strong" for moment in problem.sync or ()):
        warn("replacing the given plan, which is not all weak")
        problem = problem.replace(sync=None, signals=None)
    if signals and problem.signals is None and problem.sync is not None:
        if problem.sync:
            warn("replacing the given plan, which has no signals")
        problem = problem.replace(sync=None)
    if problem.sync is None and problem.signals is None:
        runs = [problem.require_run(), *ties]
        if alternatives is None:
            alternatives = 0
            if planning:
                alternatives = affordable(runs[0], signals)
            elif weak_only:  # a given run may need retiming
                alternatives = max(1, affordable(runs[0], signals))
        until = deadline.share(0.8)
        synchronization = quietest(
            problem, runs, alternatives, syncing, checking, until, planned=planning is not None
        )
        synchronization = with_notes(synchronization, checking, deadline)
        problem, notes = synchronization.problem, synchronization.notes
        verification = Verification(problem, Verdict.HOLDS, synchronization.backend, notes=notes)
    else:
        verification = holding(verified(problem, checking, deadline))
    if planning:  # the quietest run may be another of the same cost
        bare = problem.replace(sync=None, signals=None)
        planning = replace(planning, problem=bare, run=problem.require_run())

    # 4. Give each robot its own strategy and controllers.
    strategies = strategies_of(problem)

    # 5. Drive them.
    if backend == "all":  # the report's further questions go to one checker
        checking = CheckSettings()
    simulation = _driven(simulated(problem, strategies, driving, checking), deadline)
    return Deployment(problem, planning, synchronization, verification, strategies, simulation)


def _driven(simulation: Simulation, deadline: Deadline) -> Simulation | None:
    try:
        if deadline.remaining is not None:  # work that is put off would escape the limit
            trials(simulation, deadline)
            simulation._reasons(deadline.share(0.3))
        followed = simulation.plan.followed
    except LimitError as error:  # the verified plan is worth having all the same
        warn("no trajectories and no report: %s", error)
        return None
    if not (followed or simulation.disturbances.delays_signals):
        raise InternalError("the simulated robots did not follow the verified plan")
    return simulation
