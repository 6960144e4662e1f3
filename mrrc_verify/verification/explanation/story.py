"""Tells a counterexample: what broke, who ran ahead of whom, and which moment would prevent it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from mrrc_verify.base.bitsets import smallest
from mrrc_verify.base.display import WIDTH, excerpt, listing, shortened
from mrrc_verify.formula import Formula, Mission
from mrrc_verify.formula.mission import evaluator
from mrrc_verify.formula.rewriting import conjuncts, invariant
from mrrc_verify.formula.semantics import Evaluator
from mrrc_verify.problem.numbering import Instant, RobotIndex
from mrrc_verify.problem.requirements import Requirement, name_of
from mrrc_verify.problem.run import Cells, Moment, Plan, PlannedSignal
from mrrc_verify.problem.signals import without_way_back
from mrrc_verify.verification.backend import Execution, Query
from mrrc_verify.verification.collisions import Collision, banned_by
from mrrc_verify.verification.explanation.advice import broken_in_lockstep, in_words
from mrrc_verify.verification.explanation.blame import culprits, most_telling
from mrrc_verify.verification.obedience import Breach
from mrrc_verify.verification.unfolding import has_deadlock

# The story should fit on one screen.
_MOST_STEPS = 12
_MOST_ROBOTS = 6
_FORMULA_WIDTH = 66  # characters
_LIST_WIDTH = WIDTH - len("It also breaks: .")


@dataclass(frozen=True)
class Counterexample(Execution):
    """An execution that breaks the mission, replayed and explained."""

    broken: Formula
    """A conjunct of the formula that is false on it."""
    step: int | None
    """The first step at which that is plain, if the conjunct is an invariant."""
    remedy: Moment | None
    """A whole-team moment that rules it out; None if the run fails even in lockstep."""
    story: str
    """What broke, who ran ahead of whom, and the steps up to there."""
    gist: str = ""
    """What broke, in a few words."""
    places: tuple[str, ...] = ()
    """The cells in which it breaks, for an invariant or a collision."""
    requirements: tuple[str, ...] = ()
    """The names of all the requirements that it breaks."""


class _Violation(NamedTuple):
    """What an execution breaks, and who does it."""

    conjunct: Formula
    robots: list[RobotIndex]
    """The robots that have a part in it."""
    step: Instant | None
    """The first step at which it is false, if it is an invariant."""
    collision: Collision | None
    """The collision that it bans, if it is such a ban."""


def explain(
    query: Query, execution: Execution, requirements: Sequence[Requirement]
) -> Counterexample:
    """Tell how this execution, which has been replayed, breaks the query's mission."""
    mission = query.mission
    truth = evaluator(mission, execution.prefix, execution.cycle)
    violation = _first_violation(query, execution, truth)
    name = name_of(violation.conjunct, requirements)
    lines = _what_breaks(mission, execution, violation, name)

    broken_names = _broken_requirements(requirements, truth)
    others = [repr(other) for other in broken_names if other != name]
    if others:
        lines.append(f"It also breaks: {listing(others, _LIST_WIDTH, ', ')}.")

    broken_by_run = broken_in_lockstep(mission, query.run)
    if broken_by_run is None:
        part = replace(mission, formula=violation.conjunct)
        breach = most_telling(part, query.run, execution, violation.robots, violation.step)
        remedy = _remedy(query, breach.moment)
        lines.append(_who_ran_ahead(query, breach))
        if suggestion := _suggestion(query, breach, remedy):
            lines.append(f"{suggestion} would rule this execution out.")
    else:
        remedy = None
        lines.append(_fails_in_lockstep(query, violation, broken_by_run, requirements))

    lines.append("")
    lines += _table(query, execution, violation)
    return Counterexample(
        prefix=execution.prefix,
        cycle=execution.cycle,
        broken=violation.conjunct,
        step=violation.step,
        remedy=remedy,
        story="\n".join(lines),
        gist=in_words(violation.conjunct, mission, requirements),
        places=_places(execution, violation),
        requirements=broken_names,
    )


def _first_violation(query: Query, execution: Execution, truth: Evaluator) -> _Violation:
    mission = query.mission
    conjunct = next(part for part in conjuncts(mission.formula) if not truth.holds(part))
    collision = banned_by(conjunct, mission)
    rule = invariant(conjunct)
    if rule is None:
        robots = culprits(replace(mission, formula=conjunct), query.run, execution)
        return _Violation(conjunct, robots, None, collision)
    where_false = truth.everywhere ^ truth.positions(rule)
    step = smallest(where_false)
    that_step_alone = Execution((), (_cells_at(execution, step),))
    robots = culprits(replace(mission, formula=rule), query.run, that_step_alone)
    return _Violation(conjunct, robots, step, collision)


def _cells_at(execution: Execution, step: Instant) -> Cells:
    return (*execution.prefix, *execution.cycle)[step]


def _broken_requirements(requirements: Sequence[Requirement], truth: Evaluator) -> tuple[str, ...]:
    names = []
    for requirement in requirements:
        if requirement.name and not truth.holds(requirement.formula):
            names.append(requirement.name)
    return tuple(names)


def _places(execution: Execution, violation: _Violation) -> tuple[str, ...]:
    if violation.step is not None:
        cells = _cells_at(execution, violation.step)
        return tuple(dict.fromkeys(cells[robot] for robot in violation.robots))
    if violation.collision:
        return violation.collision.cells
    return ()


