from mrrc_verify import Moment
from mrrc_verify.execution.queues import queues
from mrrc_verify.execution.strategy import Overrun
from mrrc_verify.fuzzing import interleave
from tests.support import bare, model, signals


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


def test_a_moment_that_moves_on_the_first_step_is_written_as_a_number():
    assert interleave(bare("F (a & b)", "xy | ab", Moment(2))) is None


def test_a_robot_sends_then_awaits_then_shakes_hands():
    problem = bare("true", "xy xb | ab", Moment(2), signals=signals("r2 2 r1 2", "r1 2 r2 2"))
    first, _ = queues(problem)
    assert [entry.type for entry in first.queue] == ["send", "await", "weak"]
    assert {(entry.after_moves, entry.moves) for entry in first.queue} == {(0, True)}


def test_a_signal_of_the_second_lap_makes_its_sender_overrun():
    sender, _ = queues(bare("true", "| ax by cz", signals=signals("r1 6 r2 3", "r2 2 r1 3")))
    send = sender.queue[0]
    assert (send.moment, send.first_lap, send.other_end) == (3, 1, (-1, 3))
    assert sender.overrun == Overrun(laps=0, moment=3, moves=2)
