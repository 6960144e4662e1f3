import json

import pytest

import mrrc_verify as mv
from tests.support import ROOT


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda data: data["robots"].append(data["robots"][0]), "listed twice"),
        (lambda data: data.update(version=3), "has version 3"),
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
