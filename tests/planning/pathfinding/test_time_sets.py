from mrrc_verify.planning.pathfinding import time_sets as sets


def listed(times):
    return list(sets.members(times & sets.up_to(9)))


def test_intervals():
    assert listed(sets.between(2, 4)) == [2, 3, 4]
    assert listed(sets.before(2)) == [0, 1]
    assert listed(sets.since(8)) == [8, 9]
    assert listed(sets.widened(sets.only(0) | sets.only(5))) == [0, 1, 4, 5, 6]


def test_the_ends_of_a_set():
    assert sets.earliest(sets.since(3)) == 3
    assert sets.first_after(sets.between(2, 4)) == 5
    assert sets.first_after(sets.NEVER) == 0


def test_a_robot_can_wait_until_the_cell_is_taken():
    free = sets.between(0, 4) | sets.between(6, 9)
    assert listed(sets.with_waiting(sets.only(2), free)) == [2, 3, 4]
    arrivals = sets.only(1) | sets.only(3) | sets.only(8)
    assert listed(sets.with_waiting(arrivals, free)) == [1, 2, 3, 4, 8, 9]


def test_times_around_another():
    near = [time for time in range(9) if sets.any_around(sets.only(time), 4, margin=2)]
    assert near == [2, 3, 4, 5]
