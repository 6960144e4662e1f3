import pytest

pytest.importorskip("spot")

from mrrc_backends.spot.bdds import any_of, decode, encode, primed, state_variables
from mrrc_backends.spot.fair_cycles import FairTransitionSystem

EDGES = [(0, 1), (1, 1), (1, 2), (2, 3), (3, 2)]


def lasso(*fair_states):
    """A path from state 0 that meets each of these states again and again."""
    variables = tuple(state_variables(2))
    following = tuple(map(primed, variables))
    step = any_of(encode(variables, a) & encode(following, b) for a, b in EDGES)
    fairness = [encode(variables, state) for state in fair_states]
    found = FairTransitionSystem(list(variables), encode(variables, 0), step, fairness).fair_lasso()
    if found is None:
        return None
    return [[decode(variables, state) for state in part] for part in found]


def test_a_fair_cycle_is_found_past_an_unfair_one():
    assert lasso(3) == [[0, 1], [2, 3]]


def test_the_fairness_sets_must_share_one_cycle():
    assert lasso(1) == [[0], [1]]
    assert lasso(1, 3) is None
