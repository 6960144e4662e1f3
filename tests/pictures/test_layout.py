import math
from itertools import combinations

import networkx as nx
import pytest

import mrrc_verify as mv
from mrrc_verify.simulation.graph_layout import graph_layout_of
from mrrc_verify.world.layout import layout


def laid_out(graph):
    graph = nx.relabel_nodes(graph, str)
    return graph, layout(list(graph), graph.edges)


@pytest.mark.parametrize(
    "graph",
    [
        nx.path_graph(7),
        nx.cycle_graph(9),
        nx.star_graph(24),
        nx.grid_2d_graph(4, 5),
        nx.disjoint_union_all([nx.balanced_tree(2, 3), nx.path_graph(2), nx.empty_graph(3)]),
    ],
)
def test_neighbours_are_near_and_no_two_cells_coincide(graph):
    graph, places = laid_out(graph)
    assert all(0.5 < math.dist(places[a], places[b]) < 2 for a, b in graph.edges)
    assert min(math.dist(a, b) for a, b in combinations(places.values(), 2)) > 0.25
    assert laid_out(graph)[1] == places


def test_a_large_lattice_is_unfolded():
    graph, places = laid_out(nx.grid_2d_graph(40, 60))
    assert max(math.dist(places[a], places[b]) for a, b in graph.edges) < 3
    assert math.dist(places["(0, 0)"], places["(39, 59)"]) > 50


def test_a_grids_names_give_its_places_and_its_walls():
    graph = mv.Graph([("x0y0", "x1y0"), ("x1y0", "x1y1")], directed=True)
    network = graph_layout_of(
        mv.Problem(formula="true", graph=graph, robots=[mv.Robot("r", "x0y0")])
    )
    assert network.places == {"x0y0": (0, 0), "x1y0": (1, 0), "x1y1": (1, -1)}
    (wall,) = network.backdrop.obstacles
    assert (min(wall), max(wall)) == ((-0.5, -1.5), (0.5, -0.5))
    assert (len(network.one_way), network.two_way, network.metric) == (2, [], False)


def test_of_a_huge_graph_only_the_run_is_shown():
    problem = mv.Problem(formula="true", graph=nx.path_graph(9), run=mv.Run([], ["3", "4"]))
    assert [len(graph_layout_of(problem, most).places) for most in (9, 8)] == [9, 2]
