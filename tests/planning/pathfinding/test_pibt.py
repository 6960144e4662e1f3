from random import Random

import networkx as nx

from mrrc_verify.planning.pathfinding.pibt import PibtStep
from tests.planning.tasks import trips


def next_cells(graph, starts, goals, order=None, fixed=(), allow_rings=False, **options):
    _, instance = trips(graph, starts, goals, **options)
    stages = [course.stages[0] for course in instance.courses]
    step = PibtStep(instance, starts, stages, allow_rings, Random(0))
    return step.take(fixed, order or range(len(starts)))


def test_robots_step_towards_their_goals_and_stay_there():
    assert next_cells(nx.path_graph(5), starts=[0, 4], goals=[2, 4]) == [1, 4]


def test_the_first_in_the_order_gets_a_cell_that_both_want():
    star = nx.star_graph(4)
    assert next_cells(star, [1, 2], [3, 4], order=[0, 1]) == [0, 2]
    assert next_cells(star, [1, 2], [3, 4], order=[1, 0]) == [1, 0]


def test_a_robot_pushes_another_off_its_goal():
    assert next_cells(nx.path_graph(4), starts=[0, 1], goals=[2, 1]) == [1, 2]


def test_two_robots_back_out_of_a_dead_end_to_pass():
    fork_and_corridor = nx.Graph([(0, 1), (0, 2), (0, 3), (3, 4)])
    assert next_cells(fork_and_corridor, starts=[3, 4], goals=[4, 1]) == [0, 3]


def test_fixed_moves_may_neither_collide_nor_swap():
    line = nx.path_graph(3)
    assert next_cells(line, [1], [2], fixed=[(0, 0)]) == [0]
    assert next_cells(line, [0, 2], [0, 2], fixed=[(0, 1), (1, 1)]) is None
    assert next_cells(line, [0, 1], [1, 0], fixed=[(0, 1), (1, 0)], allow_rings=True) is None


def test_a_ring_turns_only_if_that_is_allowed():
    ring = nx.cycle_graph(3)
    assert next_cells(ring, [0, 1, 2], [1, 2, 0], allow_rings=True) == [1, 2, 0]
    assert next_cells(ring, [0, 1, 2], [1, 2, 0]) == [0, 1, 2]


def test_nobody_enters_a_full_zone():
    zone = {"rule": "G (count(bay) <= 1)", "regions": {"bay": [1, 2]}}
    assert next_cells(nx.path_graph(4), starts=[0, 3], goals=[1, 2], **zone) == [1, 3]
