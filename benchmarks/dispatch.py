"""How soon `dispatch` answers a fleet of virtual vehicles."""

import json
from collections import defaultdict
from contextlib import closing
from dataclasses import replace
from random import Random
from statistics import median, quantiles

import mrrc_verify as mv
from benchmarks.floors import trips
from benchmarks.timing import ours, print_table
from benchmarks.yard import fleet as vehicles
from benchmarks.yard.mosquitto import PROGRAM, Listener, Mosquitto
from mrrc_verify.dispatching.precedence import MovePrecedence

_AHEAD = 200  # more than any route, so that each update answers another vehicle's state


def planned(robots, side):
    """Each goes to a goal of its own, on a floor whose nodes are 2 m apart."""
    given = trips(robots, side)
    problem = given.replace(
        robots=[replace(robot, vehicle=f"acme/{robot.name}") for robot in given.robots],
        positions={c: [2 * int(n) for n in c[1:].split("y")] for c in given.graph.successors},
    )
    problem = mv.plan(problem, weak_only=True).problem
    return mv.synchronize(problem, signals=True, weak_only=True).problem


def latencies(problem, heard):
    """For each update: the time since the last report that its first new node waited for."""
    precedence, reported, updates = MovePrecedence(problem), defaultdict(list), set()
    index = {robot.vehicle: number for number, robot in enumerate(problem.robots)}
    for time, topic, payload in heard:
        vehicle, _, kind = topic.removeprefix("uagv/v2/").rpartition("/")
        if kind == "state":
            times = reported[index[vehicle]]
            times += [time] * (json.loads(payload)["lastNodeSequenceId"] // 2 + 1 - len(times))
        elif kind == "order" and (first := (order := json.loads(payload))["nodes"][0]):
            needs = precedence.needs(index[vehicle], first["sequenceId"] // 2 + 1, {})
            if (
                needs
                and order["orderUpdateId"]
                and (key := (vehicle, order["orderUpdateId"])) not in updates
            ):
                updates.add(key)
                yield time - max(reported[other][moves] for other, moves in needs.items())


def echoes(heard):
    """The same time for a client that only sends each state back."""
    sent = {payload: time for time, topic, payload in heard if topic != "echo"}
    return [time - sent[payload] for time, topic, payload in heard if topic == "echo"]


def dispatch(args, scratch):
    if not (PROGRAM and vehicles.is_installed()):
        print("\nSkipped: dispatch needs mosquitto and vda-5050-lib; `make tools` sets them up")
        return

    def row(robots, side, time_lapse):
        problem, random = planned(robots, side), Random(0)
        problem.save(path := scratch / "fleet.json")
        speeds = [random.uniform(0.5, 3) for _ in problem.team]
        echoed = (f"uagv/v2/{robot.vehicle}/state" for robot in problem.robots[:5])
        with (
            closing(Mosquitto(scratch)) as broker,
            closing(Listener(broker.port, "#")) as observer,
            closing(
                Listener(broker.port, *echoed, hear=lambda _, s: echo.publish("echo", s))
            ) as echo,
            closing(vehicles.Fleet(problem, broker.port, speeds, time_lapse, 20)) as team,
        ):
            timing = ours("dispatch", path, "--broker", broker.address, "--ahead", _AHEAD)
            gap, result = team.least_gap(), timing.data
        times = sorted(latencies(problem, observer.heard))
        echo_time = median(echoes(observer.heard))
        states = sum(topic.endswith("/state") for _, topic, _ in observer.heard)
        figures = median(times), quantiles(times, n=100)[98], times[-1], echo_time
        return (
            robots,
            time_lapse,
            f"{result['moves']:,}",
            f"{result['orders']:,}",
            f"{states / result['seconds']:.0f}",
            f"{gap:.2f} m",
            *(f"{1000 * seconds:.1f} ms" for seconds in figures),
        )

    head = "vehicles", "time lapse", "moves", "orders", "states a second", "least gap"
    head += "median", "99%", "worst", "an echo"
    print_table(head, (row(*each) for each in ((100, 32, 3), (100, 32, 10), (300, 48, 3))))
