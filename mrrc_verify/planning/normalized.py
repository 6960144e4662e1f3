"""The mission in the form that the planner reads."""

from mrrc_verify.formula import Atom, Mission
from mrrc_verify.formula.rewriting import conjuncts, normal_form, with_counts
from mrrc_verify.formula.syntax import conjunction
from mrrc_verify.planning.terrain import Area, Areas
from mrrc_verify.problem.numbering import RobotIndex


class NormalizedMission:
    """The formula in normal form, with `count(region) >= k` for every atom about the team."""

    def __init__(self, mission: Mission, areas: Areas) -> None:
        counted = with_counts(mission.formula, lambda _: len(mission.robots))
        self.formula = normal_form(conjunction(conjuncts(counted)))
        self.regions = dict(mission.regions)
        """The mission's regions, and those that `region_of` adds."""
        self.mission = Mission(self.formula, self.regions, mission.robots)
        self.areas = areas
        self.robot_index = {name: robot for robot, name in enumerate(mission.robots)}
        self._region_areas: dict[str, Area] = {}

    def area(self, region: str) -> Area:
        if region not in self._region_areas:
            self._region_areas[region] = self.areas.of(self.regions[region])
        return self._region_areas[region]

    def inside(self, robot: RobotIndex, region: str) -> Atom:
        """The atom that says that the robot is in the region."""
        return Atom(region, self.mission.robots[robot])

    def region_of(self, cells: frozenset[str]) -> str:
        """Add a region of these cells, and return its name."""
        name = f"\0{self.areas.of(cells)}"  # no user's name holds a NUL
        self.regions[name] = cells
        return name
