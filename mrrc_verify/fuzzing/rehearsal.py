"""Dispatches a plan to virtual vehicles over a bad network, and judges what they really do.

The judges are the robots' own coordinators, which know nothing of how nodes are released. One team
of them sees each move at an instant between its two nodes. Another is asked when a vehicle sets
off, and is told only when it has arrived.
"""

import cmath
import math
from collections import deque
from collections.abc import Collection, Iterable
from copy import copy
from itertools import count
from random import Random

from mrrc_verify.dispatching.audit import Audit
from mrrc_verify.dispatching.dispatcher import Dispatcher
from mrrc_verify.dispatching.messages import (
    DriveBegun,
    InstantAction,
    NodeNumber,
    NodeReached,
    Order,
    Output,
)
from mrrc_verify.dispatching.settings import DispatchSettings
from mrrc_verify.dispatching.states import OrderState
from mrrc_verify.dispatching.vda5050 import Vda5050Codec
from mrrc_verify.execution.coordinator import Coordinator
from mrrc_verify.execution.queues import queues
from mrrc_verify.fuzzing.unreliable_network import STATE_TOPIC, MessageInTransit, UnreliableNetwork
from mrrc_verify.fuzzing.virtual_vehicle import VirtualVehicle
from mrrc_verify.problem import Problem
from mrrc_verify.problem.numbering import RobotIndex

_TICK_SECONDS = 0.1
_TICKS_WITH_FAULTS = 150
_TICKS_TO_FINISH = 3000  # after the faults have ended
_STATES_KEPT = 2000  # to be sent again as stale ones

# The chances of what a vehicle does in one tick.
_CHANCES_TO_DRIVE = (0.1, 0.5, 1)  # each vehicle draws one, as its speed
_CHANCE_TO_LEAVE_MANUAL_MODE = 0.1
_CHANCE_TO_REPORT_UNASKED = _TICK_SECONDS / 10


class Disobeyed(Exception):
    """The text says how the drive differs from the plan."""


def with_positions(problem: Problem) -> Problem:
    """If the cells have no positions, put them round a circle, so that no edge passes a node."""
    if problem.positions:
        return problem
    cells = problem.require_run().visitors
    positions = {}
    for number, cell in enumerate(cells):
        point = cmath.rect(4 * len(cells), 2 * cmath.pi * number / len(cells))
        positions[cell] = (point.real, point.imag)
    return problem.replace(positions=positions)


class CoordinatorTeam:
    """The robots' coordinators, among which every signal arrives at once."""

    def __init__(self, coordinators: Iterable[Coordinator]) -> None:
        self.by_name = {coordinator.strategy.name: coordinator for coordinator in coordinators}
        self._exchange_signals()

    def _exchange_signals(self) -> None:
        """Let the coordinators go on until each must move, or waits for another that must."""
        while (coordinator := self._first_ready()) is not None:
            signals = deque(coordinator.in_position())
            while signals:
                signal = signals.popleft()
                signals.extend(self.by_name[signal.receiver].receive(signal))

    def _first_ready(self) -> Coordinator | None:
        for coordinator in self.by_name.values():
            if coordinator.due and not coordinator.waiting:
                return coordinator
        return None

    def require_allowed(self, name: str, cell: str) -> None:
        """Raise `Disobeyed` unless the robot may now move to this cell."""
        coordinator = self.by_name[name]
        if coordinator.order != "move" or coordinator.target != cell:
            move = f"{name} goes from {coordinator.cell} to {cell}"
            raise Disobeyed(f"{move}, which the plan does not allow")

    def move(self, name: str) -> None:
        self.by_name[name].moved()
        self._exchange_signals()

    def reach_alone(self, name: str, limit: NodeNumber) -> NodeNumber:
        """The node that this robot would get to if no other moved, up to the limit."""
        trial = CoordinatorTeam(copy(coordinator) for coordinator in self.by_name.values())
        coordinator = trial.by_name[name]
        while coordinator.moves < limit and coordinator.order == "move":
            trial.move(name)
        return coordinator.moves


