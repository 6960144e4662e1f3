import pytest

import mrrc_verify as mv
from mrrc_verify.storage.output import write_files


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
