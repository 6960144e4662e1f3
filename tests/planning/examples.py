"""Small planning tasks for the unit tests."""

import networkx as nx

import mrrc_verify as mv
from mrrc_verify.base.deadline import NEVER
from mrrc_verify.planning.planner import router_for
from mrrc_verify.planning.settings import PlanSettings
from mrrc_verify.planning.task import Task

LINE = nx.path_graph("abcde")
CROSS = nx.star_graph("xnesw")  # x is the centre


def problem_of(formula, starts, graph=LINE, **more):
    """Each cell is a region of the same name. The robots are p, q and r."""
    return mv.Problem(
        formula=formula,
        graph=graph,
        regions={cell: [cell] for cell in graph},
        robots=[mv.Robot(name, start) for name, start in zip("pqr", starts, strict=False)],
        **more,
    )


def task_of(formula, starts, graph=LINE, parked=True, **more):
    problem = problem_of(formula, starts, graph, **more)
    return Task(problem, PlanSettings(), router_for(problem, NEVER), NEVER, parked)


def rows(text):
    """`"ac bc"` is two rows of two robots."""
    return [tuple(word) for word in text.split()]


def parking(text):
    """The run of these rows, which ends in the last."""
    *prefix, last = rows(text)
    return mv.Run(prefix, [last])
