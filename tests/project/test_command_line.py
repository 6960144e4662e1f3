import json
import os
import pty
import resource
import subprocess
import sys

import psutil
import pytest

import mrrc_verify as mv
from benchmarks import families
from tests.support import MODELS, command, crowd, eventually, is_running, process, require_backend


def test_verify_as_json(cli):
    holds = cli("verify", MODELS / "paper_run.yaml", "--json", "--backend", "reference")
    assert (holds.status, holds.json()) == (
        0,
        {"verdict": "holds", "backend": "reference", "counterexample": None}
        | {"warnings": [], "constant_atoms": {"p3": False}},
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


def test_the_memory_limit(tmp_path):
    crowd(40, 30).replace(formula="G F g0").save(tmp_path / "p.json")
    result = process("verify", tmp_path / "p.json", "--without", "all", "--memory-limit", 100)
    assert (result.returncode, "memory limit of 100 MB" in result.stderr) == (3, True)


def test_the_systems_memory_limit(tmp_path):
    crowd(40, 30).replace(formula="G F g0").save(tmp_path / "p.json")

    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (250 * 2**20,) * 2)

    result = process("verify", tmp_path / "p.json", "--without", "all", preexec_fn=limit)
    assert (result.returncode, "memory" in result.stderr) == (3, True)
    assert "Traceback" not in result.stderr


@pytest.mark.parametrize(
    "words",
    [
        ("verify", "p.json", "--without", "all", "--timeout", 600, "--memory-limit", 4000),
        ("fuzz", "--examples", 10**5, "--jobs", 2),
    ],
    ids=["verify", "fuzz"],
)
def test_workers_end_with_a_parent_that_is_killed(tmp_path, words):
    crowd(40, 30).replace(formula="G F g0").save(tmp_path / "p.json")
    with subprocess.Popen(command(*words), cwd=tmp_path) as child:
        parent = psutil.Process(child.pid)
        eventually(lambda: sum(p.cpu_times().user for p in parent.children(recursive=True)) > 0.5)
        family = [each.pid for each in parent.children(recursive=True)]
        child.kill()
    eventually(lambda: not any(map(is_running, family)))


def test_the_timeout_bounds_reading_too(tmp_path):
    os.mkfifo(tmp_path / "never.yaml")
    result = process("verify", tmp_path / "never.yaml", "--timeout", 0.1, "--json")
    assert (result.returncode, json.loads(result.stdout)["verdict"]) == (3, "unknown")


def test_the_timeout_bounds_the_simulation_and_keeps_the_plan(tmp_path):
    words = MODELS / "paper_run.yaml", "--laps", 40_000, "-o", tmp_path
    result = process("deploy", *words, "--timeout", 4)
    assert (result.returncode, "no report: the time limit" in result.stderr) == (0, True)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["plan.yaml", "strategies.json"]
    assert process("simulate", *words, "--timeout", 0.1).returncode == 3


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


def test_verify_loads_no_heavy_library():
    require_backend("spot")
    code = (
        "import sys; from mrrc_verify.cli import main; main(['verify', sys.argv[1]]);"
        "print({'numpy', 'scipy', 'shapely', 'networkx', 'matplotlib'} & set(sys.modules))"
    )
    output = subprocess.check_output(
        [sys.executable, "-c", code, MODELS / "paper_run.yaml"], text=True
    )
    assert output.endswith("set()\n")


def test_every_public_name_loads():
    assert all(hasattr(mv, name) for name in mv.__all__)
    assert not hasattr(mv, "misspelt")
