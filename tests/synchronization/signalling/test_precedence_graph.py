import numpy as np

from mrrc_verify.synchronization.signalling.precedence_graph import NO_CYCLE
from tests.synchronization.signalling.examples import nodes, precedences, window_on

RUN = "abc def ghi jkl | mno"  # three robots that make four moves each


def graph_of(once, groups=()):
    window = window_on(RUN, once, groups=groups)
    return window, window.graph(window.links)


def test_a_vector_clock_has_each_robots_last_step_that_is_sure_to_come_before():
    window, graph = graph_of("a1<b2 b3<c4")
    clocks = graph.vector_clocks[nodes(window, "a1 b2 c4")]
    assert clocks.tolist() == [[1, 0, 0], [1, 2, 0], [1, 3, 4]]


def test_a_reverse_vector_clock_has_each_robots_first_step_that_is_sure_to_come_after():
    window, graph = graph_of("a1<b2 b3<c4")
    never = window.nodes.past_the_end
    clocks = graph.reverse_vector_clocks[nodes(window, "a1 b3")]
    assert clocks.tolist() == [[1, 2, 4], [never, 3, 4]]


def test_order_is_relayed_only_by_a_robot_that_hears_before_it_sends():
    window, graph = graph_of("a2<b2 b1<c1 b3<c3")
    precedes = graph.precedes(nodes(window, "a2 a2 c3"), nodes(window, "c3 c1 a2"))
    assert precedes.tolist() == [True, False, False]


def test_the_steps_of_a_group_share_what_they_know():
    window, graph = graph_of("a1<b2", groups=["b2 c2"])
    assert graph.precedes(nodes(window, "a1"), nodes(window, "c2")).all()


def test_a_link_is_implied_by_a_longer_path():
    window, graph = graph_of("a1<b2 b2<c3 a1<c4")
    assert window.precedences(window.links[:, graph.implied()]) == precedences("a1<c4")


def test_of_two_equal_links_the_first_stays():
    window, _ = graph_of("a1<b2")
    twice = window.graph(np.hstack([window.links, window.links]))
    assert twice.implied().tolist() == [False, True]


def test_only_the_links_of_a_deadlock_lie_on_a_cycle():
    window, graph = graph_of("a2<b1 b2<a1 a3<c3")
    on_cycle = window.links[:, graph.cycles() != NO_CYCLE]
    assert window.precedences(on_cycle) == precedences("a2<b1 b2<a1")
