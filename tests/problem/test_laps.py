"""A run with a prefix of two moments and a lap of three, unrolled."""

import math

import mrrc_verify as mv
from mrrc_verify.problem.durations import Durations
from mrrc_verify.problem.laps import Timeline, lap_of, last_moment, occurrences, signal_occurrences

RUN = mv.Run(["ax", "bx"], ["cx", "cx", "dx"])


def test_moments_go_on_through_the_laps():
    assert [last_moment(RUN, laps) for laps in (0, 1, 2)] == [2, 5, 8]
    assert [lap_of(RUN, moment) for moment in (1, 5, 6, 9)] == [0, 0, 1, 2]


def test_only_a_moment_of_the_lap_comes_again():
    assert list(occurrences(RUN, 2, until=10)) == [2]
    assert list(occurrences(RUN, 4, until=10)) == [4, 7, 10]
    assert list(occurrences(RUN, 2, until=1)) == []


def test_a_signal_repeats_only_if_both_moments_are_in_a_lap():
    def messages(sent, awaited):
        found = signal_occurrences(RUN, mv.PlannedSignal("r1", sent, "r2", awaited), until=8)
        return [(signal.sent, signal.awaited) for signal in found]

    assert messages(2, 4) == [(2, 4)]
    assert messages(6, 4) == [(6, 4), (9, 7)]


def test_a_timeline_counts_moves_and_dates_them():
    moving, parked = (Timeline(RUN.prefix, RUN.suffix, robot) for robot in (0, 1))
    assert [moving.time(move) for move in range(7)] == [0, 1, 2, 4, 5, 7, 8]
    assert [moving.made(moment) for moment in range(9)] == [0, 1, 2, 2, 3, 4, 4, 5, 6]
    assert (parked.made(100), parked.time(1)) == (0, math.inf)


def test_a_step_lasts_as_long_as_its_slowest_move():
    run = mv.Run(["ab"], ["bc"])
    bare = mv.Problem(formula="true", run=run)
    weighted = Durations(bare.replace(graph=mv.Graph([("a", "b", 2), ("b", "c", 5)])))
    assert [weighted.of_step(run, moment) for moment in (1, 2)] == [5, 0]
    assert (weighted.of_move(0, "a", "b"), Durations(bare).of_move(0, "a", "b")) == (2, 1)
