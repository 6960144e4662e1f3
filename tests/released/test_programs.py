"""Programs that were written against a release. They are never edited, only added to."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import MODELS, process, require_backend

pytestmark = pytest.mark.slow

HERE = Path(__file__).parent
PROGRAMS = HERE / "programs"


def run(folder, *words):
    require_backend("spot")
    env = {**os.environ, "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    return subprocess.run(words, cwd=folder, env=env, capture_output=True, text=True)


def test_the_library(tmp_path):
    result = run(tmp_path, sys.executable, PROGRAMS / "library.py")
    assert result.returncode == 0, result.stderr


def test_the_commands(tmp_path):
    result = run(tmp_path, "sh", PROGRAMS / "commands.sh")
    assert result.returncode == 0, result.stderr


@pytest.mark.parametrize("name", ["paper_map", "warehouse", "paper_run", "depot"])
def test_an_executor_loop_on_stored_strategies(tmp_path, name):
    result = run(tmp_path, sys.executable, PROGRAMS / "executor_loop.py", HERE / "v1" / name)
    assert result.returncode == 0, result.stderr


def test_plugins(tmp_path):
    require_backend("spot")
    (info := tmp_path / "acme-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: acme\nVersion: 1\n")
    (info / "entry_points.txt").write_text(
        "[mrrc_verify.backends]\nacme = acme_plugins:AcmeBackend\n"
        "[mrrc_verify.encoders]\nacme = acme_plugins:AcmeEncoder\n"
    )
    paths = tmp_path, PROGRAMS, os.environ.get("PYTHONPATH")
    env = {"PYTHONPATH": os.pathsep.join(map(str, filter(None, paths)))}
    stuck, acme = MODELS / "stuck_automaton.yaml", ("--backend", "acme", "--timeout", 100)
    for words, status, text in (
        (("backends", "check", "acme"), 0, "acme is right"),
        (("backends", "install", "acme"), 0, "no installing"),
        (("verify", stuck, *acme), 1, "violated (acme)"),
        (("sync", stuck, *acme, "--json"), 0, '{"at": 4, "type": "weak"}'),
        (("export", stuck, "--format", "acme"), 0, "weak 1 s1 1\n"),
        (("export", MODELS / "two_robots.yaml", "--format", "acme", "--team"), 0, "blue c"),
    ):
        result = process(*words, env=env)
        assert (result.returncode, text in result.stdout) == (status, True), result
