from random import Random

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import mrrc_verify as mv
from mrrc_verify import Coordinator, Moment, Signal
from mrrc_verify.execution.coordinator import CROSSED, READY, Stamp
from mrrc_verify.execution.queues import queues
from mrrc_verify.fuzzing import problems, sync_plans
from mrrc_verify.fuzzing.interleaving import InterleavedStateSpace
from mrrc_verify.fuzzing.signal_generators import near_misses, signalled
from mrrc_verify.problem.specification import plan_of
from mrrc_verify.verification.unfolding import Unfolding
from tests.support import bare, signals


def test_a_signal_of_the_last_lap_does_not_release_this_one():
    first = Coordinator(queues(bare("true", "| ab xy", Moment(1)))[0])
    old = Signal("r2", "r1", 0, 1, 1)
    first.in_position(), first.receive(old), first.moved(), first.moved(), first.in_position()
    first.receive(old)
    assert (first.waiting, first.order) == (True, "stay")
    first.receive(old._replace(lap=1))
    assert first.order == "move"


@given(st.data(), st.integers())
def test_late_repeated_reordered_and_lost_handshakes(data, seed):
    problem = data.draw(problems())
    check_under_a_bad_radio(problem.replace(sync=data.draw(sync_plans(problem.run))), seed)


@given(signalled() | near_misses(), st.integers())
def test_late_repeated_reordered_and_lost_signals(problem, seed):
    assume(not mv.verify(problem.replace(formula="true", avoid_collisions=False)).deadlock)
    check_under_a_bad_radio(problem, seed)


def test_a_signal_is_one_message_and_its_sender_does_not_wait():
    sender, receiver = map(
        Coordinator, queues(bare("true", "xy | ab", signals=signals("r1 2 r2 1")))
    )
    assert (receiver.in_position(), receiver.waiting, sender.order) == ([], True, "move")
    (reminder,) = receiver.remind()
    assert sender.receive(reminder) == sender.moved() == []
    assert sender.in_position() == sender.receive(reminder) == [Signal("r1", "r2", 0, 2, 0)]
    assert receiver.receive(Signal("r1", "r2", 0, 2, 0)) == [] and receiver.order == "move"


def test_a_last_lap_ends_as_late_as_the_others_need():
    problem = bare("true", "| ax by cz", signals=signals("r1 6 r2 3", "r2 2 r1 3"))
    trial = mv.simulate(problem, laps=2).plan
    assert trial.word[-1] == ("c", "x") and trial.followed and not trial.missed


def check_under_a_bad_radio(problem, seed):
    team = {strategy.name: Coordinator(strategy, laps=2) for strategy in queues(problem)}
    random, air, word = Random(seed), [], [problem.run.at(1)]
    for _ in range(100_000):
        if not any(robot.due or robot.order != "stay" for robot in team.values()):
            break
        robot = random.choice(list(team.values()))
        if air and random.random() < 0.7:
            signal = air.pop(random.randrange(len(air)))
            air += [signal] * (random.random() < 0.2)
            air += team[signal.receiver].receive(signal) if random.random() < 0.7 else []
        elif robot.order != "move":
            air += robot.in_position() or robot.remind()
        else:  # the movers of a strong moment cross in one instant, as the plan assumes
            mates = [team[name] for name in robot.due.entry.mates] if robot.due else []
            movers = [
                robot,
                *(
                    m
                    for m in mates
                    if m.cell
                    != problem.run.at(robot.due.entry.moment + 1)[
                        problem.team.index(m.strategy.name)
                    ]
                ),
            ]
            if all(mover.order == "move" for mover in movers):
                air += [signal for mover in movers for signal in mover.moved()]
                word.append(tuple(each.cell for each in team.values()))
    else:
        pytest.fail("the team did not finish its laps")
    onward = Unfolding(problem.run, problem.team, plan_of(problem)).execution().suffix
    assert InterleavedStateSpace(problem).allows(mv.Execution(tuple(word), onward))


def test_the_phases_of_a_strong_moment():
    first, second = map(Coordinator, queues(bare("true", "xy | ab", Moment(1, "strong"))))
    assert first.order == "approach"
    (ready,) = first.in_position()
    assert ready.stamp == Stamp(lap=0, moment=1, phase=READY)
    second.receive(ready)
    first.receive(*second.in_position())
    assert first.order == second.order == "move"
    (crossed,) = first.moved()
    assert crossed.stamp == Stamp(lap=0, moment=1, phase=CROSSED)
    assert (first.waiting, first.passed) == (True, 0)
    first.receive(*second.moved())
    assert (first.waiting, first.passed) == (False, 1)