class Rehearsal:
    """With `holds`, which says that the plan was verified, the reported moves are audited too."""

    def __init__(
        self, problem: Problem, settings: DispatchSettings, seed: str, holds: bool
    ) -> None:
        assert problem.positions is not None
        self._problem = problem
        self._settings = settings
        self._holds = holds
        self._robots = range(len(problem.team))
        self._vehicle_names = [f"maker/{robot}" for robot in self._robots]
        self._starts = [problem.positions[cell] for cell in problem.require_run().at(1)]
        self._random = Random(seed)
        self._numbers = count()
        self._network = UnreliableNetwork(self._random, self._numbers)
        self._past_states = deque[tuple[RobotIndex, str]](maxlen=_STATES_KEPT)
        self._drive_id = ""
        self.now = 1e9
        self.line_up()

    def line_up(self) -> None:
        """Put new vehicles at the start. States that were under way still come."""
        self.vehicles = [
            VirtualVehicle(self._vehicle_names[robot], self._starts[robot])
            for robot in self._robots
        ]
        self._reset_judges()
        self._chance_to_drive = [self._random.choice(_CHANCES_TO_DRIVE) for _ in self._robots]
        self._crossing_third = [0 for _ in self._robots]
        """For each vehicle, the third of its present edge in which it changes cells."""
        self._without_memory: set[RobotIndex] = set()
        """The vehicles that have restarted, and have had no order since."""
        self._discard_orders(self._robots)
        self.restart_dispatcher()

    def _reset_judges(self) -> None:
        strategies = queues(self._problem)
        # Parked robots would shake hands for ever. The further laps are for any overrun.
        laps = (self._settings.laps or 1) + 2 * len(self._robots)
        self._crossing_judges = CoordinatorTeam(Coordinator(queue, laps) for queue in strategies)
        self._edge_judges = CoordinatorTeam(Coordinator(queue, laps) for queue in strategies)
        for vehicle in self.vehicles:
            vehicle.thirds = 0

    def _are_all_idle_at_start(self) -> bool:
        for vehicle, start in zip(self.vehicles, self._starts, strict=True):
            if vehicle.can_drive or math.dist(vehicle.position, start) >= 1e-6:
                return False
        return True

    def restart_dispatcher(self) -> None:
        """Make a dispatcher that knows nothing of the last. The last one's updates still come."""
        self._network.discard(_is_new_order)
        token = f"{next(self._numbers):04x}"[::-1]  # its first digits must differ from the last's
        self.dispatcher = Dispatcher(self._problem, self._settings, token, self.now)
        self._codec = Vda5050Codec(self._vehicle_names, "2.1.0", "uagv")
        self._audit: Audit | None = None

    def run(self, fault_rate: float) -> None:
        """Rehearse one drive, with faults at this rate in its first seconds."""
        for tick in range(_TICKS_WITH_FAULTS + _TICKS_TO_FINISH):
            self._network.fault_rate = fault_rate if tick < _TICKS_WITH_FAULTS else 0.0
            if self._random.random() < self._network.fault_rate / 2:
                self._inject_fault(self._random.randrange(len(self.vehicles)))
            self._tick(ends_manual_mode=tick == _TICKS_WITH_FAULTS)
            if fault_rate == 0 and self.dispatcher.begun is not None:
                self._check_nobody_is_held_back()
            if self.dispatcher.is_done:
                self._check_all_have_arrived()
                return
        raise Disobeyed("the drive does not end, though the faults have")

    def _tick(self, ends_manual_mode: bool) -> None:
        self.now += _TICK_SECONDS
        self._carry_out(self.dispatcher.tick(self.now))
        chance = self._random.random
        for robot, vehicle in enumerate(self.vehicles):
            vehicle.now = self.now
            is_manual = vehicle.mode != "AUTOMATIC"
            if is_manual and (ends_manual_mode or chance() < _CHANCE_TO_LEAVE_MANUAL_MODE):
                vehicle.switch("AUTOMATIC")
            if vehicle.can_drive and chance() < self._chance_to_drive[robot]:
                self._drive(robot)
            if chance() < _CHANCE_TO_REPORT_UNASKED:
                vehicle.report()
        self._deliver_messages()

    def _drive(self, robot: RobotIndex) -> None:
        """Let the vehicle drive a third of an edge, and have both teams judge that."""
        name = self._problem.team[robot]
        vehicle = self.vehicles[robot]
        third = vehicle.thirds
        if third == 0:
            self._crossing_third[robot] = self._random.randrange(3)
        cell = vehicle.drive()
        self._edge_judges.require_allowed(name, cell)
        if third == self._crossing_third[robot]:
            self._crossing_judges.require_allowed(name, cell)
            self._crossing_judges.move(name)
        if third == 2:
            self._edge_judges.move(name)

    # Messages.

    def _deliver_messages(self) -> None:
        """Deliver all that is due, and also the answers to it that are due at once."""
        while True:
            self._post_states()
            message = self._network.deliver(self.now)
            if message is None:
                return
            if message.topic == STATE_TOPIC:
                state = self._codec.decode_state(message.robot, message.payload.encode())
                self._carry_out(self.dispatcher.report(message.robot, state, self.now))
            else:
                self.vehicles[message.robot].receive(message.topic, message.payload)

    def _post_states(self) -> None:
        for robot, vehicle in enumerate(self.vehicles):
            while vehicle.outbox:
                payload = vehicle.outbox.pop(0)
                self._past_states.append((robot, payload))
                self._network.post(robot, STATE_TOPIC, payload, self.now)

    def _carry_out(self, outputs: list[Output]) -> None:
        for output in outputs:
            match output:
                case Order():
                    self._post_order(output)
                case InstantAction(robot):
                    topic, payload = self._codec.encode_instant_action(output, self.now)
                    self._network.post(robot, topic, payload, self.now)
                case DriveBegun(resumed=resumed, nodes=nodes):
                    if not resumed:
                        self._discard_orders(self._robots)
                    if self._holds:
                        self._audit = Audit(self._problem, self.dispatcher.precedence, nodes)
                case NodeReached(robot, node) if self._audit is not None:
                    self._audit.record(robot, node)

    def _post_order(self, order: Order) -> None:
        if order.base_end > 0 and order.id.drive != self._drive_id:
            self._drive_id = order.id.drive
            # A new drive is rightly judged afresh if it finds the team idle at the start.
            if self._are_all_idle_at_start():
                self._reset_judges()
        route = self.dispatcher.vehicles[order.robot].route
        topic, payload = self._codec.encode_order(order, route, self.dispatcher.site, self.now)
        self._network.post(order.robot, topic, payload, self.now)

    def _discard_orders(self, robots: Collection[RobotIndex]) -> None:
        """As the docs assume, no order comes after its vehicle lost it, or a new drive began."""
        self._network.discard(lambda message: message.robot in robots and _is_order(message))

    # Faults.

    def _inject_fault(self, robot: RobotIndex) -> None:
        """Cause one of the faults that docs/dispatch.md promises to bear."""
        fault = self._random.choice(("stale", "stale", "killed", "manual", "restarts"))
        self._without_memory = {
            other for other in self._without_memory if not self.vehicles[other].nodes
        }
        if fault == "stale" and self._past_states:
            sender, payload = self._random.choice(self._past_states)
            self._network.post(sender, STATE_TOPIC, payload, self.now)
        elif fault == "killed" and not self._without_memory:
            self.restart_dispatcher()
        elif fault == "manual":
            self._discard_orders([robot])
            self.vehicles[robot].switch("MANUAL")
        elif fault == "restarts" and self._can_be_found_again(robot):
            self._discard_orders([robot])
            self._without_memory.add(robot)
            self.vehicles[robot].restart()

    def _can_be_found_again(self, robot: RobotIndex) -> bool:
        """Whether the vehicle is known to hold an order, and its position alone tells its node."""
        known = self.dispatcher.vehicles[robot]
        if known.order_state not in (OrderState.ORDER_HELD, OrderState.UPDATE_SENT):
            return False
        last = known.route.clamp(known.released + self.dispatcher.nodes_ahead[robot])
        matches = known.locator.matching_nodes(self.vehicles[robot].position, known.reached, last)
        return len(matches) == 1 and not known.route.has_loop(known.reached, last)

    # Checks.

    def _check_nobody_is_held_back(self) -> None:
        """Without faults, each vehicle has all that it could drive alone, up to half a window."""
        dispatcher = self.dispatcher
        for robot, name in enumerate(self._problem.team):
            vehicle = dispatcher.vehicles[robot]
            half_window = (dispatcher.nodes_ahead[robot] + 1) // 2
            limit = int(min(dispatcher.goals[robot], vehicle.reached + half_window))
            allowed = self._edge_judges.reach_alone(name, limit)
            if vehicle.released < allowed:
                released = f"{name} is released to node {vehicle.released}"
                raise Disobeyed(f"{released}, and could have {allowed}")

    def _check_all_have_arrived(self) -> None:
        for name, goal in zip(self._problem.team, self.dispatcher.goals, strict=True):
            coordinator = self._edge_judges.by_name[name]
            if coordinator.moves < goal:
                cell = coordinator.cell
                raise Disobeyed(f"the drive is said to be done, and {name} is still in {cell}")
        if self._audit is not None:
            self._audit.conclude()


def _is_order(message: MessageInTransit) -> bool:
    return message.topic.endswith("/order")


def _is_new_order(message: MessageInTransit) -> bool:
    return _is_order(message) and '"orderUpdateId":0' in message.payload
