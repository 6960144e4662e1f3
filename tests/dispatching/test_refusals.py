"""What `dispatch` refuses before it sends anything."""

import json
import socket
from pathlib import Path

import pytest

import mrrc_verify as mv
from mrrc_verify.dispatching.event_log import EventLog
from tests.dispatching.plans import junction, team
from tests.support import model


@pytest.fixture
def refused(cli):
    """The broker's port is ours, and nothing may connect to it."""
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)

        def run(problem, *flags):
            problem.save("plan.yaml")
            address = f"127.0.0.1:{server.getsockname()[1]}"
            result = cli("dispatch", "plan.yaml", "--broker", address, *flags)
            with pytest.raises(BlockingIOError):
                server.accept()
            return result

        yield run


def named(vehicle):
    return junction(robots=[*team("ann", "bob"), mv.Robot("cyd", vehicle=vehicle)])


def test_a_violated_plan(refused):
    result = refused(junction(signals=[]))
    assert (result.status, "violated" in result.err) == (1, True)


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        (junction(sync=[mv.Moment(2, "strong")]), "--weak-only"),
        (junction(positions=None), "`positions` is missing"),
        (model("paper_map"), "plan on a `graph` with `positions`"),
        (model("crossing"), "deploy --signals --weak-only"),
        (junction(robots=[], formula="true", signals=[]), "`robots` is missing"),
        (named(None), "'cyd' has no vehicle"),
        (named("acme/bob"), "is 'bob' already"),
        *(
            (named(name), "robots[2].vehicle")
            for name in (
                "acme/+",
                "#/1",
                "a/b/c",
                "acme",
                "acme/",
                "$SYS/1",
                "a/1\0",
                "a/ 1",
                "a/1\n",
            )
        ),
    ],
)
def test_plans(refused, problem, words):
    result = refused(problem)
    assert (result.status, words in result.err) == (2, True), result.err


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--interface", "a/#"], "would alter the topics"),
        (["--broker", "mqtt://me:secret@127.0.0.1:1883"], "HOST:PORT"),
        (["--broker", "127.0.0.1:70000"], "HOST:PORT"),
        (["--ca-file", "none.pem"], "none.pem: cannot be read: No such file"),
        (["--cert-file", "plan.yaml"], "plan.yaml: cannot be read: expected PEM"),
        (["--key-file", "key.pem"], "needs --cert-file"),
        (["--ahead", "5000"], "from 1 to 1000"),
    ],
)
def test_flags(refused, flags, words):
    result = refused(junction(), *flags)
    assert (result.status, words in result.err, "secret" in result.err) == (2, True, False)


def test_a_plan_that_lets_vehicles_meet_gets_a_warning(refused):
    result = refused(junction(avoid_collisions=False), "--strict")
    assert (result.status, "`avoid_collisions` is off" in result.err) == (2, True)


def test_the_vehicle_makes_a_file_version_2_and_outlives_the_stages():
    problem = mv.Problem(
        formula="true", graph=mv.Graph([("a", "b")]), robots=[mv.Robot("r", "a", vehicle="7/042")]
    )
    data = mv.deploy(problem).to_dict()
    assert (data["version"], data["robots"][0]["vehicle"]) == (2, "7/042")


def test_the_log_goes_on_after_a_cut_line_and_spares_other_files(tmp_path):
    (path := tmp_path / "log").write_text('{"time": "2026')
    (log := EventLog(path)).add(0, "begun", robot="a\nb")
    log.close()
    assert json.loads(path.read_text().splitlines()[1])["robot"] == "a\nb"
    path.write_text("formula: G a\n")
    with pytest.raises(mv.ProblemError, match="no log of `dispatch`"):
        EventLog(path)
    assert path.read_text() == "formula: G a\n"


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="no /dev/full")
def test_a_full_disk():
    (log := EventLog(Path("/dev/full"))).add(0, "begun")
    with pytest.raises(mv.ProblemError, match="cannot be written: No space"):
        log.close()
