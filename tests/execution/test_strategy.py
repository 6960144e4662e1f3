from mrrc_verify import Moment
from mrrc_verify.execution.queues import queues
from mrrc_verify.fuzzing import interleave
from tests.support import bare, model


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
