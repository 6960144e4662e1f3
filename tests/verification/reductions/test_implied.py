"""The weak moments that signals amount to."""

from mrrc_verify.verification.clocks import Clocks
from mrrc_verify.verification.reductions.implied import implied_moments
from mrrc_verify.verification.reductions.projection import Projection
from tests.support import bare
from tests.verification.examples import unfold

RUN = "| xy ab"  # the robots are to meet at moment 2 of each lap


def implied(*signals):
    problem = bare("G F (a & b)", RUN)
    projection = Projection(problem.mission, problem.run)
    return [moment.at for moment in implied_moments(projection, Clocks(unfold(RUN, *signals)))]


def test_signals_both_ways_amount_to_a_weak_moment():
    assert implied("r1 2 r2 2", "r2 2 r1 2") == [2]


def test_a_way_back_that_lags_by_a_lap_does_not():
    assert implied("r1 2 r2 2", "r2 2 r1 4") == []
