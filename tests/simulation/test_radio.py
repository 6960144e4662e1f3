from mrrc_verify import Coordinator, Disturbances
from mrrc_verify.execution.queues import queues
from mrrc_verify.simulation.radio import Radio
from tests.support import bare, signals


def radio_with_one_signal(disturbances):
    """The first robot has sent the signal that the second waits for."""
    problem = bare("true", "xy | ab", signals=signals("r1 1 r2 1"))
    team = [Coordinator(strategy) for strategy in queues(problem)]
    radio = Radio(team, disturbances, seed=0)
    for robot in team:
        radio.send(0, robot.in_position())
    return radio


def test_a_perfect_link_releases_the_receiver_at_once():
    assert radio_with_one_signal(Disturbances()).deliver(0) == {1}


def test_a_slow_link_releases_it_on_arrival():
    radio = radio_with_one_signal(Disturbances(latency=2))
    assert radio.deliver(0.9) == set()
    assert 1 <= radio.next_arrival <= 3
    assert radio.deliver(3) == {1}


def test_a_lost_signal_still_counts_as_sent():
    radio = radio_with_one_signal(Disturbances(loss=0.999))
    assert (radio.deliver(100), radio.sent) == (set(), 1)
