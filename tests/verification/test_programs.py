"""The finite lists of instructions that stand for the robots' endless steps."""

from mrrc_verify import Moment
from mrrc_verify.verification.programs import programs_of
from tests.verification.examples import R1, R2, unfold


def outline(program):
    return [(instruction.kind, instruction.cell, instruction.next) for instruction in program]


def test_a_patrol_loops_back_and_a_parked_robot_rests():
    programs = programs_of(unfold("sx | ay by", Moment(1)))
    assert outline(programs[R1]) == [
        ("weak", "s", 1),
        ("move", "s", 2),
        ("move", "a", 3),
        ("move", "b", 2),
    ]
    assert outline(programs[R2]) == [("weak", "x", 1), ("move", "x", 2), ("rest", "y", 2)]


def test_a_signal_has_been_sent_once_its_sender_is_past_that_place():
    wait = programs_of(unfold("ax bx | cy", "r1 2 r2 1"))[R2][0]
    assert (wait.kind, wait.sender, wait.sent) == ("await", R1, (range(1, 3),))


def test_the_further_a_sender_can_get_ahead_the_more_laps_the_loop_holds():
    def laps(way_back):
        program = programs_of(unfold("| ax by", "r1 2 r2 1", way_back))[R1]
        return max(instruction.lap for instruction in program)

    assert laps("r2 1 r1 4") > laps("r2 2 r1 2")
