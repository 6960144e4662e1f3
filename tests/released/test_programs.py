"""Programs that were written against a release. They are never edited, only added to."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import mrrc_verify as mv
from tests.support import MODELS, process, require_backend

pytestmark = pytest.mark.slow

HERE = Path(__file__).parent
PROGRAMS = HERE / "programs"


def run(folder, *words):
    require_backend("spot")
    env = {**os.environ, "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    return subprocess.run(words, cwd=folder, env=env, capture_output=True, text=True)


@pytest.mark.parametrize("program", ["library.py", "library_960574f.py"])
def test_the_library(tmp_path, program):
    result = run(tmp_path, sys.executable, PROGRAMS / program)
    assert result.returncode == 0, result.stderr


@pytest.mark.parametrize("program", ["commands.sh", "commands_960574f.sh"])
def test_the_commands(tmp_path, program):
    result = run(tmp_path, "sh", PROGRAMS / program)
    assert result.returncode == 0, result.stderr


@pytest.mark.parametrize("name", ["paper_map", "warehouse", "paper_run", "depot"])
def test_an_executor_loop_on_stored_strategies(tmp_path, name):
    result = run(tmp_path, sys.executable, PROGRAMS / "executor_loop.py", HERE / "v1" / name)
    assert result.returncode == 0, result.stderr


@pytest.mark.parametrize("name", ["site", "ways", "patrol", "parties"])
def test_an_executor_loop_on_version_2_strategies(tmp_path, name):
    program = PROGRAMS / "executor_loop_960574f.py"
    result = run(tmp_path, sys.executable, program, HERE / "v2" / name)
    assert result.returncode == 0, result.stderr


@pytest.mark.parametrize(
    ("interpreter", "program", "name"),
    [("python", "dispatch_960574f.py", "patrol"), ("sh", "dispatch_960574f.sh", "site")],
)
def test_dispatch(yard, interpreter, program, name):
    plan = HERE / "v2" / name / "plan.yaml"
    fleet = yard.open(mv.load(plan)).bring(map_id="hall")
    result = run(yard.folder, interpreter, PROGRAMS / program, plan, yard.broker.address)
    assert result.returncode == 0, result.stderr
    assert fleet.cells() == yard.problem.run.suffix[0]


def install_plugins(folder, module):
    """Gives the environment in which the module's back end and encoder are found as `acme`."""
    require_backend("spot")
    (info := folder / "acme-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: acme\nVersion: 1\n")
    (info / "entry_points.txt").write_text(
        f"[mrrc_verify.backends]\nacme = {module}:AcmeBackend\n"
        f"[mrrc_verify.encoders]\nacme = {module}:AcmeEncoder\n"
    )
    paths = folder, PROGRAMS, os.environ.get("PYTHONPATH")
    return {"PYTHONPATH": os.pathsep.join(map(str, filter(None, paths)))}


def test_plugins(tmp_path):
    env = install_plugins(tmp_path, "acme_plugins")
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


def test_plugins_that_declare_what_they_understand(tmp_path):
    env = install_plugins(tmp_path, "acme_plugins_960574f")
    site, parties = HERE / "v2/site/plan.yaml", HERE / "v2/parties/plan.yaml"
    for words, status, text in (
        (("backends", "check", "acme"), 0, ""),
        (("verify", parties, "--backend", "acme", "--json"), 0, '"backend": "acme"'),
        (("export", site, "--format", "acme"), 0, "signal ann 4 bob 4\nawait s1 0 [3, 4]\n"),
        (("export", parties, "--format", "acme"), 2, ""),
    ):
        result = process(*words, env=env)
        assert (result.returncode, text in result.stdout) == (status, True), result
