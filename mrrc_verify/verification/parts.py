"""Splits a mission into parts that all hold exactly when it does.

It takes a problem and the reductions that are off. It gives conjuncts, each on the run as it sees
it, and the places that the clocks keep to one robot. Each is worked out when first asked for.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property

from mrrc_verify.formula import Formula, Mission
from mrrc_verify.formula.rewriting import conjuncts
from mrrc_verify.formula.syntax import op, operands_of
from mrrc_verify.problem import Problem
from mrrc_verify.problem.run import Moment, Run, SyncPlan, SyncType, visitors_of
from mrrc_verify.verification.exclusion import Exclusion, exclusive_region
from mrrc_verify.verification.queries import query_of
from mrrc_verify.verification.reductions.projection import Projection
from mrrc_verify.verification.reductions.witnesses import by_witnesses


@dataclass(frozen=True)
class Part:
    """One conjunct of the mission, on the run as it sees it. A plan holds if it holds on each."""

    mission: Mission
    run: Run
    projection: Projection | None = None

    def asking(self, formula: Formula) -> "Part":
        return replace(self, mission=replace(self.mission, formula=formula))

    def restrict(self, sync: Iterable[Moment]) -> SyncPlan:
        """A plan for the problem's run, as a plan for this part's."""
        if self.projection is None:
            return tuple(sorted(sync, key=lambda moment: moment.at))
        return self.projection.restrict(sync)

    def origins(self, moment: Moment) -> list[tuple[int, SyncType]]:
        """The whole-team moments of the problem's run that `restrict` turns into this one."""
        return self.projection.origins(moment) if self.projection else [(moment.at, moment.type)]


class Parts:
    def __init__(self, problem: Problem, without: frozenset[str], tick: Callable[[], None]) -> None:
        """`tick` is called now and then, and may raise."""
        self._problem, self._run = problem, problem.require_run()
        self._without, self._tick = without, tick

    @cached_property
    def whole(self) -> list[Part]:
        """Those of the whole mission, for plans of whole-team moments."""
        mission = query_of(self._problem).mission
        return self._split(mission, self._conjuncts(mission))

    @cached_property
    def formula(self) -> list[Part]:
        """The same, without what the clocks decide."""
        if not self.exclusion:
            return self.whole
        mission = self._problem.mission
        return self._split(mission, [f for f in self._conjuncts(mission) if not self._region(f)])

    @cached_property
    def exclusion(self) -> Exclusion:
        """What the clocks decide."""
        mission, on = self._problem.mission, "clocks" not in self._without
        names = filter(None, map(self._region, self._conjuncts(mission))) if on else ()
        regions = {name: mission.regions[name] for name in names}
        return Exclusion.of(self._problem, self._run, regions) if on else Exclusion(False, {})

    def eventual(self) -> "Parts":
        """What the formula asks from some time on, whatever came before."""
        lasting = Parts(self._problem, self._without, self._tick)
        lasting.formula, lasting.exclusion = [], Exclusion(False, {})
        for part in self.formula:
            always = (operands_of("F", part.mission.formula) or (part.mission.formula,))[0]
            if operands_of("G", always):
                lasting.formula.append(part.asking(op("F", always)))
        return lasting

    def asking(self, formula: Formula) -> "Parts":
        """Those of another formula over the same regions, with no ban on collisions."""
        mission = replace(self._problem.mission, formula=formula)
        other = Parts(self._problem, self._without, self._tick)
        other.formula = self._split(mission, self._conjuncts(mission))
        other.exclusion = Exclusion(False, {})
        return other

    def with_relays(self, part: Part, sync: SyncPlan) -> Part:
        """The part with the robots that pass an order on between these sub-teams."""
        if part.projection is None:
            return part
        return self._part(part.projection.original, sync).asking(part.mission.formula)

    def _region(self, conjunct: Formula) -> str | None:
        """The one-robot region that it asks for. For only two visitors a check is as quick."""
        if (name := exclusive_region(conjunct)) is None:
            return None
        visitors = visitors_of(self._run, self._problem.mission.regions[name])
        return name if len(visitors) > 2 else None

    def _conjuncts(self, whole: Mission) -> list[Formula]:
        return [whole.formula] if "conjuncts" in self._without else conjuncts(whole.formula)

    def _split(self, whole: Mission, formulas: list[Formula]) -> list[Part]:
        if not self._without & {"conjuncts", "witnesses", "projection"}:
            formulas = [ban for each in formulas for ban in by_witnesses(each, whole, self._run)]
        return [self._part(replace(whole, formula=formula), ()) for formula in formulas]

    def _part(self, mission: Mission, sync: SyncPlan) -> Part:
        self._tick()
        if "projection" in self._without:
            return Part(mission, self._run)
        projection = Projection(mission, self._run, sync)
        return Part(projection.mission, projection.run, projection)
