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
    """A_{R,S,τ} as `hoa`, `smv`, `promela` or `dot`; or the `team`'s T_G; or one `robot`'s T_i."""
    encoder: Encoder = instantiate("encoders", format, "format", Encoder)
    if robot is not None:
        if robot not in problem.team:
            raise ProblemError(f"unknown robot {robot!r}{did_you_mean(robot, problem.team)}")
        alone = Mission(TRUE, problem.mission.regions, (robot,))
        return encoder.abstraction(alone, [problem.abstractions[problem.team.index(robot)]])
    if team:
        return encoder.abstraction(problem.mission, problem.abstractions)
    if unknown := unsupported_features(query := query_of(problem, acceptance), encoder.understands):
        raise ProblemError(f"the format {format!r} does not declare that it understands {unknown}")
    return encoder.automaton(query)
