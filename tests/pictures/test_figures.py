import json
import math
from itertools import pairwise
from xml.etree import ElementTree

import pytest

import mrrc_verify as mv
from mrrc_verify import pictures
from mrrc_verify.pictures import fonts as font_search
from tests.support import NASTY, nasty_problem, require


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
        monkeypatch.setattr(font_search, "_installed", list)
    else:
        require(
            any(ord("议") in font_search._characters(f) for f in font_search._installed()), "a font"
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


HALL = {"boundary": [[100, 20], [130, 20], [130, 40], [100, 40]], "regions": {}}
LANES = {
    "graph": {"edges": [["a", NASTY], [NASTY, "a"], [NASTY, "c"]], "directed": True},
    "positions": {"a": [0, 0], NASTY: [4, 0], "c": [4, 3]},
    "backdrop": {"boundary": [[-1, -1], [9, -1], [9, 5], [-1, 5]]},
}


def texts(path):
    return {node.text for node in ElementTree.parse(path).iterfind(".//{*}text")}


@pytest.mark.parametrize(
    ("draft", "shown"),
    [
        ({"map": HALL, "formula": "TODO", "robots": "TODO"}, {"110", "130", "40"}),
        ({"map": HALL, "formula": "F later.dock", "robots": "TODO", "radius": 1}, {"110"}),
        ({"map": HALL, "formula": "TODO", "robots": [{"name": "ann", "start": "c1"}]}, {"ann"}),
        ({**LANES, "formula": "TODO", "regions": {"dock": ["c"]}}, {NASTY, "dock", "8"}),
    ],
)
def test_a_draft_is_drawn_with_axes_in_metres(cli, tmp_path, draft, shown):
    (tmp_path / "draft.json").write_text(json.dumps(draft))
    assert cli("draw", "draft.json", "-o", "p.svg").status == 0
    assert texts(tmp_path / "p.svg") >= shown | {"x (m)", "y (m)"}
    assert cli("draw", "draft.json", "-o", "p.svg", "--trajectories").status == 2


def test_a_fault_in_a_draft_is_named(cli, tmp_path):
    (tmp_path / "draft.json").write_text(json.dumps({**LANES, "regions": {"dock": ["d"]}}))
    result = cli("draw", "draft.json", "-o", "p.svg")
    assert result.status == 2 and "unknown cell 'd'" in result.err


def test_an_imported_grid_has_scales_for_its_names(tmp_path):
    (tmp_path / "g.map").write_text("type octile\nheight 3\nwidth 2\nmap\n..\n@.\n..\n")
    (figure := pictures.partition(mv.import_files([tmp_path / "g.map"]))).draw_without_rendering()
    columns, rows = figure.axes[0].child_axes
    x1y0 = columns.transData.transform((1, 0))[0], rows.transData.transform((0, 0))[1]
    assert x1y0 == pytest.approx(figure.axes[0].transData.transform((1, 2)))


def test_bodies_and_one_way_edges_are_drawn_where_they_are():
    robots = [{"name": "ann", "start": "a"}, {"name": "bob", "start": "c", "radius": 0.7}]
    axes = pictures.partition({**LANES, "robots": robots, "radius": 0.25}).axes[0]
    assert [(body.center, body.radius) for body in axes.patches] == [((0, 0), 0.25), ((4, 3), 0.7)]
    ((tip, *back),) = (path.vertices[:3] for path in axes.collections[3].get_paths())
    assert tip[0] == 4 and all(0 < y < tip[1] < 3 for _, y in back)


@pytest.mark.parametrize("metric", [True, False])
def test_trajectories_on_a_graph(metric):
    world = LANES if metric else {"graph": LANES["graph"]}
    run = {"prefix": [["a"], [NASTY]], "suffix": [["c"]]}
    problem = mv.Problem.from_dict({**world, "formula": "true", "run": run})
    axes = pictures.trajectories(mv.simulate(problem)).axes[0]
    path = max((line.get_xydata() for line in axes.lines), key=len)
    length = sum(math.dist(a, b) for a, b in pairwise(path))
    assert length == pytest.approx(7 if metric else 2, abs=0.01)
    assert (axes.get_xlabel(), len(axes.get_xticks()) > 0) == ("x (m)" * metric, metric)
    with pytest.raises(mv.ProblemError, match="only the cells of a map"):
        pictures.vector_field(problem, "a")
