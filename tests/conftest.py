import json
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

from mrrc_verify.cli import main
from tests.support import BACKENDS, require_backend

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--fast", action="store_true", help="leave out the tests marked slow")


def pytest_collection_modifyitems(config, items):
    if config.getoption("--fast"):
        items[:] = [item for item in items if not item.get_closest_marker("slow")]


@pytest.fixture(
    params=[pytest.param(n, marks=[pytest.mark.slow] * (n in ("nusmv", "spin"))) for n in BACKENDS]
)
def backend(request):
    require_backend(request.param)
    return request.param


@pytest.fixture
def cli(capfd, tmp_path, monkeypatch):
    """Runs the command line in this process, in an empty folder. Under a limit it forks."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        try:
            status = main([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
        out, err = capfd.readouterr()
        return SimpleNamespace(status=status, out=out, err=err, json=lambda: json.loads(out))

    return run
