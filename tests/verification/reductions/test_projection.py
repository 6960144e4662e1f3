"""A run as one formula sees it."""

from mrrc_verify import Moment, Run
from mrrc_verify.verification.reductions.projection import Projection
from tests.support import bare
from tests.verification.examples import R1, R2, R3

# r1 enters a with the step from moment 3, and r3 enters b with the step from 4. r2 is never seen.
RUN = "spx tqx upy aqy | apb"


def project(formula, run, *sync):
    problem = bare(formula, run, *sync)
    return Projection(problem.mission, problem.run, sync)


def test_invisible_robots_and_moves_drop_out():
    projection = project("!b U a", RUN)
    assert projection.robots == [R1, R3]
    # The regions are numbered as the formula names them: b is 0, and a is 1.
    assert projection.run == Run([("-", "-"), ("1", "-")], [("1", "0")])
    assert (projection.label(R1, "a"), projection.label(R1, "t")) == ("1", "-")


def test_queries_that_differ_only_in_names_become_equal():
    first = project("F r1.a", "xy | ay")
    second = project("F r2.b", "pq pr | pb")
    assert (first.mission.formula, first.run) == (second.mission.formula, second.run)


def test_a_moment_stays_strong_only_where_a_visible_move_follows():
    projection = project("!b U a", RUN)
    assert projection.restrict([Moment(2, "strong")]) == (Moment(1, "weak"),)
    assert projection.restrict([Moment(3, "strong")]) == (Moment(1, "strong"),)


def test_origins_are_the_moments_that_restrict_to_one():
    projection = project("!b U a", RUN)
    assert projection.origins(Moment(1, "strong")) == [(3, "strong")]
    weak = projection.origins(Moment(1, "weak"))
    assert weak == [(1, "weak"), (1, "strong"), (2, "weak"), (2, "strong"), (3, "weak")]
    assert all(projection.restrict([Moment(at, kind)]) == (Moment(1),) for at, kind in weak)


def test_a_step_is_traced_back_through_the_laps():
    projection = project("G F a", "| x y a")
    assert [projection.origin(at) for at in range(1, 6)] == [2, 3, 5, 6, 8]


def test_an_invisible_robot_remains_if_it_relays_an_order():
    tells = Moment(2, "weak", ("r1", "r2"))
    passes_on = Moment(3, "weak", ("r2", "r3"))
    assert R2 in project("!b U a", RUN, tells, passes_on).robots
    assert R2 not in project("!b U a", RUN, tells).robots
