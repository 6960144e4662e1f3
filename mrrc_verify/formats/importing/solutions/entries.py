"""Settles the order of a solution's coordinates, and makes a run of it if it has no fault."""

from collections.abc import Mapping, Sequence
from itertools import chain, islice
from typing import Any, NamedTuple

from mrrc_verify.base.display import plural
from mrrc_verify.base.errors import ProblemError
from mrrc_verify.base.log import warn
from mrrc_verify.formats.importing.movingai import Grid, Trip, cell_name, mission
from mrrc_verify.formats.importing.solutions.faults import Fault, Paths
from mrrc_verify.formats.importing.solutions.solution import Order, Place, Solution

ORDERS: dict[Order, str] = {"xy": "x,y", "yx": "row,column"}


class _Reading(NamedTuple):
    order: Order
    paths: Paths
    fault: Fault | None
    misfit: tuple[bool, int]
    """Whether a start is not the scenario's, and then the number of faults."""


def team_size(solution: Solution, agents: int | None) -> int:
    most = len(solution.tracks)
    if agents is not None and not 1 <= agents <= most:
        cause = f"the solution has {plural(most, 'agent')}, so it has no first {agents}"
        raise ProblemError(cause, source=str(solution.path))
    return agents or most


def solution_entries(
    solution: Solution,
    agents: int,
    grid: Grid | None,
    scenarios: Sequence[Mapping[str, Trip]],
    order: Order | None,
    diagonal: bool,
) -> dict[str, Any]:
    """The first `agents` paths as a run, with the mission that each robot stays where it ends."""

    def read(order: Order, agents: int = agents) -> _Reading:
        paths = _paths(dict(islice(solution.tracks.items(), agents)), order)
        starts = list(paths.wrong_ends(scenarios, goals=False))
        goals = paths.wrong_ends(scenarios, goals=True)
        faults = chain(starts, paths.faults(grid, diagonal), goals)
        first = next(faults, None)
        return _Reading(order, paths, first, (bool(starts), bool(first) + sum(1 for _ in faults)))

    usual = solution.order or "yx"  # as EECBS and MAPF-LNS2 write
    reading = read(order or usual)
    if grid and not order and (reading.fault or not solution.order):
        other = read("yx" if usual == "xy" else "xy")
        if reading.fault or other.fault:
            reading = min(reading, other, key=lambda each: each.misfit)
        else:  # the agents that are left out may still tell
            whole = len(solution.tracks)
            fit = [r for r in (reading, other) if agents == whole or not read(r.order, whole).fault]
            if len(fit) != 1:
                cause = "the paths fit the map both as x,y and as row,column; give --order xy or"
                advice = "--order yx (EECBS and MAPF-LNS2 write yx)"
                raise ProblemError(f"{cause} {advice}", source=str(solution.path))
            reading = fit[0]
    if fault := reading.fault:
        cause = f"{fault.cause} (reading {ORDERS[reading.order]})"
        solution.refuse(fault.robot, fault.time, cause)
    if not (order or grid):
        cause = f"with no map to tell, read the places as {ORDERS[usual]}; add the map, or --order"
        warn("%s: %s", solution.path, cause)
    elif not order and solution.order not in (None, reading.order):
        warn("%s: this format has x,y, but only row,column fits; read it so", solution.path)
    return _entries(reading.paths)


def _paths(tracks: Mapping[str, Sequence[Place]], order: Order) -> Paths:
    """A robot whose path has ended stays in its last cell."""
    length = max(map(len, tracks.values()))
    turned = (t if order == "xy" else [(x, y) for y, x in t] for t in tracks.values())
    padded = ([*track, *[track[-1]] * (length - len(track))] for track in turned)
    return Paths(list(tracks), list(zip(*padded, strict=True)))


def _entries(paths: Paths) -> dict[str, Any]:
    cells = {place: cell_name(*place) for place in set().union(*paths.steps)}
    run = [[cells[place] for place in step] for step in paths.steps]
    ends = {name: Trip(run[0][n], (run[-1][n],)) for n, name in enumerate(paths.names)}
    return mission(ends) | {
        "avoid_collisions": True,
        "run": {"prefix": run[:-1], "suffix": run[-1:]},
    }
