from mrrc_backends.reference.executions import TeamSemantics
from mrrc_backends.reference.tableau import OnTheFlyTableau
from mrrc_verify import Moment, Query
from mrrc_verify.base.deadline import NEVER
from tests.support import bare, signals


def first_steps(problem):
    """The cells after each possible first instant."""
    query = Query(problem.mission, problem.run, problem.sync or (), signals=problem.signals or ())
    team = TeamSemantics(query)
    return {"".join(team.cells(state)) for state, _ in team.steps(team.start)}


def test_any_robots_may_move_in_one_instant():
    assert first_steps(bare("true", "xy | ab")) == {"ay", "xb", "ab"}


def test_a_weak_moment_is_a_step_in_which_nobody_moves():
    assert first_steps(bare("true", "xy | ab", Moment(1))) == {"xy"}


def test_a_strong_moment_moves_all_at_once():
    assert first_steps(bare("true", "xy | ab", Moment(1, "strong"))) == {"ab"}


def test_a_receiver_waits_for_its_sender():
    assert first_steps(bare("true", "xy | ab", signals=signals("r1 2 r2 1"))) == {"ay"}


def test_the_tableau_puts_off_breaking_an_invariant_until_it_can():
    tableau = OnTheFlyTableau(bare("G a", "a | x").mission, NEVER)
    negation, nothing = tableau.negation, frozenset()
    assert tableau.successors(negation, ("a",)) == [(negation, negation)]
    assert tableau.successors(negation, ("x",)) == [(nothing, nothing)]
