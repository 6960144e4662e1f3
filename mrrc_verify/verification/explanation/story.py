"""Tells a counterexample: what broke, who ran ahead of whom, and which moment would prevent it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from mrrc_verify.base.display import WIDTH, excerpt, listing, shortened
from mrrc_verify.formula import Formula
from mrrc_verify.formula.mission import evaluator
from mrrc_verify.formula.rewriting import conjuncts, invariant
from mrrc_verify.problem.requirements import Requirement, name_of
from mrrc_verify.problem.run import Moment, Plan, PlannedSignal
from mrrc_verify.problem.signals import without_way_back
from mrrc_verify.verification.backend import Execution, Query
from mrrc_verify.verification.collisions import banned_by
from mrrc_verify.verification.explanation.advice import broken_in_lockstep, in_words
from mrrc_verify.verification.explanation.blame import culprits, most_telling
from mrrc_verify.verification.obedience import Breach
from mrrc_verify.verification.unfolding import has_deadlock

_ROWS, _COLUMNS = 12, 6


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


def explain(
    query: Query, execution: Execution, requirements: Sequence[Requirement]
) -> Counterexample:
    mission, run = query.mission, query.run
    truth = evaluator(mission, execution.prefix, execution.cycle)
    broken = next(part for part in conjuncts(mission.formula) if not truth.holds(part))
    part, step, remedy = replace(mission, formula=broken), None, None
    collision = banned_by(broken, mission)
    name = name_of(broken, requirements)
    subject = "This part of the mission" if name is None else f"Requirement {name!r}"
    lines = [f"{subject} breaks: {shortened(broken, 66)}"]
    places = collision.cells if collision else ()
    if (rule := invariant(broken)) is None:
        robots = culprits(part, run, execution)
    else:
        bad = truth.everywhere ^ truth.positions(rule)
        cells = (*execution.prefix, *execution.cycle)[step := (bad & -bad).bit_length() - 1]
        robots = culprits(replace(mission, formula=rule), run, Execution((), (cells,)))
        where = ", ".join(f"{mission.robots[i]} is in {cells[i]}" for i in robots[:_COLUMNS])
        lines.append(f"It is false at step {step}{where and ', when '}{where}.")
        places = tuple({cells[robot]: None for robot in robots})
    if collision:
        lines = [f"Robots {collision}{'' if step is None else f', at step {step}'}."]
    names = tuple(r.name for r in requirements if r.name and not truth.holds(r.formula))
    if others := [repr(other) for other in names if other != name]:
        lines.append(f"It also breaks: {listing(others, WIDTH - 17, ', ')}.")
    if (hopeless := broken_in_lockstep(mission, run)) is None:
        breach = most_telling(part, run, execution, robots, step)
        remedy, how = _remedy(query, breach.moment)
        lines.append(_who_ran_ahead(query, breach))
        if how := _beside_signals(query, breach, remedy, how) if query.signals else how:
            lines.append(f"{how} would rule this execution out.")
    else:
        what = "it"
        if hopeless != broken:
            what = f"the mission ({in_words(hopeless, mission, requirements)})"
        so = "" if query.signals else ", so no added moment can mend the plan"
        lines.append(f"The run breaks {what} even in lockstep{so}.")
    lines += ["", *_table(query, execution, robots, step)]
    told = "\n".join(lines), in_words(broken, mission, requirements), places, names
    return Counterexample(execution.prefix, execution.cycle, broken, step, remedy, *told)


def _remedy(query: Query, needed: Moment) -> tuple[Moment, str]:
    """A place holds one moment, so one that is there already is widened, and never weakened."""
    if not (present := {moment.type for moment in query.sync if moment.at == needed.at}):
        return needed, f"A {needed.type} moment at {needed.at}"
    wider = Moment(needed.at, "strong" if "strong" in present else needed.type)
    return wider, f"A {wider.type} moment at {wider.at} for all, in place of the one there,"


def _beside_signals(query: Query, breach: Breach, remedy: Moment, how: str) -> str:
    """A signal if one serves, or else the moment; nothing if that would close a circle too."""
    run, team, at = query.run, query.mission.robots, breach.moment.at
    sent = at + (breach.moment.type == "strong")
    signal = PlannedSignal(team[breach.behind], sent, team[breach.ahead], at)
    with_signal = Plan(query.sync, (*query.signals, signal))
    with_moment = Plan((*(m for m in query.sync if m.at != at), remedy), query.signals)
    told = f"A signal that {signal.sender} sends at {sent}, and {signal.receiver} awaits at {at},"
    for plan, words in ((with_signal, told), (with_moment, how)):
        if not (without_way_back(run, team, plan) or has_deadlock(run, team, plan)):
            return words
    return ""


def _who_ran_ahead(query: Query, breach: Breach) -> str:
    ahead, behind = (query.mission.robots[i] for i in (breach.ahead, breach.behind))
    if breach.step == math.inf:
        return f"Lap after lap, {ahead} runs further ahead of {behind}."
    at, cells = breach.moment.at, query.run.at(breach.moment.at)
    lag = "has reached" if breach.moment.type == "weak" else "has moved on from"
    return (
        f"At step {breach.step}, {ahead} runs ahead of {behind}: it leaves {cells[breach.ahead]}, "
        f"its cell at moment {at}, before {behind} {lag} {cells[breach.behind]}."
    )


def _table(query: Query, execution: Execution, robots: list[int], step: int | None) -> list[str]:
    word, loop = (*execution.prefix, *execution.cycle), len(execution.prefix)
    team = range(len(word[0]))
    shown = (robots or team)[:_COLUMNS]
    steps = range(len(word))[:_ROWS] if step is None else range(len(word))[: step + 2][-_ROWS:]
    rows = [["step", *(query.mission.robots[i] for i in shown), ""]]
    for t in steps:
        notes = ["the mission breaks here"] * (t == step) + ["repeats from here"] * (t == loop)
        rows.append([str(t), *(word[t][i] for i in shown), "<- " * bool(notes) + "; ".join(notes)])
    lines, whole = excerpt(rows)
    if len(steps) < len(word) or len(shown) < len(team) or not whole:
        lines.append(f"  (an excerpt of {len(word)} steps, repeating from {loop}; --json has all)")
    return lines
