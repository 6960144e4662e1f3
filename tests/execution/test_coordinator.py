from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import mrrc_verify as mv
from mrrc_verify import Coordinator, Moment, Signal
from mrrc_verify.execution.strategy import queues
from mrrc_verify.fuzzing import problems, sync_plans
from mrrc_verify.fuzzing.interleaving import Schedules
from tests.support import bare


def test_a_signal_of_the_last_lap_does_not_release_this_one():
    first = Coordinator(queues(bare("true", "| ab xy", Moment(1)))[0])
    old = Signal("r2", "r1", 0, 1, 1)
    first.in_position(), first.receive(old), first.moved(), first.moved(), first.in_position()
    first.receive(old)
    assert (first.waiting, first.order) == (True, "stay")
    first.receive(old._replace(lap=1))
    assert first.order == "move"


@given(st.data(), st.integers())
def test_late_repeated_reordered_and_lost_signals(data, seed):
    problem = data.draw(problems())
    problem = problem.replace(sync=data.draw(sync_plans(problem.run)))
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
    assert Schedules(problem).allows(mv.Execution(tuple(word), problem.run.suffix))
