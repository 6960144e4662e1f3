"""The problem: a mission, a world, a team, a run and its sync plan, and their file."""

from mrrc_verify.problem.problem import Problem
from mrrc_verify.problem.team import Robot, Unicycle

__all__ = ["Problem", "Robot", "Unicycle"]
