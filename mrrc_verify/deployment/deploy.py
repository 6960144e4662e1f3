"""Runs every stage that a problem still lacks."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from mrrc_verify.deadline import Deadline
from mrrc_verify.deployment.alternatives import affordable, quietest
from mrrc_verify.deployment.strategy import Strategy
from mrrc_verify.errors import InfeasibleError, InternalError, LimitError, NoAnswerError
from mrrc_verify.files.output import to_yaml, write_files
from mrrc_verify.log import warn
from mrrc_verify.planning.criteria import cost_of
from mrrc_verify.planning.plan import Planning, planning_of
from mrrc_verify.problem import Problem
from mrrc_verify.results import Stage, plural
from mrrc_verify.run import Run
from mrrc_verify.simulation.disturbances import Disturbances
from mrrc_verify.simulation.simulate import Simulation, simulate
from mrrc_verify.synchronization.synchronize import Synchronization, synchronize
from mrrc_verify.verification.backend import Backend, Verdict
from mrrc_verify.verification.verify import Verification, verify

if TYPE_CHECKING:
    from mrrc_verify.planning.task import Task


@dataclass(frozen=True)
class Deployment(Stage):
    """A verified plan, ready for the robots. A stage whose part was given has no result."""

    planning: Planning | None
    synchronization: Synchronization | None
    verification: Verification
    strategies: tuple[Strategy, ...] = field(repr=False)
    simulation: Simulation | None = field(repr=False)
    """None if the drive is past the simulator's limits."""

    def write(self, folder: str | Path) -> list[Path]:
        """Write all the files, or none, and return their paths."""
        from mrrc_verify.files.strategies_file import strategies_json

        texts = {
            "plan.yaml": to_yaml(self.to_dict()),
            "strategies.json": strategies_json(self.strategies),
            **(self.simulation._files() if self.simulation else {}),
        }
        write_files({Path(folder, name): text for name, text in texts.items()})
        return [Path(folder, name) for name in texts]

    def _result(self) -> dict[str, Any]:
        problem, run = self.problem, self.problem.require_run()
        result: dict[str, Any] = {}
        if problem.has_world:
            result["moves"] = cost_of(problem, run)
        result["handshakes"] = run.handshakes(problem.sync or ())._asdict()
        result["messages"] = run.messages(problem.sync or ())._asdict()
        stages = [stage for stage in (self.synchronization, self.planning) if stage]
        for stage in stages:
            result |= stage._result()
        if stages:
            result["optimal"] = all(stage.optimal for stage in stages)
        if self.planning and not result["optimal"]:
            result["lower_bound"] = self.planning.lower_bound
        return result

    def __str__(self) -> str:
        problem = self.problem
        world = f" on a map of {len(problem.map.partition.cells)} cells" if problem.map else ""
        given = "; ".join(map(str, problem.sync or ())) or "no synchronization"
        parts = [
            f"Mission: {problem.formula.strip()}",
            f"Team: {plural(len(problem.team), 'robot')}{world}",
            self.planning
            or f"Run: the file's moves, in {len(problem.require_run().tuples)} moments",
            self.synchronization or f"Sync plan, as given: {given}\n  {self.verification}",
            self.simulation or "Not simulated.",
        ]
        return "\n".join(map(str, parts))

    def _repr_html_(self) -> str:
        return self.simulation._repr_html_() if self.simulation else super()._repr_html_()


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
) -> Deployment:
    """Plan and synchronize where the problem has not, verify, and simulate the strategies.

    It tries `alternatives` other runs of the same cost for fewer handshakes: by default some if
    it plans the run, and none for a given run. `weak_only` allows no strong moment, and may retime
    a given run. Raises `InfeasibleError` if there is no such plan, or a given plan is violated.
    A simulation that does not fit into the `timeout` is left out, with a warning.
    """
    deadline, planning, found = Deadline(timeout), None, None
    problem = problem.with_cells()
    if weak_only and any(moment.type == "strong" for moment in problem.sync or ()):
        warn("replacing the given plan, which is not all weak")
        problem = problem.replace(sync=None)

    def synchronized(run: Run, until: Deadline) -> Synchronization:
        return synchronize(
            problem.replace(run=run, sync=None),
            method=method,
            subteams=subteams,
            weak_only=weak_only,
            backend=backend,
            timeout=until.remaining,
            reduce=reduce,
        )

    if problem.run is None or problem.sync is None:
        task = None if problem.run else _plan(problem, deadline.share(0.4), weak_only, alternatives)
        runs = task.runs if task else [problem.require_run()]
        if alternatives is None:
            alternatives = affordable(runs[0]) if task or weak_only else 0
        found = quietest(problem, runs, alternatives, synchronized, deadline.share(0.8))
        planning = planning_of(task, found.problem.require_run()) if task else None
        problem, verification = (
            found.problem,
            Verification(found.problem, Verdict.HOLDS, found.backend),
        )
    else:
        verification = _verified(problem, backend, reduce, deadline)
    simulation = simulate(problem, laps=laps, seed=seed, disturbances=disturbances, backend=backend)
    driven = simulation if _drives(simulation, deadline) else None
    return Deployment(problem, planning, found, verification, simulation.strategies, driven)


def _drives(simulation: Simulation, deadline: Deadline) -> bool:
    try:
        if deadline.remaining is not None:  # what is put off would escape the limit
            simulation._finish(deadline)
        followed = simulation.plan.followed
    except LimitError as error:  # the verified plan is worth having all the same
        warn("no trajectories and no report: %s", error)
        return False
    if not (followed or simulation.disturbances.delays_signals):
        raise InternalError("the simulated robots did not follow the verified plan")
    return True


def _plan(problem: Problem, deadline: Deadline, serial: bool, alternatives: int | None) -> "Task":
    from mrrc_verify.planning.planner import solve

    return solve(problem, deadline, (), serial, ties=alternatives != 0)


def _verified(
    problem: Problem, backend: str | Backend | None, reduce: bool, deadline: Deadline
) -> Verification:
    verification = verify(problem, backend=backend, timeout=deadline.remaining, reduce=reduce)
    if verification.verdict is Verdict.UNKNOWN:
        raise NoAnswerError(verification.reason)
    if verification.verdict is Verdict.VIOLATED:
        raise InfeasibleError(f"the given sync plan is {verification}")
    return verification
