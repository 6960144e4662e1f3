"""Claims about costs hold for weights of any size."""

import pytest

import mrrc_verify as mv
from mrrc_verify import Graph, Problem, Robot
from mrrc_verify.base.display import figure

METHODS = [(), ("skeletons",), ("skeletons", "routing")]


def heavy_edge(weight):
    """r1 must cross the heavy edge, and then stays in b. r2 is 2 away from a."""
    edges = [("s", "c0", weight), ("c1", "c0", 9), ("c2", "c0", 8), ("c3", "c0", 1)]
    return Problem(
        formula="F a & F G b & F c & F !r1.s",
        graph=Graph([*edges, ("c4", "c1", 2), ("c2", "c3", 4)]),
        regions={"a": ["c4"], "b": ["c0"], "c": ["c4"], "s": ["s"]},
        robots=[Robot("r1", "s"), Robot("r2", "c1")],
    )


def corridor(weights):
    return Problem(
        formula="F end",
        graph=Graph((n, n + 1, weight) for n, weight in enumerate(weights)),
        regions={"end": [len(weights)]},
        robots=[Robot("r", 0)],
    )


@pytest.mark.parametrize("without", METHODS)
@pytest.mark.parametrize("weight", [10**12, 10**15])
def test_a_heavy_edge_hides_no_detour(weight, without):
    found = mv.plan(heavy_edge(weight), without=without)
    assert (found.moves, found.optimal) == (weight + 2, True)
    assert f"total weight {weight + 2} (proven cheapest)" in str(found)


def test_a_route_takes_no_shortcut_that_is_a_little_dearer():
    problem = corridor([10**15, 1, 1])
    problem = problem.replace(graph=Graph([*problem.graph.edges, (1, 3, 5)]))
    found = mv.plan(problem)
    assert (found.moves, found.optimal) == (10**15 + 2, True)


@pytest.mark.parametrize("without", METHODS)
def test_fewer_moves_do_not_outweigh_time(without):
    """Side by side, the robots are a little sooner done than one that goes to both places."""
    far = 10**12
    problem = Problem(
        formula="F a & F b",
        graph=Graph([("s", "a", far), ("a", "b", 3), ("t", "b", far + 1)]),
        regions={"a": ["a"], "b": ["b"]},
        robots=[Robot("one", "s"), Robot("two", "t")],
        objective="time",
    )
    found = mv.plan(problem, without=without)
    assert (found.time, found.optimal) == (far + 1, True)


@pytest.mark.parametrize("without", METHODS)
def test_a_sum_that_floats_round_is_exact_but_not_called_least(without):
    found = mv.plan(corridor([10**15] * 10 + [3]), without=without)
    assert (found.moves, found.optimal) == (10**16 + 3, False)
    assert 10**16 - 10**7 < found.lower_bound < found.moves
    proof = f"not proven cheapest, at least weight {found.lower_bound}"
    assert f"total weight {10**16 + 3} ({proof})" in str(found)


def test_a_common_divisor_proves_a_sum_that_floats_round():
    found = mv.plan(corridor([10**15 - 1] * 11))
    assert (found.moves, found.optimal) == (11 * (10**15 - 1), True)


def test_fractions_that_add_up_alike_are_one_cost():
    found = mv.plan(corridor([0.1] * 30))
    assert (found.moves, found.optimal) == (3, True)


def test_a_figure_keeps_its_whole_part():
    numbers = [2**60 + 1, 1e15, 1e12 + 0.5, 2**0.5, 1e-300, float("inf")]
    assert " ".join(map(figure, numbers)) == (
        "1152921504606846977 1000000000000000 1000000000000.5 1.414213562 1e-300 inf"
    )


def test_path_finding_takes_the_least_weight_beside_zero():
    """The robots can only pass each other by the siding, and every other move is free."""
    least = 5e-324
    problem = Problem(
        formula="F G one.b & F G two.a",
        graph=Graph([("a", "m", 0), ("m", "b", 0), ("m", "siding", least)]),
        regions={"a": ["a"], "b": ["b"]},
        robots=[Robot("one", "a"), Robot("two", "b")],
        avoid_collisions=True,
    )
    assert mv.plan(problem, without=["skeletons"]).moves == 2 * least
