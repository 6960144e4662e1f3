"""The order among steps that a mission needs, before it is decided which signals impose it."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import networkx as nx

from mrrc_verify.problem.run import Moment, Plan, PlannedSignal, Run, repeats
from mrrc_verify.verification.exclusion import Exclusion, Place


class Step(NamedTuple):
    """A robot's step from a moment to the next. Moments count on through the laps."""

    moment: int
    robot: int

    def later(self, moments: int) -> "Step":
        return Step(self.moment + moments, self.robot)


class Precedence(NamedTuple):
    before: Step
    after: Step


class Order(NamedTuple):
    once: frozenset[Precedence] = frozenset()
    per_lap: frozenset[Precedence] = frozenset()
    """Each as it first comes."""
    groups: frozenset[frozenset[Step]] = frozenset()
    """Steps that are taken in one instant, at a strong moment."""


def in_lockstep(run: Run, precedences: Iterable[Precedence]) -> Order:
    """The order of precedences that the run obeys, and that are listed through its second lap."""
    every = [p for p in precedences if p.before.moment <= len(run.tuples)]
    once = frozenset(p for p in every if p.before.moment < run.suffix_start)
    return Order(once, frozenset(every) - once)


def joined(orders: Iterable[Order]) -> Order:
    """All of these orders of the run. None waits for a later moment, so a circle is a ring.

    The steps of a ring become a group.
    """
    once, per_lap, groups = (
        frozenset().union(*all_) for all_ in zip(Order(), *orders, strict=True)
    )
    graph = nx.DiGraph(p for p in once | per_lap if p.before.moment == p.after.moment)
    for group in groups:
        nx.add_cycle(graph, group)
    rings = [frozenset(each) for each in nx.strongly_connected_components(graph) if len(each) > 1]
    ring_of = {step: ring for ring in rings for step in ring}
    once, per_lap = (
        frozenset(p for p in each if p.after not in ring_of.get(p.before, ()))
        for each in (once, per_lap)
    )
    return Order(once, per_lap, frozenset(rings))


def visiting_order(run: Run, exclusion: Exclusion) -> Order:
    """Each robot that leaves a place goes before its next visitor. The run keeps them apart."""

    def handovers() -> Iterator[Precedence]:
        left: dict[Place, Step] = {}
        for moment in range(1, len(run.tuples) + len(run.suffix) + 1):
            here, there, movers = run.at(moment), run.at(moment + 1), run.movers(moment)
            lost = {
                place: Step(moment, robot)
                for robot in movers
                for place in exclusion.gained(robot, there[robot], here[robot])
            }
            left |= {place: step for place, step in lost.items() if not exclusion.lingers(place)}
            for robot in movers:
                for before in map(left.get, exclusion.gained(robot, here[robot], there[robot])):
                    if before and before.robot != robot:
                        yield Precedence(before, Step(moment, robot))
            left |= lost

    return joined([in_lockstep(run, handovers())]) if exclusion else Order()


def to_plan(order: Order, run: Run, team: Sequence[str]) -> Plan:
    """A signal for each precedence. Those that come once must have an end in the prefix."""
    signals = []
    for before, after in order.once | order.per_lap:
        back = len(run.suffix) * (min(before.moment + 1, after.moment) > len(run.tuples))
        signals.append((after.moment - back, after.robot, before.moment + 1 - back, before.robot))
    parties = sorted((min(g).moment, sorted(step.robot for step in g)) for g in order.groups)
    return Plan(
        tuple(
            Moment(at, "strong", tuple(team[r] for r in party) if len(party) < len(team) else None)
            for at, party in parties
        ),
        tuple(PlannedSignal(team[a], sent, team[b], at) for at, b, sent, a in sorted(set(signals))),
    )


def order_of(plan: Plan, run: Run, team: Sequence[str]) -> Order:
    """The order that a plan of signals and strong moments imposes."""
    index = {name: robot for robot, name in enumerate(team)}
    kinds: tuple[set[Precedence], set[Precedence]] = set(), set()
    for s in plan.signals:
        steps = Step(s.sent - 1, index[s.sender]), Step(s.awaited, index[s.receiver])
        kinds[repeats(run, s)].add(Precedence(*steps))
    groups = (frozenset(Step(m.at, index[name]) for name in m.robots or team) for m in plan.sync)
    return Order(frozenset(kinds[0]), frozenset(kinds[1]), frozenset(groups))
