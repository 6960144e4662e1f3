"""Plan a robot team's LTL mission, find the fewest synchronizations, and prove them enough.

The names here are the public interface, together with those of `mrrc_verify.formula`,
`mrrc_verify.fuzzing`, `mrrc_verify.conformance` and `mrrc_verify.pictures`.
"""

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
from mrrc_verify.files.problem_file import load
from mrrc_verify.problem import Problem, Robot, Unicycle
from mrrc_verify.run import IndividualRun, Moment, Run, Traffic
from mrrc_verify.synchronization.synchronize import Synchronization, synchronize
from mrrc_verify.verification.automaton import TeamAutomaton
from mrrc_verify.verification.backend import Answer, Backend, Execution, Query, Verdict
from mrrc_verify.verification.story import Counterexample
from mrrc_verify.verification.verify import Verification, verify
from mrrc_verify.world import Abstraction, Graph, Map
from mrrc_verify.planning.plan import Planning, plan
