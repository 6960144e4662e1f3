import mrrc_verify as mv
from mrrc_verify.fuzzing.shrinking import shrunk_problem
from tests.support import bare


def test_all_that_the_failure_does_not_need_is_taken_away():
    problem = bare("F a & G F b", "xyz ayz | abz abc", mv.Moment(3, "strong"))

    def has_a_strong_moment(smaller):
        return any(moment.type == "strong" for moment in smaller.sync or ())

    shrunk = shrunk_problem(problem, has_a_strong_moment)
    assert (len(shrunk.team), len(shrunk.run.tuples)) == (1, 1)
    assert shrunk.sync == (mv.Moment(1, "strong"),)
