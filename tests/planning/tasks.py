"""Small planning tasks for the unit tests of routing and path finding."""

import networkx as nx

import mrrc_verify as mv
from mrrc_verify.base.deadline import NEVER
from mrrc_verify.planning.pathfinding.instance import CourseBuilder, Instance
from mrrc_verify.planning.planner import router_for
from mrrc_verify.planning.routing.evaluation import RouteEvaluator
from mrrc_verify.planning.routing.table import DistanceTable
from mrrc_verify.planning.settings import PlanSettings
from mrrc_verify.planning.task import Task


def task_on(graph, starts, formula, parked=True, regions=None, **options):
    """The robots are r0, r1 and so on. Each node n is also a region, `cn`."""
    problem = mv.Problem(
        formula=formula,
        graph=graph,
        regions={f"c{node}": [node] for node in graph} | (regions or {}),
        robots=[mv.Robot(f"r{robot}", start) for robot, start in enumerate(starts)],
        **options,
    )
    return Task(problem, PlanSettings(), router_for(problem, NEVER), NEVER, parked)


def evaluator_on_a_line(starts, formula, **options):
    """For robots in a corridor of the cells 0 to 10."""
    task = task_on(nx.path_graph(11), starts, formula, **options)
    return RouteEvaluator(DistanceTable(task, most_stops=100))


def stops_at(evaluator, *cells):
    """The stop in each of these cells."""
    table = evaluator.table
    stop_in = {table.places[stop].cells: stop for stop in table.stops}
    return [stop_in[frozenset([str(cell)])] for cell in cells]


def trips(graph, starts, goals, rule="true", **options):
    """The task and the instance in which each robot goes to its goal. Node n is cell n."""
    task = task_on(graph, starts, rule, avoid_collisions=True, **options)
    areas = task.router.areas
    assert areas.cells == [str(node) for node in range(len(graph))]
    builder = CourseBuilder(task)
    courses = [
        builder.course(robot, start, [], areas.of([str(goal)]))
        for robot, (start, goal) in enumerate(zip(starts, goals, strict=True))
    ]
    return task, Instance(task, courses, [])
