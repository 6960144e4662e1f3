"""Tells a counterexample: what broke, who ran ahead of whom, and which moment would prevent it."""

import math
from dataclasses import dataclass, replace

from mrrc_verify.formula import Formula, propositions
from mrrc_verify.formula.mission import evaluator
from mrrc_verify.formula.rewriting import conjuncts, invariant
from mrrc_verify.results import table
from mrrc_verify.run import Cells, Moment
from mrrc_verify.verification.backend import Execution, Query
from mrrc_verify.verification.obedience import Breach, breaches
from mrrc_verify.verification.projection import Projection

_ROWS = 24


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


def explain(query: Query, execution: Execution) -> Counterexample:
    mission, run = query.mission, query.run
    truth = evaluator(mission, execution.prefix, execution.cycle)
    broken = next(part for part in conjuncts(mission.formula) if not truth.holds(part))
    involved = Projection(replace(mission, formula=broken), run).robots
    lines, step = [f"This part of the mission breaks: {broken}"], math.inf
    if (rule := invariant(broken)) is not None:
        bad = truth.everywhere ^ truth.positions(rule)
        step = (bad & -bad).bit_length() - 1
        cells = (*execution.prefix, *execution.cycle)[step]
        where = ", ".join(f"{mission.robots[i]} is in {cells[i]}" for i in involved[:6])
        lines.append(f"It is false at step {step}, when {where}.")
    remedy = None
    if evaluator(mission, run.prefix, run.suffix).holds(broken):
        found = breaches(run, execution, involved) or breaches(run, execution)
        breach = _most_telling(query, execution, broken, list(found.values()), step)
        remedy = breach.moment
        lines.append(_who_ran_ahead(query, breach))
        lines.append(f"A {remedy.type} moment at {remedy.at} would rule this execution out.")
    else:
        lines.append("The run breaks it even in lockstep, so no added moment can mend the plan.")
    lines += ["", *_table(query, execution, involved, step)]
    first = None if rule is None else int(step)
    return Counterexample(
        execution.prefix, execution.cycle, broken, first, remedy, "\n".join(lines)
    )


def _most_telling(
    query: Query, execution: Execution, broken: Formula, found: list[Breach], step: float
) -> Breach:
    """The last breach before a safety rule fails, or one at a sight that the execution misses."""
    atoms = propositions(broken)

    def sight(cells: Cells) -> tuple[bool, ...]:
        return tuple(query.mission.holds(atom, cells) for atom in atoms)

    again = set(map(sight, execution.cycle))
    ever = again | set(map(sight, execution.prefix))

    def rank(breach: Breach) -> tuple[float, ...]:
        at, handshakes = breach.moment.at, breach.moment.handshakes
        if step < math.inf:
            return breach.step > step, handshakes, abs(step - breach.step)
        planned = sight(query.run.at(at))
        seen = planned in (again if at >= query.run.suffix_start else ever)
        return seen, handshakes, -sum(planned), breach.step

    return min(found, key=rank)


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


def _table(query: Query, execution: Execution, robots: list[int], step: float) -> list[str]:
    word, loop = (*execution.prefix, *execution.cycle), len(execution.prefix)
    robots = robots[:8] if len(query.mission.robots) > 8 else list(range(len(word[0])))
    first = max(0, int(step) - _ROWS + 4) if step < math.inf else 0
    rows = [["step", *(query.mission.robots[i] for i in robots), ""]]
    for t in range(first, min(len(word), first + _ROWS)):
        notes = ["the mission breaks here"] * (t == step) + ["repeats from here"] * (t == loop)
        rows.append([str(t), *(word[t][i] for i in robots), "<- " * bool(notes) + "; ".join(notes)])
    lines = table(rows)
    if len(rows) <= len(word) or len(robots) < len(word[0]):
        lines.append(f"  (an excerpt of {len(word)} steps, repeating from {loop}; --json has all)")
    return lines
