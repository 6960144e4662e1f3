"""Checks that the parts of a problem fit together."""

import math
from collections.abc import Collection, Iterable, Sequence
from numbers import Real
from typing import TypeAlias

from mrrc_verify.base.errors import ProblemError, did_you_mean
from mrrc_verify.problem.fitting import (
    check_clearance,
    check_radii,
    check_room,
    check_site,
    check_starts,
)
from mrrc_verify.problem.run import PlannedSignal, Run
from mrrc_verify.problem.signals import misnumbered, without_way_back
from mrrc_verify.problem.specification import OBJECTIVES, Specification, partition_of, plan_of
from mrrc_verify.problem.team import Robot
from mrrc_verify.storage.cell_limit import MAX_CELLS
from mrrc_verify.world import Graph

Place: TypeAlias = Sequence[str | int]


def validate(problem: Specification) -> None:
    """Raise `ProblemError` at the first thing that is wrong."""
    if not isinstance(problem.formula, str):
        raise ProblemError("expected text", ["formula"])
    for name, text in problem.requirements.items():
        if not name:
            raise ProblemError("a requirement needs a name", ["requirements"])
        if not isinstance(text, str):
            raise ProblemError("expected text", ["requirements", name])
    if problem.objective is not None:
        _check_known(str(problem.objective), OBJECTIVES, "objective", ["objective"])
    graphs = _check_world(problem)
    if problem.run is not None:
        _check_tuples(problem.run, len(problem.robots))
    elif not problem.robots:
        raise ProblemError("`robots` is missing: name each robot and its start, or give a `run`")
    _check_distinct(problem.team, "robot", ["robots"])
    check_radii(problem)
    check_site(problem)
    regions = problem.mission.regions
    for number, robot in enumerate(problem.robots):
        for key in ("barred", "owns"):
            for name in getattr(robot, key):
                _check_known(name, regions, "region", ("robots", number, key))
        _check_start(problem, number, robot)
    check_starts(problem)
    if graphs or problem.map:
        _check_steps(problem)
    _check_sync(problem)
    _check_signals(problem)
    for key, limit in vars(problem.unicycle).items() if problem.unicycle else ():
        if not 0 < limit < math.inf:
            cause = f"{limit:g} leaves no room to move in every direction; it must be positive"
            raise ProblemError(cause, ("unicycle", key))


def _check_known(name: str, known: Collection[str], what: str, place: Place) -> None:
    if name not in known:
        raise ProblemError(f"unknown {what} {name!r}{did_you_mean(name, known)}", place)


def _check_distinct(items: Iterable[str | int], what: str, place: Place) -> None:
    seen = set()
    for number, item in enumerate(items):
        if item in seen:
            raise ProblemError(f"{what} {item!r} is listed twice", (*place, number))
        seen.add(item)


def _check_world(problem: Specification) -> list[Graph]:
    placed: list[tuple[Place, Graph | None]] = [(["graph"], problem.graph)]
    placed += [(("robots", i, "graph"), robot.graph) for i, robot in enumerate(problem.robots)]
    graphs = [(place, graph) for place, graph in placed if graph is not None]
    if problem.map and graphs:
        raise ProblemError("the world is a `map` or a `graph`, not both", graphs[0][0])
    if problem.map and problem.regions:
        raise ProblemError("on a map, regions are polygons under `map.regions`", ["regions"])
    if not (problem.map or graphs or problem.run):
        raise ProblemError("there is no world: add a `map` or a `graph`, or give a `run`")
    for place, graph in graphs:
        for number, edge in enumerate(graph.edges):
            if not (isinstance(edge.weight, Real) and 0 <= edge.weight <= 1e15):
                cause = f"a weight is a number from 0 to 1e15, not {edge.weight!r}"
                raise ProblemError(cause, (*place, "edges", number))
        if len(graph.successors) > MAX_CELLS:
            raise ProblemError(f"past the limit of {MAX_CELLS:,} cells", place)
    cells = {cell: None for _, graph in graphs for cell in graph.successors}
    for name, region in problem.regions.items() if graphs else ():
        for number, cell in enumerate(region):
            _check_known(cell, cells, "cell", ("regions", name, number))
    for number, robot in enumerate(problem.robots):
        if graphs and not (robot.graph or problem.graph):
            raise ProblemError("this robot has no graph, nor has the team", ("robots", number))
    return [graph for _, graph in graphs]


def _place(run: Run, moment: int) -> Place:
    if moment < run.suffix_start:
        return "run", "prefix", moment - 1
    return "run", "suffix", moment - run.suffix_start


def _check_tuples(run: Run, robots: int) -> None:
    if not run.suffix:
        raise ProblemError("the suffix needs at least one tuple", ("run", "suffix"))
    width = robots or len(run.at(1)) or 1
    for moment, cells in enumerate(run.tuples, 1):
        if len(cells) != width:
            cause = f"moment {moment} has {len(cells)} cells, but there are {width} robots"
            raise ProblemError(cause, _place(run, moment))
        if not all(isinstance(cell, str) for cell in cells):
            raise ProblemError("the names of cells are strings", _place(run, moment))


