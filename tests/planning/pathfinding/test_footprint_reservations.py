import networkx as nx

from mrrc_verify.planning.pathfinding.astar import cheapest_path
from mrrc_verify.planning.pathfinding.footprint_reservations import FootprintReservations
from mrrc_verify.planning.pathfinding.time_sets import ALWAYS, NEVER, between, since
from mrrc_verify.problem.specification import bodies_of
from tests.planning.tasks import trips


def table_in_a_corridor(starts, goals):
    """Six cells, 1 m apart. Bodies in neighbouring cells overlap."""
    positions = {node: (node, 0) for node in range(6)}
    task, instance = trips(nx.path_graph(6), starts, goals, positions=positions, radius=0.6)
    return FootprintReservations(instance, bodies_of(task.problem))


def test_a_body_closes_the_cells_beside_it():
    table = table_in_a_corridor([2, 5], [2, 5])
    table.add(0, [2])
    assert table.closed_to(1).cells == [NEVER, ALWAYS, ALWAYS, ALWAYS, NEVER, NEVER]
    assert table.in_the_way(1, 3) == {0: ALWAYS}


def test_a_footprint_lasts_a_step_longer_at_each_end():
    table = table_in_a_corridor([2, 5], [3, 5])
    table.add(0, [2, 2, 2, 3])
    closed = table.closed_to(1).cells
    assert closed[1] == between(0, 3)
    assert closed[4] == since(2)


def test_removing_a_path_leaves_the_footprints_of_others():
    table = table_in_a_corridor([1, 3], [1, 3])
    table.add(0, [1])
    table.add(1, [3])
    table.remove(0, [1])
    assert table.closed_to(0).cells == [NEVER, NEVER, ALWAYS, ALWAYS, ALWAYS, NEVER]


def test_a_body_follows_another_at_a_distance():
    table = table_in_a_corridor([2, 0], [5, 3])
    table.add(0, [2, 3, 4, 5])
    assert cheapest_path(table, 1, [], horizon=9).path == [0, 0, 1, 2, 3]
