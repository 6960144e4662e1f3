import math

from mrrc_verify.base.deadline import NEVER
from mrrc_verify.planning.joint.lasso import cheapest_lasso

# 0 leads to the cycle 1 -> 2 -> 3 -> 1, and to the dead end 4.
EDGES = [(0, 1, 1), (1, 2, 1), (2, 3, 1), (3, 1, 1), (0, 4, 9)]
BOTH, FIRST, SECOND, NEITHER = 0b11, 0b01, 0b10, 0b00  # the acceptance sets that a node misses


def search(missed, ceiling=math.inf):
    return cheapest_lasso(EDGES, [0], missed, ceiling, effort=1, deadline=NEVER)


def test_the_cycle_visits_every_set_and_is_joined_at_its_nearest_node():
    assert search([BOTH, BOTH, FIRST, SECOND, BOTH]) == ([0], [1, 2, 3], True)


def test_a_node_in_every_set_is_a_cycle_by_itself():
    assert search([BOTH, BOTH, NEITHER, BOTH, NEITHER]) == ([0, 1], [2], True)


def test_sets_in_different_components_make_no_lasso():
    assert search([BOTH, BOTH, FIRST, BOTH, SECOND]) == ([], [], True)


def test_only_a_lasso_below_the_ceiling_counts():
    missed = [BOTH, BOTH, FIRST, SECOND, BOTH]
    assert search(missed, ceiling=4).cycle == []
    assert search(missed, ceiling=4.5).cycle == [1, 2, 3]
