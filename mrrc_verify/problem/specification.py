"""A problem's parts, and what follows from them. `Problem` adds the checks and the file."""

import math
from collections.abc import Collection, Mapping, Set
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import TYPE_CHECKING, Literal, TypeAlias, get_args

from mrrc_verify.base.errors import FormulaError, ProblemError
from mrrc_verify.formula import Atom, Count, Formula, Mission
from mrrc_verify.formula.parser import Parsed, Parser
from mrrc_verify.formula.syntax import conjunction, disjunction, substitute, written_conjuncts
from mrrc_verify.problem.lints import blank_lints, mission_lints, name_lints, weight_lints
from mrrc_verify.problem.requirements import Requirement
from mrrc_verify.problem.run import Plan, PlannedSignal, Run, SyncPlan, edges_of
from mrrc_verify.problem.team import Robot, Unicycle, start_point
from mrrc_verify.world import Abstraction, Graph, Map
from mrrc_verify.world.map import cut
from mrrc_verify.world.mesh_settings import MeshSettings
from mrrc_verify.world.polygon import Point, polygon_of

if TYPE_CHECKING:
    from mrrc_verify.world.bodies import Bodies
    from mrrc_verify.world.partition import Partition

Objective: TypeAlias = Literal["moves", "distance", "time", "paper"]
OBJECTIVES: tuple[Objective, ...] = get_args(Objective)


