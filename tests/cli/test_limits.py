import json
import os
import resource
import subprocess

import psutil
import pytest

from tests.support import MODELS, command, crowd, eventually, is_running, process

pytestmark = pytest.mark.slow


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
