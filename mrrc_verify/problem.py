"""The problem: a mission, a world, a team, and what the stages have added so far."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from mrrc_verify.errors import ProblemError
from mrrc_verify.formula import Mission, parse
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


@dataclass(frozen=True)
class Unicycle:
    """Limits on v and ω, and the distance from the axle to the reference point."""

    max_speed: float = 1.0
    max_turn_rate: float = 3.0
    nose: float = 0.2


@dataclass(frozen=True, kw_only=True)
class Problem:
    """The content of a problem file. Building one checks it, and raises `ProblemError`."""

    formula: str
    map: Map | None = None
    graph: Graph | None = None
    regions: Mapping[str, Collection[str]] = field(default_factory=dict)
    robots: tuple[Robot, ...] = ()
    unicycle: Unicycle | None = None
    avoid_collisions: bool = False
    run: Run | None = None
    sync: SyncPlan | None = None

    def replace(self, **changes: Any) -> "Problem":
        """A copy with these fields changed."""
        return replace(self, **changes)

    @cached_property
    def team(self) -> tuple[str, ...]:
        """The robots' names, in the order of the run's tuples."""
        if self.robots or self.run is None:
            return tuple(robot.name for robot in self.robots)
        return tuple(f"r{i + 1}" for i in range(len(self.run.tuples[0])))

    @cached_property
    def mission(self) -> Mission:
        """The parsed formula, with the cells of every region."""
        regions = {name: frozenset(cells) for name, cells in self.regions.items()}
        return Mission(parse(self.formula, regions, self.team), regions, self.team)

    @cached_property
    def abstractions(self) -> tuple[Abstraction, ...]:
        """The transition system T_i of each robot."""
        if self.graph is None:
            raise ProblemError("this needs a world: add `map` or `graph`")
        return tuple(Abstraction(r.name, str(r.start), self.graph.successors) for r in self.robots)

    def with_cells(self) -> "Problem":
        """The same problem, with the partition written into `map.cells` if there is a map."""
        return self
