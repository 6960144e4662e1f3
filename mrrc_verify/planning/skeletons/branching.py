"""The choices that decide a formula of a skeleton.

Each `branch_on` function takes a skeleton and something undecided in it, and yields refinements.
Every run that fits the skeleton fits one of them. The lower bound rests on that.
"""

from collections.abc import Iterator, Sequence

from mrrc_verify.formula import Formula, Op
from mrrc_verify.formula.rewriting import eventuality, normal_form, permanence
from mrrc_verify.formula.syntax import TRUE, disjunction, op
from mrrc_verify.planning.numbering import PhaseIndex
from mrrc_verify.planning.skeletons.skeleton import (
    INSTANT,
    INTERVAL,
    Contradiction,
    Obligation,
    Skeleton,
)


def _refined(skeleton: Skeleton, *obligations: Obligation) -> Iterator[Skeleton]:
    """Yield the skeleton with these obligations, unless they contradict it."""
    try:
        for phase, formula in obligations:
            skeleton = skeleton.require(phase, formula)
    except Contradiction:
        return
    yield skeleton


def branch_on_options(
    skeleton: Skeleton, phase: PhaseIndex, options: Sequence[Formula], decides: Formula = TRUE
) -> Iterator[Skeleton]:
    """One of the options holds at the phase's first position: throughout, or until it fails."""
    for option in options:
        yield from _refined(skeleton.decide(phase, decides), (phase, option))
    if skeleton.phases[phase].instant:
        return
    for option in options:
        split = skeleton.split(phase, INTERVAL, INSTANT, INTERVAL).decide(phase, decides)
        failure = normal_form(op("!", option))
        yield from _refined(split, (phase, option), (phase + 1, failure))


def branch_on_disjunction(skeleton: Skeleton, phase: PhaseIndex, formula: Op) -> Iterator[Skeleton]:
    """Choose among a disjunction's parts."""
    if not skeleton.phases[phase].instant:
        for part in formula.operands:
            if eventuality(part) is not None or permanence(part) is not None:
                return _branch_on_monotone_part(skeleton, phase, formula, part)
    return branch_on_options(skeleton, phase, formula.operands, decides=formula)


def _branch_on_monotone_part(
    skeleton: Skeleton, phase: PhaseIndex, formula: Op, part: Formula
) -> Iterator[Skeleton]:
    """The part is `F p` or `G p`, whose truth changes once at most, and never within the lap."""
    rest = disjunction(other for other in formula.operands if other != part)
    decided = skeleton.decide(phase, formula)
    yield from _refined(decided, (phase, rest))
    yield from _refined(decided, (phase, part))
    if skeleton.in_lap(phase):
        return
    split = decided.split(phase, INTERVAL, INTERVAL)
    if eventuality(part) is not None:  # F p can only turn false
        yield from _refined(split, (phase, part), (phase + 1, rest))
    else:  # G p can only turn true
        yield from _refined(split, (phase, rest), (phase + 1, part))


def branch_on_until(skeleton: Skeleton, phase: PhaseIndex, until: Op) -> Iterator[Skeleton]:
    """Choose where the goal of `hold U goal`, or of `hold W goal`, is met."""
    hold, goal = until.operands
    if hold == TRUE:
        return _place_eventual_goal(skeleton, phase, goal)
    if skeleton.phases[phase].instant:
        return _place_goal_after_hold(skeleton.decide(phase, until), phase, until)
    # It holds throughout if it does at the last position, and till then either side holds.
    split = skeleton.split(phase, INTERVAL, INSTANT).decide(phase, until)
    return _refined(split, (phase, disjunction([hold, goal])))


def _place_goal_after_hold(skeleton: Skeleton, phase: PhaseIndex, until: Op) -> Iterator[Skeleton]:
    hold, goal = until.operands
    for later in skeleton.onward(phase):
        if skeleton.phases[later].instant:
            yield from _refined(skeleton, (later, goal))
        else:
            in_the_middle = skeleton.split(later, INTERVAL, INSTANT, INTERVAL)
            yield from _refined(in_the_middle, (later, hold), (later + 1, goal))
            if hold not in skeleton.phases[later].holds:
                at_the_start = skeleton.split(later, INSTANT, INTERVAL)
                yield from _refined(at_the_start, (later, goal))
        try:
            skeleton = skeleton.require(later, hold)
        except Contradiction:
            return
    if until.operator == "W":  # the goal need never come
        yield skeleton


def _place_eventual_goal(
    skeleton: Skeleton, phase: PhaseIndex, goal: Formula
) -> Iterator[Skeleton]:
    phases = skeleton.phases
    onward = skeleton.onward(phase)
    # The intervals in which the goal may come at any position.
    intervals = {later for later in onward if not phases[later].instant}
    if not skeleton.in_lap(phase):  # it then comes at the phase's last position, or after it
        intervals.discard(phase)

    def is_covered_by_neighbour(later: PhaseIndex) -> bool:
        """A position that a neighbouring interval allows too can be repeated there instead."""
        neighbours = [later - 1, later + 1]
        if later == phase and not phases[later].instant:
            neighbours = [later + 1]
        for neighbour in intervals.intersection(neighbours):
            in_same_part = skeleton.in_lap(neighbour) == skeleton.in_lap(later)
            if in_same_part and phases[neighbour].holds <= phases[later].holds:
                return True
        return False

    for later in onward:
        if later in intervals:
            in_the_middle = skeleton.split(later, INTERVAL, INSTANT, INTERVAL)
            yield from _refined(in_the_middle, (later + 1, goal))
        elif is_covered_by_neighbour(later):
            continue
        elif phases[later].instant:
            yield from _refined(skeleton, (later, goal))
        else:
            at_the_end = skeleton.split(later, INTERVAL, INSTANT)
            yield from _refined(at_the_end, (later + 1, goal))


def has_witness(skeleton: Skeleton, phase: PhaseIndex, formula: Formula) -> bool:
    """Whether the formula is an `F p` whose p holds in this phase, or in one that follows."""
    goal = eventuality(formula)
    if goal is None:
        return False
    onward = skeleton.phases[min(phase, skeleton.lap_start) :]
    return any(goal in later.holds for later in onward)
