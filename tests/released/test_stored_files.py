"""Files that a release wrote open whole. `v1` holds those of 4f8c1c1, and `v2` of 960574f."""

import json
from dataclasses import asdict
from pathlib import Path

import pytest
import yaml

import mrrc_verify as mv

STORED = Path(__file__).parent


def each(*patterns):
    paths = sorted(path for pattern in patterns for path in STORED.glob(pattern))
    return pytest.mark.parametrize("path", paths, ids=lambda path: str(path.relative_to(STORED)))


@each("v*/*/plan.yaml", "v1/graph_plan.json")
def test_a_plan_opens_whole_and_still_holds(path, tmp_path):
    stored = yaml.safe_load(path.read_text("utf-8"))
    del stored["result"]
    problem = mv.load(path)
    assert problem.to_dict() == stored
    assert mv.verify(problem)
    problem.save(tmp_path / path.name)
    assert yaml.safe_load((tmp_path / path.name).read_text("utf-8")) == stored


@each("v*/*/strategies.json")
def test_strategies_open_whole(path):
    strategies = mv.load_strategies(path).values()
    for stored, own in zip(json.loads(path.read_text())["robots"], strategies, strict=True):
        now = json.loads(json.dumps(asdict(own) | {"overrun": own.overrun._asdict()}))
        assert {key: now[key] for key in stored} == stored


def test_a_draft_names_what_it_lacks():
    with pytest.raises(mv.ProblemError, match="fill in `formula`, `robots`, `regions`"):
        mv.load(STORED / "v1/draft.yaml")
