from mrrc_verify import Moment
from mrrc_verify.execution.communication import Meeting, Participant, meetings, messages
from mrrc_verify.execution.queues import queues
from mrrc_verify.problem.specification import plan_of
from tests.support import bare, signals


def test_only_those_who_move_at_a_strong_moment_cross():
    problem = bare("true", "| ax bx", Moment(2, "strong"))
    assert meetings(queues(problem), laps=2) == {
        Meeting(0, 2, "strong", "r1"): [Participant(0, 1, True), Participant(1, 0, False)],
        Meeting(1, 2, "strong", "r1"): [Participant(0, 3, True), Participant(1, 0, False)],
    }


def test_a_signal_in_the_lap_is_one_message_a_lap():
    problem = bare("true", "| ax by", signals=signals("r1 2 r2 1", "r2 3 r1 2"))
    sent = [message for _, message in messages(problem, plan_of(problem), laps=2)]
    from_first = [(message.sent, message.awaited) for message in sent if message.sender == 0]
    assert from_first == [(1, 0), (3, 2)]
