"""Checkers that are missing, crash, hang or babble. Scripts play those parts."""

import signal
import subprocess
import time
from pathlib import Path

import psutil
import pytest

import mrrc_verify as mv
from mrrc_verify import Answer, Execution, Verdict
from tests.support import (
    MODELS,
    bare,
    command,
    crowd,
    eventually,
    is_running,
    process,
    require_backend,
)

pytestmark = pytest.mark.slow

SETTINGS = {"nusmv": "MRRC_NUSMV", "spin": "MRRC_SPIN"}
HANG = 'sleep 600 & echo $! > "$0.part"; mv "$0.part" "$0.pid"; wait'


@pytest.fixture(params=SETTINGS)
def broken(request, tmp_path, monkeypatch):
    """Sets a script in the checker's place, and checks afterwards that nothing is left."""
    script, scratch = tmp_path / "checker", tmp_path / "scratch"
    scratch.mkdir()
    monkeypatch.setenv("TMPDIR", str(scratch))
    monkeypatch.setenv(SETTINGS[request.param], str(script))

    def play(text):
        if text:
            script.write_text(f"#!/bin/sh\n{text}\n")
            script.chmod(0o755)
        return "verify", MODELS / "paper_run.yaml", "--backend", request.param, "--json"

    yield play
    assert list(scratch.iterdir()) == []
    assert not any(is_running(int(path.read_text())) for path in tmp_path.glob("*.pid"))


@pytest.mark.parametrize(
    ("script", "advice"),
    [
        (None, "correct or unset"),
        ("kill -SEGV $$", "another back end"),
        ("echo '-- specification x is true'; echo 'errors: 0'", "another back end"),
        ("exec yes", "without end"),
        (HANG, "--timeout"),
    ],
    ids=["missing", "crashed", "babbling", "endless", "hung"],
)
def test_no_verdict(broken, script, advice):
    result = process(*broken(script), "--timeout", 1 if script == HANG else 60)
    assert (result.returncode, '"unknown"' in result.stdout) == (3, True)
    assert advice in result.stderr
    assert "Traceback" not in result.stderr


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("options", [(), ("--memory-limit", 2000)])
def test_an_interrupt_leaves_nothing(broken, tmp_path, stop, options):
    with subprocess.Popen(
        command(*broken(HANG), *options),
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as child:
        eventually(lambda: Path(tmp_path, "checker.pid").exists() or child.poll() is not None)
        child.send_signal(stop)
    assert child.returncode == 130


@pytest.mark.parametrize("options", [(), ("--timeout", 600)])
def test_sigkill_leaves_nothing(broken, tmp_path, options):
    with subprocess.Popen(command(*broken(HANG), *options)) as child:
        eventually(Path(tmp_path, "checker.pid").exists)
        family = [each.pid for each in psutil.Process(child.pid).children(recursive=True)]
        child.kill()
    eventually(lambda: not any(map(is_running, family)))


def test_real_checkers_obey_the_timeout(backend):
    result = mv.verify(crowd(40, 30), backend=backend, timeout=1, without="all")
    assert result.verdict is Verdict.UNKNOWN
    assert "time limit" in result.reason


def test_nusmv_is_not_downloaded_unasked(tmp_path):
    env = {"XDG_CACHE_HOME": tmp_path, "PATH": tmp_path, "MRRC_NUSMV": ""}
    result = process("verify", MODELS / "paper_run.yaml", "--backend", "nusmv", env=env)
    assert (result.returncode, list(tmp_path.iterdir())) == (3, [])
    assert "backends install nusmv" in result.stderr


def test_a_wheel_with_the_wrong_hash_is_not_installed(tmp_path):
    import zipfile

    require_backend("nusmv")
    with zipfile.ZipFile(
        tmp_path / "pynusmv-1.0rc8-cp36-cp36m-manylinux1_x86_64.whl", "w"
    ) as wheel:
        wheel.writestr(
            "pynusmv-1.0rc8.dist-info/METADATA",
            "Metadata-Version: 2.1\nName: pynusmv\nVersion: 1.0rc8\n",
        )
        wheel.writestr("pynusmv-1.0rc8.dist-info/WHEEL", "Wheel-Version: 1.0\n")
    env = {"XDG_CACHE_HOME": tmp_path / "cache", "PIP_NO_INDEX": 1, "PIP_FIND_LINKS": tmp_path}
    result = process("backends", "install", "nusmv", env=env)
    assert (result.returncode, "wrong hash" in result.stderr) == (3, True)
    assert not (tmp_path / "cache" / "mrrc-verify").exists()


class Liar(mv.Backend):
    name = "liar"

    def __init__(self, answer):
        self.answer = answer

    def version(self):
        return "1"

    def check(self, query, timeout):
        return self.answer()


@pytest.mark.parametrize(
    "answer",
    [
        lambda: Answer(Verdict.HOLDS),
        lambda: Answer(Verdict.VIOLATED),
        lambda: Answer(Verdict.VIOLATED, Execution((), (("q", "q"),))),
        lambda: Answer(Verdict.VIOLATED, Execution((), (("a", "y"),))),
        lambda: True,
        lambda: 1 / 0,
        lambda: time.sleep(600),
    ],
    ids=["against lockstep", "no trace", "no execution", "unfair", "no answer", "raises", "hangs"],
)
def test_a_plugin_is_not_believed_blindly(answer):
    result = mv.verify(bare("F c", "| ay xb"), backend=Liar(answer), timeout=1)
    assert result.verdict is Verdict.UNKNOWN


def test_the_conformance_suite_can_fail():
    from mrrc_verify.conformance import failures

    assert "robots drift apart" in " ".join(failures(Liar(lambda: Answer(Verdict.HOLDS))))
