"""Plan a robot team's LTL mission, find the fewest synchronizations, and prove them enough.

The names here are the public interface, together with those that `mrrc_verify.formula`,
`mrrc_verify.fuzzing`, `mrrc_verify.conformance` and `mrrc_verify.pictures` list in `__all__`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

from mrrc_verify.errors import (
    BackendError,
    FormulaError,
    InfeasibleError,
    InternalError,
    LimitError,
    MrrcError,
    NoAnswerError,
    ProblemError,
)
from mrrc_verify.files.problem_file import json_schema, load
from mrrc_verify.problem import Problem, Robot, Unicycle
from mrrc_verify.run import IndividualRun, Moment, Run, Traffic
from mrrc_verify.verification.automaton import TeamAutomaton
from mrrc_verify.verification.backend import Answer, Backend, Execution, Query, Verdict
from mrrc_verify.verification.registry import backends
from mrrc_verify.verification.story import Counterexample
from mrrc_verify.verification.verify import Verification, verify
from mrrc_verify.world import Abstraction, Graph, Map

if TYPE_CHECKING:
    from mrrc_verify.deployment.coordinator import Coordinator, Signal
    from mrrc_verify.deployment.deploy import Deployment, deploy
    from mrrc_verify.deployment.executor import Command, Executor, Pose
    from mrrc_verify.deployment.strategy import Strategy
    from mrrc_verify.examples import example_paths
    from mrrc_verify.exporting import Encoder, export
    from mrrc_verify.files.strategies_file import load_strategies
    from mrrc_verify.importing.draft import Draft
    from mrrc_verify.importing.import_files import import_files
    from mrrc_verify.planning.plan import Planning, plan
    from mrrc_verify.simulation.disturbances import Disturbances
    from mrrc_verify.simulation.simulate import Simulation, simulate
    from mrrc_verify.simulation.trial import Trial
    from mrrc_verify.synchronization.synchronize import Synchronization, synchronize

# `verify` starts faster without the other stages, so they load on first use.
_LATER = {
    "deployment.coordinator": ("Coordinator", "Signal"),
    "deployment.deploy": ("Deployment", "deploy"),
    "deployment.executor": ("Command", "Executor", "Pose"),
    "deployment.strategy": ("Strategy",),
    "examples": ("example_paths",),
    "exporting": ("Encoder", "export"),
    "files.strategies_file": ("load_strategies",),
    "importing.draft": ("Draft",),
    "importing.import_files": ("import_files",),
    "planning.plan": ("Planning", "plan"),
    "simulation.disturbances": ("Disturbances",),
    "simulation.simulate": ("Simulation", "simulate"),
    "simulation.trial": ("Trial",),
    "synchronization.synchronize": ("Synchronization", "synchronize"),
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
    "Disturbances",
    "Draft",
    "Encoder",
    "Execution",
    "Executor",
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
    "example_paths",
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