def _check_start(problem: Specification, number: int, robot: Robot) -> None:
    place, start = ("robots", number, "start"), robot.start
    if start is None:
        if problem.run is None:
            raise ProblemError(f"robot {robot.name!r} has no `start`", place[:2])
        return
    if isinstance(start, str):
        cells = [start]
        if graph := partition_of(problem).graph if problem.map else robot.graph or problem.graph:
            _check_known(start, graph.successors, "cell", place)
    elif problem.map is None:
        raise ProblemError("without a map, a start is the name of a cell", place)
    elif len(start) not in (2, 3) or not all(abs(number) < 1e15 for number in start):
        raise ProblemError("expected [x, y] or [x, y, heading]", place)
    elif not (cells := partition_of(problem).cells_at(point := (start[0], start[1]))):
        check_clearance(problem, number, point)
        inside = partition_of(problem).within_boundary(point)
        where = "in an obstacle, or in no cell" if inside else "outside the map"
        raise ProblemError(f"robot {robot.name!r} starts {where}, at {point}", place)
    if problem.run and (first := problem.run.at(1)[number]) not in cells:
        cause = f"robot {robot.name!r} starts in {cells[0]!r}, but its run begins in {first!r}"
        raise ProblemError(f"{cause}; {_again(problem)}", place)


def _again(problem: Specification) -> str:
    return "correct that" + ", or let `mrrc-verify plan` plan again" * problem.has_world


def _check_steps(problem: Specification) -> None:
    run = problem.run
    for number, system in enumerate(problem.abstractions):
        track = [cells[number] for cells in run.tuples] if run else [system.start]
        for moment, cell in enumerate(track, 1):
            if cell not in system.successors:
                place = _place(run, moment) if run else ("robots", number, "start")
                for name in problem.robots[number].barred if problem.robots else ():
                    if cell in problem.mission.regions[name]:
                        raise ProblemError(f"robot {system.robot!r} is barred from {name!r}", place)
                check_room(problem, number, cell, place)
                _check_known(cell, system.successors, "cell", place)
        if run is not None:
            for moment, here in enumerate(track, 1):
                there = track[run.wrap(moment + 1) - 1]
                if here != there and there not in system.successors[here]:
                    raise ProblemError(
                        f"robot {system.robot!r} steps from {here!r} at moment {moment} to "
                        f"{there!r} at moment {run.wrap(moment + 1)}, along no edge; "
                        + _again(problem),
                        _place(run, min(moment + 1, len(track))),
                    )


def _check_sync(problem: Specification) -> None:
    if not problem.sync:
        return
    if problem.run is None:
        raise ProblemError("moments refer to a `run`, and there is none", ["sync"])
    team, busy = dict.fromkeys(problem.team), dict[int, set[str]]()
    for number, moment in enumerate(problem.sync):
        if not isinstance(moment.at, int) or moment.at not in problem.run.moments:
            cause = (
                f"moment {moment.at} is out of range: the run has 1 to {problem.run.moments[-1]}"
            )
            raise ProblemError(cause, ("sync", number, "at"))
        _check_known(moment.type, ("weak", "strong"), "type", ("sync", number, "type"))
        place = ("sync", number, "robots")
        if moment.robots == ():
            raise ProblemError("nobody is listed; leave `robots` out to mean the whole team", place)
        _check_distinct(moment.robots or (), "robot", place)
        for position, name in enumerate(moment.robots or ()):
            _check_known(name, team, "robot", (*place, position))
        others = busy.setdefault(moment.at, set())
        if name := next((name for name in moment.robots or team if name in others), ""):
            cause = f"moment {moment.at} is listed twice for {name!r}; parties must be disjoint"
            raise ProblemError(cause, ("sync", number))
        others.update(moment.robots or team)


def _check_signals(problem: Specification) -> None:
    if not problem.signals:
        return
    if (run := problem.run) is None:
        raise ProblemError("signals refer to a `run`, and there is none", ["signals"])
    team = dict.fromkeys(problem.team)
    for number, signal in enumerate(problem.signals):
        place = "signals", number
        if not isinstance(signal, PlannedSignal):
            raise ProblemError("expected a PlannedSignal", place)
        _check_known(signal.sender, team, "robot", (*place, "from"))
        _check_known(signal.receiver, team, "robot", (*place, "to"))
        if signal.sender == signal.receiver:
            raise ProblemError(f"{signal.sender!r} signals to itself", (*place, "to"))
        if flaw := misnumbered(run, signal.sent, signal.awaited):
            raise ProblemError(flaw[1], (*place, flaw[0]))
    if lone := without_way_back(run, problem.team, plan_of(problem)):
        raise ProblemError(
            f"this signal repeats, and nothing that repeats leads back from {lone.receiver!r} "
            f"to {lone.sender!r}, who could get any number of laps ahead; add such a signal",
            ("signals", problem.signals.index(lone)),
        )
