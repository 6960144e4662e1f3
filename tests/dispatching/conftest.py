import json
import os
import subprocess
from contextlib import ExitStack, closing

import pytest

from benchmarks.yard import fleet, mosquitto
from tests.support import check_schema, command, eventually, require


class Yard:
    """A real broker, vehicles of vda-5050-lib, and the command in a process of its own."""

    def __init__(self, folder, stack):
        self.folder, self.keep = folder, lambda each: stack.enter_context(closing(each))
        self._stack = stack

    def open(self, problem, *configuration):
        self.problem = problem
        problem.save(self.folder / "plan.yaml")
        self.broker = self.keep(mosquitto.Mosquitto(self.folder, *configuration))
        self.listener = self.keep(mosquitto.Listener(self.broker.port, "#"))
        return self

    def bring(self, speeds=None, **options):
        require(fleet.is_installed(), "Node.js and vda-5050-lib")
        speeds, options = speeds or [2] * len(self.problem.team), {"time_lapse": 8} | options
        self.fleet = self.keep(fleet.Fleet(self.problem, self.broker.port, speeds, **options))
        return self.fleet

    def start(self, *flags, env=()):
        words = command("dispatch", "plan.yaml", "--broker", self.broker.address, *flags)
        with (self.folder / "said").open("w") as said:
            self.process = subprocess.Popen(
                words, cwd=self.folder, stdout=said, stderr=said, env=os.environ | dict(env)
            )
        self._stack.callback(self.process.wait)
        self._stack.callback(self.process.kill)

    @property
    def said(self):
        return (self.folder / "said").read_text()

    def until(self, condition):
        eventually(lambda: self.process.poll() is not None or condition())
        assert condition(), self.said

    def hear(self, text):
        self.until(lambda: text in self.said)

    def reach(self, *cells):
        self.until(lambda: self.fleet.cells() == cells)

    def finish(self, verdict="holds"):
        assert (self.process.wait(), self.log[-1]["verdict"]) == (0, verdict), self.said
        assert self.fleet.cells() == self.problem.run.suffix[0]
        assert self.fleet.least_gap() > 1

    @property
    def log(self):
        return list(map(json.loads, (self.folder / "plan.log.jsonl").read_text().splitlines()))

    def messages(self, *endings):
        heard = list(self.listener.heard)
        return [(topic, json.loads(text)) for _, topic, text in heard if topic.endswith(endings)]

    def released(self, robot):
        orders = (order for _, order in self.messages(f"/{robot}/order"))
        return {node["nodeId"] for order in orders for node in order["nodes"] if node["released"]}


@pytest.fixture
def yard(tmp_path):
    require(mosquitto.PROGRAM, "mosquitto")
    with ExitStack() as stack:
        yield (yard := Yard(tmp_path, stack))
        for topic, message in yard.messages("/order", "/instantActions")[:200]:
            check_schema(topic, message)
