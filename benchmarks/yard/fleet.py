"""The virtual vehicles of npm's vda-5050-lib, which shares nothing with this project."""

import json
import os
import shutil
import subprocess
from pathlib import Path

_MODULES = Path(__file__).resolve().parents[2] / ".venv/node/node_modules"


def is_installed():
    return bool(shutil.which("node")) and (_MODULES / "vda-5050-lib").is_dir()


class Fleet:
    """A vehicle for each robot, at its start unless `places` has another point for its name."""

    def __init__(self, problem, port, speeds, time_lapse=1, tick_rate=50, places=(), map_id="map"):
        self._names = {robot.name: robot.vehicle for robot in problem.robots}
        starts = zip(problem.team, map(problem.positions.get, problem.run.at(1)), strict=True)
        points = dict(starts) | dict(places)
        vehicles = [
            {"name": self._names[name], "x": x, "y": y, "speed": speed, "mapId": map_id}
            for (name, (x, y)), speed in zip(points.items(), speeds, strict=True)
        ]
        setup = {"port": port, "vehicles": vehicles, "timeLapse": time_lapse, "tickRate": tick_rate}
        self._process = subprocess.Popen(
            ["node", Path(__file__).with_name("fleet.js"), json.dumps(setup)],
            env={**os.environ, "NODE_PATH": str(_MODULES)},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        self.do("status")

    def do(self, command, robot=None, value=None):
        """Carry out one of the commands of fleet.js."""
        print(
            json.dumps([command, self._names.get(robot), value]),
            file=self._process.stdin,
            flush=True,
        )
        return json.loads(self._process.stdout.readline())

    def state(self, robot):
        return self.do("status")["states"][self._names[robot]]

    def cells(self):
        states = self.do("status")["states"]
        return tuple(states[name]["lastNodeId"] for name in self._names.values())

    def least_gap(self):
        """Between any two vehicles, at any tick so far."""
        return self.do("status")["leastGap"]

    def close(self):
        self._process.kill()
        self._process.communicate()
