import shutil
import subprocess

import pytest

import mrrc_verify as mv
from mrrc_backends.spin import SpinBackend
from tests.support import bare, model, require_backend

pytestmark = pytest.mark.slow


@pytest.fixture(autouse=True)
def spin():
    require_backend("spin")


@pytest.mark.parametrize("limit", [{"max_depth": 20}, {"max_megabytes": 1}])
def test_a_search_that_is_cut_short_is_unknown(limit):
    whole, reduced = (
        mv.verify(model("paper_run"), backend=SpinBackend(**limit), reduce=r) for r in (False, True)
    )
    assert whole.verdict is reduced.verdict is mv.Verdict.UNKNOWN
    assert ("try --reduce" in whole.reason, "--reduce" in reduced.reason) == (True, False)


@pytest.mark.parametrize(("formula", "holds"), [("G F a & G F b", True), ("F G a", False)])
def test_hundreds_of_robots_at_one_moment(formula, holds):
    problem = bare(formula, f"| {'a' * 270} {'b' * 270}", *(mv.Moment(n, "strong") for n in (1, 2)))
    assert mv.verify(problem, backend="spin").verdict == ("holds" if holds else "violated")


@pytest.mark.parametrize(
    "formula",
    ["(a U (a <-> (b U c))) | !c", "c U (b <-> (a M b))", "c U F ((a & (a U b)) -> (b & (a R c)))"],
)
def test_formulas_on_which_its_translator_stalls(formula, tmp_path):
    problem = bare(formula, "| a b c")
    assert mv.verify(problem, backend="spin", timeout=60).verdict == mv.verify(problem).verdict
    world = problem.replace(graph=mv.Graph(["ab", "bc", "ca"]))
    (tmp_path / "team.pml").write_text(mv.export(world, "promela", team=True))
    words = ["spin", "-run", "-O0", "-a", "team.pml"]
    assert b"errors: 1" in subprocess.check_output(words, cwd=tmp_path, timeout=60)


def test_a_compiler_whose_path_has_a_space(tmp_path, monkeypatch):
    (folder := tmp_path / "Ann's tools; $HOME").mkdir()
    (folder / "gcc").symlink_to(shutil.which("gcc") or shutil.which("cc"))
    monkeypatch.setenv("MRRC_CC", str(folder / "gcc"))
    monkeypatch.setattr("tempfile.tempdir", str(folder))
    assert mv.verify(model("stuck_automaton"), backend="spin").verdict == "violated"


def test_a_trail_replays_under_a_small_memory_limit():
    result = mv.verify(model("stuck_automaton"), backend=SpinBackend(max_megabytes=32))
    assert result.verdict == "violated"
