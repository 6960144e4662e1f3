from concurrent.futures import ThreadPoolExecutor

import pytest

from mrrc_verify.fuzzing import fuzz, interleave
from mrrc_verify.fuzzing.properties import PROPERTIES
from tests.support import needs_shared, process, require_backend, shared_cases

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("name", [name for name in PROPERTIES if name != "errands"])
def test_property(name):
    sizes = {"driving": 25, "fewest-signals": 30, "large-parties": 6, "parser": 600}
    campaign = fuzz(examples=sizes.get(name, 80), properties=[name])
    assert campaign.findings == []


@pytest.mark.parametrize("name", ["verdict", "agreement", "signals"])
def test_the_symbolic_engine(name):
    require_backend("spot")
    from mrrc_backends.spot import SpotBackend

    assert (
        fuzz(examples=120, seed=1, backend=SpotBackend(symbolic=True), properties=[name]).findings
        == []
    )


def test_most_runs_are_fragile_and_every_shape_is_reached():
    campaign = fuzz(examples=450, seed=2, properties=["all-strong"])
    covered = campaign.coverage
    assert covered["holds in lockstep, fails with no synchronization"] > covered["a run"] / 2
    assert len(covered) == 15


def test_every_shape_of_signal_is_reached():
    covered = fuzz(examples=100, properties=["signals"]).coverage
    assert sum("signal" in shape or "parties" in shape for shape in covered) == 5


def test_errands_hold_and_reach_every_shape_of_mission():
    campaign = fuzz(examples=50, properties=["errands"])
    assert campaign.findings == []
    assert sum(shape.startswith("a mission to plan: ") for shape in campaign.coverage) == 9


@needs_shared
@pytest.mark.parametrize("name", ["verify", "verify_teams"])
def test_the_simulator_agrees_with_the_shared_cases(name):
    for problem, case in shared_cases(name)[::3]:
        assert (interleave(problem) is None) == (case["verdict"] == "holds"), case


def test_executors_give_one_result():
    with ThreadPoolExecutor(2) as threads:
        alone, threaded = (fuzz(examples=30, executor=executor) for executor in (None, threads))
    assert alone == threaded
    assert process("fuzz", "--examples", 30, "--jobs", 2).stdout.startswith(
        "30 examples, 0 findings"
    )


def test_dask():
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        result = process("fuzz", "--examples", 20, "--scheduler", cluster.scheduler_address)
    assert (result.returncode, result.stdout.split(",")[0]) == (0, "20 examples")


def test_a_sound_synchronizer_of_ones_own(cli):
    assert (
        cli("fuzz", "--examples", 20, "--synchronizer", "tests.fuzzing.faults:lockstep").status == 0
    )


@pytest.mark.parametrize("option", ["--synchronizer", "--backend", "--property"])
def test_a_mistake_in_the_set_up_is_no_finding(cli, option):
    assert cli("fuzz", option, "nothing:here").status == 2
