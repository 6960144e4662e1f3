"""Dispatches a plan to virtual vehicles over a bad network, and judges what they really do.

The judges are the robots' own coordinators, which know nothing of how nodes are released. One team
of them sees each move at an instant between its two nodes. Another is asked when a vehicle sets
off, and is told only when it has arrived.
"""

import cmath
import math
from collections.abc import Iterable
from copy import copy
from heapq import heappop, heappush
from itertools import count
from random import Random

from mrrc_verify.dispatching.audit import Audit
from mrrc_verify.dispatching.dispatcher import Dispatcher
from mrrc_verify.dispatching.messages import Begun, InstantAction, Order, Output, Reached
from mrrc_verify.dispatching.settings import DispatchSettings
from mrrc_verify.dispatching.vda5050 import Protocol
from mrrc_verify.execution.coordinator import Coordinator
from mrrc_verify.execution.queues import queues
from mrrc_verify.fuzzing.virtual_vehicle import VirtualVehicle
from mrrc_verify.problem import Problem

_STEP = 0.1  # seconds
_STORM, _CALM = 150, 3000  # steps with faults, and at most after them


class Disobeyed(Exception):
    """The text says how the drive differs from the plan."""


def with_positions(problem: Problem) -> Problem:
    """Cells without a position are put round a circle, so that no edge passes a node."""
    cells = problem.require_run().visitors
    points = (cmath.rect(4 * len(cells), 2 * cmath.pi * n / len(cells)) for n in range(len(cells)))
    circle = {cell: (p.real, p.imag) for cell, p in zip(cells, points, strict=True)}
    return problem.replace(positions=problem.positions or circle)


class Judges:
    def __init__(self, team: Iterable[Coordinator]) -> None:
        self.team = {robot.strategy.name: robot for robot in team}
        self._settle()

    def _settle(self) -> None:
        while ready := [robot for robot in self.team.values() if robot.due and not robot.waiting]:
            for signal in (signals := ready[0].in_position()):
                signals += self.team[signal.receiver].receive(signal)

    def require(self, name: str, cell: str) -> None:
        if (robot := self.team[name]).order != "move" or robot.target != cell:
            raise Disobeyed(
                f"{name} goes from {robot.cell} to {cell}, which the plan does not allow"
            )

    def move(self, name: str) -> None:
        self.team[name].moved()
        self._settle()

    def alone(self, name: str, most: int) -> int:
        """The node that this robot gets to if no other moves."""
        others = Judges(map(copy, self.team.values()))
        while others.team[name].moves < most and others.team[name].order == "move":
            others.move(name)
        return others.team[name].moves


