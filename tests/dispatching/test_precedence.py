from dataclasses import replace

from hypothesis import assume, given, settings
from hypothesis import strategies as st

from mrrc_verify.dispatching.clearance import Clearance
from mrrc_verify.dispatching.precedence import MovePrecedence
from mrrc_verify.fuzzing.signal_generators import near_misses, signalled
from mrrc_verify.problem.specification import plan_of
from mrrc_verify.verification.unfolding import Walk, has_deadlock
from tests.dispatching.plans import junction, patrol
from tests.support import bare, signals


def at_rest(problem):
    zeros = [0] * len(problem.team)
    return Clearance(MovePrecedence(problem), zeros, zeros)


def test_a_node_is_cleared_by_the_report_that_the_signal_stands_for():
    clearance = at_rest(junction())
    assert [clearance.cleared(robot, 99) for robot in range(3)] == [4, 1, 3]
    assert (clearance.record(0, 2), clearance.cleared(1, 99)) == ([], 1)
    assert (clearance.record(0, 3), clearance.cleared(1, 99)) == ([1], 3)


def test_an_order_that_a_parked_robot_relays_is_kept():
    clearance = at_rest(bare("true", "apx bpx | bpy", signals=signals("r1 2 r2 1", "r2 2 r3 2")))
    assert (clearance.cleared(2, 9), clearance.missing[2]) == (0, {0: 1})


def test_nobody_waits_for_an_echo_of_its_own_moves():
    problem = bare("true", "ap bp cp | dp", signals=signals("r1 2 r2 1", "r2 2 r1 3"))
    assert at_rest(problem).cleared(0, 9) == 3


def test_the_last_lap_may_need_more_of_another_robot():
    problem = bare("true", "| ax by", signals=signals("r1 4 r2 2", "r2 2 r1 4"))
    assert MovePrecedence(problem).goals(3) == [7, 6]
    assert MovePrecedence(patrol()).goals(10**9) == [4 * 10**9] * 2


@given(signalled() | near_misses(), st.lists(st.integers(0, 90), min_size=3, max_size=3))
@settings(max_examples=60)
def test_leaving_out_laps_changes_nothing(problem, moves):
    problem = problem.replace(sync=[replace(moment, type="weak") for moment in problem.sync])
    assume(not has_deadlock(problem.run, problem.team, plan_of(problem)))
    precedence = MovePrecedence(problem)
    moves = [min(n, route.end) for n, route in zip(moves, precedence.routes, strict=False)]
    (walk := Walk(precedence.unfolding)).reach_all([precedence.steps(*m) for m in enumerate(moves)])
    assert precedence.walk_to(moves)[0].done == walk.done
