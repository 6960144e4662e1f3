import os
import pty
import subprocess

import pytest

from benchmarks import families
from tests.support import MODELS, command, process


def test_verify_as_json(cli):
    holds = cli("verify", MODELS / "paper_run.yaml", "--json", "--backend", "reference")
    assert (holds.status, holds.json()) == (
        0,
        {"verdict": "holds", "backend": "reference", "counterexample": None}
        | {"broken": [], "warnings": [], "constant_atoms": {"p3": False}},
    )
    broken = cli("verify", MODELS / "stuck_automaton.yaml", "--json").json()["counterexample"]
    assert (broken["prefix"][0], broken["cycle"]) == (["s1", "s2"], [["t1", "B"]])


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["verify", MODELS / "paper_map.yaml"], "paper_map.yaml: run: there is none yet"),
        (["plan", MODELS / "paper_run.yaml"], "add `map` or `graph`"),
        (["verify", "absent.yaml"], "absent.yaml: cannot be read"),
        (["verify", MODELS / "paper_run.yaml", "--backend", "spim"], "did you mean 'spin'"),
        (["sync", MODELS / "paper_run.yaml", "--without", "cash"], "did you mean 'cache'"),
        (["sync", MODELS / "paper_run.yaml", "--timeout", "0"], "positive number"),
        (["simulate", MODELS / "paper_run.yaml", "--loss", "1"], "below 1"),
        (["models", "warehose"], "did you mean 'warehouse'"),
        ([], "COMMAND"),
    ],
)
def test_bad_usage(cli, words, message):
    result = cli(*words)
    assert (result.status, result.out, message in result.err) == (2, "", True)


def test_models_are_copied_but_never_over_ones_own(cli, tmp_path):
    assert cli("models", "-o", "mine").status == 0
    assert {path.name for path in (tmp_path / "mine").iterdir()} == {
        path.name for path in MODELS.iterdir()
    }
    (tmp_path / "mine/paper_run.yaml").write_text("edited")
    assert cli("models", "-o", "mine").status == 2
    assert (tmp_path / "mine/paper_run.yaml").read_text() == "edited"


@pytest.mark.slow
def test_long_work_shows_progress_on_a_terminal_only(tmp_path):
    families.goals(16).save(tmp_path / "p.json")
    words = "plan", tmp_path / "p.json", "--timeout", 4
    ours, theirs = pty.openpty()
    with subprocess.Popen(command(*words), stdout=subprocess.DEVNULL, stderr=theirs) as child:
        os.close(theirs)
        assert b"plan: " in os.read(ours, 1000)
        child.kill()
    os.close(ours)
    assert "\r" not in process(*words).stderr
