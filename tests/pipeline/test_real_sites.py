"""Whole deployments, judged by the geometry of their trajectories alone."""

import csv
from itertools import combinations, groupby
from statistics import fmean

import networkx as nx
import numpy as np
import pytest
import shapely
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import mrrc_verify as mv
from benchmarks import floors, halls
from benchmarks.halls import box
from mrrc_verify import Map, Problem, Robot
from mrrc_verify.formats.trajectories import trajectories_csv
from mrrc_verify.world import triangulation


def tracks(simulation):
    found = {name: ([], []) for name in simulation.problem.team}
    for row in csv.DictReader(trajectories_csv(simulation).splitlines()):
        found[row["robot"]][0].append((float(row["x"]), float(row["y"])))
        found[row["robot"]][1].append(row["cell"])
    return [(np.array(points), [c for c, _ in groupby(cells)]) for points, cells in found.values()]


def assert_clear(simulation):
    problem, points = simulation.problem, [each for each, _ in tracks(simulation)]
    radii = [robot.radius or problem.radius for robot in problem.robots]
    for a, b in combinations(range(len(radii)), 2):
        assert np.linalg.norm(points[a] - points[b], axis=1).min() >= radii[a] + radii[b]
    for radius, own in zip(radii, points, strict=True) if problem.map else ():
        free, way = halls.free_space(problem), shapely.LineString(own)
        assert free.covers(way)
        assert free.boundary.distance(way) >= radius
    return points


@pytest.mark.slow
@settings(max_examples=4, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck))
@given(st.integers(0, 10**6), st.sampled_from([None, "distance"]), st.floats(0, 0.5))
def test_bodies_that_swap_corners_keep_clear(seed, objective, pauses):
    late = mv.Disturbances(slowdown=0.9, pauses=pauses, latency=0.3)
    done = mv.deploy(
        halls.swap(seed, objective=objective), signals=True, seed=seed, disturbances=late
    )
    for n, own in enumerate(assert_clear(done.simulation)):
        assert shapely.Polygon(done.problem.map.regions[f"goal{n}"]).covers(shapely.Point(own[-1]))


@pytest.mark.slow
def test_the_driven_way_is_near_the_shortest_and_crosses_the_runs_cells():
    ratios = []
    for seed in range(5):
        problem = halls.hall(seed, [(seed % 4, (seed + 2) % 4)], objective="distance")
        done = mv.deploy(problem)
        [(points, cells)] = tracks(done.simulation)
        assert cells == list(done.problem.run.individual(0).cells)
        ratios.append(
            halls.length(points) / halls.shortest(problem, problem.robots[0].start[:2], "goal0")
        )
    assert 1 <= min(ratios) <= fmean(ratios) <= 1.1


def two_rooms(door, formula, robots, **more):
    """The wall between them is at x = 4, and its door in the middle."""
    low, high = 2 - door / 2, 2 + door / 2
    walls = [
        [(3.8, 0), (4.2, 0), (4.2, low), (3.8, low)],
        [(3.8, high), (4.2, high), (4.2, 4), (3.8, 4)],
    ]
    world = Map(
        [(0, 0), (8, 0), (8, 4), (0, 4)], {"west": box(1.5, 2, 1), "east": box(6.5, 2, 1)}, walls
    )
    given = {"radius": 0.25, "avoid_collisions": True, "unicycle": halls.UNICYCLE}
    return Problem(formula=formula, map=world, robots=robots, **given | more)


def test_a_gap_is_closed_to_a_body_that_is_too_wide_for_it():
    robots = [Robot("wide", (3, 2), radius=0.5), Robot("slim", (1, 1))]
    with pytest.raises(mv.InfeasibleError, match=r"for wide with a radius of 0.5 m: .* too narrow"):
        mv.plan(two_rooms(0.8, "F wide.east", robots))
    done = mv.deploy(two_rooms(0.8, "F east", robots), signals=True)
    assert assert_clear(done.simulation)[1][-1, 0] > 5.5


@pytest.mark.slow
@pytest.mark.parametrize("objective", [None, "distance"])
def test_a_patrol_with_a_meeting_from_starts_side_by_side(objective, tmp_path):
    robots = [Robot("a", (3, 1)), Robot("b", (3, 1.52))]
    formula = "G F (a.east & b.east) & G F a.west & G F b.west"
    done = mv.deploy(two_rooms(0.8, formula, robots, objective=objective), signals=True, laps=2)
    assert_clear(done.simulation)
    done.write(tmp_path)
    assert tuple(mv.load_strategies(tmp_path / "strategies.json").values()) == done.strategies
    assert mv.verify(mv.load(tmp_path / "plan.yaml"))


@pytest.mark.slow
def test_cells_are_made_finer_until_two_can_pass_in_a_corridor():
    world = Map(
        [(0, 0), (12, 0), (12, 1.7), (0, 1.7)],
        {"west": box(1, 0.85, 0.4), "east": box(11, 0.85, 0.4)},
    )
    robots = [Robot("a", (1, 0.85)), Robot("b", (11, 0.85))]
    given = {"radius": 0.3, "avoid_collisions": True, "unicycle": halls.UNICYCLE}
    problem = Problem(formula="F G a.east & F G b.west", map=world, robots=robots, **given)
    assert_clear(mv.deploy(problem, signals=True).simulation)


def test_cells_are_small_without_the_package_triangle(monkeypatch):
    monkeypatch.setattr(triangulation, "find_spec", lambda name: None)
    robots = [Robot("a", (1.5, 2)), Robot("b", (6.5, 2))]
    assert_clear(
        mv.deploy(two_rooms(1, "F G a.east & F G b.west", robots), signals=True).simulation
    )


@pytest.mark.slow
@pytest.mark.parametrize(("radius", "diagonal"), [(0.3, False), (0.4, True), (0.55, False)])
def test_bodies_on_a_grid_keep_clear(radius, diagonal):
    grid = nx.grid_2d_graph(9, 9)
    for x, y in nx.grid_2d_graph(8, 8) if diagonal else ():
        grid.add_edges_from([((x, y), (x + 1, y + 1)), ((x + 1, y), (x, y + 1))])
    rim = [(x, y) for x, y in grid if {x, y} & {0, 8} and x % 4 == y % 4 == 0]
    problem = Problem(
        formula=" & ".join(f"F G r{n}.g{n}" for n in range(8)),
        objective="distance",
        graph=nx.relabel_nodes(grid, floors.name),
        positions={floors.name(cell): cell for cell in grid},
        regions={f"g{n}": [floors.name((8 - x, 8 - y))] for n, (x, y) in enumerate(rim)},
        robots=[Robot(f"r{n}", floors.name(cell)) for n, cell in enumerate(rim)],
        radius=radius,
        avoid_collisions=True,
    )
    plan = mv.synchronize(mv.plan(problem).problem, signals=True).problem
    for seed in range(5):
        assert_clear(mv.simulate(plan, seed=seed, disturbances=mv.Disturbances(pauses=0.4)))
