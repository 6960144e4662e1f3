import mrrc_verify as mv
from tests.support import deployed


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
