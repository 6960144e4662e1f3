import pytest
from hypothesis import given

from mrrc_verify import FormulaError
from mrrc_verify.formula import Atom, Count, Dialect, Op, parse, render
from mrrc_verify.fuzzing import formulas
from tests.support import require_backend

REGIONS = ["a", "b", "c", "Goal", "Fridge", "loading bay", "café"]


def read(text):
    return parse(text, REGIONS, ["green"])


@pytest.mark.parametrize(
    ("text", "same"),
    [
        ("GFa", "G (F a)"),
        ("G!a", "G (!a)"),
        ("[]<>a && b V c || true", "((G F a) & (b R c)) | 1"),
        ("□(¬a ∨ ◇b) → a ∧ false", "G (!a | F b) -> (a & 0)"),
        ("a U b U c", "a U (b U c)"),
        ("a -> b -> c", "a -> (b -> c)"),
        ("a | b xor c & a W b", "a | (b xor (c & (a W b)))"),
        ("!a U b", "(!a) U b"),
        ("GFgreen.a", "G F (green.a)"),
    ],
)
def test_spellings_and_precedence(text, same):
    assert read(text) == read(same)


def test_declared_names_win_over_operators():
    assert read("Goal") == Atom("Goal")
    assert read("GFridge") == Op("G", (Atom("Fridge"),))


def test_atoms():
    assert read('green."loading bay"') == Atom("loading bay", "green")
    assert read("count(café) >= 2") == Count("café", ">=", 2)


@pytest.mark.parametrize(
    ("text", "column", "cause"),
    [
        ("G Gaol", 3, "did you mean 'Goal'"),
        ("a & X b", 5, "own pace"),
        ("GXa", 2, "own pace"),
        ("F gren.a", 3, "did you mean 'green'"),
        ("(a U b", 7, "')'"),
        ("a b", 3, "an operator"),
        ("F loading bay", 3, "double quotes"),
        ("count(a) = 2", 10, "unexpected '='"),
        ("", 1, "the end"),
    ],
)
def test_errors_point_at_the_column(text, column, cause):
    with pytest.raises(FormulaError) as caught:
        read(text)
    assert (caught.value.column, cause in str(caught.value)) == (column, True)


@pytest.mark.parametrize(
    "text",
    ["!" * 5000 + "a", "(" * 5000 + "a", "a U " * 5000 + "a", "a xor " * 5000 + "a"],
    ids=len,
)
def test_depth_is_limited(text):
    with pytest.raises(FormulaError, match="limit of 100"):
        read(text)


@given(formulas())
def test_precedence_is_spots(formula):
    require_backend("spot")
    import spot

    def name(atom):
        return atom.region

    flat = render(formula, Dialect({}), name).replace("(", " ").replace(")", " ")
    assert spot.formula(flat) == spot.formula(render(read(flat), Dialect({}), name))
