from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import mrrc_verify as mv
from mrrc_verify import Coordinator, Moment, Signal
from mrrc_verify.deployment.strategy import queues
from mrrc_verify.fuzzing import interleave, problems, sync_plans
from mrrc_verify.fuzzing.interleaving import Schedules
from tests.support import bare, deployed, model


def test_the_papers_queues():
    assert [
        [(e.moment, e.after_moves, e.repeats) for e in s.queue] for s in queues(model("paper_run"))
    ] == [
        [(8, 7, True), (12, 7, True)],
        [(8, 6, True), (12, 10, True)],
        [(8, 4, True), (12, 7, True)],
    ]


def test_a_prefix_moment_in_a_robots_first_suffix_cell_is_not_requeued():
    problem = bare("!b U a", "xy ay | ab", Moment(2))
    assert [strategy.occurrence(1) for strategy in queues(problem)] == [None, None]
    assert interleave(problem) is None


def test_a_signal_of_the_last_lap_does_not_release_this_one():
    first = Coordinator(queues(bare("true", "| ab xy", Moment(1)))[0])
    old = Signal("r2", "r1", 0, 1, 1)
    first.in_position(), first.receive(old), first.moved(), first.moved(), first.in_position()
    first.receive(old)
    assert (first.waiting, first.order) == (True, "stay")
    first.receive(old._replace(lap=1))
    assert first.order == "move"


def test_a_moment_that_moves_on_the_first_step_is_written_as_a_number():
    assert interleave(bare("F (a & b)", "xy | ab", Moment(2))) is None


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


def test_a_silent_mate_makes_a_robot_wait_and_remind():
    strategy = deployed("two_robots").strategies[0]
    executor, sent = mv.Executor(strategy, resend=1), []
    for second in range(60):
        cell = (
            executor.coordinator.target
            if executor.coordinator.order == "move" and second % 2
            else executor.coordinator.cell
        )
        command = executor.step(second, (*strategy.cells[cell].stay.origin, 0))
        sent += command.signals
    assert executor.coordinator.moves == strategy.queue[0].after_moves
    assert (command.v, command.omega) == (0, 0)
    assert {signal.moment for signal in sent} == {strategy.queue[0].moment}
    assert sum(signal.reminder for signal in sent) > 30
