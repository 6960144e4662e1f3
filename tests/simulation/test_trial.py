import math

from mrrc_verify.execution.communication import Participant, SignalOccurrence
from mrrc_verify.simulation.trace import Sample
from mrrc_verify.simulation.trial import CrossingTimes


def track(*move_times):
    return [Sample(time, moves, 0, False, ()) for moves, time in enumerate([0, *move_times])]


TIMES = CrossingTimes([track(1, 2), track(3, 4)])


def test_a_move_that_is_never_made_has_no_time():
    assert [TIMES.of(0, move) for move in range(4)] == [0, 1, 2, math.inf]


def test_a_meeting_is_missed_if_one_leaves_before_the_other_arrives():
    at_the_start = [Participant(0, 0, False), Participant(1, 0, False)]
    after_one_move = [Participant(0, 1, False), Participant(1, 1, False)]
    assert TIMES.missed_meetings([at_the_start]) == 0
    assert TIMES.missed_meetings([after_one_move]) == 1


def test_a_signal_is_missed_if_its_receiver_goes_on_first():
    assert TIMES.missed_signals([SignalOccurrence(sender=0, sent=2, receiver=1, awaited=0)]) == 0
    assert TIMES.missed_signals([SignalOccurrence(sender=1, sent=1, receiver=0, awaited=1)]) == 1


def test_skew_is_the_spread_of_those_who_cross():
    assert TIMES.skew([[Participant(0, 0, True), Participant(1, 0, True)]]) == 2
    assert TIMES.skew([[Participant(0, 0, True), Participant(1, 0, False)]]) == 0
