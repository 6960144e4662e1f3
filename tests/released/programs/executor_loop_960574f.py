"""Drives version 2 strategies over a radio that loses every third packet. For 960574f."""

import itertools
import json
import math
import sys
from pathlib import Path

import mrrc_verify as mv

LAPS, PERIOD = 2, 0.02

folder = Path(sys.argv[1])
strategies = mv.load_strategies(folder / "strategies.json")
problem = mv.load(folder / "plan.yaml")
air = {name: [] for name in strategies}
arrives = itertools.cycle([False, True, True])


def send(signals):
    for signal in signals:
        if next(arrives):
            air[signal.receiver].append(json.dumps(signal))


def heard(name):
    packets, air[name] = air[name], []
    return [mv.Signal(*json.loads(packet)) for packet in packets]


def drive(tick):
    for name, executor in executors.items():
        v, omega, signals = executor.step(tick * PERIOD, poses[name], heard(name))
        send(signals)
        x, y, theta = poses[name]
        side = omega * strategies[name].unicycle.nose
        x += PERIOD * (v * math.cos(theta) - side * math.sin(theta))
        y += PERIOD * (v * math.sin(theta) + side * math.cos(theta))
        poses[name] = mv.Pose(x, y, theta + PERIOD * omega)


def hop(tick):
    """Robots with their own navigation, of which each is faster than the one before."""
    for slowness, (name, robot) in enumerate(reversed(team.items()), 1):
        for signal in heard(name):
            send(robot.receive(signal))
        if tick % slowness**2:
            continue
        if robot.order == "move":
            send(robot.moved())
        else:
            send(robot.in_position() + robot.remind())


if problem.map:
    executors = {name: mv.Executor(own, resend=0.5, laps=LAPS) for name, own in strategies.items()}
    poses = {robot.name: mv.Pose(*robot.start) for robot in problem.robots}
    team = {name: executor.coordinator for name, executor in executors.items()}
    step = drive
else:
    team = {name: mv.Coordinator(own, laps=LAPS) for name, own in strategies.items()}
    step = hop

word = []
for tick in range(50_000):
    word.append(tuple(team[name].cell for name in problem.team))
    if all(robot.order == "stay" and not robot.due for robot in team.values()):
        break
    step(tick)

for name, own in strategies.items():
    assert team[name].moves == len(own.prefix) + LAPS * own.lap_moves + own.overrun.moves, name
    assert not team[name].waiting and not team[name].due, name
    assert not problem.map or len(own.way) == len(own.steps()) + 1
if problem.avoid_collisions:
    assert all(len(set(cells)) == len(cells) for cells in word)
assert problem.mission.satisfied_by(word, problem.run.suffix)
