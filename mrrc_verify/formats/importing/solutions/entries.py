"""Settles the order of a solution's coordinates, and makes a run of it if it has no fault."""

from collections.abc import Callable, Mapping, Sequence
from itertools import chain, islice
from typing import Any, NamedTuple, TypeAlias

from mrrc_verify.base.display import plural
from mrrc_verify.base.errors import ProblemError
from mrrc_verify.base.log import warn
from mrrc_verify.formats.importing.movingai import Grid, GridPoint, Trip, cell_name, mission
from mrrc_verify.formats.importing.solutions.faults import Fault, Paths
from mrrc_verify.formats.importing.solutions.solution import MapfSolution, Order

ORDERS: dict[Order, str] = {"xy": "x,y", "yx": "row,column"}


class _Interpretation(NamedTuple):
    """The paths, with their coordinates taken in one order, and how badly they fit."""

    order: Order
    paths: Paths
    first_fault: Fault | None
    has_wrong_start: bool
    fault_count: int


_Interpret: TypeAlias = Callable[[Order, int], _Interpretation]
"""Takes an order and a number of agents."""


def team_size(solution: MapfSolution, agents: int | None) -> int:
    most = len(solution.tracks)
    if agents is not None and not 1 <= agents <= most:
        cause = f"the solution has {plural(most, 'agent')}, so it has no first {agents}"
        raise ProblemError(cause, source=str(solution.path))
    return agents or most


def solution_entries(
    solution: MapfSolution,
    agents: int,
    grid: Grid | None,
    scenarios: Sequence[Mapping[str, Trip]],
    order: Order | None,
    diagonal: bool,
) -> dict[str, Any]:
    """The first `agents` paths as a run, with the mission that each robot stays where it ends."""

    def interpret(order: Order, agents: int) -> _Interpretation:
        paths = _paths(dict(islice(solution.tracks.items(), agents)), order)
        wrong_starts = list(paths.wrong_starts(scenarios))
        faults = chain(wrong_starts, paths.faults(grid, diagonal), paths.wrong_goals(scenarios))
        first = next(faults, None)
        count = 0 if first is None else 1 + sum(1 for _ in faults)
        return _Interpretation(order, paths, first, bool(wrong_starts), count)

    usual = solution.order or "yx"  # as EECBS and MAPF-LNS2 write
    if grid and not order:
        chosen = _best_fit(solution, agents, usual, interpret)
    else:
        chosen = interpret(order or usual, agents)
    if fault := chosen.first_fault:
        solution.refuse(fault.robot, fault.time, f"{fault.cause} (reading {ORDERS[chosen.order]})")
    if not (order or grid):
        cause = f"with no map to tell, read the places as {ORDERS[usual]}; add the map, or --order"
        warn("%s: %s", solution.path, cause)
    elif not order and solution.order not in (None, chosen.order):
        warn("%s: this format has x,y, but only row,column fits; read it so", solution.path)
    return _entries(chosen.paths)


def _best_fit(
    solution: MapfSolution, agents: int, usual: Order, interpret: _Interpret
) -> _Interpretation:
    """The order that the format defines if it fits, or else the one that fits better."""
    as_usual = interpret(usual, agents)
    if solution.order and not as_usual.first_fault:
        return as_usual
    both = [as_usual, interpret("yx" if usual == "xy" else "xy", agents)]
    if any(reading.first_fault for reading in both):
        return min(both, key=lambda reading: (reading.has_wrong_start, reading.fault_count))
    all_agents = len(solution.tracks)
    if agents < all_agents:  # the agents that are left out may still tell
        fitting = [r for r in both if not interpret(r.order, all_agents).first_fault]
        if len(fitting) == 1:
            return fitting[0]
    raise ProblemError(
        "the paths fit the map both as x,y and as row,column; give --order xy or --order yx "
        "(EECBS and MAPF-LNS2 write yx)",
        source=str(solution.path),
    )


def _paths(tracks: Mapping[str, Sequence[GridPoint]], order: Order) -> Paths:
    """A robot whose path has ended stays in its last cell."""
    length = max(map(len, tracks.values()))
    padded = []
    for track in tracks.values():
        points = list(track) if order == "xy" else [(x, y) for y, x in track]
        padded.append(points + [points[-1]] * (length - len(points)))
    return Paths(list(tracks), list(zip(*padded, strict=True)))


def _entries(paths: Paths) -> dict[str, Any]:
    cells = {place: cell_name(*place) for place in set().union(*paths.steps)}
    run = [[cells[place] for place in step] for step in paths.steps]
    ends = {name: Trip(run[0][n], (run[-1][n],)) for n, name in enumerate(paths.names)}
    return mission(ends) | {
        "avoid_collisions": True,
        "run": {"prefix": run[:-1], "suffix": run[-1:]},
    }
