import json
from itertools import permutations
from random import Random

import networkx as nx
import pytest

import mrrc_verify as mv
from benchmarks import floors
from mrrc_verify.planning.routing import vrp
from tests.support import SHARED, needs_shared


def visits(robots, goals, seed=0):
    random = Random(seed)
    return floors.visits(floors.scattered(16, 0.15, random), robots, goals, random)


def all_of(pattern, numbers):
    return " & ".join(pattern.format(n, n + 1) for n in numbers)


@needs_shared
@pytest.mark.slow
@pytest.mark.parametrize("name", ["visit_4x12", "visit_6x30", "visit_10x80", "sequence_4x20"])
def test_shared_errands_are_proven(name):
    found = mv.plan(mv.load(SHARED / "bench" / f"{name}.json"))
    answers = json.loads((SHARED / "bench/answers.json").read_text())
    assert (found.moves, found.optimal) == (answers[name]["moves"], True)


def test_one_robot_takes_the_best_of_all_orders():
    problem = visits(1, 7)
    far = dict(nx.shortest_path_length(nx.Graph(edge[:2] for edge in problem.graph.edges)))
    orders = permutations(cells[0] for cells in problem.regions.values())
    start = problem.robots[0].start
    least = min(sum(far[a][b] for a, b in zip((start, *o), o, strict=False)) for o in orders)
    found = mv.plan(problem, without=["skeletons"])
    assert (found.moves, found.optimal) == (least, True)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("more", "apart"),
    [
        ("G !g29 & G (count(g28) <= 1) & F r0.g20 & F r1.g21 & F G r2.g22", False),
        (all_of("F (g{0} & g{1})", [20, 22]) + " & F (g24 & F (g25 & F g26))", False),
        (all_of("(!g{1} U g{0}) & F g{1}", [20, 22, 24]), False),
        ("G !g29 & F (g20 & g21 & F g22) & F G r0.g23", True),
    ],
    ids=["safety and names", "meetings and an order", "untils", "without collisions"],
)
def test_visits_mix_with_the_rest(more, apart):
    formula = f"{all_of('F g{0}', range(20))} & {more}"
    found = mv.plan(visits(4, 30).replace(formula=formula, avoid_collisions=apart))
    assert len(found.run.suffix) == 1
    assert found.lower_bound >= 0.8 * found.moves
    assert mv.verify(mv.synchronize(found.problem).problem)


@pytest.mark.slow
@pytest.mark.parametrize("solver", [True, False], ids=["with PyVRP", "without"])
def test_the_soonest_finish_shares_the_work(solver, monkeypatch):
    if not solver:
        monkeypatch.setattr(vrp, "find_spec", lambda name: None)
    cheap, quick = (mv.plan(visits(4, 44), objective=each) for each in ("moves", "time"))
    assert quick.lower_bound <= quick.time <= 1.25 * quick.lower_bound
    assert quick.time < cheap.time
    assert cheap.moves <= quick.moves


@pytest.mark.slow
def test_a_tour_is_the_same_every_time():
    problem = visits(3, 42).replace(formula=all_of("G F g{0}", range(42)))
    first, second = mv.plan(problem), mv.plan(problem)
    assert (first.run, first.lower_bound) == (second.run, second.lower_bound)
    assert first.lower_bound >= 0.7 * first.moves


def test_hundreds_of_errands_for_one_robot():
    problem = mv.Problem(
        formula=all_of("F g{0}", range(600)),
        graph=nx.path_graph(600),
        regions={f"g{n}": [n] for n in range(600)},
        robots=[mv.Robot("r", 0)],
    )
    assert mv.plan(problem).moves == 599


@pytest.mark.parametrize("objective", ["moves", "distance", "time", "paper"])
@pytest.mark.parametrize("confinement", ["graph", "barred", "formula"])
def test_a_robot_that_never_leaves_its_goal_stands_still(confinement, objective):
    ring = [(n, (n + 1) % 8) for n in range(8)]
    formula = f"G F yard & {all_of('G F g{0}', range(8))}"
    bob = mv.Robot("bob", "y1")
    if confinement == "graph":
        bob = mv.Robot("bob", "y1", graph=mv.Graph([("y1", "y2")]))
    elif confinement == "barred":
        bob = mv.Robot("bob", "y1", barred=("ring",))
    else:
        formula += " & G !bob.ring"
    problem = mv.Problem(
        formula=formula,
        graph=mv.Graph([*ring, ("y1", "y2"), ("y2", 0)]),
        regions={"yard": ["y1", "y2"], "ring": range(8)} | {f"g{n}": [n] for n in range(8)},
        robots=[mv.Robot("ann", 0), bob],
    )
    found = mv.plan(problem, objective=objective)
    assert found.moves == 8
    assert {cells[1] for cells in found.run.tuples} == {"y1"}