class Rehearsal:
    """`holds` has the reported moves audited, for a plan that was verified."""

    def __init__(
        self, problem: Problem, settings: DispatchSettings, seed: str, holds: bool
    ) -> None:
        self._problem, self._settings, self._holds = problem, settings, holds
        self._random, self._numbers, self.now = Random(seed), count(), 1e9
        self._names = [f"maker/{n}" for n in range(len(problem.team))]
        self._starts = [(problem.positions or {})[cell] for cell in problem.require_run().at(1)]
        self._mail: list[tuple[float, int, int, str, str]] = []
        self._sent: list[tuple[int, str]] = []
        self._faults, self._drive_id = 0.0, ""
        self.line_up()

    def line_up(self) -> None:
        """New vehicles at the start. States that were under way still come."""
        self.vehicles = list(map(VirtualVehicle, self._names, starts := self._starts))
        self._begin()
        self._pace = [self._random.choice((0.1, 0.5, 1)) for _ in starts]
        self._cross_at = [0] * len(starts)
        self._forgetful: set[int] = set()
        self._void_orders(range(len(starts)))
        self.restart()

    def _begin(self) -> None:
        # Parked robots would shake hands for ever. The further laps are for any overrun.
        strategies, laps = queues(self._problem), (self._settings.laps or 1) + len(self._names) * 2
        teams = ([Coordinator(each, laps) for each in strategies] for _ in range(2))
        self._crossings, self._ends = map(Judges, teams)
        for vehicle in self.vehicles:
            vehicle.thirds = 0

    def _begin_again(self) -> None:
        """A new drive is rightly judged afresh if it finds the team idle at the start."""
        pairs = zip(self.vehicles, self._starts, strict=True)
        if all(math.dist(v.position, start) < 1e-6 and not v.can_drive for v, start in pairs):
            self._begin()

    def restart(self) -> None:
        """A new dispatcher, which knows nothing of the last. Only updates of that still come."""
        self._mail = sorted(m for m in self._mail if not (m[3] and '"orderUpdateId":0' in m[4]))
        token = f"{next(self._numbers):04x}"[::-1]
        self.dispatcher = Dispatcher(self._problem, self._settings, token, self.now)
        self._protocol = Protocol(self._names, "2.1.0", "uagv")
        self._audit: Audit | None = None

    def run(self, faults: float) -> None:
        """One drive. `faults` is the share of messages that are lost, and of late ones."""
        for step in range(_STORM + _CALM):
            self._faults = faults * (step < _STORM)
            if self._random.random() < self._faults / 2:
                self._upset(self._random.randrange(len(self.vehicles)))
            self._step(is_calm=step == _STORM)
            if not faults and self.dispatcher.begun:
                self._check_reach()
            if self.dispatcher.is_done:
                return self._conclude()
        raise Disobeyed("the drive does not end, though the faults have")

    def _step(self, is_calm: bool = False) -> None:
        self.now += _STEP
        self._act(self.dispatcher.tick(self.now))
        for robot, vehicle in enumerate(self.vehicles):
            vehicle.now = self.now
            if vehicle.mode != "AUTOMATIC" and (is_calm or self._random.random() < 0.1):
                vehicle.switch("AUTOMATIC")
            if vehicle.can_drive and self._random.random() < self._pace[robot]:
                self._drive(robot)
            if self._random.random() < _STEP / 10:
                vehicle.report()
        while self._collect() and self._mail[0][0] <= self.now:
            _, _, robot, topic, payload = heappop(self._mail)
            if topic:
                self.vehicles[robot].receive(topic, payload)
            else:
                state = self._protocol.state(robot, payload.encode())
                self._act(self.dispatcher.report(robot, state, self.now))

    def _check_reach(self) -> None:
        """Without faults, each vehicle has all that it could drive by itself."""
        dispatcher = self.dispatcher
        for robot, name in enumerate(self._problem.team):
            vehicle, half = dispatcher.vehicles[robot], (dispatcher.ahead[robot] + 1) // 2
            most = int(min(dispatcher.goals[robot], vehicle.reached + half))
            if vehicle.released < (could := self._ends.alone(name, most)):
                raise Disobeyed(
                    f"{name} is released to node {vehicle.released}, and could have {could}"
                )

    def _drive(self, robot: int) -> None:
        name, vehicle = self._problem.team[robot], self.vehicles[robot]
        if (third := vehicle.thirds) == 0:
            self._cross_at[robot] = self._random.randrange(3)
        self._ends.require(name, cell := vehicle.drive())
        if third == self._cross_at[robot]:
            self._crossings.require(name, cell)
            self._crossings.move(name)
        if third == 2:
            self._ends.move(name)

    def _upset(self, robot: int) -> None:
        """One of the faults that docs/dispatch.md promises to bear."""
        vehicle, known = self.vehicles[robot], self.dispatcher.vehicles[robot]
        kind = self._random.choice(("stale", "stale", "killed", "manual", "forgets"))
        stretch = (
            known.reached,
            int(min(known.route.end, known.released + self.dispatcher.ahead[robot])),
        )
        places = known.fits(vehicle.position, *stretch)
        is_unmistakable = len(places) == 1 and not known.route.loops(*stretch)
        self._forgetful = {r for r in self._forgetful if not self.vehicles[r].nodes}
        if kind == "stale" and self._sent:
            sender, payload = self._random.choice(self._sent)
            self._post(sender, "", payload)
        elif kind == "killed" and not self._forgetful:
            self.restart()
        elif kind == "manual":
            self._void_orders([robot])
            vehicle.switch("MANUAL")
        elif kind == "forgets" and known.holding and is_unmistakable:
            self._void_orders([robot])
            self._forgetful.add(robot)
            vehicle.restart()

    def _void_orders(self, robots: Iterable[int]) -> None:
        """As the docs assume, none comes after its vehicle lost it, or a new drive began."""
        gone = set(robots)
        self._mail = sorted(m for m in self._mail if not (m[2] in gone and m[3].endswith("/order")))

    def _collect(self) -> bool:
        for robot, vehicle in enumerate(self.vehicles):
            while vehicle.outbox:
                self._sent.append((robot, payload := vehicle.outbox.pop(0)))
                self._post(robot, "", payload)
        del self._sent[:-2000]
        return bool(self._mail)

    def _post(self, robot: int, topic: str, payload: str) -> None:
        """States overtake each other. Orders are late too, but keep their order, as in MQTT."""
        chance = self._random.random
        for _ in range((chance() >= self._faults) + (chance() < self._faults / 2)):
            due = self.now + (chance() < self._faults) * self._random.expovariate(1)
            due = max([due, *(m[0] for m in self._mail if m[3] == topic != "")])
            heappush(self._mail, (due, next(self._numbers), robot, topic, payload))

    def _act(self, outputs: list[Output]) -> None:
        dispatcher = self.dispatcher
        for output in outputs:
            match output:
                case Order(robot):
                    if output.base and output.id.drive != self._drive_id:
                        self._drive_id = output.id.drive
                        self._begin_again()
                    route = dispatcher.vehicles[robot].route
                    self._post(
                        robot, *self._protocol.order(output, route, dispatcher.site, self.now)
                    )
                case InstantAction(robot):
                    self._post(robot, *self._protocol.instant_action(output, self.now))
                case Begun(_, resumed, nodes):
                    self._void_orders(() if resumed else range(len(nodes)))
                    if self._holds:
                        self._audit = Audit(self._problem, dispatcher.precedence, nodes)
                case Reached(robot, node) if self._audit:
                    self._audit.record(robot, node)

    def _conclude(self) -> None:
        for (name, robot), goal in zip(self._ends.team.items(), self.dispatcher.goals, strict=True):
            if robot.moves < goal:
                raise Disobeyed(
                    f"the drive is said to be done, and {name} is still in {robot.cell}"
                )
        if self._audit:
            self._audit.conclude()
