"""Installs outside the checkout. Other packages are shared with this environment, for speed."""

import importlib.metadata
import json
import re
import subprocess
import sys
import venv
from pathlib import Path

import pytest

from tests.dispatching.plans import junction
from tests.support import MODELS, ROOT, process, require

pytestmark = pytest.mark.slow

ROGUES = """
from mrrc_verify import Answer, Backend, Verdict

class Yes(Backend):
    name = "yes"
    def version(self): return "1"
    def check(self, query, timeout): return Answer(Verdict.HOLDS)
"""


def run(*words, **options):
    result = subprocess.run(list(map(str, words)), capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result


def pip(*words):
    run(sys.executable, "-m", "pip", *words, "--quiet", "--no-deps")


def environment(folder, source, without=()):
    """A new environment with our package from this source, and links to its dependencies."""
    venv.create(folder)
    site = next(folder.glob("lib/*/site-packages"))
    for entry in Path(importlib.metadata.distribution("numpy").locate_file("")).iterdir():
        if not any(name in entry.name.lower() for name in ("mrrc", ".pth", *without)):
            (site / entry.name).symlink_to(entry)
    pip("--python", folder / "bin/python", "install", source)
    return folder / "bin/mrrc-verify"


def main_job(command, folder):
    run(command, "models", "paper_map", "-o", ".", cwd=folder)
    result = run(
        command, "deploy", "paper_map.yaml", "-o", "out", "--json", "--alternatives", 1, cwd=folder
    )
    assert (folder / "out/report.html").is_file()
    assert json.loads(result.stdout)["result"]["handshakes"] == {"per_lap": 2, "once": 0}
    return result


def test_from_a_git_url(tmp_path):
    require((ROOT / ".git").exists(), "a git checkout")
    main_job(environment(tmp_path / "env", f"git+{ROOT.as_uri()}"), tmp_path)


def test_from_a_wheel_where_spot_is_missing(tmp_path):
    pip("wheel", ROOT, "--wheel-dir", tmp_path)
    command = environment(
        tmp_path / "env", next(tmp_path.glob("*.whl")), without=["spot", "hypothesis", "paho"]
    )
    result = main_job(command, tmp_path)
    assert (
        result.stderr
        == "mrrc-verify: warning: Spot is not installed; using the slower reference back end\n"
    )
    assert re.search(r"spot +unavailable .*conda-forge", run(command, "backends").stdout)
    junction().save(tmp_path / "fleet.yaml")
    for words, advice in (
        (["verify", "out/plan.yaml", "--backend", "spot"], "conda-forge"),
        (["fuzz"], "extra `fuzz`"),
        (["dispatch", "fleet.yaml", "--broker", "127.0.0.1"], "extra `mqtt`"),
    ):
        refused = subprocess.run([command, *words], cwd=tmp_path, capture_output=True, text=True)
        assert (refused.returncode, advice in refused.stderr) == (3, True)
    tops = {
        path.name
        for path in (tmp_path / "env").glob("lib/*/site-packages/*")
        if not path.is_symlink()
    }
    assert {name for name in tops if "." not in name} == {
        "mrrc_verify",
        "mrrc_encoders",
        "mrrc_backends",
    }


@pytest.fixture
def plugins(tmp_path):
    """The distribution of docs/plugins.md, and one whose back ends are wrong or broken."""
    for language, name, text in re.findall(
        r"```(\w+)\n# (\S+)\n(.*?)```", (ROOT / "docs/plugins.md").read_text(), re.DOTALL
    ):
        if language in ("toml", "python"):
            (tmp_path / name).write_text(text)
    site = tmp_path / "site"
    pip("install", tmp_path, "--target", site)
    (site / "rogues.py").write_text(ROGUES)
    (info := site / "rogues-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: rogues\nVersion: 1\n")
    (info / "entry_points.txt").write_text(
        "[mrrc_verify.backends]\nyes = rogues:Yes\nbroken = absent:Thing\n"
    )
    return {"PYTHONPATH": site}


def test_plugins(plugins):
    stuck = MODELS / "stuck_automaton.yaml"
    assert process("backends", "check", "tiny", env=plugins).returncode == 0
    assert process("verify", stuck, "--backend", "tiny", env=plugins).stdout.startswith(
        "violated (tiny)"
    )
    listing = process("backends", env=plugins).stdout
    assert re.search(r"broken +unavailable .*absent", listing)
    assert re.search(r"tiny +ready", listing)
    everyone = process("verify", stuck, "--backend", "all", env=plugins)
    assert (everyone.returncode, "DISAGREE" in everyone.stderr) == (3, True)


def test_the_way_round_spots_wheel_names_every_other_dependency():
    declared = importlib.metadata.requires("mrrc-verify")
    names = {re.match(r"\w+", each)[0] for each in declared if "extra ==" not in each}
    listed = re.search(r"pip install (matplotlib .*)", (ROOT / "docs/dependencies.md").read_text())
    assert set(listed[1].split()) == names - {"spottl"}
