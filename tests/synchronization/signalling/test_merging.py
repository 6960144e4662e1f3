from mrrc_verify.base.deadline import NEVER
from mrrc_verify.synchronization.signalling.merging import merged, transitive_reduction
from mrrc_verify.synchronization.signalling.timing import DelaySamples
from tests.synchronization.signalling.examples import precedences, window_on

RUN = "ab cd ef gh | ij"  # two robots that make four moves each
FOLLOWING = "a1<b1 a2<b2 a3<b3 a4<b4"


def after_merging(window, limit=None):
    return window.precedences(merged(window, window.links, limit, NEVER))


def test_the_reduction_drops_a_wait_for_what_is_known_already():
    window = window_on(RUN, "a2<b2 a1<b3")
    assert window.precedences(transitive_reduction(window, window.links)) == precedences("a2<b2")


def test_without_a_limit_a_follower_waits_once_for_its_leader_to_arrive():
    assert after_merging(window_on(RUN, FOLLOWING)) == precedences("a4<b1")


def test_a_limit_on_the_time_keeps_more_signals():
    window = window_on(RUN, FOLLOWING)
    unmerged_time = DelaySamples(window).times(window.links)
    assert after_merging(window, unmerged_time) == precedences(FOLLOWING)
    assert after_merging(window, 1.16 * unmerged_time) == precedences("a2<b1 a4<b3")


def test_signals_are_not_merged_across_an_answer_since_that_would_deadlock():
    dialogue = "a1<b1 b2<a3 a4<b4"
    assert after_merging(window_on(RUN, dialogue)) == precedences(dialogue)


def test_signals_that_repeat_are_merged_in_every_lap():
    window = window_on("| ab cd ef gh", per_lap="a1<b1 a2<b2 b4<a5")
    assert after_merging(window) == precedences("a2<b1 b4<a5")
