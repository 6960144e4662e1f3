import math

from mrrc_verify.planning.terrain import Areas, Terrain

INF = math.inf
# a -> b -> c -> d, and a heavy short cut from a to d.
GRAPH = {"a": {"b": 1, "d": 5}, "b": {"c": 1}, "c": {"d": 1}, "d": {}}
A, B, C, D = range(4)


def test_equal_sets_of_cells_are_one_area():
    areas = Areas("abcd")
    assert areas.intersection(areas.of("abc"), areas.of("bcd")) == areas.of("cb")
    assert areas.complement(areas.of("abcd")) == areas.nowhere
    assert areas.within(areas.of("b"), areas.of("ab"))
    assert areas.are_disjoint(areas.of("ab"), areas.of("cd"))


def test_a_walk_stays_in_its_area():
    areas = Areas(GRAPH)
    terrain = Terrain(GRAPH, areas)
    assert terrain.reach(A, (areas.of("abcd"),)).tolist() == [0, 1, 2, 3]
    assert terrain.reach(A, (areas.of("abd"),)).tolist() == [0, 1, INF, 5]
    assert terrain.reach(A, (areas.of("bcd"),)).tolist() == [INF] * 4


def test_the_reverse_gives_the_costs_of_getting_to_a_cell():
    areas = Areas(GRAPH)
    backward = Terrain(GRAPH, areas, reverse=True)
    assert backward.reach(D, (areas.of("abcd"),)).tolist() == [3, 2, 1, 0]


def test_a_walk_enters_the_next_area_in_one_step_or_by_standing_still():
    areas = Areas(GRAPH)
    terrain = Terrain(GRAPH, areas)
    assert terrain.walk(A, [areas.of("ab"), areas.of("cd")], D) == [[A, B], [C, D]]
    assert terrain.walk(A, [areas.of("ab"), areas.of("bcd")], D) == [[A, B], [B, C, D]]
    assert terrain.walk(A, [areas.of("a"), areas.of("d")], D) == [[A], [D]]


def test_exits_are_the_cells_from_which_a_step_leaves():
    areas = Areas(GRAPH)
    assert Terrain(GRAPH, areas).exits(areas.of("abc")).tolist() == [A, C]
