import math

import pytest

import mrrc_verify as mv
from mrrc_verify.fuzzing.errand_optimum import ErrandOptimum


def optimum(formula, weight=1):
    """On the line a - s - b, where the edge to b has this weight."""
    problem = mv.Problem(
        formula=formula,
        graph=mv.Graph([("a", "s"), ("s", "b", weight)]),
        regions={"a": ["a"], "b": ["b"]},
        robots=[mv.Robot("r", "s")],
    )
    return ErrandOptimum(problem)


@pytest.mark.parametrize(
    ("formula", "parked", "any_run"),
    [
        ("F a & F b", 7, 7),
        ("F (b & F a)", 11, 11),
        ("F b & F G a", 11, 11),
        ("G F a & G F b", None, 12),
        ("F b & G !b", None, None),
    ],
)
def test_the_least_cost(formula, parked, any_run):
    assert optimum(formula, 5).least_below(math.inf, parked=True) == parked
    assert optimum(formula, 5).least_below(math.inf, parked=False) == any_run


def test_no_weight_is_lost_in_a_sum():
    least = optimum("F a & F b", 1e-300).least_below(2, parked=True)
    assert 1 < least < 1 + 1e-15
    assert optimum("F a & F b", 1e-300).least_below(least, parked=True) is None


def test_another_formula_is_refused():
    with pytest.raises(mv.ProblemError, match="is no errand"):
        optimum("a U b")
