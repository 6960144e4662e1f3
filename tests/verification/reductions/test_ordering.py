"""The order that signals put on the moves that a formula sees."""

from mrrc_verify import Moment, PlannedSignal
from mrrc_verify.problem.run import Plan
from mrrc_verify.verification.clocks import Clocks
from mrrc_verify.verification.reductions.ordering import ordered
from mrrc_verify.verification.reductions.projection import Projection
from tests.support import bare
from tests.verification.examples import unfold

RUN = "spx | apb"  # the formula sees r1 and r3, which become r0 and r1


def plan_for(*entries):
    problem = bare("!b U a", RUN)
    _, plan = ordered(Projection(problem.mission, problem.run), Clocks(unfold(RUN, *entries)))
    return plan


def test_moves_in_no_order_get_no_signal():
    assert plan_for("r1 2 r2 1") == Plan()


def test_an_order_through_an_invisible_robot_becomes_a_direct_signal():
    assert plan_for("r1 2 r2 1", "r2 2 r3 1").signals == (PlannedSignal("r0", 2, "r1", 2),)


def test_moves_in_one_instant_become_a_strong_moment():
    assert plan_for(Moment(1, "strong")) == Plan((Moment(1, "strong", ("r0", "r1")),))
