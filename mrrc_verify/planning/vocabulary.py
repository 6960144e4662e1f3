"""A mission in the planner's terms."""

from mrrc_verify.formula import Atom, Mission
from mrrc_verify.formula.rewriting import conjuncts, normal_form, with_counts
from mrrc_verify.formula.syntax import conjunction
from mrrc_verify.planning.terrain import Area, Areas


class Vocabulary:
    """The formula in normal form, with `count(region) >= k` for every atom about the team."""

    def __init__(self, mission: Mission, areas: Areas) -> None:
        counted = with_counts(mission.formula, lambda _: len(mission.robots))
        self._regions = dict(mission.regions)
        formula = normal_form(conjunction(conjuncts(counted)))
        self.mission = Mission(formula, self._regions, mission.robots)
        self.areas = areas
        self.robot = {name: number for number, name in enumerate(mission.robots)}
        self._known: dict[str, Area] = {}

    def area(self, region: str) -> Area:
        if region not in self._known:
            self._known[region] = self.areas.of(self._regions[region])
        return self._known[region]

    def inside(self, robot: int, region: str) -> Atom:
        return Atom(region, self.mission.robots[robot])

    def region_of(self, cells: frozenset[str]) -> str:
        """A region of these cells. No user's name holds a NUL."""
        name = f"\0{self.areas.of(cells)}"
        self._regions[name] = cells
        return name
