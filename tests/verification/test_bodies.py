from itertools import combinations
from random import Random

import networkx as nx
import pytest
import shapely

import mrrc_verify as mv
from benchmarks.floors import name
from benchmarks.halls import box
from mrrc_verify import Moment, Problem, Robot, Run
from mrrc_verify.fuzzing.interleaving import InterleavedStateSpace
from mrrc_verify.problem.run import repeats
from tests.support import BACKENDS, require_backend, signals

# Two lanes that cross, a node beside the middle of one, and one far from everything.
PLACES = {
    "w": (-2, 0),
    "e": (2, 0),
    "s": (0, -2),
    "n": (0, 2),
    "b": (1, 0.5),
    "f": (9, 9),
    "x": (4, 0),
}


def on_lanes(rows, radius=0.3, **more):
    *prefix, last = (tuple(row) for row in rows.split())
    run = Run(prefix, [last])
    return Problem(
        formula="true", run=run, positions=PLACES, radius=radius, avoid_collisions=True, **more
    )


@pytest.mark.parametrize("backend", BACKENDS)
def test_crossing_edges_need_an_order(backend):
    require_backend(backend)
    crossing = on_lanes("ws es en")
    story = mv.verify(crossing, backend=backend).counterexample.story
    assert "as r1 goes from w to e while r2 goes from s to n" in story
    assert mv.verify(crossing.replace(signals=signals("r1 2 r2 2")), backend=backend)
    assert mv.verify(crossing.replace(radius=None), backend=backend)


def test_an_edge_that_passes_a_standing_robot():
    passing = on_lanes("wb eb")
    assert "r1 goes from w to e while r2 is at b" in str(mv.verify(passing))
    assert mv.verify(passing.replace(radius=0.25))  # they touch, and do not overlap
    assert not mv.verify(passing.replace(robots=[Robot("a", radius=0.1), Robot("b", radius=0.45)]))
    assert mv.verify(passing.replace(robots=[Robot("a", radius=0.1), Robot("b")]))


def test_a_strong_moment_does_not_let_one_body_follow_another():
    following = on_lanes("we ex", sync=[Moment(1, "strong")])
    assert mv.verify(following.replace(radius=None))
    for without in ((), ("clocks",)):
        assert not mv.verify(following, without=without)


def test_signals_order_the_crossing():
    found = mv.synchronize(on_lanes("ws es en"), signals=True)
    assert (found.signals, found.optimal) == (tuple(signals("r1 2 r2 2")), True)


def squares(count):
    cells = {f"c{n}": [(n, 0), (n + 1, 0), (n + 1, 1), (n, 1)] for n in range(count)}
    return mv.Map([(-1, -1), (count + 1, -1), (count + 1, 2), (-1, 2)], cells=cells)


@pytest.mark.parametrize("without", [(), ("all",)])
def test_cells_nearer_than_two_radii_conflict_as_one_does(without):
    run = Run([("c0", "c3"), ("c0", "c4"), ("c1", "c4")], [("c2", "c4")])
    problem = Problem(formula="true", map=squares(5), run=run, radius=0.4, avoid_collisions=True)
    story = mv.verify(problem, without=without).counterexample.story
    assert "r1 and r2 come too near for their bodies, in cells c2 and c3" in story
    assert mv.verify(problem.replace(signals=signals("r2 2 r1 3")), without=without)
    wider = problem.replace(radius=0.6, signals=signals("r2 2 r1 2"))
    assert "in cells c2 and c4" in str(mv.verify(wider, without=without))


def on_squares(seed):
    """Robots of two sizes wander over 4 by 4 squares, under their dependency graph or a part."""
    random, grid = Random(seed), nx.grid_2d_graph(4, 4)
    cells = {name(cell): box(cell[0] + 0.5, cell[1] + 0.5, 0.5) for cell in grid}
    radii = [random.choice([0.2, 0.2, 0.9]) for _ in range(random.choice([2, 2, 3]))]
    shapes = {cell: shapely.Polygon(ring) for cell, ring in cells.items()}

    def touch(row):
        pairs = combinations(zip(row, radii, strict=True), 2)
        return any(shapes[a].distance(shapes[b]) < r + s for (a, r), (b, s) in pairs)

    grid = nx.relabel_nodes(grid, name)
    rows = [("x0y0", "x3y3", "x0y3")[: len(radii)]]
    while len(rows) < 6:
        row = tuple(random.choice([cell, *grid[cell]]) for cell in rows[-1])
        rows += [row] * (not touch(row))
    loop = random.randrange(3, 6)
    problem = Problem(
        formula="true",
        map=mv.Map(box(2, 2, 3), cells=cells),
        robots=[Robot(f"r{n}", radius=radius) for n, radius in enumerate(radii)],
        run=Run(rows[:loop], rows[loop:] + rows[-2:loop:-1]),
        avoid_collisions=True,
    )
    return problem, touch, random


@pytest.mark.slow
def test_on_a_map_the_verdict_is_that_of_measuring_every_state():
    verdicts = []
    for seed in range(30):
        problem, touch, random = on_squares(seed)
        whole = mv.synchronize(problem, signals=True, max_delay=0).problem
        sent_once = [s for s in whole.signals or () if not repeats(whole.run, s)]
        gone = random.sample(sent_once, min(len(sent_once), 1))
        fewer = whole.replace(signals=[s for s in whole.signals or () if s not in gone])
        for each in (problem, whole, fewer):
            holds = not any(map(touch, set(InterleavedStateSpace(each)._cells)))
            assert bool(mv.verify(each)) == bool(mv.verify(each, without=["clocks"])) == holds, seed
            assert holds or each is not whole
            verdicts.append(holds)
    assert len(set(verdicts)) == 2
