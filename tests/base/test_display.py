import pytest

from mrrc_verify.base.display import excerpt, listing, rounded, shortened, table


@pytest.mark.parametrize(
    ("number", "nearest", "down"),
    [
        (21.3652539, "21.37", "21.36"),
        (2.5, "2.5", "2.5"),
        (99.999, "100", "99.99"),
        (0.00012389, "0.000124", "0.000123"),
        (10**16 + 3, "10000000000000003", "10000000000000003"),
        (0.0, "0", "0"),
    ],
)
def test_rounding(number, nearest, down):
    assert rounded(number) == nearest
    assert rounded(number, down=True) == down


def test_a_table_gives_a_chinese_character_two_columns():
    assert table([["门", "x"], ["door", "y"]]) == ["  门    x", "  door  y"]


def test_an_excerpt_drops_middle_columns():
    (line,), is_whole = excerpt([["first", *["wide" * 5] * 9, "last"]])
    assert line.startswith("  first") and line.endswith("last")
    assert len(line) <= 100 and not is_whole


def test_long_text_says_that_it_was_cut():
    assert shortened("one two\nthree four", 12) == "one two ..."
    assert listing(["robot"] * 9, 30) == "robot; robot; and 7 more"
