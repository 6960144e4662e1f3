from itertools import groupby
from random import Random

import networkx as nx

from mrrc_verify.base.deadline import NEVER
from mrrc_verify.planning.retiming import (
    compacted,
    earliest_timing,
    shifted,
    side_by_side,
    weak_timing,
)
from tests.planning.examples import parking, problem_of, rows


def test_a_short_track_waits_at_its_end():
    assert side_by_side([list("abc"), list("e")]) == rows("ae be ce")


def test_independent_moves_are_hastened_into_one_step():
    problem = problem_of("F p.b & F q.d", "ae")
    assert earliest_timing(problem, parking("ae be bd")) == parking("ae bd")


def test_moves_that_one_conjunct_sees_keep_their_order():
    problem = problem_of("!q.d U p.b", "ae")
    assert earliest_timing(problem, parking("ae be bd")) == parking("ae be bd")


def test_compacting_asks_the_formula_and_so_may_go_further():
    problem = problem_of("!q.d U p.b", "ae")
    assert compacted(problem, parking("ae be bd"), NEVER) == parking("ae bd")


def test_a_robot_follows_another_only_if_that_is_allowed():
    problem = problem_of("F p.b & F q.c", "ab", avoid_collisions=True)
    run = parking("ab ac bc")
    assert earliest_timing(problem, run) == parking("ab bc")
    assert earliest_timing(problem, run, following=False) == run


def test_weakening_lets_the_leader_go_first():
    problem = problem_of("F p.b & F q.c", "ab", avoid_collisions=True)
    assert weak_timing(problem, parking("ab bc"), NEVER) == parking("ab ac bc")


def test_a_ring_cannot_be_weakened():
    problem = problem_of("F p.b", "abc", nx.cycle_graph("abc"), avoid_collisions=True)
    assert weak_timing(problem, parking("abc bca"), NEVER) is None


def test_shifting_keeps_each_robots_cells():
    runs = {shifted(parking("ae bd cd"), Random(seed)) for seed in range(20)}
    assert len(runs) > 1
    for run in runs:
        tracks = zip(*run.tuples, strict=True)
        assert ["".join(cell for cell, _ in groupby(track)) for track in tracks] == ["abc", "ed"]