@dataclass(frozen=True, kw_only=True)
class Specification:
    formula: str = ""
    """The mission, in LTL without "next". It may be left out beside `requirements`."""
    requirements: Mapping[str, str] = field(default_factory=dict)
    """Named formulas, each parsed by itself. The mission is all of them, and `formula`."""
    objective: Objective | None = None
    """What the planner makes least; by default `moves`."""
    map: Map | None = None
    graph: Graph | None = None
    """In place of a map. It may be given as a networkx graph."""
    regions: Mapping[str, Collection[str]] = field(default_factory=dict)
    """Without a map: the cells of each region."""
    positions: Mapping[str, Point] | None = None
    """Without a map: where each cell is, in metres."""
    backdrop: Map | None = None
    """A floor plan that is only drawn, behind a graph with positions."""
    map_ids: Mapping[str, str] | None = None
    """The site's own name for the map on which a cell lies."""
    edge_ids: tuple[tuple[str, str, str], ...] | None = None
    """The site's own names for edges: from, to and the name."""
    robots: tuple[Robot, ...] = ()
    unicycle: Unicycle | None = None
    radius: float | None = None
    """A robot's body is a disc of this radius round its reference point."""
    avoid_collisions: bool = False
    run: Run | None = None
    sync: SyncPlan | None = None
    signals: tuple[PlannedSignal, ...] | None = None
    """They hold beside `sync`."""
    _blank_keys: tuple[str, ...] = field(default=(), repr=False, compare=False)
    """The keys to which the file gave no value."""

    def __post_init__(self) -> None:
        if not isinstance(self.requirements, Mapping):
            raise ProblemError("expected names with their formulas", ["requirements"])
        requirements = {str(name): text for name, text in self.requirements.items()}
        object.__setattr__(self, "requirements", requirements)
        regions = {}
        for name, cells in self.regions.items():
            if isinstance(cells, str):
                raise ProblemError("expected a list of cells", ("regions", name))
            names = map(str, cells)
            regions[str(name)] = tuple(sorted(names) if isinstance(cells, Set) else names)
        object.__setattr__(self, "regions", regions)
        object.__setattr__(self, "robots", tuple(self.robots))
        if self.positions is not None:
            points = zip(map(str, self.positions), polygon_of(self.positions.values()), strict=True)
            object.__setattr__(self, "positions", dict(points))
        for key in ("sync", "signals", "edge_ids"):
            if (entries := getattr(self, key)) is not None:
                object.__setattr__(self, key, tuple(entries))
        if not isinstance(self.graph, Graph | None):
            object.__setattr__(self, "graph", Graph.from_networkx(self.graph))

    @property
    def has_world(self) -> bool:
        """False for a bare run, whose cells are only names."""
        return bool(self.map or self.graph or any(robot.graph for robot in self.robots))

    def require_run(self) -> Run:
        if self.run is None:
            raise ProblemError("there is none yet; `mrrc-verify plan` finds one", ["run"])
        return self.run

    @cached_property
    def team(self) -> tuple[str, ...]:
        """The robots' names, in the order of the run's tuples."""
        if self.robots or self.run is None:
            return tuple(robot.name for robot in self.robots)
        return tuple(f"r{i + 1}" for i in range(len(self.run.tuples[0])))

    @cached_property
    def mission(self) -> Mission:
        """The formula and the requirements as one parsed formula, with every region's cells."""
        named = partition_of(self).regions if self.map else self.regions
        regions = {name: frozenset(cells) for name, cells in named.items()}
        if self.requirements:
            formula = conjunction(each.formula for each in self._requirements)
        else:
            formula = self._for_owners(self._parsed[None].formula, None)
        return Mission(formula, regions, self.team)

    @cached_property
    def _parsed(self) -> dict[str | None, Parsed]:
        """The `formula` under None, and each requirement under its name."""
        if not (self.formula or self.requirements):
            raise FormulaError("there is no mission: add `formula` or `requirements`", ["formula"])
        parser = Parser(self.map.regions if self.map else self.regions, self.team)
        parsed: dict[str | None, Parsed] = {}
        if self.formula:
            parsed[None] = parser.parse(self.formula, _place_of(None))
        for name, text in self.requirements.items():
            parsed[name] = parser.parse(text, _place_of(name))
        return parsed

    @cached_property
    def _requirements(self) -> tuple[Requirement, ...]:
        found = []
        for name, (formula, _) in self._parsed.items():
            parts = written_conjuncts(formula) if name is None else [formula]
            found += [Requirement(name, part, self._for_owners(part, name)) for part in parts]
        return tuple(found)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """What is valid but probably not meant, such as two spellings of one cell."""
        graphs = [partition_of(self).graph] if self.map else graphs_of(self)
        cells = (cell for graph in graphs for cell in graph.successors)
        return (
            *blank_lints(self._blank_keys),
            *name_lints(self.mission, cells, self.run.visitors if self.run else ()),
            *weight_lints(graphs_of(self)),
            *mission_lints(self.mission, self._parsed),
        )

    def _for_owners(self, formula: Formula, requirement: str | None) -> Formula:
        return substitute(formula, partial(self._atom_for_owners, _place_of(requirement)))

    def _atom_for_owners(self, place: list[str], node: Formula) -> Formula | None:
        if not isinstance(node, Atom | Count):
            return None
        if not (owners := [robot.name for robot in self.robots if node.region in robot.owns]):
            return node
        if isinstance(node, Count):
            cause = f"region {node.region!r} has owners, and cannot be counted; name the robots"
            raise ProblemError(cause, place)
        return disjunction(Atom(node.region, name) for name in owners if node.robot in (None, name))

    @cached_property
    def abstractions(self) -> tuple[Abstraction, ...]:
        """The transition system T_i of each robot."""
        shared = partition_of(self).graph if self.map else self.graph
        kinds: dict[object, Mapping[str, Mapping[str, float]]] = {}
        abstractions = []
        for number, robot in enumerate(self.robots or map(Robot, self.team)):
            if (graph := robot.graph or shared) is None:
                raise ProblemError("this needs a world: add `map` or `graph`", ["graph"])
            kind = id(graph), frozenset(robot.barred), (closed := self._closed[number])
            if kind not in kinds:
                barred = {cell for name in robot.barred for cell in self.mission.regions[name]}
                kinds[kind] = self._in_metres(graph).successors_without(barred | closed)
            abstractions.append(Abstraction(robot.name, self._start(number, robot), kinds[kind]))
        return tuple(abstractions)

    def _in_metres(self, graph: Graph) -> Graph:
        """The graph as the objective weighs it. Weights that the user gave stay."""
        if self.objective != "distance" or any(edge.weight != 1 for edge in graph.edges):
            return graph
        if not (points := partition_of(self).centres if self.map else self.positions):
            return graph
        edges = ((a, b, float(f"{math.dist(points[a], points[b]):.6g}")) for a, b, _ in graph.edges)
        return Graph(edges, graph.directed, graph.nodes)

    @cached_property
    def _closed(self) -> list[frozenset[str]]:
        """For each robot, the cells that are too tight for its body."""
        radii = radii_of(self)
        tight = {
            r: partition_of(self).too_tight(r) if self.map else frozenset() for r in set(radii)
        }
        return [tight[radius] for radius in radii]

    @cached_property
    def _grain(self) -> MeshSettings:
        starts = tuple(map(start_point, self.robots))
        # Names of cells keep their meaning, whatever the objective.
        metric = self.objective == "distance" and self.run is None and all(starts)
        return MeshSettings(radii_of(self), self.avoid_collisions, starts, metric)

    @cached_property
    def _bodies(self) -> "Bodies | None":
        if not (self.avoid_collisions and any(radii := radii_of(self))):
            return None
        from mrrc_verify.world.bodies import Bodies  # loads shapely

        if self.map:
            return partition_of(self).bodies(radii)
        assert self.positions is not None
        edges = [(a, b) for graph in graphs_of(self) for a, b, _ in graph.edges]
        if self.run and not edges:
            edges += edges_of(self.run)
        return Bodies.on_graph(radii, self.positions, edges)

    def _start(self, number: int, robot: Robot) -> str:
        if self.run is not None:
            return self.run.at(1)[number]
        if not isinstance(robot.start, tuple) or self.map is None:
            return str(robot.start)
        # A start on a region's edge counts as outside it.
        regions = self.mission.regions
        return min(
            partition_of(self).cells_at((robot.start[0], robot.start[1])),
            key=lambda cell: (
                cell in self._closed[number] or any(cell in regions[name] for name in robot.barred),
                sum(cell in region for region in regions.values()),
            ),
        )


def _place_of(requirement: str | None) -> list[str]:
    return ["formula"] if requirement is None else ["requirements", requirement]


def requirements_of(problem: Specification) -> tuple[Requirement, ...]:
    """Each conjunct of `formula`, and then each named requirement."""
    return problem._requirements


def plan_of(problem: Specification) -> Plan:
    return Plan(problem.sync or (), problem.signals or ())


def graphs_of(problem: Specification) -> list[Graph]:
    """The team's graph and the robots' own, where they are given."""
    return list(filter(None, (problem.graph, *(robot.graph for robot in problem.robots))))


def radii_of(problem: Specification) -> tuple[float, ...]:
    """Each robot's; 0 for a point."""
    own = [robot.radius for robot in problem.robots] or [None] * len(problem.team)
    return tuple(problem.radius or 0.0 if radius is None else radius for radius in own)


def bodies_of(problem: Specification) -> "Bodies | None":
    """None unless the robots have bodies that must keep apart."""
    return problem._bodies


def partition_of(problem: Specification, fineness: int = 1) -> "Partition":
    """The map's cells, or if it has none, some that suit this team."""
    assert problem.map is not None
    return cut(problem.map, problem._grain._replace(fineness=fineness))
