"""Writes a problem's models for other tools."""

from mrrc_verify.base.errors import ProblemError, did_you_mean
from mrrc_verify.base.plugins import instantiate
from mrrc_verify.formats.encoder import Encoder
from mrrc_verify.formula import Mission
from mrrc_verify.formula.syntax import TRUE
from mrrc_verify.problem import Problem
from mrrc_verify.verification.automaton import Acceptance
from mrrc_verify.verification.backend import unsupported_features
from mrrc_verify.verification.queries import query_of


def export(
    problem: Problem,
    format: str,
    *,
    team: bool = False,
    robot: str | None = None,
    acceptance: Acceptance = "fair",
) -> str:
    """A model as text for another tool, in the format `hoa`, `smv`, `promela` or `dot`.

    By default it is the automaton of the run under its sync plan, the paper's A_{R,S,τ}. `team`
    gives all moves that are open to the team (T_G), and `robot` those of one robot (T_i).
    """
    encoder: Encoder = instantiate("encoders", format, "format", Encoder)
    if robot is not None:
        if robot not in problem.team:
            raise ProblemError(f"unknown robot {robot!r}{did_you_mean(robot, problem.team)}")
        alone = Mission(TRUE, problem.mission.regions, (robot,))
        return encoder.abstraction(alone, [problem.abstractions[problem.team.index(robot)]])
    if team:
        return encoder.abstraction(problem.mission, problem.abstractions)
    query = query_of(problem, acceptance)
    unsupported = unsupported_features(query, encoder.understands)
    if unsupported:
        raise ProblemError(
            f"the format {format!r} does not declare that it understands {unsupported}"
        )
    return encoder.automaton(query)
