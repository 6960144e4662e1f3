from mrrc_verify.dispatching.freshness import Freshness
from tests.dispatching.plans import IDLE


def believes(freshness, now, **fields):
    state = IDLE._replace(**{"time": now, **fields})
    return freshness.believes(state, now, awaited_order=None, is_possible=True)


def test_the_first_state_must_answer_a_request_and_later_ones_follow_on():
    freshness = Freshness("token", now=0)
    assert not believes(freshness, 0.1, header_id=5)
    assert believes(freshness, 0.2, header_id=6, action_ids=frozenset([freshness.request_id()]))
    assert believes(freshness, 0.3, header_id=7)
    assert not believes(freshness, 0.4, header_id=6)
    assert freshness.in_doubt


def test_a_vehicle_that_answers_no_request_is_believed_after_a_second():
    freshness = Freshness("token", now=0)
    assert not believes(freshness, 1, header_id=1)
    assert not believes(freshness, 1.5, header_id=2)
    assert believes(freshness, 2, header_id=3)


def test_states_from_before_the_doubt_are_never_believed_for_persisting():
    freshness = Freshness("token", now=100)
    for second in range(5):
        assert not believes(freshness, 100 + second, header_id=second, time=40 + second)
