import json
from itertools import product
from pathlib import Path

import pytest
import yaml

import mrrc_verify as mv
from mrrc_verify.storage import cell_limit

WRITERS = {
    "block": lambda data: yaml.safe_dump(data, sort_keys=False),
    "rows": lambda data: yaml.safe_dump(data, sort_keys=False, default_flow_style=None),
    "flow": lambda data: yaml.safe_dump(data, sort_keys=False, default_flow_style=True),
    "json": json.dumps,
    "indented json": lambda data: json.dumps(data, indent=2),
}


def rmf(cells):
    level = {"vertices": [[n, 0, {"name": ""}] for n in range(cells)], "lanes": [[0, 1]] * 30}
    return {"levels": {"L1": level, "L2": level}}


def problem(cells):
    edges = [[f"c{n}", f"c{(n + step) % cells}", 2] for n in range(cells) for step in (1, 2)]
    return {"graph": {"nodes": [], "edges": edges}, "run": {"suffix": [["a", "b"], ["d", "e"]]}}


def lomap(cells):
    return {"graph": {"nodes": {f"c{n}": {"prop": ["a"]} for n in range(cells)}, "edges": []}}


def lif(cells):
    layout = {"nodes": [{"nodeId": f"n{n}"} for n in range(cells)], "edges": []}
    return {"layouts": [layout, layout]}


def nav2(cells):
    edge = {"properties": {"startid": 0}, "geometry": {"type": "LineString"}}
    return {"features": [{"geometry": {"type": "Point"}}, edge] * cells}


@pytest.mark.parametrize(
    ("make", "layout"),
    [
        *product((rmf, problem), WRITERS),
        *product((lif, nav2), ("json", "indented json")),
        (lomap, "block"),
    ],
)
def test_cells_are_counted_exactly_in_the_usual_layouts(monkeypatch, make, layout):
    monkeypatch.setattr(cell_limit, "MAX_CELLS", 20)
    cell_limit.check_cell_limit(Path("f"), WRITERS[layout](make(20)))
    with pytest.raises(mv.ProblemError, match="21 cells are past the limit of 20"):
        cell_limit.check_cell_limit(Path("f"), WRITERS[layout](make(21)))


def test_the_limit_holds_before_the_file_is_parsed(tmp_path):
    text = "levels:\n L1:\n  vertices:\n" + "  - [0, 0]\n" * 1_000_001 + "  lanes: [[\n"
    (tmp_path / "nav.yaml").write_text(text)
    with pytest.raises(mv.ProblemError, match=r"nav.yaml:3: vertices: 1,000,001 cells are past"):
        mv.import_files(tmp_path / "nav.yaml")
