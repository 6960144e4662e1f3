from mrrc_verify.base.bitsets import from_flags, members, smallest, with_inserted


def test_the_first_flag_is_the_lowest_bit():
    assert from_flags([True, False, True, True]) == 0b1101
    assert list(members(0b1101)) == [0, 2, 3]


def test_the_smallest_member():
    assert [smallest(bits) for bits in (0b1, 0b1100, 1 << 200)] == [0, 2, 200]


def test_the_empty_set():
    assert from_flags([]) == 0
    assert list(members(0)) == []


def test_an_inserted_bit_moves_the_later_ones_up():
    assert with_inserted(0b111, 1, False) == 0b1101
    assert with_inserted(0b100, 2, True) == 0b1100
