import networkx as nx
import pytest
import shapely
from hypothesis import given

import mrrc_verify as mv
from mrrc_verify.fuzzing import maps
from mrrc_verify.world import triangulation
from tests.support import model


def assert_tiles(world):
    cells = {name: shapely.Polygon(ring) for name, ring in world.partition.cells.items()}
    free = shapely.Polygon(world.boundary) - shapely.union_all(
        list(map(shapely.Polygon, world.obstacles))
    )
    assert sum(cell.area for cell in cells.values()) == pytest.approx(free.area, abs=1e-3)
    for name, ring in world.regions.items():
        area = sum(cells[cell].area for cell in world.partition.regions[name])
        assert area == pytest.approx((shapely.Polygon(ring) & free).area, abs=1e-3)
    given = mv.Map(world.boundary, world.regions, world.obstacles, world.partition.cells)
    assert (given.partition.facets, given.partition.regions) == (
        world.partition.facets,
        world.partition.regions,
    )


@given(maps())
def test_cells_tile_the_free_space_and_each_region(world):
    assert_tiles(world)


def test_without_triangle(monkeypatch):
    monkeypatch.setattr(triangulation, "find_spec", lambda name: None)
    for name in ("paper_map", "warehouse"):
        assert_tiles(model(name).map)
    assert mv.plan(model("paper_map")).optimal


def test_the_case_study_has_forty_cells():
    assert len(model("paper_map").map.partition.cells) == 40


def reshaped(change_ring=lambda ring: ring, move=lambda x, y: (x, y)):
    problem = model("paper_map")

    def ring(points):
        return change_ring([move(*point) for point in points])

    world = mv.Map(ring(problem.map.boundary), {n: ring(r) for n, r in problem.map.regions.items()})
    robots = [mv.Robot(robot.name, move(*robot.start[:2])) for robot in problem.robots]
    return problem.replace(map=world, robots=robots)


@pytest.mark.parametrize(
    "form",
    [
        {"change_ring": lambda ring: [*ring, ring[0]]},
        {"change_ring": lambda ring: ring[::-1]},
        {"change_ring": lambda ring: [ring[0], *ring, ring[-1]]},
        {"move": lambda x, y: (1000 * x, 1000 * y)},
        {"move": lambda x, y: (x + 500_000, y + 5_400_000)},
    ],
    ids=["closed", "clockwise", "repeated", "millimetres", "far"],
)
def test_ordinary_polygons_give_the_clean_result(form):
    other, clean = reshaped(**form), model("paper_map")
    assert other.abstractions == clean.abstractions
    assert other.mission == clean.mission


def test_regions_that_share_an_edge_up_to_rounding_are_neighbours():
    regions = {
        "a": [(1, 1), (2, 1), (2, 3), (1, 3)],
        "b": [(2 + 1e-7, 1), (3, 1), (3, 3), (2 - 1e-9, 3)],
    }
    partition = mv.Map([(0, 0), (4, 0), (4, 4), (0, 4)], regions).partition
    a, b = partition.regions["a"], partition.regions["b"]
    assert not a & b
    assert any(b.intersection(partition.facets[cell]) for cell in a)


@pytest.mark.parametrize("start", [(0, 0), (6, 0), (2, 6.4), (1, 6.2)])
def test_a_start_on_an_edge_is_deployed(start):
    problem = model("paper_map").replace(
        formula="!p1 & G F p1 & G F p4", robots=[mv.Robot("r", start)]
    )
    assert mv.deploy(problem, laps=1).simulation.plan.satisfied


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ({"x": [(0, 0), (4, 0), (4, 4), (0, 4)]}, "partly in region 'a'"),
        ({"x": [(0, 0), (2, 0), (2, 2), (0, 2)], "y": [(0, 0), (2, 0), (0, 2)]}, "overlaps"),
        ({"x": [(2, 2), (4, 2), (3, 2.5), (4, 4), (2, 4)]}, "not convex"),
        ({"x": [(3, 3), (5, 3), (5, 5)]}, "leaves the free space"),
    ],
)
def test_given_cells_are_checked(cells, cause):
    world = mv.Map(
        [(0, 0), (4, 0), (4, 4), (0, 4)], {"a": [(0, 0), (2, 0), (2, 2), (0, 2)]}, cells=cells
    )
    with pytest.raises(mv.ProblemError, match=cause):
        _ = world.partition


def test_a_networkx_graph_is_a_world():
    graph = nx.DiGraph([(0, 1, {"weight": 5}), (0, 2), (2, 1), (1, 0)])
    problem = mv.Problem(formula="F a", graph=graph, regions={"a": [1]}, robots=[mv.Robot("r", 0)])
    assert mv.plan(problem).run == mv.Run([["0"], ["2"]], [["1"]])
