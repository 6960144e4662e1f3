"""Splits a mission into parts that all hold exactly when it does.

It takes a problem and the reductions that are off. It gives the conjuncts for a model checker, each
with the run as that conjunct sees it. It also gives the places that hold one robot at a time, which
the vector clocks check. Each is worked out when it is first asked for.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property

from mrrc_verify.formula import Formula, Mission
from mrrc_verify.formula.rewriting import conjuncts
from mrrc_verify.formula.syntax import op, operands_of
from mrrc_verify.problem import Problem
from mrrc_verify.problem.numbering import MomentNumber
from mrrc_verify.problem.run import Moment, Run, SyncPlan, SyncType, visitors_of
from mrrc_verify.verification.exclusion import Exclusion, exclusive_region
from mrrc_verify.verification.queries import query_of
from mrrc_verify.verification.reductions.projection import Projection
from mrrc_verify.verification.reductions.witnesses import by_witnesses

_MOST_VISITORS_FOR_CHECKER = 2  # of a one-robot region; for so few, a check is as quick as clocks


@dataclass(frozen=True)
class Part:
    """One conjunct of the mission, on the run as it sees it. A plan holds if it holds on each."""

    mission: Mission
    run: Run
    projection: Projection | None = None

    def asking(self, formula: Formula) -> "Part":
        """The same part with another formula, over the same robots and regions."""
        return replace(self, mission=replace(self.mission, formula=formula))

    def restrict(self, sync: Iterable[Moment]) -> SyncPlan:
        """A plan for the problem's run, as a plan for this part's."""
        if self.projection is None:
            return tuple(sorted(sync, key=lambda moment: moment.at))
        return self.projection.restrict(sync)

    def origins(self, moment: Moment) -> list[tuple[MomentNumber, SyncType]]:
        """The whole-team moments of the problem's run that `restrict` turns into this one."""
        if self.projection is None:
            return [(moment.at, moment.type)]
        return self.projection.origins(moment)


class Parts:
    """The parts of one problem's mission."""

    def __init__(self, problem: Problem, without: frozenset[str], tick: Callable[[], None]) -> None:
        """`tick` is called now and then, and may raise in order to stop the work."""
        self._problem = problem
        self._run = problem.require_run()
        self._without = without
        self._tick = tick

    @cached_property
    def whole(self) -> list[Part]:
        """The parts of the whole mission, collisions included, for plans of whole-team moments."""
        mission = query_of(self._problem).mission
        return self._parts_of(mission, self._conjuncts(mission))

    @cached_property
    def formula(self) -> list[Part]:
        """The parts that are left for a model checker, beside what the clocks decide."""
        if not self.exclusion:
            return self.whole
        mission = self._problem.mission
        conjuncts = self._conjuncts(mission)
        remaining = [formula for formula in conjuncts if not self._region_for_clocks(formula)]
        return self._parts_of(mission, remaining)

    @cached_property
    def exclusion(self) -> Exclusion:
        """What the clocks decide: collisions, and the regions that hold one robot."""
        if "clocks" in self._without:
            return _no_exclusion()
        mission = self._problem.mission
        regions = {}
        for conjunct in self._conjuncts(mission):
            if name := self._region_for_clocks(conjunct):
                regions[name] = mission.regions[name]
        return Exclusion.of(self._problem, self._run, regions)

    def eventual(self) -> "Parts":
        """What the formula asks from some time on, whatever came before.

        Each part `G p` or `F G p` becomes `F G p`, and the other parts are dropped.
        """
        parts = []
        for part in self.formula:
            formula = part.mission.formula
            if operands := operands_of("F", formula):
                formula = operands[0]
            if operands_of("G", formula):
                parts.append(part.asking(op("F", formula)))
        return self._with_only(parts)

    def asking(self, formula: Formula) -> "Parts":
        """The parts of another formula over the same regions, with no ban on collisions."""
        mission = replace(self._problem.mission, formula=formula)
        return self._with_only(self._parts_of(mission, self._conjuncts(mission)))

    def with_relays(self, part: Part, sync: SyncPlan) -> Part:
        """The part with the robots that pass an order on between these sub-teams."""
        if part.projection is None:
            return part
        return self._part(part.projection.original, sync).asking(part.mission.formula)

    def _with_only(self, parts: list[Part]) -> "Parts":
        """A copy that has these parts for the model checker, and nothing for the clocks."""
        other = Parts(self._problem, self._without, self._tick)
        other.formula = parts
        other.exclusion = _no_exclusion()
        return other

    def _region_for_clocks(self, conjunct: Formula) -> str | None:
        """The region that the conjunct keeps to one robot, if the clocks are to decide that."""
        name = exclusive_region(conjunct)
        if name is None:
            return None
        visitors = visitors_of(self._run, self._problem.mission.regions[name])
        return name if len(visitors) > _MOST_VISITORS_FOR_CHECKER else None

    def _conjuncts(self, mission: Mission) -> list[Formula]:
        if "conjuncts" in self._without:
            return [mission.formula]
        return conjuncts(mission.formula)

    def _parts_of(self, mission: Mission, formulas: list[Formula]) -> list[Part]:
        # Splitting by witnesses pays only if each ban is checked alone, on its few robots.
        if self._without.isdisjoint({"conjuncts", "witnesses", "projection"}):
            bans = []
            for formula in formulas:
                bans += by_witnesses(formula, mission, self._run)
            formulas = bans
        return [self._part(replace(mission, formula=formula), ()) for formula in formulas]

    def _part(self, mission: Mission, sync: SyncPlan) -> Part:
        self._tick()
        if "projection" in self._without:
            return Part(mission, self._run)
        projection = Projection(mission, self._run, sync)
        return Part(projection.mission, projection.run, projection)


def _no_exclusion() -> Exclusion:
    return Exclusion(cells=False, regions={})
