"""The rules on signals, which keep a plan's executions within finitely many states."""

from collections.abc import Iterator, Sequence

from mrrc_verify.problem.run import Plan, PlannedSignal, Run, repeats


def misnumbered(run: Run, sent: int, awaited: int) -> tuple[str, str] | None:
    """The key that is at fault and the cause, unless a signal may have these numbers."""
    last, end = len(run.tuples), len(run.tuples) + len(run.suffix)
    numbers = {"sent": sent, "awaited": awaited}
    for key, at in numbers.items():
        if not isinstance(at, int) or not 1 <= at <= end:
            return key, f"moment {at} is out of range: the run has 1 to {last}, or to {end} in all"
    later = max(numbers, key=numbers.__getitem__)
    if min(sent, awaited) > last:
        return "sent", f"both moments are in the second lap; take {len(run.suffix)} from each"
    if min(sent, awaited) < run.suffix_start and numbers[later] > last:
        return later, f"a signal with a moment in the prefix comes once, and within 1 to {last}"
    return None


def links(run: Run, team: Sequence[str], plan: Plan) -> Iterator[tuple[str, str]]:
    """Who is heard by whom in every lap. A ring of links stands for a handshake."""
    yield from ((s.sender, s.receiver) for s in plan.signals if repeats(run, s))
    for party in {m.robots or tuple(team) for m in plan.sync if m.at >= run.suffix_start}:
        yield from zip(party, (*party[1:], party[0]), strict=True)


def without_way_back(run: Run, team: Sequence[str], plan: Plan) -> PlannedSignal | None:
    """A signal whose sender could get any number of laps ahead of its receiver."""
    if not (repeating := [signal for signal in plan.signals if repeats(run, signal)]):
        return None
    import networkx as nx

    components = nx.strongly_connected_components(nx.DiGraph(links(run, team, plan)))
    crew = {name: number for number, names in enumerate(components) for name in names}
    return next((s for s in repeating if crew[s.sender] != crew[s.receiver]), None)


def with_ways_back(run: Run, team: Sequence[str], plan: Plan) -> Plan:
    """The plan with the loosest way back for each signal that has none."""
    end = len(run.tuples) + len(run.suffix)
    while lone := without_way_back(run, team, plan):
        back = PlannedSignal(lone.receiver, run.suffix_start, lone.sender, end)
        plan = plan._replace(signals=(*plan.signals, back))
    return plan


def components(run: Run, team: Sequence[str], plan: Plan) -> tuple[tuple[int, ...], ...]:
    """The groups of robots, by index, that hear from each other in every lap."""
    crew = {name: [robot] for robot, name in enumerate(team)}
    for first, second in links(run, team, plan):
        if (joined := crew[first]) is not (other := crew[second]):
            joined += other
            crew.update((team[robot], joined) for robot in other)
    return tuple(sorted(tuple(sorted(each)) for each in {id(c): c for c in crew.values()}.values()))
