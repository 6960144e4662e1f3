"""The rules on signals, which keep a plan's executions within finitely many states."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from mrrc_verify.problem.laps import last_moment
from mrrc_verify.problem.numbering import MomentNumber, RobotIndex
from mrrc_verify.problem.run import Plan, PlannedSignal, Run, repeats


class Misnumbering(NamedTuple):
    key: str
    """`sent` or `awaited`."""
    cause: str


def misnumbered(run: Run, sent: MomentNumber, awaited: MomentNumber) -> Misnumbering | None:
    """None if a signal may have these moments."""
    first_end, second_end = last_moment(run, 1), last_moment(run, 2)
    for key, at in (("sent", sent), ("awaited", awaited)):
        if not isinstance(at, int) or not 1 <= at <= second_end:
            allowed = f"the run has 1 to {first_end}, or to {second_end} in all"
            return Misnumbering(key, f"moment {at} is out of range: {allowed}")
    earlier, later = sorted((sent, awaited))
    if earlier > first_end:
        cause = f"both moments are in the second lap; take {len(run.suffix)} from each"
        return Misnumbering("sent", cause)
    if earlier < run.suffix_start and later > first_end:
        cause = f"a signal with a moment in the prefix comes once, and within 1 to {first_end}"
        return Misnumbering("sent" if sent == later else "awaited", cause)
    return None


def links(run: Run, team: Sequence[str], plan: Plan) -> Iterator[tuple[str, str]]:
    """Each sender and receiver of every lap. A cycle of links stands for a handshake."""
    for signal in plan.signals:
        if repeats(run, signal):
            yield signal.sender, signal.receiver
    in_lap = (moment for moment in plan.sync if moment.at >= run.suffix_start)
    for party in {moment.robots or tuple(team) for moment in in_lap}:
        yield from zip(party, (*party[1:], party[0]), strict=True)


def without_way_back(run: Run, team: Sequence[str], plan: Plan) -> PlannedSignal | None:
    """A signal whose sender could get any number of laps ahead of its receiver."""
    repeating = [signal for signal in plan.signals if repeats(run, signal)]
    if not repeating:
        return None
    import networkx as nx

    found = nx.strongly_connected_components(nx.DiGraph(links(run, team, plan)))
    component_of = {name: number for number, names in enumerate(found) for name in names}
    for signal in repeating:
        if component_of[signal.sender] != component_of[signal.receiver]:
            return signal
    return None


def with_ways_back(run: Run, team: Sequence[str], plan: Plan) -> Plan:
    """The plan with the loosest way back for each signal that has none."""
    while one_way := without_way_back(run, team, plan):
        back = PlannedSignal(
            one_way.receiver, run.suffix_start, one_way.sender, last_moment(run, 2)
        )
        plan = plan._replace(signals=(*plan.signals, back))
    return plan


def components(run: Run, team: Sequence[str], plan: Plan) -> tuple[tuple[RobotIndex, ...], ...]:
    """The groups of robots that hear from each other in every lap, directly or through others."""
    component_of = {name: [robot] for robot, name in enumerate(team)}
    for sender, receiver in links(run, team, plan):
        joined, other = component_of[sender], component_of[receiver]
        if joined is not other:
            joined += other
            for robot in other:
                component_of[team[robot]] = joined
    distinct = {component[0]: component for component in component_of.values()}
    return tuple(sorted(tuple(sorted(component)) for component in distinct.values()))
