"""Memory grows in step with a run's length."""

import tracemalloc

import pytest

import mrrc_verify as mv
from mrrc_verify.formula.mission import presence


def peak_memory(function, argument):
    tracemalloc.start()
    try:
        function(argument)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def lanes(length):
    """Two robots that never come back to a cell, and that both cross x near the end."""
    rows = [[f"a{t}", f"b{t}"] for t in range(length)]
    rows[-9][0] = rows[-4][1] = "x"
    return rows


def test_presence_sets_the_bit_of_each_visit():
    word = [(f"c{t % 7}", "dock") for t in range(100)]
    inside = presence(word)
    expected = sum(1 << t for t in range(100) if t % 7 in (0, 3))
    assert inside(0, frozenset({"c0", "c3", "dock"})) == expected
    assert inside(1, frozenset({"dock"})) == 2**100 - 1
    assert inside(1, frozenset({"c0"})) == 0


def test_evaluating_a_formula():
    run = mv.Run([], [("x", "x")])
    mission = mv.Problem(formula="!r2.x U r1.x", regions={"x": ["x"]}, run=run).mission

    def evaluate(word):
        assert mission.satisfied_by(word[:-1], word[-1:])

    short, long = (peak_memory(evaluate, lanes(length)) for length in (2_000, 16_000))
    assert long < 12 * short


def collision_under_signals(rows):
    signals = [mv.PlannedSignal("r1", at, "r2", at) for at in range(2, len(rows) - 20, 50)]
    run = mv.Run(rows[:-1], rows[-1:])
    return {"formula": "F x", "avoid_collisions": True, "run": run, "signals": signals}


def liveness_in_a_lap(rows):
    sync = [mv.Moment(at) for at in range(2, len(rows) - 20, 50)]
    return {"formula": "G F (r1.x & !r2.x) & (!r2.x U r1.x)", "run": mv.Run([], rows), "sync": sync}


@pytest.mark.slow
@pytest.mark.parametrize("keys", [collision_under_signals, liveness_in_a_lap])
def test_a_late_violation(keys):
    def verify(length):
        result = mv.verify(mv.Problem(regions={"x": ["x"]}, **keys(lanes(length))))
        assert len(result.counterexample.prefix + result.counterexample.cycle) >= length

    verify(50)  # loads the libraries
    short, long = (peak_memory(verify, length) for length in (400, 3_200))
    assert long < 10 * short
