import networkx as nx

from mrrc_verify.planning.pathfinding.astar import cheapest_path
from mrrc_verify.planning.pathfinding.instance import CourseBuilder, Instance
from mrrc_verify.planning.pathfinding.reservations import Reservations
from mrrc_verify.planning.pathfinding.time_sets import ALWAYS, NEVER, between, only, since
from tests.planning.tasks import task_on, trips


def empty_table(graph, starts, goals, allow_rings=False, **options):
    _, instance = trips(graph, starts, goals, **options)
    return Reservations(instance, allow_rings)


def path_of(table, robot, horizon=10, **options):
    found = cheapest_path(table, robot, [], horizon, **options)
    return found and found.path


def test_a_path_closes_its_cells_until_it_is_removed():
    table = empty_table(nx.path_graph(4), [0, 3], [2, 3])
    table.add(0, [0, 1, 1, 2])
    assert table.closed_to(1).cells == [only(0), between(1, 2), since(3), NEVER]
    assert table.in_the_way(1, 1) == {0: between(1, 2)}
    table.remove(0, [0, 1, 1, 2])
    assert table.closed_to(1).cells == [NEVER] * 4


def test_a_start_can_be_reserved_for_a_while():
    table = empty_table(nx.path_graph(3), [1, 0], [1, 2])
    table.add(0, [1], until=2)
    assert path_of(table, 1) == [0, 0, 0, 1, 2]
    assert path_of(table, 1, horizon=3) is None


def test_a_robot_makes_a_detour_round_one_that_stays():
    bypass = nx.Graph([(0, 1), (0, 2), (1, 3), (2, 4), (4, 3)])
    table = empty_table(bypass, [1, 0], [1, 3])
    table.add(0, [1])
    assert path_of(table, 1) == [0, 2, 4, 3]
    assert path_of(table, 1, ceiling=2) is None


def test_robots_do_not_swap():
    table = empty_table(nx.path_graph(2), [0, 1], [1, 0], allow_rings=True)
    table.add(0, [0, 1])
    assert path_of(table, 1) is None


def test_a_ring_is_closed_only_if_that_is_allowed():
    for allow_rings, expected in (True, [2, 0]), (False, None):
        table = empty_table(nx.cycle_graph(3), [0, 1, 2], [1, 2, 0], allow_rings)
        table.add(0, [0, 1])
        table.add(1, [1, 2])
        assert path_of(table, 2) == expected


def test_a_zone_is_full_from_a_step_before_until_a_step_after():
    zone = {"rule": "G (count(bay) <= 1)", "regions": {"bay": [1, 2]}}
    table = empty_table(nx.path_graph(4), [0, 3], [0, 2], **zone)
    table.add(0, [0, 0, 1, 0])
    assert table.full_zone_times(2) == between(1, 3)
    assert path_of(table, 1) == [3, 3, 3, 3, 2]


def test_an_errand_is_done_within_its_window():
    task = task_on(nx.path_graph(3), [0], "F c1")
    course = CourseBuilder(task).course(0, 0, needs=[0], end=task.router.areas.of(["2"]))
    table = Reservations(Instance(task, [course], order=[0]), allow_rings=False)
    assert cheapest_path(table, 0, [ALWAYS], horizon=9) == ([0, 1, 2], [1])
    assert cheapest_path(table, 0, [only(3)], horizon=9) == ([0, 1, 1, 1, 2], [3])
