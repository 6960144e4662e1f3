from mrrc_encoders.programs import describe, handshakes, needs_paper_acceptance, suffix_starts
from mrrc_verify import Moment, Query
from tests.support import bare


def query(run, *sync, **options):
    problem = bare("true", run, *sync)
    return Query(problem.mission, problem.run, sync, **options)


def test_a_handshake_has_each_participants_counter():
    meeting = query("xy ay | ab", Moment(2, "strong"))
    assert handshakes(meeting) == {"2": {0: 1, 1: 0}}
    assert describe(meeting, 0, 1) == "moment 2, strong: waits in a"
    assert describe(meeting, 1, 0) == "moment 2, strong: waits in y, then to b"


def test_parties_of_one_moment_are_numbered():
    pairs = Moment(1, robots=("r1", "r2")), Moment(1, robots=("r3", "r4"))
    assert list(handshakes(query("wxyz | abcd", *pairs))) == ["1", "1_1"]


def test_the_papers_acceptance_differs_only_in_a_lap_without_moments():
    free = query("xy | ay bc", acceptance="paper")
    assert needs_paper_acceptance(free) and suffix_starts(free) == [1, 0]
    assert not needs_paper_acceptance(query("xy | ay bc", Moment(2), acceptance="paper"))
