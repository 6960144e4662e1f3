"""The problem: a mission, a world, a team, and what the stages have added so far."""

from collections.abc import Collection, Mapping, Set
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from mrrc_verify.errors import ProblemError
from mrrc_verify.formula import Atom, Count, Formula, Mission, parse
from mrrc_verify.formula.syntax import disjunction, substitute
from mrrc_verify.lints import lints
from mrrc_verify.run import Run, SyncPlan
from mrrc_verify.world import Abstraction, Graph, Map


@dataclass(frozen=True)
class Robot:
    """`start` is a cell, or on a map `(x, y)` or `(x, y, heading)` of the reference point."""

    name: str
    start: str | tuple[float, ...] | None = None
    graph: Graph | None = None
    """Replaces the team's graph for this robot."""
    barred: tuple[str, ...] = ()
    """Regions that this robot cannot enter."""
    owns: tuple[str, ...] = ()
    """Regions in which the formula sees only the robots that own them."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "barred", tuple(self.barred))
        object.__setattr__(self, "owns", tuple(self.owns))
        if isinstance(self.start, int):
            object.__setattr__(self, "start", str(self.start))
        elif not isinstance(self.start, str | None):
            object.__setattr__(self, "start", tuple(map(float, self.start)))


@dataclass(frozen=True)
class Unicycle:
    """Limits on v and ω, and the distance from the axle to the reference point."""

    max_speed: float = 1.0
    max_turn_rate: float = 3.0
    nose: float = 0.2

    @property
    def top_speed(self) -> float:
        """How fast the reference point can go in any direction, at any heading."""
        return min(self.max_speed, self.max_turn_rate * self.nose)


@dataclass(frozen=True, kw_only=True)
class Problem:
    """The content of a problem file. Building one checks it, and raises `ProblemError`.

    `graph` may also be a networkx graph.
    """

    formula: str
    map: Map | None = None
    graph: Graph | None = None
    regions: Mapping[str, Collection[str]] = field(default_factory=dict)
    robots: tuple[Robot, ...] = ()
    unicycle: Unicycle | None = None
    avoid_collisions: bool = False
    run: Run | None = None
    sync: SyncPlan | None = None

    def __post_init__(self) -> None:
        from mrrc_verify.validation import validate

        regions = {}
        for name, cells in self.regions.items():
            if isinstance(cells, str):
                raise ProblemError("expected a list of cells", ("regions", name))
            names = map(str, cells)
            regions[str(name)] = tuple(sorted(names) if isinstance(cells, Set) else names)
        object.__setattr__(self, "regions", regions)
        object.__setattr__(self, "robots", tuple(self.robots))
        if self.sync is not None:
            object.__setattr__(self, "sync", tuple(self.sync))
        if not isinstance(self.graph, Graph | None):
            object.__setattr__(self, "graph", Graph.from_networkx(self.graph))
        validate(self)

    @staticmethod
    def from_dict(data: Mapping[str, Any]) -> "Problem":
        """The problem that a file with this content describes."""
        from mrrc_verify.files.problem_file import from_dict

        return from_dict(data)

    def to_dict(self) -> dict[str, Any]:
        from mrrc_verify.files.problem_file import to_dict

        return to_dict(self)

    def save(self, path: str | Path) -> None:
        """Write the problem file, whole or not at all: JSON if the name says so, or else YAML."""
        from mrrc_verify.files.output import write_document

        write_document(Path(path), self.to_dict())

    def replace(self, **changes: Any) -> "Problem":
        """A copy with these fields changed."""
        return replace(self, **changes)

    def with_cells(self) -> "Problem":
        """The same problem, with the partition written into `map.cells` if there is a map."""
        if self.map is None or self.map.cells is not None:
            return self
        return self.replace(map=replace(self.map, cells=self.map.partition.cells))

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
        """The parsed formula, with the cells of every region."""
        named = self.map.partition.regions if self.map else self.regions
        regions = {name: frozenset(cells) for name, cells in named.items()}
        formula = substitute(parse(self.formula, regions, self.team), self._for_owners)
        return Mission(formula, regions, self.team)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """What is valid but probably not meant, such as two spellings of one cell."""
        graphs = (
            self.map and self.map.partition.graph,
            self.graph,
            *(r.graph for r in self.robots),
        )
        cells = (cell for graph in graphs if graph for cell in graph.successors)
        return tuple(lints(self.mission, cells, self.run.visitors if self.run else ()))

    def _for_owners(self, node: Formula) -> Formula | None:
        if not isinstance(node, Atom | Count):
            return None
        if not (owners := [robot.name for robot in self.robots if node.region in robot.owns]):
            return node
        if isinstance(node, Count):
            cause = f"region {node.region!r} has owners, and cannot be counted; name the robots"
            raise ProblemError(cause, ["formula"])
        return disjunction(Atom(node.region, name) for name in owners if node.robot in (None, name))

    @cached_property
    def abstractions(self) -> tuple[Abstraction, ...]:
        """The transition system T_i of each robot."""
        shared = self.map.partition.graph if self.map else self.graph
        kinds: dict[tuple[int, frozenset[str]], Mapping[str, Mapping[str, float]]] = {}
        abstractions = []
        for number, robot in enumerate(self.robots or map(Robot, self.team)):
            if (graph := robot.graph or shared) is None:
                raise ProblemError("this needs a world: add `map` or `graph`", ["graph"])
            kind = id(graph), frozenset(robot.barred)
            if kind not in kinds:
                barred = {cell for name in robot.barred for cell in self.mission.regions[name]}
                kinds[kind] = graph.successors_without(barred)
            abstractions.append(Abstraction(robot.name, self._start(number, robot), kinds[kind]))
        return tuple(abstractions)

    def _start(self, number: int, robot: Robot) -> str:
        if self.run is not None:
            return self.run.at(1)[number]
        if not isinstance(robot.start, tuple) or self.map is None:
            return str(robot.start)
        # A start on a region's edge counts as outside it.
        regions = self.mission.regions
        return min(
            self.map.partition.cells_at((robot.start[0], robot.start[1])),
            key=lambda cell: (
                any(cell in regions[name] for name in robot.barred),
                sum(cell in region for region in regions.values()),
            ),
        )
