import json
import logging

import networkx as nx
import pytest

import mrrc_verify as mv
from benchmarks import floors
from tests.support import SHARED, needs_shared


def rings(run):
    steps = (zip(run.at(at), run.at(at + 1), strict=True) for at in run.moments)
    graphs = (nx.DiGraph((a, b) for a, b in step if a != b) for step in steps)
    return sum(not nx.is_directed_acyclic_graph(graph) for graph in graphs)


def to_goals(graph, starts, goals, more=""):
    return mv.Problem(
        formula=" & ".join(f"F G r{n}.g{n}" for n in range(len(goals))) + more,
        graph=graph,
        regions={f"g{n}": cells for n, cells in enumerate(goals)},
        robots=[mv.Robot(f"r{n}", start) for n, start in enumerate(starts)],
        avoid_collisions=True,
    )


def holds(problem, **options):
    return mv.verify(mv.synchronize(problem, signals=True, max_delay=0, **options).problem)


@pytest.mark.slow
@pytest.mark.parametrize("floor", [floors.scattered, floors.rooms, floors.maze])
def test_a_fleet_makes_few_detours_and_no_ring(floor):
    found = mv.plan(floors.trips(50, 32, floor))
    assert found.moves <= 1.05 * found.lower_bound
    assert not rings(found.run)
    assert holds(found.problem, weak_only=True)


@needs_shared
@pytest.mark.slow
def test_the_scenario_is_planned_as_well_as_by_lacam(cli):
    grid, scenario, paths = (
        SHARED / "public" / name
        for name in ("random-32-32-10.map", "random-32-32-10-random-1.scen", "lacam_100.txt")
    )
    assert "--avoid-collisions" in cli("import", grid, scenario, "-o", "p.yaml").out
    cli("import", grid, scenario, "--agents", 100, "--avoid-collisions", "-o", "p.yaml")
    first, second = (json.loads(cli("plan", "p.yaml", "--json").out) for _ in range(2))
    run = mv.import_files([grid, paths]).to_problem().run
    assert first == second
    assert first["result"]["moves"] <= sum(len(run.movers(at)) for at in run.moments)
    assert holds(mv.Problem.from_dict(first))


def test_a_full_circle_turns_only_with_a_strong_moment():
    problem = to_goals(nx.cycle_graph(12), range(12), [[(n + 1) % 12] for n in range(12)])
    found = mv.plan(problem)
    assert (found.moves, rings(found.run)) == (12, 1)
    small = to_goals(nx.cycle_graph(3), range(3), [[1], [2], [0]])
    with pytest.raises(mv.InfeasibleError, match="with weak moments alone"):
        mv.plan(small, weak_only=True)


def test_under_weak_only_nobody_follows_at_once():
    problem = to_goals(nx.path_graph(20), range(10), [[n + 10] for n in range(10)])
    run = (found := mv.plan(problem, weak_only=True)).run
    assert found.moves == 100
    assert all(run.at(at + 1)[r] not in run.at(at) for at in run.moments for r in run.movers(at))
    assert len(run.prefix) == 19  # as a convoy, not one move a step
    assert mv.synchronize(found.problem, weak_only=True).sync


def test_robots_fill_a_region_to_the_last_cell():
    grid = nx.relabel_nodes(nx.grid_2d_graph(12, 12), floors.name)
    bay = [floors.name((x, y)) for x in range(7, 12) for y in range(7, 12)]
    starts = [floors.name((x, y)) for x in range(5) for y in range(5)]
    found = mv.plan(to_goals(grid, starts, [bay] * 25))
    assert set(found.run.suffix[0]) == set(bay)
    assert found.moves <= 1.05 * 25 * 14


def test_more_robots_than_cells_to_stay_in():
    with pytest.raises(mv.InfeasibleError, match=r"r0 and r1 must all stay in 1 cell \(5\)"):
        mv.plan(to_goals(nx.path_graph(60), range(50), [[5], [5], *([n] for n in range(10, 58))]))


@pytest.mark.slow
def test_one_way_streets_with_weights_and_a_one_robot_square():
    streets = nx.DiGraph()
    for line in range(8):
        way = range(8)[:: -1 if line % 2 else 1]
        nx.add_path(streets, [f"{n}_{line}" for n in way], weight=line % 3)
        nx.add_path(streets, [f"{line}_{n}" for n in reversed(way)], weight=1.5)
    starts, goals = (
        [f"{n % 8}_{n // 8}" for n in range(14)],
        [[f"{n % 8}_{7 - n // 8}"] for n in range(14)],
    )
    problem = to_goals(streets, starts, goals)
    square = {"square": ["3_3", "3_4", "4_3", "4_4"]}
    formula = f"{problem.formula} & G (count(square) <= 1)"
    found = mv.plan(problem.replace(formula=formula, regions=problem.regions | square))
    assert found.moves <= 1.2 * found.lower_bound
    assert holds(found.problem, weak_only=True)


@pytest.mark.slow
def test_a_fleet_on_patrol():
    problem = floors.trips(24, 16)
    laps = (f"G F r{n}.goal{n} & G F r{n}.goal{n % 24 + 1}" for n in range(1, 25))
    found = mv.plan(problem.replace(formula=" & ".join(laps)))
    assert not rings(found.run)
    assert holds(found.problem)


@pytest.mark.slow
def test_a_timeout_gives_the_best_run_so_far(caplog):
    with caplog.at_level(logging.INFO, "mrrc_verify.progress"):
        found = mv.plan(floors.trips(90, 16), timeout=4)
    assert not found.optimal
    assert found.lower_bound < found.moves
    assert f"best run {found.moves} moves, lower bound {found.lower_bound} moves" in caplog.text
    with pytest.raises(mv.LimitError):
        mv.plan(floors.trips(90, 16), timeout=0)
