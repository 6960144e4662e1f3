"""Hypothesis strategies for problems whose plans have signals, or several parties at a moment."""

from dataclasses import replace
from itertools import pairwise

from hypothesis import strategies as st

from mrrc_verify.fuzzing import generators
from mrrc_verify.fuzzing.brute_force import collide
from mrrc_verify.problem import Problem, Robot
from mrrc_verify.problem.run import SYNC_TYPES, Moment, Plan, PlannedSignal, Run, with_cell
from mrrc_verify.problem.signals import misnumbered, without_way_back
from mrrc_verify.synchronization.signalling.order import to_plan, visiting_order
from mrrc_verify.verification.exclusion import Exclusion

_RADII = st.sampled_from((0.1, 0.3, 0.1, 0.6))
_LEADS = st.sampled_from((0, 1, 1, 0, -1, 2, -2, 3, -4))
"""How much later a signal is sent than awaited. Above 1, lockstep is no execution any more."""


@st.composite
def _signals(draw: st.DrawFn, problem: Problem, most: int) -> list[PlannedSignal]:
    run, team, signals = problem.require_run(), problem.team, []
    for _ in range(draw(st.integers(0, most)) * (len(team) > 1)):
        sender, receiver = draw(st.permutations(team))[:2]
        awaited = draw(st.integers(1, len(run.tuples) + len(run.suffix)))
        signals.append(PlannedSignal(sender, awaited + draw(_LEADS), receiver, awaited))
    return signals


@st.composite
def _with_plan(draw: st.DrawFn, problem: Problem, plan: Plan) -> Problem:
    """Signals that cannot be are left out, and those that need one are given a way back."""
    run = problem.require_run()
    signals = tuple(s for s in plan.signals if not misnumbered(run, s.sent, s.awaited))
    while lone := without_way_back(run, problem.team, Plan(plan.sync, signals)):
        sent = draw(st.integers(run.suffix_start, len(run.tuples)))
        awaited = draw(st.integers(sent, len(run.tuples) + len(run.suffix)))
        signals += (PlannedSignal(lone.receiver, sent, lone.sender, awaited),)
    return problem.replace(sync=plan.sync, signals=signals)


@st.composite
def signalled(draw: st.DrawFn) -> Problem:
    """Fragile runs under any signals. Some hold, some are violated, and some deadlock."""
    problem, sync = draw(generators.problems(max_moments=5)), []
    for at in problem.require_run().moments:
        if draw(st.integers(0, 7)) == 7:
            team = draw(st.permutations(problem.team))
            parties = filter(None, (team[:2], team[2:]))
            sync += [Moment(at, draw(st.sampled_from(SYNC_TYPES)), tuple(p)) for p in parties]
    return draw(_with_plan(problem, Plan(tuple(sync), tuple(draw(_signals(problem, 7))))))


@st.composite
def fleets(draw: st.DrawFn, max_robots: int = 3) -> Problem:
    """Crowded runs in which robots follow each other and turn in rings, with no formula."""
    robots = draw(st.integers(2, max_robots))
    cells = [f"c{n + 1}" for n in range(robots + draw(st.integers(1, 3)))]
    rows = [tuple(cells[:robots])]
    for _ in range(draw(st.integers(1, 4))):
        row = rows[-1]
        if robots > 2 and draw(st.integers(0, 9)) == 9:
            row = (*row[1:], row[0])
        else:
            for robot in draw(st.permutations(range(robots))):
                free = [row[robot], *(cell for cell in cells if cell not in row)]
                row = with_cell(row, robot, draw(st.sampled_from(free)))
        rows.append(row)
    loop = draw(st.integers(0, len(rows) - 1))
    return Problem(formula="true", run=Run(rows[:loop], rows[loop:]), avoid_collisions=True)


