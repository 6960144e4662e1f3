"""The table of the formats that `import` reads. A new format needs only a row in `READERS`."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from mrrc_verify.base.errors import ProblemError
from mrrc_verify.formats.importing import cbs, recognisers
from mrrc_verify.formats.importing.additions import start_point
from mrrc_verify.formats.importing.assembly import Assembly
from mrrc_verify.formats.importing.lif import read_lif
from mrrc_verify.formats.importing.lomap import read_lomap
from mrrc_verify.formats.importing.movingai import Grid, mission, read_grid, read_scenario
from mrrc_verify.formats.importing.paths import read_paths
from mrrc_verify.formats.importing.rmf import read_rmf
from mrrc_verify.formats.importing.route_graph import read_route_graph
from mrrc_verify.formats.importing.solutions.arrows import read_arrows
from mrrc_verify.formats.importing.solutions.entries import solution_entries, team_size
from mrrc_verify.formats.importing.solutions.lacam import read_lacam
from mrrc_verify.formats.importing.solutions.schedule import read_schedule
from mrrc_verify.formats.importing.solutions.solution import MapfSolution
from mrrc_verify.formats.importing.sources import Source


class Reader(NamedTuple):
    kind: str
    """Readers that give the same entries share a kind."""
    title: str
    recognises: Callable[[Source], bool]
    read: Callable[[Sequence[Source], Assembly], None]
    """Adds the entries of all the files in this format."""


def _images(sources: Sequence[Source], assembly: Assembly) -> None:
    """The map's YAML file names its image, which is read from there."""
    if "ros" not in assembly.files:
        raise ProblemError("this needs the map's YAML file too", source=str(sources[0].path))


def _grids(sources: Sequence[Source], assembly: Assembly) -> None:
    for source in sources:
        _add_grid(read_grid(source.path, source.text), source, assembly)


def _cbs_inputs(sources: Sequence[Source], assembly: Assembly) -> None:
    for source in sources:
        grid, assembly.trips = cbs.read_input(source.document)
        _add_grid(grid, source, assembly)
        if assembly.trips and "solution" not in assembly.files:
            entries = cbs.input_mission(source.path, assembly.trips, assembly.options.agents)
            assembly.merge(entries, source)


def _add_grid(grid: Grid, source: Source, assembly: Assembly) -> None:
    entries = {"graph": grid.graph(assembly.options.diagonal), "positions": grid.positions()}
    assembly.merge(entries, source)
    assembly.grid = grid


def _solutions(
    read: Callable[[Source], MapfSolution], sources: Sequence[Source], assembly: Assembly
) -> None:
    grid, options = assembly.grid, assembly.options
    for source in sources:
        solution = read(source)
        size = team_size(solution, options.agents)
        scenarios = [
            read_scenario(scenario.path, scenario.text, grid, size)
            for scenario in assembly.files.get("scenario", ())
            if grid
        ]
        if assembly.trips:
            scenarios.append(cbs.trips_of(solution, assembly.trips))
        entries = solution_entries(solution, size, grid, scenarios, options.order, options.diagonal)
        assembly.merge(entries, source)


def _scenarios(sources: Sequence[Source], assembly: Assembly) -> None:
    if assembly.grid is None:
        raise ProblemError("this needs its .map file too", source=str(sources[0].path))
    if "solution" in assembly.files:
        return  # it was checked against the scenarios, and gave the mission
    for source in sources:
        trips = read_scenario(source.path, source.text, assembly.grid, assembly.options.agents)
        assembly.merge(mission(trips), source)


def _rmf_graphs(sources: Sequence[Source], assembly: Assembly) -> None:
    for source in sources:
        assembly.merge(read_rmf(source.document, assembly.options.level), source)


def _lif_files(sources: Sequence[Source], assembly: Assembly) -> None:
    options = assembly.options
    for source in sources:
        assembly.merge(read_lif(source.document, options.level, options.vehicle_type), source)


def _route_graphs(sources: Sequence[Source], assembly: Assembly) -> None:
    for source in sources:
        assembly.merge(read_route_graph(source.document, "ros" in assembly.files), source)


def _ros_maps(sources: Sequence[Source], assembly: Assembly) -> None:
    from mrrc_verify.formats.importing.backdrop import backdrop  # loads shapely and Pillow
    from mrrc_verify.formats.importing.ros import read_occupancy_map

    data, options = assembly.data, assembly.options
    mask = options.keepout.document if options.keepout else None
    occupancy = read_occupancy_map([source.document for source in sources], mask)
    if {"graph", "positions"} <= data.keys() and not assembly.grid:
        margin = max(options.clearance, options.radius or 0)
        data["backdrop"] = backdrop(occupancy, data, margin, options.tolerance)
    else:
        points = {name: start_point(name, start) for name, start in options.starts.items()}
        data["map"] = occupancy.map_entry(points, options.clearance, options.tolerance)


def _floor_plans(sources: Sequence[Source], assembly: Assembly) -> None:
    from mrrc_verify.formats.importing.floor_plans import read_polygons  # loads shapely

    for source in sources:
        assembly.merge(read_polygons(source.document, "map" in assembly.data), source)


def _lomap_systems(sources: Sequence[Source], assembly: Assembly) -> None:
    assembly.merge(read_lomap([source.document for source in sources]), sources[0])


def _paths(sources: Sequence[Source], assembly: Assembly) -> None:
    on_grid = assembly.grid is not None
    known = assembly.data.get("positions", ())
    for source in sources:
        entries = read_paths(source.path, source.text, assembly.options.lap_from, on_grid, known)
        assembly.merge(entries, source)


_SOLUTION = "a path finder's solution"

READERS = (
    Reader("image", "a ROS map", recognisers.is_image, _images),
    Reader("grid", "a MovingAI map", recognisers.is_grid, _grids),
    Reader("cbs", "libMultiRobotPlanning's input", recognisers.is_cbs_input, _cbs_inputs),
    Reader("solution", _SOLUTION, recognisers.is_schedule, partial(_solutions, read_schedule)),
    Reader("solution", _SOLUTION, recognisers.is_arrows, partial(_solutions, read_arrows)),
    Reader("solution", _SOLUTION, recognisers.is_lacam, partial(_solutions, read_lacam)),
    Reader("scenario", "a MovingAI scenario", recognisers.is_scenario, _scenarios),
    Reader("rmf", "an Open-RMF navigation graph", recognisers.is_rmf, _rmf_graphs),
    Reader("lif", "a LIF file", recognisers.is_lif, _lif_files),
    Reader("routes", "a Nav2 route graph", recognisers.is_route_graph, _route_graphs),
    Reader("ros", "a ROS map", recognisers.is_ros, _ros_maps),
    Reader("polygons", "a floor plan in GeoJSON", recognisers.is_geojson, _floor_plans),
    Reader("lomap", "a LOMAP system", recognisers.is_lomap, _lomap_systems),
    Reader("paths", "paths as CSV", recognisers.is_table, _paths),
)
"""A file goes to the first reader that recognises it. They read in this order too, so each can
build on those above it: a solution on its grid, and polygons on a ROS map."""


def reader_of(source: Source) -> Reader:
    if recognisers.is_problem(source):
        raise ProblemError("this is a problem file already", source=str(source.path))
    for reader in READERS:
        if reader.recognises(source):
            return reader
    *titles, last = dict.fromkeys(reader.title for reader in READERS)
    cause = f"the format is unknown; expected {', '.join(titles)}, or {last}"
    raise ProblemError(cause, source=str(source.path))
