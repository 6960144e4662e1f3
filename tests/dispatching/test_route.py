import math

from mrrc_verify.dispatching.route import Route
from tests.dispatching.plans import junction, patrol


def test_nodes_count_moves_and_not_moments():
    bob = Route(junction().run, 1)  # s2 s1 s1 s1 x n1
    assert [bob[node] for node in range(5)] == ["s2", "s1", "x", "n1", "n1"]
    assert (bob.end, bob.clamp(9)) == (3, 3)
    assert [bob.arrival(node) for node in range(4)] == [1, 2, 5, 6]
    assert [bob.node_at(moment) for moment in range(1, 7)] == [0, 1, 1, 1, 2, 3]


def test_a_patrol_has_no_end():
    ann = Route(patrol().run, 0)  # a b c d, for ever
    assert (ann.end, ann[4 * 10**6 + 1]) == (math.inf, "b")
    assert list(ann.edges(3, 5)) == [("d", "a"), ("a", "b"), ("b", "b")]
    assert not ann.has_loop(0, 3)
    assert ann.has_loop(0, 4)
