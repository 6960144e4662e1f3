from xml.etree import ElementTree

import pytest

import mrrc_verify as mv
from mrrc_verify import pictures
from mrrc_verify.pictures import lettering
from tests.support import nasty_problem, require


def test_pictures(cli, tmp_path):
    deployment = mv.deploy(nasty_problem(), alternatives=0)
    deployment.save("plan.yaml")
    cell, other = deployment.strategies[0].steps()[0]
    for n, kind in enumerate([(), ("--trajectories",), ("--stay", cell), ("--exit", cell, other)]):
        assert cli("draw", "plan.yaml", "-o", f"{n}.svg", *kind).status == 0
        assert ElementTree.parse(tmp_path / f"{n}.svg").getroot().tag.endswith("svg")
    assert len({path.read_text().count("<path") for path in tmp_path.glob("*.svg")}) >= 3
    assert cli("draw", "plan.yaml", "-o", "cells.png").status == 0
    assert (tmp_path / "cells.png").read_bytes().startswith(b"\x89PNG")
    assert cli("draw", "plan.yaml", "-o", "no.png", "--exit", cell, cell).status == 2


@pytest.mark.filterwarnings("error:Glyph")
@pytest.mark.parametrize("fonts", ["installed", "missing"])
def test_no_name_is_drawn_as_boxes(cli, tmp_path, monkeypatch, caplog, fonts):
    if fonts == "missing":
        monkeypatch.setattr(lettering, "_installed", list)
    else:
        require(
            any(ord("议") in lettering._characters(f) for f in lettering._installed()), "a font"
        )
    square = [(0, 0), (1, 0), (1, 1), (0, 1)]
    world = mv.Map(square, {"会议室": square})
    problem = mv.Problem(formula="G 会议室", map=world, robots=[mv.Robot("r", (0.2, 0.5))])
    problem.save("p.yaml")
    assert (cli("draw", "p.yaml", "-o", "p.svg").err, caplog.text) == ("", "")
    assert ">会议室</text>" in (tmp_path / "p.svg").read_text()
    (figure := pictures.partition(problem)).savefig("p.png")
    labels = [text.get_text() for text in figure.axes[0].texts]
    assert labels[0] == ("会议室" if fonts == "installed" else r"\u4f1a\u8bae\u5ba4")
    assert ("install a font" in caplog.text) == (fonts == "missing")
