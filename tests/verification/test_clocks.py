"""What a robot is sure of, once it has taken so many steps."""

from mrrc_verify import Moment
from mrrc_verify.verification.clocks import Clocks
from tests.verification.examples import R1, R2, R3, unfold


def test_without_waits_a_robot_knows_only_its_own_steps():
    clocks = Clocks(unfold("ax by | cz"))
    assert clocks.known(R1, 2, other=R1) == 2
    assert clocks.known(R1, 2, other=R2) == 0


def test_a_signal_informs_its_receiver_and_not_its_sender():
    clocks = Clocks(unfold("ax by | cz", "r1 3 r2 2"))
    # r2 moves, awaits the signal, and moves again.
    assert [clocks.known(R2, count, other=R1) for count in range(4)] == [0, 0, 2, 2]
    assert clocks.known(R1, 2, other=R2) == 0


def test_a_handshake_informs_both_and_counts_as_a_step_of_each():
    clocks = Clocks(unfold("ax bx | cy", Moment(2)))
    assert clocks.known(R2, 1, other=R1) == 2
    assert clocks.known(R1, 2, other=R2) == 1


def test_a_robot_passes_on_what_it_knew_when_it_sent():
    relayed = Clocks(unfold("apx | bpy", "r1 2 r2 1", "r2 2 r3 1"))
    sent_too_early = Clocks(unfold("apx | bpy", "r1 2 r2 1", "r2 1 r3 1"))
    assert relayed.known(R3, 1, other=R1) == 1
    assert sent_too_early.known(R3, 1, other=R1) == 0


def test_knowledge_keeps_up_through_the_laps():
    clocks = Clocks(unfold("| ax by", Moment(1)))
    # A lap is a handshake and two moves. After 100 laps, r2 is past the 100th handshake.
    assert clocks.known(R1, 300, other=R2) == 298
