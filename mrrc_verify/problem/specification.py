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
from mrrc_verify.problem.numbering import RobotIndex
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
        """Copy the caller's lists and mappings into the types that the fields declare."""
        if not isinstance(self.requirements, Mapping):
            raise ProblemError("expected names with their formulas", ["requirements"])
        self._set("requirements", {str(name): text for name, text in self.requirements.items()})
        regions = {str(name): _cell_names(name, cells) for name, cells in self.regions.items()}
        self._set("regions", regions)
        self._set("robots", tuple(self.robots))
        if self.positions is not None:
            points = polygon_of(self.positions.values())
            self._set("positions", dict(zip(map(str, self.positions), points, strict=True)))
        for key in ("sync", "signals", "edge_ids"):
            entries = getattr(self, key)
            if entries is not None:
                self._set(key, tuple(entries))
        if not isinstance(self.graph, Graph | None):
            self._set("graph", Graph.from_networkx(self.graph))

    def _set(self, key: str, value: object) -> None:
        object.__setattr__(self, key, value)  # the class is frozen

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
        owners = [robot.name for robot in self.robots if node.region in robot.owns]
        if not owners:
            return node
        if isinstance(node, Count):
            cause = f"region {node.region!r} has owners, and cannot be counted; name the robots"
            raise ProblemError(cause, place)
        return disjunction(Atom(node.region, name) for name in owners if node.robot in (None, name))

    @cached_property
    def abstractions(self) -> tuple[Abstraction, ...]:
        """Each robot's start, and the steps that are open to it: the paper's T_i."""
        team_graph = partition_of(self).graph if self.map else self.graph
        robots = self.robots or tuple(map(Robot, self.team))
        shared: dict[object, Mapping[str, Mapping[str, float]]] = {}  # by robots that move alike
        abstractions = []
        for index, robot in enumerate(robots):
            graph = robot.graph or team_graph
            if graph is None:
                raise ProblemError("this needs a world: add `map` or `graph`", ["graph"])
            kind = id(graph), frozenset(robot.barred), self._tight_cells[index]
            if kind not in shared:
                closed = self._barred_cells(robot) | self._tight_cells[index]
                shared[kind] = self._weighted(graph).successors_without(closed)
            abstractions.append(Abstraction(robot.name, self._start(index, robot), shared[kind]))
        return tuple(abstractions)

    def _barred_cells(self, robot: Robot) -> set[str]:
        return {cell for name in robot.barred for cell in self.mission.regions[name]}

    def _weighted(self, graph: Graph) -> Graph:
        """Under `distance`, the graph with weights in metres. Weights that the user gave stay."""
        if self.objective != "distance" or any(edge.weight != 1 for edge in graph.edges):
            return graph
        points = partition_of(self).centres if self.map else self.positions
        if not points:
            return graph
        edges = []
        for source, target, _ in graph.edges:
            length = math.dist(points[source], points[target])
            edges.append((source, target, float(f"{length:.6g}")))
        return Graph(edges, graph.directed, graph.nodes)

    @cached_property
    def _tight_cells(self) -> list[frozenset[str]]:
        """For each robot, the cells that are too tight for its body."""
        if not self.map:
            return [frozenset()] * len(self.team)
        partition = partition_of(self)
        return [partition.too_tight(radius) for radius in radii_of(self)]

    @cached_property
    def _mesh_settings(self) -> MeshSettings:
        starts = tuple(map(start_point, self.robots))
        # Where a run or a start names cells, the objective must not change what they are.
        metric = self.objective == "distance" and self.run is None and all(starts)
        return MeshSettings(radii_of(self), self.avoid_collisions, starts, metric)

    @cached_property
    def _bodies(self) -> "Bodies | None":
        radii = radii_of(self)
        if not (self.avoid_collisions and any(radii)):
            return None
        from mrrc_verify.world.bodies import Bodies  # loads shapely

        if self.map:
            return partition_of(self).bodies(radii)
        assert self.positions is not None
        edges = [(edge.source, edge.target) for graph in graphs_of(self) for edge in graph.edges]
        if self.run and not edges:
            edges += edges_of(self.run)
        return Bodies.on_graph(radii, self.positions, edges)

    def _start(self, index: RobotIndex, robot: Robot) -> str:
        if self.run is not None:
            return self.run.at(1)[index]
        if not isinstance(robot.start, tuple) or self.map is None:
            return str(robot.start)
        closed = self._barred_cells(robot) | self._tight_cells[index]

        def preference(cell: str) -> tuple[bool, int]:
            """An open cell first. A start on a region's edge counts as outside the region."""
            return cell in closed, sum(cell in cells for cells in self.mission.regions.values())

        return min(partition_of(self).cells_at((robot.start[0], robot.start[1])), key=preference)


def _cell_names(region: str, cells: Collection[object]) -> tuple[str, ...]:
    if isinstance(cells, str):
        raise ProblemError("expected a list of cells", ("regions", region))
    if isinstance(cells, Set):  # its order would differ from run to run
        return tuple(sorted(map(str, cells)))
    return tuple(map(str, cells))


def _place_of(requirement: str | None) -> list[str]:
    return ["formula"] if requirement is None else ["requirements", requirement]


def requirements_of(problem: Specification) -> tuple[Requirement, ...]:
    """Each conjunct of `formula`, and then each named requirement."""
    return problem._requirements


def plan_of(problem: Specification) -> Plan:
    return Plan(problem.sync or (), problem.signals or ())


def graphs_of(problem: Specification) -> list[Graph]:
    """The team's graph and the robots' own, where they are given."""
    graphs = [problem.graph, *(robot.graph for robot in problem.robots)]
    return [graph for graph in graphs if graph is not None]


def radii_of(problem: Specification) -> tuple[float, ...]:
    """Each robot's radius; 0 for a point."""
    default = problem.radius or 0.0
    if not problem.robots:
        return (default,) * len(problem.team)
    return tuple(default if robot.radius is None else robot.radius for robot in problem.robots)


def bodies_of(problem: Specification) -> "Bodies | None":
    """None unless the robots have bodies that must keep apart."""
    return problem._bodies


def partition_of(problem: Specification, fineness: int = 1) -> "Partition":
    """The map's cells, or if it has none, some that suit this team."""
    assert problem.map is not None
    return cut(problem.map, problem._mesh_settings._replace(fineness=fineness))
