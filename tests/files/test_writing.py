import json

import pytest

import mrrc_verify as mv
from mrrc_verify.files.output import inert, write_files
from tests.support import ROOT


def test_no_file_is_written_if_one_cannot_be(tmp_path):
    (tmp_path / "old").write_text("kept")
    with pytest.raises(mv.ProblemError, match="cannot be written"):
        write_files({tmp_path / "old": "new", tmp_path / "old" / "below a file": "new"})
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"old": "kept"}


def test_no_file_is_written_if_one_name_is_a_folder(tmp_path):
    (tmp_path / "folder").mkdir()
    with pytest.raises(mv.ProblemError, match="cannot be written"):
        write_files({tmp_path / "first": "new", tmp_path / "folder": "new"})
    assert [path.name for path in tmp_path.iterdir()] == ["folder"]


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda data: data["robots"].append(data["robots"][0]), "listed twice"),
        (lambda data: data.update(version=2), "has version 2"),
        (lambda data: data["robots"][0]["queue"].reverse(), "out of order"),
        (lambda data: data["robots"][0]["cells"].popitem(), "has no polygon"),
        (lambda data: data["robots"][0].pop("suffix"), "'suffix' is missing"),
    ],
)
def test_damaged_strategies_are_refused(tmp_path, damage, cause):
    data = json.loads((ROOT / "tests/released/v1/two_robots/strategies.json").read_text())
    damage(data)
    (tmp_path / "s.json").write_text(json.dumps(data))
    with pytest.raises(mv.ProblemError, match=cause):
        mv.load_strategies(tmp_path / "s.json")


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
