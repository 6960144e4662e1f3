"""The specialists, on a problem file: `python -m benchmarks.peers SOLVER FILE [SECONDS]`.

They read the kind of mission off the formula's text, so they take only the benchmarks' own.
"""

import json
import re
import sys
from itertools import pairwise

import networkx as nx


def _world(data):
    graph = nx.Graph([edge[:2] for edge in data["graph"]["edges"]])
    goals = [cells[0] for cells in data["regions"].values()]
    return graph, [robot["start"] for robot in data["robots"]], goals


def or_tools(data, seconds):
    """Guided local search. Visits are open routes, and tours closed ones from each start."""
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    graph, starts, goals = _world(data)
    places, team = starts + goals, range(len(starts))
    far = [nx.single_source_shortest_path_length(graph, place) for place in places]
    matrix = [[row[place] for place in places] + [0] for row in far] + [[0] * (len(places) + 1)]
    closed = data["formula"].startswith("G")
    ends = list(team) if closed else [len(places)] * len(starts)
    nodes = len(places) if closed else len(places) + 1  # open routes end at a node of no distance
    manager = pywrapcp.RoutingIndexManager(nodes, len(starts), list(team), ends)
    model = pywrapcp.RoutingModel(manager)
    size = manager.GetNumberOfNodes()
    arcs = model.RegisterTransitMatrix([row[:size] for row in matrix[:size]])
    model.SetArcCostEvaluatorOfAllVehicles(arcs)
    model.AddDimension(arcs, 0, 10**6, True, "way")
    way, timed = model.GetDimensionOrDie("way"), data.get("objective") == "time"
    way.SetGlobalSpanCostCoefficient(100 if timed else 0)
    search = pywrapcp.DefaultRoutingSearchParameters()
    search.local_search_metaheuristic = (
        routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    )
    search.time_limit.seconds = seconds
    found = model.SolveWithParameters(search)
    lengths = [found.Min(way.CumulVar(model.End(robot))) for robot in team]
    return max(lengths) if timed else sum(lengths)


def cp_sat(data, seconds):
    """For a sequence: each errand's robot comes from its start, or from an earlier errand."""
    from ortools.sat.python import cp_model

    graph, starts, goals = _world(data)
    model, arcs, cost = cp_model.CpModel(), {}, 0
    for n, goal in enumerate(goals):
        far = nx.single_source_shortest_path_length(graph, goal)
        for origin, place in enumerate(starts + goals[:n]):
            arcs[origin, n] = model.new_bool_var("")
            cost += far[place] * arcs[origin, n]
        model.add_exactly_one(arc for (_, to), arc in arcs.items() if to == n)
    for origin in range(len(starts + goals)):
        model.add_at_most_one(arc for (start, _), arc in arcs.items() if start == origin)
    model.minimize(cost)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.solve(model)
    return round(solver.objective_value)


def _grid(data):
    """The free cells, the starts and the goals, as x and y."""
    graph, starts, goals = _world(data)
    place = {cell: tuple(map(int, re.findall(r"\d+", cell))) for cell in graph}
    return set(place.values()), [place[cell] for cell in starts], [place[cell] for cell in goals]


def moves(paths):
    return sum(a != b for path in paths for a, b in pairwise(path))


def sum_of_costs(paths):
    """Path finders' usual objective: each robot's steps, waits included, until its last move."""
    return sum(map(_arrival, paths))


def _arrival(path):
    return max((step for step in range(1, len(path)) if path[step] != path[step - 1]), default=0)


def pymapf_lacam(data, seconds):
    import pymapf

    free, starts, goals = _grid(data)
    width, height = (max(axis) + 1 for axis in zip(*free, strict=True))
    grid = pymapf.GridMap([[(x, y) not in free for y in range(height)] for x in range(width)])
    trips = enumerate(zip(starts, goals, strict=True))
    problem = pymapf.MAPFProblem(grid, [pymapf.Agent(str(n), *trip) for n, trip in trips])
    found = pymapf.solve(problem, "lacam", time_limit=seconds)
    if not found:
        return None
    return moves(found.paths.values()), sum_of_costs(found.paths.values())


if __name__ == "__main__":
    solver = {each.__name__: each for each in (or_tools, cp_sat, pymapf_lacam)}[sys.argv[1]]
    with open(sys.argv[2]) as file:
        print(json.dumps(solver(json.load(file), int(sys.argv[3]))))
