"""Which moments would rule an execution out."""

from mrrc_verify import Moment
from mrrc_verify.verification.obedience import Breach, breaches
from tests.verification.examples import R1, R2, R3, execution_of, run_of


def breached(run, execution, robots=None):
    return {str(moment) for moment in breaches(run_of(run), execution_of(execution), robots)}


def test_lockstep_obeys_every_moment():
    assert breached("ax by | cz dx", "ax by | cz dx") == set()


def test_moving_one_after_the_other_breaches_only_a_strong_moment():
    assert breached("ax | by", "ax bx | by") == {"strong at 1"}


def test_leaving_before_the_other_has_arrived_breaches_a_weak_moment():
    found = breaches(run_of("ax by | cy"), execution_of("ax bx cx | cy"))
    assert found[Moment(2)] == Breach(Moment(2), step=2, ahead=R1, behind=R2)
    assert Moment(2, "strong") in found


def test_leaving_in_the_instant_in_which_the_other_arrives_is_too_early():
    assert "weak at 2" in breached("ax by | cy", "ax bx | cy")


def test_at_a_strong_moment_a_robot_that_stays_must_outstay_the_step():
    assert "strong at 1" in breached("ax bx | by", "ax | by")


def test_a_robot_that_gains_with_every_lap_breaches_the_whole_suffix():
    found = breaches(run_of("| ax by"), execution_of("| ax by ay bx"))
    assert set(found) == {Moment(at, kind) for at in (1, 2) for kind in ("weak", "strong")}
    assert found[Moment(1)].ahead == R1


def test_only_the_given_robots_are_judged():
    assert breached("apx | bqy", "apx bqx | bqy", robots=[R1, R2]) == set()
    assert breached("apx | bqy", "apx bqx | bqy", robots=[R1, R3]) == {"strong at 1"}
