"""Getting at the broker: TLS, passwords, and brokers that are not there."""

import shutil
import socket
import subprocess

import pytest

import mrrc_verify as mv
from benchmarks.yard.mosquitto import Listener, free_port
from mrrc_verify.dispatching import control
from tests.dispatching.plans import junction
from tests.support import require

PASSWORD = "pä ss-w0rd"


@pytest.fixture
def guarded(yard):
    """The address of a second listener, which wants TLS, our certificate and a password."""
    require(shutil.which("openssl") and shutil.which("mosquitto_passwd"), "openssl")
    key, pem, users = (yard.folder / name for name in ("key.pem", "cert.pem", "users"))
    request = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=yard"
    for words in (
        [*request.split(), "-addext", "subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", pem],
        ["mosquitto_passwd", "-b", "-c", users, "control", PASSWORD],
    ):
        subprocess.run(words, check=True, capture_output=True)
    lines = f"listener {(port := free_port())} 127.0.0.1", f"password_file {users}"
    lines += f"certfile {pem}", f"keyfile {key}", f"cafile {pem}", "require_certificate true"
    yard.open(junction(), *lines)
    return f"127.0.0.1:{port}"


OURS = "--ca-file", "cert.pem", "--cert-file", "cert.pem", "--key-file", "key.pem"


@pytest.mark.slow
def test_tls_and_a_password(yard, guarded):
    yard.bring()
    yard.start(
        "--broker", guarded, *OURS, "--username", "control", env={"MRRC_MQTT_PASSWORD": PASSWORD}
    )
    yard.finish()
    assert "w0rd" not in yard.said + str(yard.log)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (OURS, "refuses the connection: Not authorized"),
        (["--tls"], "is not trusted"),
        ([], "add --tls"),
    ],
)
def test_refusals(yard, guarded, cli, monkeypatch, flags, words):
    monkeypatch.setenv("MRRC_MQTT_USERNAME", "control")
    monkeypatch.setenv("MRRC_MQTT_PASSWORD", "wrong-w0rd")
    result = cli("dispatch", "plan.yaml", "--broker", guarded, *flags)
    assert (result.status, words in result.err, "w0rd" in result.err) == (3, True, False), (
        result.err
    )


def test_nobody_listens(cli, tmp_path):
    junction().save("plan.yaml")
    with socket.socket() as taken:
        taken.bind(("127.0.0.1", 0))
        result = cli("dispatch", "plan.yaml", "--broker", f"127.0.0.1:{taken.getsockname()[1]}")
    assert (result.status, "cannot be reached: Connection refused" in result.err) == (3, True)
    assert [path.name for path in tmp_path.iterdir()] == ["plan.yaml"]


@pytest.mark.slow
def test_a_broker_that_never_comes_back(yard, monkeypatch):
    monkeypatch.setattr(control, "OUTAGE_SECONDS", 0.1)
    yard.open(junction())
    yard.keep(Listener(yard.broker.port, "#", hear=lambda *_: yard.broker.close()))
    with pytest.raises(mv.NoAnswerError, match="cannot be reached"):
        mv.dispatch(junction(), yard.broker.address, log=yard.folder / "plan.log.jsonl")
    assert [entry["event"] for entry in yard.log] == ["trouble", "failed"]
