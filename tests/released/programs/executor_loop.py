"""Drives stored strategies over a radio of plain values, as a robot's node would. For 4f8c1c1."""

import json
import math
import sys
from pathlib import Path

import mrrc_verify as mv

folder = Path(sys.argv[1])
strategies, problem = mv.load_strategies(folder / "strategies.json"), mv.load(folder / "plan.yaml")
air, word = {name: [] for name in strategies}, []


def send(signals):
    for signal in signals:
        sender, receiver, lap, moment, phase, reminder = signal
        air[receiver].append(json.dumps([sender, receiver, lap, moment, phase, reminder]))


def heard(name):
    packets, air[name] = air[name], []
    return [mv.Signal(*json.loads(packet)) for packet in packets]


def drive(tick, period=0.02):
    for name, executor in executors.items():
        v, omega, signals = executor.step(tick * period, poses[name], heard(name))
        send(signals)
        (x, y, theta), side = poses[name], omega * strategies[name].unicycle.nose
        x += period * (v * math.cos(theta) - side * math.sin(theta))
        y += period * (v * math.sin(theta) + side * math.cos(theta))
        poses[name] = mv.Pose(x, y, theta + period * omega)


def hop(tick):
    """Robots with their own navigation, of which each is slower than the one before."""
    for number, (name, robot) in enumerate(team.items(), 1):
        for signal in heard(name):
            send(robot.receive(signal))
        if tick % number == 0:
            send(robot.moved() if robot.order == "move" else robot.in_position() + robot.remind())


if problem.map:
    executors = {n: mv.Executor(s, resend=0.5, margin=0.0, laps=2) for n, s in strategies.items()}
    poses = {robot.name: mv.Pose(*robot.start) for robot in problem.robots}
    team, step = {name: executor.coordinator for name, executor in executors.items()}, drive
else:
    team, step = {name: mv.Coordinator(own, laps=2) for name, own in strategies.items()}, hop

for tick in range(50_000):
    if (cells := tuple(team[name].cell for name in problem.team)) not in word[-1:]:
        word.append(cells)
    if all(robot.order == "stay" and not robot.due for robot in team.values()):
        break
    step(tick)

for name, own in strategies.items():
    assert team[name].moves == len(own.prefix) + 2 * own.lap_moves, name
    assert team[name].passed == sum(1 + entry.repeats for entry in own.queue), name
    assert not team[name].waiting
assert problem.mission.satisfied_by(word, problem.run.suffix)
