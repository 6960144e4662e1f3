import json

import pytest

import mrrc_verify as mv
from tests.support import ROOT, bare, signals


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


SIGNALLED = bare("true", "xy | ax by cz", signals=signals("r1 7 r2 4", "r2 3 r1 4", "r1 2 r2 1"))


def test_version_2_is_written_only_with_signals_and_reads_back(tmp_path):
    for problem, version in (
        (SIGNALLED, 2),
        (SIGNALLED.replace(signals=None, sync=[mv.Moment(2)]), 1),
    ):
        (deployment := mv.deploy(problem)).write(tmp_path)
        text = (tmp_path / "strategies.json").read_text()
        assert (json.loads(text)["version"], "overrun" in text) == (version, version == 2)
        assert (
            tuple(mv.load_strategies(tmp_path / "strategies.json").values())
            == deployment.strategies
        )


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"other_end": None}, "goes with `send` and `await`"),
        ({"type": "weak"}, "goes with `send` and `await`"),
        ({"mates": []}, "needs one mate"),
        ({"first_lap": 2}, "a first lap of 0 or 1"),
    ],
)
def test_a_damaged_signal_is_refused(tmp_path, change, cause):
    mv.deploy(SIGNALLED).write(tmp_path)
    data = json.loads((path := tmp_path / "strategies.json").read_text())
    data["robots"][1]["queue"][0].update(change)
    path.write_text(json.dumps(data))
    with pytest.raises(mv.ProblemError, match=cause):
        mv.load_strategies(path)
