"""Hypothesis strategies for problems whose plans have signals, or several parties at a moment."""

from dataclasses import replace
from itertools import pairwise, product

from hypothesis import strategies as st

from mrrc_verify.fuzzing.brute_force import collide
from mrrc_verify.fuzzing.generators import default_names, one_in, problems
from mrrc_verify.problem import Problem, Robot
from mrrc_verify.problem.numbering import MomentNumber
from mrrc_verify.problem.run import SYNC_TYPES, Cells, Moment, Plan, PlannedSignal, Run, with_cell
from mrrc_verify.problem.signals import misnumbered, without_way_back
from mrrc_verify.synchronization.signalling.order import to_plan, visiting_order
from mrrc_verify.verification.exclusion import Exclusion

_RADII = st.sampled_from((0.1, 0.3, 0.1, 0.6))
_LEADS = st.sampled_from((0, 1, 1, 0, -1, 2, -2, 3, -4))
"""How much later a signal is sent than awaited. Above 1, lockstep is no execution any more."""

# What `near_misses` does to a signal, by the number drawn. Any other number leaves it as it is.
_DROP = 1
_SHIFT_OF_SENT = {2: -1, 4: 1}
_SHIFT_OF_AWAITED = {3: 1, 5: -1}


@st.composite
def _random_signals(draw: st.DrawFn, problem: Problem, most: int) -> list[PlannedSignal]:
    run = problem.require_run()
    count = draw(st.integers(0, most))
    if len(problem.team) < 2:
        return []
    signals = []
    for _ in range(count):
        sender, receiver = draw(st.permutations(problem.team))[:2]
        awaited = draw(st.integers(1, _end_of_second_lap(run)))
        signals.append(PlannedSignal(sender, awaited + draw(_LEADS), receiver, awaited))
    return signals


def _end_of_second_lap(run: Run) -> MomentNumber:
    return len(run.tuples) + len(run.suffix)


@st.composite
def _with_valid_plan(draw: st.DrawFn, problem: Problem, plan: Plan) -> Problem:
    """Misnumbered signals are left out, and those that need a way back are given one."""
    run = problem.require_run()
    signals = tuple(s for s in plan.signals if not misnumbered(run, s.sent, s.awaited))
    while unanswered := without_way_back(run, problem.team, Plan(plan.sync, signals)):
        sent = draw(st.integers(run.suffix_start, len(run.tuples)))
        awaited = draw(st.integers(sent, _end_of_second_lap(run)))
        signals += (PlannedSignal(unanswered.receiver, sent, unanswered.sender, awaited),)
    return problem.replace(sync=plan.sync, signals=signals)


@st.composite
def signalled(draw: st.DrawFn) -> Problem:
    """Runs that need synchronization, under any signals. They hold, are violated, or deadlock."""
    problem = draw(problems(max_moments=5))
    sync = []
    for at in problem.require_run().moments:
        if not one_in(draw, 8):
            continue
        team = draw(st.permutations(problem.team))
        for party in (team[:2], team[2:]):
            if party:
                sync.append(Moment(at, draw(st.sampled_from(SYNC_TYPES)), tuple(party)))
    signals = draw(_random_signals(problem, most=7))
    return draw(_with_valid_plan(problem, Plan(tuple(sync), tuple(signals))))


@st.composite
def fleets(draw: st.DrawFn, max_robots: int = 3) -> Problem:
    """Crowded runs in which robots follow each other and turn in rings, with no formula."""
    team_size = draw(st.integers(2, max_robots))
    spare_cells = draw(st.integers(1, 3))
    cells = [f"c{n + 1}" for n in range(team_size + spare_cells)]
    tuples = [tuple(cells[:team_size])]
    for _ in range(draw(st.integers(1, 4))):
        tuples.append(_draw_fleet_step(draw, tuples[-1], cells))
    prefix_length = draw(st.integers(0, len(tuples) - 1))
    run = Run(tuples[:prefix_length], tuples[prefix_length:])
    return Problem(formula="true", run=run, avoid_collisions=True)


