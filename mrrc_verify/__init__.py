"""Plan a robot team's LTL mission, find the fewest synchronizations, and prove them enough.

The names here are the public interface, together with those that `mrrc_verify.formula`,
`mrrc_verify.fuzzing`, `mrrc_verify.conformance` and `mrrc_verify.pictures` list in `__all__`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

from mrrc_verify.base.errors import (
    BackendError,
    FormulaError,
    InfeasibleError,
    InternalError,
    LimitError,
    MrrcError,
    NoAnswerError,
    ProblemError,
)
from mrrc_verify.problem import Problem, Robot, Unicycle
from mrrc_verify.problem.loading import load
from mrrc_verify.problem.run import IndividualRun, Moment, PlannedSignal, Run, Traffic
from mrrc_verify.problem.schema import json_schema
from mrrc_verify.verification.automaton import TeamAutomaton
from mrrc_verify.verification.backend import Answer, Backend, Execution, Query, Verdict
from mrrc_verify.verification.explanation.story import Counterexample
from mrrc_verify.verification.registry import backends
from mrrc_verify.world import Abstraction, Graph, Map

if TYPE_CHECKING:
    from mrrc_verify.execution.coordinator import Coordinator, Signal
    from mrrc_verify.execution.executor import Command, Executor, Pose
    from mrrc_verify.execution.strategy import Strategy
    from mrrc_verify.formats.encoder import Encoder
    from mrrc_verify.formats.examples import example_paths
    from mrrc_verify.formats.importing.draft import Draft
    from mrrc_verify.formats.importing.import_files import import_files
    from mrrc_verify.formats.strategies import load_strategies
    from mrrc_verify.pipeline.deploy import Deployment, deploy
    from mrrc_verify.pipeline.dispatch import Dispatch, dispatch
    from mrrc_verify.pipeline.explain import Explanation, explain
    from mrrc_verify.pipeline.export import export
    from mrrc_verify.pipeline.plan import Planning, plan
    from mrrc_verify.pipeline.simulate import Simulation, simulate
    from mrrc_verify.pipeline.sync_result import Synchronization
    from mrrc_verify.pipeline.synchronize import synchronize
    from mrrc_verify.pipeline.verify import Verification, verify
    from mrrc_verify.simulation.disturbances import Disturbances
    from mrrc_verify.simulation.trial import Trial

# A command or a robot starts faster without the stages that it does not use.
_LATER = {
    "execution.coordinator": ("Coordinator", "Signal"),
    "execution.executor": ("Command", "Executor", "Pose"),
    "execution.strategy": ("Strategy",),
    "formats.encoder": ("Encoder",),
    "formats.examples": ("example_paths",),
    "formats.importing.draft": ("Draft",),
    "formats.importing.import_files": ("import_files",),
    "formats.strategies": ("load_strategies",),
    "pipeline.deploy": ("Deployment", "deploy"),
    "pipeline.dispatch": ("Dispatch", "dispatch"),
    "pipeline.explain": ("Explanation", "explain"),
    "pipeline.export": ("export",),
    "pipeline.plan": ("Planning", "plan"),
    "pipeline.simulate": ("Simulation", "simulate"),
    "pipeline.sync_result": ("Synchronization",),
    "pipeline.synchronize": ("synchronize",),
    "pipeline.verify": ("Verification", "verify"),
    "simulation.disturbances": ("Disturbances",),
    "simulation.trial": ("Trial",),
}

__all__ = [
    "Abstraction",
    "Answer",
    "Backend",
    "BackendError",
    "Command",
    "Coordinator",
    "Counterexample",
    "Deployment",
    "Dispatch",
    "Disturbances",
    "Draft",
    "Encoder",
    "Execution",
    "Executor",
    "Explanation",
    "FormulaError",
    "Graph",
    "IndividualRun",
    "InfeasibleError",
    "InternalError",
    "LimitError",
    "Map",
    "Moment",
    "MrrcError",
    "NoAnswerError",
    "PlannedSignal",
    "Planning",
    "Pose",
    "Problem",
    "ProblemError",
    "Query",
    "Robot",
    "Run",
    "Signal",
    "Simulation",
    "Strategy",
    "Synchronization",
    "TeamAutomaton",
    "Traffic",
    "Trial",
    "Unicycle",
    "Verdict",
    "Verification",
    "backends",
    "deploy",
    "dispatch",
    "example_paths",
    "explain",
    "export",
    "import_files",
    "json_schema",
    "load",
    "load_strategies",
    "plan",
    "simulate",
    "synchronize",
    "verify",
]


def __dir__() -> list[str]:
    return __all__


def _load(name: str) -> Any:
    for module, names in _LATER.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


if not TYPE_CHECKING:  # so that type checkers still catch a misspelt name
    __getattr__ = _load