def _what_breaks(
    mission: Mission, execution: Execution, violation: _Violation, name: str | None
) -> list[str]:
    """The first lines of the story. `name` is that of the broken requirement, if it has one."""
    step = violation.step
    if violation.collision:
        when = "" if step is None else f", at step {step}"
        return [f"Robots {violation.collision}{when}."]

    subject = "This part of the mission" if name is None else f"Requirement {name!r}"
    heading = f"{subject} breaks: {shortened(violation.conjunct, _FORMULA_WIDTH)}"
    if step is None:
        return [heading]
    if not violation.robots:
        return [heading, f"It is false at step {step}."]
    cells = _cells_at(execution, step)
    shown = violation.robots[:_MOST_ROBOTS]
    where = ", ".join(f"{mission.robots[robot]} is in {cells[robot]}" for robot in shown)
    return [heading, f"It is false at step {step}, when {where}."]


def _fails_in_lockstep(
    query: Query, violation: _Violation, broken_by_run: Formula, requirements: Sequence[Requirement]
) -> str:
    if broken_by_run == violation.conjunct:
        what = "it"
    else:
        what = f"the mission ({in_words(broken_by_run, query.mission, requirements)})"
    if query.signals:  # they can order the robots otherwise than the run does
        return f"The run breaks {what} even in lockstep."
    return f"The run breaks {what} even in lockstep, so no added moment can mend the plan."


def _remedy(query: Query, needed: Moment) -> Moment:
    """The whole-team moment to put in. It replaces any that is there, and is never weaker."""
    if any(moment.at == needed.at and moment.type == "strong" for moment in query.sync):
        return Moment(needed.at, "strong")
    return needed


def _suggestion(query: Query, breach: Breach, remedy: Moment) -> str | None:
    """What to add to the plan, in words.

    For a plan with signals, that is a signal if one serves, and otherwise the moment. It is None if
    the plan cannot take either.
    """
    at = remedy.at
    other_moments = [moment for moment in query.sync if moment.at != at]
    moment_in_words = f"A {remedy.type} moment at {at}"
    if len(other_moments) < len(query.sync):
        moment_in_words += " for all, in place of the one there,"
    if not query.signals:
        return moment_in_words

    signal = _signal_against(query, breach)
    if _can_be_executed(query, Plan(query.sync, (*query.signals, signal))):
        return (
            f"A signal that {signal.sender} sends at {signal.sent}, "
            f"and {signal.receiver} awaits at {signal.awaited},"
        )
    if _can_be_executed(query, Plan((*other_moments, remedy), query.signals)):
        return moment_in_words
    return None


def _signal_against(query: Query, breach: Breach) -> PlannedSignal:
    """The signal that makes the robot that is ahead wait for the one that is behind."""
    team = query.mission.robots
    at = breach.moment.at
    # For a weak moment the sender must have arrived. For a strong one it must have moved on.
    sent = at + 1 if breach.moment.type == "strong" else at
    return PlannedSignal(team[breach.behind], sent, team[breach.ahead], at)


def _can_be_executed(query: Query, plan: Plan) -> bool:
    """Whether each signal has its way back, and the plan has no deadlock."""
    team = query.mission.robots
    if without_way_back(query.run, team, plan):
        return False
    return not has_deadlock(query.run, team, plan)


def _who_ran_ahead(query: Query, breach: Breach) -> str:
    ahead = query.mission.robots[breach.ahead]
    behind = query.mission.robots[breach.behind]
    if breach.step == math.inf:
        return f"Lap after lap, {ahead} runs further ahead of {behind}."
    at = breach.moment.at
    cells = query.run.at(at)
    lag = "has reached" if breach.moment.type == "weak" else "has moved on from"
    return (
        f"At step {breach.step}, {ahead} runs ahead of {behind}: it leaves {cells[breach.ahead]}, "
        f"its cell at moment {at}, before {behind} {lag} {cells[breach.behind]}."
    )


def _table(query: Query, execution: Execution, violation: _Violation) -> list[str]:
    """The cells of the robots that have a part, in the steps that lead to the violation."""
    word = (*execution.prefix, *execution.cycle)
    cycle_start = len(execution.prefix)
    team = list(range(len(word[0])))
    robots = (violation.robots or team)[:_MOST_ROBOTS]
    steps = _steps_to_show(len(word), violation.step)

    names = [query.mission.robots[robot] for robot in robots]
    rows = [["step", *names, ""]]
    for step in steps:
        cells = [word[step][robot] for robot in robots]
        rows.append([str(step), *cells, _remark(step, violation.step, cycle_start)])
    lines, shows_all_columns = excerpt(rows)
    if len(steps) < len(word) or len(robots) < len(team) or not shows_all_columns:
        lines.append(
            f"  (an excerpt of {len(word)} steps, repeating from {cycle_start}; --json has all)"
        )
    return lines


def _steps_to_show(length: int, failing_step: Instant | None) -> range:
    """The first steps, or else those that end one after the failing step."""
    if failing_step is None:
        return range(min(length, _MOST_STEPS))
    last = min(failing_step + 1, length - 1)
    return range(last + 1)[-_MOST_STEPS:]


def _remark(step: Instant, failing_step: Instant | None, cycle_start: Instant) -> str:
    remarks = []
    if step == failing_step:
        remarks.append("the mission breaks here")
    if step == cycle_start:
        remarks.append("repeats from here")
    if not remarks:
        return ""
    return "<- " + "; ".join(remarks)
