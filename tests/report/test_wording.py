import pytest

import mrrc_verify as mv
from mrrc_verify.report.headline import Headline, cards
from mrrc_verify.report.wording import (
    lower_bound_in_words,
    moment_in_words,
    objective_in_words,
    other_measures,
    signal_in_words,
    traffic_in_words,
)
from tests.support import bare

ENDS = mv.Run(["a"], ["b"])
REPEATS = mv.Run(["a"], ["b", "c"])


@pytest.mark.parametrize(
    ("run", "per_lap", "once", "words"),
    [
        (ENDS, 0, 1, "1 message"),
        (REPEATS, 0, 0, "0 messages"),
        (REPEATS, 2, 0, "2 messages a lap"),
        (REPEATS, 2, 3, "2 messages a lap and 3 more at the start"),
        (REPEATS, 0, 3, "3 messages at the start and none in the laps"),
    ],
)
def test_traffic(run, per_lap, once, words):
    assert traffic_in_words(run, mv.Traffic(per_lap, once), "message") == words


def test_a_signal_says_who_waits_where_and_until_when():
    problem = bare("true", "ax bx by | cy")
    words = signal_in_words(problem, mv.PlannedSignal("r2", 3, "r1", 2))
    assert words == "r1 waits in b (moment 2) until r2 has reached y (moment 3)"


def test_a_moment_says_what_the_robots_do():
    assert moment_in_words(mv.Moment(4)) == "at moment 4 the robots wait for each other"
    assert moment_in_words(mv.Moment(4, "strong", ("ann", "bob"))) == (
        "at moment 4 those 2 robots wait for each other, and then move in the same instant"
    )


def two_moves(objective, weight=1):
    return mv.Problem(
        formula="F end",
        graph=mv.Graph([("a", "b", weight), ("b", "c", weight)]),
        positions={"a": (0, 0), "b": (1, 1), "c": (2, 2)},
        regions={"end": ["c"]},
        run=mv.Run(["a", "b"], ["c"]),
        objective=objective,
    )


@pytest.mark.parametrize(
    ("objective", "weight", "figure", "others", "bound"),
    [
        ("moves", 1, "2 moves", [], "1.99 moves"),
        ("moves", 1.25, "total weight 2.5", ["2 moves"], "weight 1.99"),
        ("distance", 1, "2.83 m", ["2 moves"], "1.99 m"),
        ("distance", 7, "total weight 14", ["2 moves"], "weight 1.99"),
        ("time", 1, "2 time units", ["2 moves"], "1.99 time units"),
        ("time", 7, "14 time units", ["total weight 14", "2 moves"], "1.99 time units"),
    ],
)
def test_a_cost_and_its_bound_have_one_unit(objective, weight, figure, others, bound):
    problem = two_moves(objective, weight)
    assert objective_in_words(problem) == figure
    assert other_measures(problem) == others
    assert lower_bound_in_words(problem, 1.999) == bound


def test_a_proof_about_time_stands_under_a_time():
    headline = Headline(mv.Verdict.HOLDS, "spot", "", (), (), run_proof="proven quickest")
    assert ("The run", "2 time units", "proven quickest; 2 moves") in cards(
        headline, two_moves("time")
    )
