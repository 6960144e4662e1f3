import pytest

import mrrc_verify as mv
from mrrc_verify.formats.trajectories import inert


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        *((f"{sign}1+1", f"'{sign}1+1") for sign in "=+-@"),
        (" =A1", "' =A1"),
        ("a;=A1", "a;'=A1"),
        ("'=A1", "''=A1"),
        *((name, name) for name in ("a-b", "c1", "'tis")),
    ],
)
def test_no_name_starts_a_formula_in_a_spreadsheet(name, cell):
    assert inert(name) == cell


def test_names_in_the_trajectories_are_no_formulas(tmp_path):
    square = [(0, 0), (1, 0), (1, 1), (0, 1)]
    world = mv.Map(square, {"a": square}, cells={"@SUM(1)": square})
    problem = mv.Problem(formula="G a", map=world, robots=[mv.Robot("=1+1", (0.5, 0.5, -1))])
    mv.deploy(problem).write(tmp_path)
    row = (tmp_path / "trajectories.csv").read_text().splitlines()[1].split(",")
    assert (row[1], row[4], row[-1]) == ("'=1+1", "-1.0", "'@SUM(1)")
