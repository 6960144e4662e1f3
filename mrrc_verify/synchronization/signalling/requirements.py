"""Finds an order under which a conjunct of the formula holds, and which asks little.

It takes a part, and gives precedences and groups. It starts from the part's fewest handshakes,
written out as precedences between seen moves. Then it drops what the checker can spare.
"""

from bisect import bisect_left
from collections.abc import Iterator
from functools import partial
from itertools import permutations

from mrrc_verify.problem.run import Plan, Run, SyncPlan, lockstep, parks
from mrrc_verify.problem.signals import without_way_back
from mrrc_verify.synchronization.minimum import MinimumSearch, moment_costs
from mrrc_verify.synchronization.signalling.order import (
    Order,
    Precedence,
    Step,
    in_lockstep,
    to_plan,
)
from mrrc_verify.synchronization.thinning import fewer_moments, fewer_participants, removals
from mrrc_verify.verification.checker import Checker
from mrrc_verify.verification.parts import Part
from mrrc_verify.verification.unfolding import has_deadlock

# Past these sizes the checks are dear, and merging or splitting does nearly as well.
_MOST_TRIED, _LARGEST_THINNED, _LARGEST_DISSOLVED = 100, 4, 6
_LARGEST_MINIMIZED, _MOST_MOMENTS_THINNED = 12, 4


class Requirements:
    def __init__(self, checker: Checker, retimed: bool) -> None:
        """`retimed` says that the run's steps were split, perhaps into one for each robot."""
        self._checker, self._retimed = checker, retimed
        self._known: dict[object, Order] = {}

    def of(self, part: Part, keep_groups: bool) -> Order:
        """In the problem's own steps. With `keep_groups` it holds even if it becomes a ring."""
        projection = part.projection
        assert projection is not None
        if (key := (part.mission.formula, part.run, keep_groups)) not in self._known:
            self._known[key] = self._find(Part(part.mission, part.run), keep_groups)

        def own(step: Step) -> Step:
            return Step(projection.origin(step.moment), projection.robots[step.robot])

        once, per_lap, groups = self._known[key]
        return Order(
            frozenset(Precedence(*map(own, each)) for each in once),
            frozenset(Precedence(*map(own, each)) for each in per_lap),
            frozenset(frozenset(map(own, group)) for group in groups),
        )

    def _find(self, part: Part, keep_groups: bool) -> Order:
        team, sync = part.mission.robots, self._handshakes(part)
        order, holds = _written_out(part, sync), partial(self._holds, part)
        party = max((len(moment.robots or team) for moment in sync), default=0)
        members = sorted(step for group in order.groups for step in group)
        for step in () if keep_groups or party > _LARGEST_DISSOLVED else members:
            order = next(filter(holds, _without_member(order, step, part.run)), order)
        items = sorted(order.per_lap) + sorted(order.once)

        def without(gone: set[Precedence]) -> Order:
            return order._replace(once=order.once - gone, per_lap=order.per_lap - gone)

        if len(items) > _MOST_TRIED or party > _LARGEST_THINNED:
            return order
        return without([set(), *removals(items, lambda gone: holds(without(gone)))][-1])

    def _handshakes(self, part: Part) -> SyncPlan:
        checker, team = self._checker, part.mission.robots

        def holds(sync: SyncPlan) -> bool:
            return not checker.refute(part, Plan(sync))

        if self._retimed and len(team) > _LARGEST_MINIMIZED:
            # A chain of n robots needs n moments, and their minimum takes about n² checks.
            sync = self._few_moments(part)
            if len(sync) > _MOST_MOMENTS_THINNED:
                return sync
        else:
            sync = MinimumSearch(checker, moment_costs(part.run, 1, 3), parts=[part]).run()
        if len(team) > 2:
            sync = [sync, *fewer_participants(sync, team, holds)][-1]
        return sync

    def _few_moments(self, part: Part) -> SyncPlan:
        """Lockstep, without the moments that it can spare."""
        run = part.run
        sync = lockstep(run)
        if parks(run):  # a moment after the last move changes no word
            sync = sync[: len(run.prefix)]

        def holds(fewer: SyncPlan) -> bool:
            return not self._checker.refute(part, Plan(fewer))

        return [sync, *fewer_moments(sync, holds)][-1]

    def _holds(self, part: Part, order: Order) -> bool:
        """With a pause after the prefix and one after the lap, a signal fits every precedence."""
        run, team = part.run, part.mission.robots
        paused = Run([*run.prefix, run.suffix[0]], [*run.suffix, run.suffix[0]])

        def moved(step: Step) -> Step:
            return step.later((step.moment >= run.suffix_start) + (step.moment > len(run.tuples)))

        precedences = frozenset(Precedence(*map(moved, p)) for p in order.once | order.per_lap)
        groups = frozenset(frozenset(map(moved, group)) for group in order.groups)
        plan = to_plan(Order(precedences, groups=groups), paused, team)
        if without_way_back(paused, team, plan) or has_deadlock(paused, team, plan):
            return False
        return not self._checker.refute(Part(part.mission, paused), plan)


def _written_out(part: Part, sync: SyncPlan) -> Order:
    run, team, lap = part.run, part.mission.robots, len(part.run.suffix)
    moves: list[list[int]] = [[] for _ in team]
    for at in range(1, len(run.tuples) + 2 * lap + 1):
        for robot in run.movers(at):
            moves[robot].append(at)

    def across(at: int, party: list[int]) -> Iterator[Precedence]:
        for a, b in permutations(party, 2):
            made, following = bisect_left(moves[a], at), bisect_left(moves[b], at)
            if made and following < len(moves[b]):
                # No signal reaches further than into the next lap.
                reach = len(run.tuples) + lap * (moves[a][made - 1] >= run.suffix_start)
                following = min(following, bisect_left(moves[b], reach + 1) - 1)
                yield Precedence(Step(moves[a][made - 1], a), Step(moves[b][following], b))

    precedences, groups = set[Precedence](), set[frozenset[Step]]()
    for moment in sync:
        party, strong = list(map(team.index, moment.robots or team)), moment.type == "strong"
        for at in (moment.at, moment.at + lap)[: 1 + (moment.at >= run.suffix_start)]:
            precedences.update(across(at, party), across(at + 1, party) if strong else ())
        if strong and len(movers := set(run.movers(moment.at)).intersection(party)) > 1:
            groups.add(frozenset(Step(moment.at, robot) for robot in movers))
    return in_lockstep(run, precedences)._replace(groups=frozenset(groups))


def _without_member(order: Order, step: Step, run: Run) -> Iterator[Order]:
    """The step on its own: at any time, before the rest of its group, or after it."""
    for group in (group for group in order.groups if step in group):
        rest = group - {step}
        groups = order.groups - {group} | ({rest} if len(rest) > 1 else set())
        for added in ([], [Precedence(step, min(rest))], [Precedence(min(rest), step)]):
            once, per_lap, _ = in_lockstep(run, added)
            yield Order(order.once | once, order.per_lap | per_lap, groups)
