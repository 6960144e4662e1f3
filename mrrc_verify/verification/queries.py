"""What a problem asks, with its ban on collisions spelt out."""

from mrrc_verify.formula import Mission
from mrrc_verify.problem import Problem
from mrrc_verify.problem.run import Run
from mrrc_verify.problem.specification import plan_of
from mrrc_verify.verification.automaton import Acceptance
from mrrc_verify.verification.backend import Query
from mrrc_verify.verification.collisions import forbid_collisions, forbid_first


def query_of(problem: Problem, acceptance: Acceptance = "fair") -> Query:
    """The problem's own question, with collision freedom in the formula if it is asked for."""
    run, mission = problem.require_run(), problem.mission
    if problem.avoid_collisions:
        mission = forbid_collisions(mission, run)
    sync, signals = plan_of(problem)
    return Query(mission, run, sync, acceptance, signals=signals)


def mission_on(problem: Problem, *words: Run) -> Mission:
    """A mission that these words satisfy exactly when they satisfy the problem's, and is short."""
    return forbid_first(problem.mission, *words) if problem.avoid_collisions else problem.mission
