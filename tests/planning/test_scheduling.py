"""Timing a skeleton's routes, and repairing their collisions."""

import networkx as nx

from mrrc_verify.planning.criteria import is_solution
from mrrc_verify.planning.skeletons.repair import repair_collisions
from mrrc_verify.planning.skeletons.scheduling import merge_leg, run_of, schedule
from mrrc_verify.planning.skeletons.skeleton import Skeleton
from tests.planning.examples import CROSS, parking, rows, task_of


def apart(cells, robot):
    return len(set(cells)) == len(cells)


def root_of(task):
    return Skeleton.root(task.normalized, task.router.open_to, task.parked)


def test_robots_move_together_where_either_could_go_first():
    assert merge_leg(rows("ae be"), 1, list("ed"), apart) == rows("ae bd")


def test_a_robot_waits_for_the_one_ahead():
    assert merge_leg(rows("ba ca"), 1, list("ab"), apart) == rows("ba ca cb")


def test_waiting_cannot_get_a_robot_past_another():
    assert merge_leg(rows("ba"), 1, list("abc"), apart) == []


def test_robots_take_turns_at_a_crossing_only_if_they_must():
    task = task_of("F G p.s & F G q.e", "nw", CROSS)
    root = root_of(task)
    assert run_of(root, schedule(root, task, avoid_collisions=False)) == parking("nw xx se")
    assert run_of(root, schedule(root, task, avoid_collisions=True)) == parking("nw nx ne xe se")


def test_a_repair_sends_the_later_robot_into_a_side_cell():
    graph = nx.compose(nx.path_graph("abcd"), nx.path_graph("cz"))
    task = task_of("F G p.d & F G q.a", "ad", graph, avoid_collisions=True)
    root = root_of(task)
    timed = schedule(root, task, avoid_collisions=True)
    assert not is_solution(task.problem, run_of(root, timed))
    repaired = run_of(root, repair_collisions(task, root, timed, order=[0, 1]))
    assert is_solution(task.problem, repaired)
    assert repaired.visitors["z"] == [1]