def _draw_fleet_step(draw: st.DrawFn, here: Cells, cells: list[str]) -> Cells:
    """The robots turn in a ring, or one after another each stays or takes a free cell."""
    if len(here) > 2 and one_in(draw, 10):
        return (*here[1:], here[0])
    there = here
    for robot in draw(st.permutations(range(len(here)))):
        free = [cell for cell in cells if cell not in there]
        there = with_cell(there, robot, draw(st.sampled_from([there[robot], *free])))
    return there


@st.composite
def _fleets_with_bodies(draw: st.DrawFn) -> Problem:
    """Runs along edges that cross and pass near nodes. In lockstep the bodies seldom touch."""
    names = default_names(draw(st.integers(2, 3)))
    robots = tuple(Robot(name, radius=draw(_RADII)) for name in names)
    points = draw(st.permutations(list(product(range(4), range(4)))))
    positions = {f"c{n + 1}": point for n, point in enumerate(points[: len(robots) + 4])}
    cells = list(positions)
    tuples = [tuple(cells[: len(robots)])]
    problem = Problem(
        formula="true",
        run=Run([], tuples),
        robots=robots,
        positions=positions,
        avoid_collisions=True,
    )
    for _ in range(draw(st.integers(2, 4))):
        tuples.append(_draw_step_of_bodies(draw, problem, tuples[-1], cells))
    prefix_length = draw(st.integers(len(tuples) // 2, len(tuples) - 1))
    way_out = tuples[prefix_length:]
    way_back = way_out[1:-1][::-1]
    return problem.replace(run=Run(tuples[:prefix_length], way_out + way_back))


def _draw_step_of_bodies(draw: st.DrawFn, problem: Problem, here: Cells, cells: list[str]) -> Cells:
    """One or two robots move. Once in 20 times a robot may collide as it does."""
    order = draw(st.permutations(range(len(here))))
    movers = order[: draw(st.integers(1, 2))]
    there = here
    for robot in movers:
        options = [with_cell(there, robot, cell) for cell in cells if cell != there[robot]]
        may_collide = draw(st.integers(0, 19)) == 7
        if not may_collide:
            options = [option for option in options if not collide(problem, here, option)]
        there = draw(st.sampled_from(options or [there]))
    return there


@st.composite
def near_misses(draw: st.DrawFn, bodies: bool = False) -> Problem:
    """Fleets under a signal for each visitor of a cell, with a few dropped, shifted or added."""
    problem = draw(_fleets_with_bodies() if bodies else fleets())
    run = problem.require_run()
    sync, planned = to_plan(visiting_order(run, Exclusion.of(problem, run, {})), run, problem.team)
    signals = draw(_random_signals(problem, most=1))
    for signal in planned:
        mutation = draw(st.integers(0, 5 * len(planned)))
        if mutation != _DROP:
            sent = signal.sent + _SHIFT_OF_SENT.get(mutation, 0)
            awaited = signal.awaited + _SHIFT_OF_AWAITED.get(mutation, 0)
            signals.append(replace(signal, sent=sent, awaited=awaited))
    if one_in(draw, 4):  # the clocks decide a one-robot region in the same way
        region = draw(st.lists(st.sampled_from(sorted(run.visitors)), min_size=1, max_size=2))
        problem = problem.replace(
            formula="G (count(a) <= 1)", regions={"a": region}, avoid_collisions=draw(st.booleans())
        )
    return draw(_with_valid_plan(problem, Plan(sync, tuple(signals))))


@st.composite
def relays(draw: st.DrawFn) -> Problem:
    """Fleets in which a robot passes on a signal that it has just had, often without a move."""
    problem = draw(fleets())
    signals = []
    for _ in range(draw(st.integers(1, 2))):
        first, relay, *others = draw(st.permutations(problem.team))
        last = others[0] if others else first
        at = draw(st.sampled_from(problem.require_run().moments))
        signals.append(PlannedSignal(first, at + 1, relay, at))
        signals.append(PlannedSignal(relay, at + 1, last, at + 1))
    return draw(_with_valid_plan(problem, Plan((), tuple(signals))))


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
    team = default_names(draw(st.integers(7, 8)))
    order = draw(st.permutations(team))
    leaders = draw(st.integers(1, 3))
    laps = draw(st.booleans())
    home = [f"{name}_home" for name in team]
    away = [f"{name}_away" for name in team]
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
