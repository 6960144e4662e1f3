from dataclasses import replace

from mrrc_verify.execution.strategy import Entry, Strategy, moves_after, waypoint

ONCE = Entry(1, "weak", after_moves=0, moves=True, repeats=False, mates=("bob",))
EACH_LAP = Entry(3, "weak", after_moves=2, moves=True, repeats=True, mates=("bob",))
PATROL = Strategy("ann", prefix=("dock",), suffix=("a", "b"), queue=(ONCE, EACH_LAP))


def test_the_suffix_repeats():
    assert [PATROL.cell(moves) for moves in range(5)] == ["dock", "a", "b", "a", "b"]
    assert PATROL.steps() == [("dock", "a"), ("a", "b"), ("b", "a")]
    assert moves_after(PATROL, laps=2) == 5


def test_a_robot_that_parks_has_no_moves_in_a_lap():
    assert moves_after(replace(PATROL, suffix=("a",)), laps=2) == 1


def test_an_entry_that_repeats_comes_a_laps_moves_later():
    occurrences = [PATROL.occurrence(number) for number in range(4)]
    assert occurrences == [(ONCE, 0, 0), (EACH_LAP, 0, 2), (EACH_LAP, 1, 4), (EACH_LAP, 2, 6)]


def test_a_lap_enters_its_first_cell_at_a_waypoint_of_its_own():
    patrol = replace(PATROL, way=((0, 0), (1, 0), (2, 0), (3, 0)))
    assert [waypoint(patrol, moves)[0] for moves in range(6)] == [0, 1, 2, 3, 2, 3]
