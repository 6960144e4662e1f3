import pytest

import mrrc_verify as mv
from mrrc_verify.pipeline import verify
from tests.support import bare


@pytest.mark.parametrize("stage", [mv.simulate, mv.deploy])
def test_a_report_can_be_written_with_every_back_end_asked(stage, tmp_path, monkeypatch):
    monkeypatch.setattr(verify, "backends", lambda: [("reference", True, "")])  # for speed
    problem = bare("G !(a & c)", "ax bx | bc", mv.Moment(2))
    stage(problem, backend="all").write(tmp_path)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert '["Checker","reference"' in page
    assert "Without it, there is a timing" in page
