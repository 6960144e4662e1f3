import numpy as np
import pytest

import mrrc_verify as mv
from mrrc_verify.problem.durations import Durations
from mrrc_verify.synchronization.signalling.timing import DelaySamples, step_durations
from tests.synchronization.signalling.examples import nodes, window_on

MEAN_MOVE = 1 + 0.1 * 5.5  # one move in ten takes 1 to 10 longer
RUN = "ab cd ef gh | ij"  # two robots that make four moves each


def times(window):
    return DelaySamples(window).times(window.links)


def test_a_step_takes_what_the_problems_durations_say(monkeypatch):
    graph = mv.Graph([("p", "q", 3), ("x", "y", 2)])
    problem = mv.Problem(formula="true", graph=graph, run=mv.Run(["px", "qx"], ["qy"]))
    assert step_durations(problem)[1:].tolist() == [[3, 0], [0, 2], [0, 0]]
    monkeypatch.setattr(Durations, "of_way", lambda self, robot, weight: weight / 2)
    assert step_durations(problem)[1:].tolist() == [[1.5, 0], [0, 1], [0, 0]]


def test_one_move_in_ten_takes_1_to_10_times_longer():
    window = window_on(RUN, "a1<b1")
    (taken,) = DelaySamples(window).duration[nodes(window, "a1")]
    held_up = taken[taken != 1]
    assert len(held_up) / len(taken) == pytest.approx(0.1, abs=0.02)
    assert 2 <= held_up.min() < held_up.max() <= 11


def test_robots_that_never_wait_arrive_after_their_own_moves():
    assert times(window_on(RUN)) == pytest.approx([4 * MEAN_MOVE], rel=0.05)


def test_a_robot_that_waits_for_the_others_arrival_takes_twice_as_long():
    assert times(window_on(RUN, "a4<b1")) == pytest.approx([(4 + 8) / 2 * MEAN_MOVE], rel=0.05)


def test_every_plan_of_a_run_meets_the_same_samples():
    """The first robot waits in neither plan, so it arrives at the same times in both."""
    arrivals = []
    for window in window_on(RUN, "a1<b1"), window_on(RUN, "a3<b2"):
        starts = DelaySamples(window).starts(window.graph(window.links))
        arrivals.append(starts[-2])
    assert np.allclose(*arrivals)


def test_a_group_takes_as_long_as_its_slowest_member():
    window = window_on("ab | cd", groups=["a1 b1"])
    first, second = DelaySamples(window).starts(window.graph(window.links))[-2:]
    assert (first == second).all()
    assert (first > 1).mean() == pytest.approx(1 - 0.9**2, abs=0.03)


def test_robots_that_take_turns_have_the_lap_time_of_all_their_moves():
    window = window_on("| ab cd", per_lap="a2<b1 b2<a3")
    assert times(window) == pytest.approx([4 * MEAN_MOVE] * 2, rel=0.05)


def test_a_step_is_as_critical_as_the_robots_that_it_holds_up():
    window = window_on(RUN, "a4<b1")
    samples, graph = DelaySamples(window), window.graph(window.links)
    criticality = samples.criticality(graph, samples.starts(graph), tolerance=0.1)
    assert criticality[nodes(window, "a4 b1")].mean(axis=1) == pytest.approx([2, 1])