@st.composite
def _bodies(draw: st.DrawFn) -> Problem:
    """Runs along edges that cross and pass near nodes. In lockstep the bodies seldom touch."""
    team = [Robot(f"r{n + 1}", radius=draw(_RADII)) for n in range(draw(st.integers(2, 3)))]
    spots = draw(st.permutations([(x, y) for x in range(4) for y in range(4)]))
    positions = {f"c{n + 1}": point for n, point in enumerate(spots[: len(team) + 4])}
    rows = [tuple(positions)[: len(team)]]
    problem = Problem(
        formula="true",
        run=Run([], rows),
        robots=tuple(team),
        positions=positions,
        avoid_collisions=True,
    )
    for _ in range(draw(st.integers(2, 4))):
        row = rows[-1]
        for robot in draw(st.permutations(range(len(team))))[: draw(st.integers(1, 2))]:
            steps = [with_cell(row, robot, cell) for cell in positions if cell != row[robot]]
            clear = [step for step in steps if not collide(problem, rows[-1], step)]
            row = draw(st.sampled_from(steps if draw(st.integers(0, 19)) == 7 else clear or [row]))
        rows.append(row)
    loop = draw(st.integers(len(rows) // 2, len(rows) - 1))  # the lap goes out and back
    return problem.replace(run=Run(rows[:loop], rows[loop:] + rows[-2:loop:-1]))


@st.composite
def near_misses(draw: st.DrawFn, bodies: bool = False) -> Problem:
    """Fleets under a signal for each visitor of a cell, with a few dropped, shifted or added."""
    run = (problem := draw(_bodies() if bodies else fleets())).require_run()
    sync, planned = to_plan(visiting_order(run, Exclusion.of(problem, run, {})), run, problem.team)
    signals = draw(_signals(problem, 1))
    for signal in planned:
        if (slip := draw(st.integers(0, 5 * len(planned)))) != 1:
            sent, awaited = {2: (-1, 0), 3: (0, 1), 4: (1, 0), 5: (0, -1)}.get(slip, (0, 0))
            signals.append(
                replace(signal, sent=signal.sent + sent, awaited=signal.awaited + awaited)
            )
    if draw(st.integers(0, 3)) == 3:  # the clocks decide a one-robot region in the same way
        gate = draw(st.lists(st.sampled_from(sorted(run.visitors)), min_size=1, max_size=2))
        ban = {"formula": "G (count(a) <= 1)", "regions": {"a": gate}}
        problem = problem.replace(**ban, avoid_collisions=draw(st.booleans()))
    return draw(_with_plan(problem, Plan(sync, tuple(signals))))


@st.composite
def relays(draw: st.DrawFn) -> Problem:
    """Fleets in which a robot passes on a signal that it has just had, often without a move."""
    run, signals = (problem := draw(fleets())).require_run(), list[PlannedSignal]()
    for _ in range(draw(st.integers(1, 2))):
        first, relay, *others = draw(st.permutations(problem.team))
        at, last = draw(st.sampled_from(run.moments)), (*others, first)[0]
        signals += (
            PlannedSignal(first, at + 1, relay, at),
            PlannedSignal(relay, at + 1, last, at + 1),
        )
    return draw(_with_plan(problem, Plan((), tuple(signals))))


@st.composite
def _rule_for_party(draw: st.DrawFn, order: list[str], leaders: int, laps: bool) -> str:
    """It holds if the robots go in this order. The first few go to `gate`, the rest to `zone`."""
    named = " & ".join(f"{name}.gate" for name in order[:leaders])
    open_gate = draw(st.sampled_from([f"({named})", f"(count(gate) >= {leaders})"]))
    full_zone = f"(count(zone) >= {len(order) - leaders})"
    rules = [
        f"G (count(zone) == 0 | {open_gate})",
        f"G (zone -> {open_gate}) & G F {full_zone}",
        f"G ({order[-1]}.zone -> ({open_gate} & {full_zone}))",
    ]
    if not laps:
        rules += [f"!zone U {open_gate}", f"(!zone U gate) & (!{order[-1]}.zone W {full_zone})"]
    return draw(st.sampled_from(rules))


@st.composite
def ordered_parties(draw: st.DrawFn) -> Problem:
    """Seven or eight robots move in one step, under a chain of signals that makes them take turns.

    In a run that repeats they come back in the opposite order.
    """
    team = [f"r{n + 1}" for n in range(draw(st.integers(7, 8)))]
    order, leaders = draw(st.permutations(team)), draw(st.integers(1, 3))
    laps = draw(st.booleans())
    home, away = [f"{name}_home" for name in team], [f"{name}_away" for name in team]
    cells = [f"{name}_away" for name in order]
    signals = [PlannedSignal(first, 2, second, 1) for first, second in pairwise(order)]
    if laps:
        signals += [PlannedSignal(second, 3, first, 2) for first, second in pairwise(order)]
    return Problem(
        formula=draw(_rule_for_party(order, leaders, laps)),
        regions={"gate": cells[:leaders], "zone": cells[leaders:]},
        run=Run([], [home, away]) if laps else Run([home], [away]),
        signals=tuple(signals),
        avoid_collisions=draw(st.booleans()),
    )
