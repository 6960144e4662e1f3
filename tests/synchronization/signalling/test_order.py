from mrrc_verify import Moment
from mrrc_verify.synchronization.signalling.order import (
    PartialOrder,
    combined,
    fold_laps,
    order_of,
    to_plan,
    visiting_order,
)
from mrrc_verify.verification.exclusion import Exclusion
from tests.support import bare, signals
from tests.synchronization.signalling.examples import group, precedences

TEAM = "r1", "r2", "r3"


def run(text):
    return bare("true", text).run


def visits(text):
    return visiting_order(run(text), Exclusion(cells=True, regions={}))


def test_a_follower_enters_each_cell_after_its_leader_has_left():
    assert visits("qp rq | sr") == PartialOrder(once=precedences("a1<b1 a2<b2"))


def test_robots_that_enter_each_others_cells_in_one_step_are_a_group():
    assert visits("pqr | qrp") == PartialOrder(groups={group("a1 b1 c1")})


def test_a_cell_that_is_shared_in_a_lap_is_handed_over_into_the_next_lap():
    assert visits("| xy cy xy xc") == PartialOrder(per_lap=precedences("a2<b3 b4<a5"))


def test_what_begins_in_the_prefix_comes_once_and_the_second_lap_is_dropped():
    order = fold_laps(run("pq | rs tu"), precedences("a1<b2 a2<b3 a4<b5"))
    assert order == PartialOrder(precedences("a1<b2"), precedences("a2<b3"))


def test_opposite_orders_of_two_steps_make_a_group():
    orders = PartialOrder(precedences("a1<b1 b1<c1")), PartialOrder(precedences("b1<a1"))
    assert combined(orders) == PartialOrder(precedences("b1<c1"), groups={group("a1 b1")})


def test_groups_that_overlap_become_one():
    orders = PartialOrder(groups={group("a1 b1")}), PartialOrder(groups={group("b1 c1")})
    assert combined(orders).groups == {group("a1 b1 c1")}


def test_a_signal_is_sent_where_the_earlier_step_ends_and_a_group_is_a_strong_moment():
    example = run("pqr stu | vwx")
    order = PartialOrder(precedences("a1<b2"), groups=frozenset({group("b1 c1")}))
    plan = to_plan(order, example, TEAM)
    assert plan.signals == tuple(signals("r1 2 r2 2"))
    assert plan.sync == (Moment(1, "strong", ("r2", "r3")),)
    assert order_of(plan, example, TEAM) == order


def test_a_signal_wholly_in_the_second_lap_is_numbered_in_the_first():
    plan = to_plan(PartialOrder(per_lap=precedences("a2<b3")), run("| pqr stu"), TEAM)
    assert plan.signals == tuple(signals("r1 1 r2 1"))
