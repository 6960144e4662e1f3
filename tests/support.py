"""What many test modules need."""

import json
import os
import subprocess
import sys
import time
from functools import cache
from pathlib import Path

import jsonschema
import psutil
import pytest

import mrrc_verify as mv

ROOT = Path(__file__).resolve().parent.parent
MODELS = ROOT / "models"
SHARED = ROOT.parent / "shared"
BACKENDS = ["spot", "reference", "nusmv", "spin"]

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="no ../shared beside the clone")


def require(present, what):
    """Skip for want of a tool; under MRRC_REQUIRE_TOOLS, as in CI, fail."""
    if not present:
        (pytest.fail if os.environ.get("MRRC_REQUIRE_TOOLS") else pytest.skip)(f"needs {what}")
    return present


@cache
def _statuses():
    return {status.name: status for status in mv.backends()}


def require_backend(name):
    require(_statuses()[name].available, f"{name}: {_statuses()[name].detail}")


def shared_cases(name):
    """Problems, each with its line of independently computed answers."""
    lines = (SHARED / "cases" / f"{name}.jsonl").read_text().splitlines()
    return [(mv.Problem.from_dict(case["problem"]), case) for case in map(json.loads, lines)]


def model(name):
    return mv.load(MODELS / f"{name}.yaml")


@cache
def deployed(name):
    return mv.deploy(model(name))


def bare(formula, run, *sync, **more):
    """A run is `prefix | suffix`, a word a tuple and a letter a cell; a, b and c are regions."""
    prefix, suffix = ([tuple(word) for word in part.split()] for part in run.split("|"))
    regions = {name: [name] for name in "abc"}
    return mv.Problem(
        formula=formula, regions=regions, run=mv.Run(prefix, suffix), sync=sync, **more
    )


def signals(*texts):
    """Each is `sender sent receiver awaited`."""
    return [mv.PlannedSignal(a, int(s), b, int(w)) for a, s, b, w in map(str.split, texts)]


def crowd(robots, length=8):
    """A plan that holds, but has too many executions for any checker to list."""
    laps = [[f"{r}_{t}" for r in range(robots)] for t in range(length)]
    regions = {f"g{r}": [f"{r}_{t}" for t in range(0, length, 2)] for r in range(robots)}
    parity = " xor ".join(f"F G g{r}" for r in range(robots))
    return mv.Problem(formula=f"!({parity})", regions=regions, run=mv.Run([], laps))


def command(*words):
    return [sys.executable, "-m", "mrrc_verify", *map(str, words)]


def process(*words, env=None, **options):
    """Run the command in a process of its own."""
    env = {**os.environ, **{key: str(value) for key, value in (env or {}).items()}}
    return subprocess.run(command(*words), capture_output=True, text=True, env=env, **options)


def is_running(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def eventually(condition):
    """Wait for it; the test's own time limit ends a wait in vain."""
    while not condition():
        time.sleep(0.01)


NASTY = "</script><b>$x^$"


def nasty_problem():
    problem = model("paper_map")
    regions = {NASTY if name == "p3" else name: ring for name, ring in problem.map.regions.items()}
    return problem.replace(
        formula=problem.formula.replace("p3", f'"{NASTY}"'),
        map=mv.Map(problem.map.boundary, regions),
        robots=[mv.Robot(NASTY, problem.robots[0].start), *problem.robots[1:]],
    )


def check_schema(topic, message):
    """Of VDA 5050. The schemas are not ours to ship, so this needs ../shared."""
    path = SHARED / f"public/vda5050/{message['version']}/{topic.rpartition('/')[2]}.schema"
    if path.is_file():
        jsonschema.Draft202012Validator(json.loads(path.read_text())).validate(message)
