"""What must be true of every example. Each property raises `Falsified` where it is not."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import islice
from pathlib import Path
from random import Random
from typing import Any, NamedTuple
from unicodedata import normalize

from hypothesis import strategies as st

from mrrc_verify.base.deadline import NEVER
from mrrc_verify.base.display import figure
from mrrc_verify.base.errors import FormulaError, InfeasibleError, LimitError
from mrrc_verify.dispatching.settings import DispatchSettings
from mrrc_verify.formula import Atom, Formula, parse, to_text
from mrrc_verify.formula.syntax import substitute
from mrrc_verify.fuzzing import generators
from mrrc_verify.fuzzing.brute_force import (
    Cost,
    collide,
    every_plan,
    exact_cost,
    has_whole_weights,
    short_run_below,
    signal_plans_below,
)
from mrrc_verify.fuzzing.errand_generators import errand_missions
from mrrc_verify.fuzzing.errand_optimum import ErrandOptimum
from mrrc_verify.fuzzing.interleaving import Schedules, interleave
from mrrc_verify.fuzzing.large_parties import fault_in_search
from mrrc_verify.fuzzing.rehearsal import Rehearsal, with_positions
from mrrc_verify.fuzzing.signal_generators import (
    fleets,
    near_misses,
    ordered_parties,
    relays,
    signalled,
)
from mrrc_verify.fuzzing.subject import Subject
from mrrc_verify.pipeline.deploy import deploy
from mrrc_verify.pipeline.plan import planned
from mrrc_verify.planning.settings import PlanSettings
from mrrc_verify.problem import Problem, Robot
from mrrc_verify.problem.run import Moment, Plan, Run, lockstep, parks
from mrrc_verify.problem.specification import plan_of
from mrrc_verify.simulation.trial import trace_of
from mrrc_verify.storage.document import Document
from mrrc_verify.storage.output import to_json, to_yaml
from mrrc_verify.verification.automaton import Acceptance
from mrrc_verify.verification.unfolding import Deadlock, has_deadlock

Data = dict[str, Any]
"""An example, as the content of a problem file."""

_MOST_RIVALS = 150
_TOLERANCE = Fraction(1, 10**9)  # that the manual states for weights that are not whole


class Falsified(Exception):
    pass


def _require(condition: object, complaint: str) -> None:
    if not condition:
        raise Falsified(complaint)


def _spelt(sync: Any) -> str:
    return f"[{'; '.join(map(str, sync))}]"


def _fails_in_lockstep(problem: Problem) -> bool:
    run = problem.require_run()
    if any(collide(problem, run.at(at), run.at(at + 1)) for at in run.moments):
        return True
    return not problem.mission.satisfied_by(run.prefix, run.suffix)


def never_refuted(data: Data, subject: Subject) -> None:
    if _fails_in_lockstep(problem := Problem.from_dict(data)):
        return
    for found in dict.fromkeys(subject.plans(problem)):
        _require_to_hold(problem, found)


def _require_to_hold(problem: Problem, found: Plan) -> None:
    if refuted := interleave(problem.replace(sync=found.sync, signals=found.signals)):
        raise Falsified(f"the plan {_spelt([*found.sync, *found.signals])} allows a {refuted.kind}")


def minimum(data: Data, subject: Subject) -> None:
    if _fails_in_lockstep(problem := Problem.from_dict(data)):
        return
    run, best = problem.require_run(), subject.synchronize(problem).handshakes
    _require(
        best <= subject.synchronize(problem, method="paper").handshakes, "Algorithm 1 is cheaper"
    )
    for sync in every_plan(run):
        if run.handshakes(sync) < best:
            _require(
                interleave(problem.replace(sync=sync)), f"{_spelt(sync)} is cheaper, and holds"
            )


def verdict(data: Data, subject: Subject, reduce: bool = False) -> None:
    problem = Problem.from_dict(data)
    claimed, found = (
        subject.refute(problem, reduce=reduce),
        (schedules := Schedules(problem)).refutation(),
    )
    _require(not (found and found.kind == "deadlock"), "the strategies deadlock")
    _require(
        claimed or not found, f"it is said to hold, but interleaving finds a {found and found.kind}"
    )
    _require(found or not claimed, "it is said to be violated, but no interleaving breaks it")
    if claimed:
        _require(schedules.allows(claimed), "the counterexample is no execution")
        kept = problem.mission.satisfied_by(claimed.prefix, claimed.cycle)
        _require(problem.avoid_collisions or not kept, "the counterexample satisfies the formula")


def signals(data: Data, subject: Subject, whole: bool = True) -> None:
    problem = Problem.from_dict(data)
    try:
        claimed = subject.refute(problem, reduce=not whole)
    except Deadlock:
        found = interleave(problem)
        _require(found and found.kind == "deadlock", "it is said to deadlock, and does not")
        return
    verdict(data, subject, reduce=not whole)
    for off in ((), ("implied",), ("projection",), ("clocks",), *[("all",)] * whole):
        again = subject.refute(problem, reduce=True, without=off)
        _require(bool(again) == bool(claimed), f"the verdict changes when reduced without {off}")


def clocks(data: Data, subject: Subject) -> None:
    signals(data, subject)


def bodies(data: Data, subject: Subject) -> None:
    signals(data, subject, whole=False)  # as one formula, the bans on steps are too many untils
    if subject.backend is None:
        fewest_signals(data, subject)


def fewest_signals(data: Data, subject: Subject) -> None:
    if _fails_in_lockstep(problem := Problem.from_dict(data)):
        return
    found = subject.synchronize(problem, signals=True, max_delay=math.inf)
    _require_to_hold(problem, Plan(found.sync, found.signals))
    checker = subject.checker(problem, reduce=True)
    for cheaper in islice(signal_plans_below(problem, found.lower_bound), _MOST_RIVALS):
        _require(not checker.holds(cheaper), f"{_spelt(cheaper.signals)} is below the lower bound")


def large_parties(data: Data, subject: Subject) -> None:
    if fault := fault_in_search(Problem.from_dict(data)):
        raise Falsified(fault)


def monotony(data: Data, subject: Subject) -> None:
    problem = Problem.from_dict(data)
    if subject.refute(problem) is None:
        for added in lockstep(problem.require_run()):
            others = [moment for moment in problem.sync or () if moment.at != added.at]
            _require(
                not subject.refute(problem.replace(sync=[*others, added])), f"{added} breaks it"
            )


def all_strong(data: Data, subject: Subject) -> None:
    run = (problem := Problem.from_dict(data).replace(avoid_collisions=False)).require_run()
    holds = subject.refute(problem.replace(sync=lockstep(run))) is None
    _require(holds == problem.mission.satisfied_by(run.prefix, run.suffix), "lockstep differs")


def agreement(data: Data, subject: Subject) -> None:
    problem = Problem.from_dict(data)
    whole = problem.replace(sync=[Moment(m.at, m.type) for m in problem.sync or ()][:1])
    cases: dict[Acceptance, Problem] = {"fair": problem, "paper": whole}
    for acceptance, case in cases.items():
        verdicts = {not each.refute(case, acceptance) for each in (subject, Subject("reference"))}
        _require(len(verdicts) == 1, f"the reference disagrees, under {acceptance} acceptance")


def renaming(data: Data, subject: Subject) -> None:
    run = (problem := Problem.from_dict(data)).require_run()
    names = dict(zip(problem.team, (*problem.team[1:], "-- */ é"), strict=True))

    def rename(node: Formula) -> Formula | None:
        return (
            replace(node, robot=names[node.robot])
            if isinstance(node, Atom) and node.robot
            else None
        )

    other = problem.replace(
        formula=to_text(substitute(problem.mission.formula, rename)),
        robots=[Robot(name) for name in reversed(names.values())],
        run=Run(*([cells[::-1] for cells in part] for part in (run.prefix, run.suffix))),
        sync=[
            replace(m, robots=m.robots and tuple(map(names.__getitem__, m.robots)))
            for m in problem.sync or ()
        ],
    )
    _require(bool(subject.refute(problem)) == bool(subject.refute(other)), "renaming changes it")


def reductions(data: Data, subject: Subject) -> None:
    problem = Problem.from_dict(data)
    off = [(), ("conjuncts",), ("projection",), ("witnesses",), ("all",)]
    verdicts = {not subject.refute(problem, reduce=True, without=names) for names in off}
    _require(len(verdicts) == 1, "a reduction changes the verdict")
    with suppress(InfeasibleError):
        costs = {subject.synchronize(problem, reduce=True, without=n).handshakes for n in off[::4]}
        _require(len(costs) == 1, "a reduction changes the minimum")


def planner(data: Data, subject: Subject) -> None:
    problem = Problem.from_dict(data)
    off = [(), ("symmetry", "assignment"), ("skeletons",), ("skeletons", "routing")]
    variants = [PlanSettings(without) for without in off]
    _check_planner(problem, variants, partial(short_run_below, problem))


def errands(data: Data, subject: Subject) -> None:
    problem = Problem.from_dict(data)
    # With little effort more runs stay unproven, which puts their bounds to the test.
    hurried = PlanSettings(first_effort=0.04, enough_effort=0.02, most_effort=0.08)
    variants = [replace(hurried, without=off) for off in ((), ("skeletons",), ("routing",))]
    _check_planner(problem, variants, ErrandOptimum(problem).least_below)


def _check_planner(
    problem: Problem,
    variants: list[PlanSettings],
    cost_below: Callable[[Cost, bool], Fraction | None],
) -> None:
    """Neither brute force nor a run found with other reductions may beat a claim of the planner."""
    tolerance = 0 if has_whole_weights(problem) else _TOLERANCE
    bounds: dict[bool, Cost] = {True: 0, False: 0}  # on the runs that park, and on all
    runs = []
    for settings in variants:
        try:
            found = planned(problem, None, settings, NEVER)[0]
        except InfeasibleError:
            bounds[False] = math.inf
            continue
        except LimitError:
            continue
        _require(not _fails_in_lockstep(found.problem), "the planned run breaks the mission")
        runs.append(found.run)
        cost = exact_cost(problem, found.run)
        stated = found.time if problem.objective == "time" else found.moves
        _require(abs(Fraction(stated) - cost) <= cost * tolerance, f"the cost is not {stated}")
        parking_first = problem.objective != "paper"
        parked = parking_first and parks(found.run)
        bound = cost if found.optimal else Fraction(found.lower_bound)
        bounds[parked] = max(bounds[parked], bound * (1 - tolerance))
        if found.optimal and parking_first and not parked:
            bounds[True] = math.inf
    if not runs and bounds[False] < math.inf:
        raise LimitError("the planner gave no answer")
    for parked, claimed in bounds.items():
        costs = [exact_cost(problem, run) for run in runs if parks(run) or not parked]
        least = min(costs, default=math.inf)
        kind = "run that parks" if parked else "run"
        claim = f"no {kind} is said to cost less than {_shown(claimed)}"
        _require(least >= claimed, f"{claim}, but other reductions give {_shown(least)}")
        if claimed and (better := cost_below(claimed, parked)) is not None:
            raise Falsified(f"{claim}, but brute force finds {_shown(better)}")


def _shown(cost: Cost) -> str:
    return figure(int(cost) if cost % 1 == 0 else float(cost))


def round_trip(data: Data, subject: Subject) -> None:
    problem = Problem.from_dict(data)
    for write in (to_yaml, to_json):
        read = Problem.from_dict(Document(Path("example"), write(problem.to_dict())).data)
        _require(read == problem, f"{write.__name__} does not read back equal")
    formula, regions = problem.mission.formula, problem.mission.regions
    _require(
        parse(to_text(formula, regions), regions, problem.team) == formula, "printing changes it"
    )


def parser(data: Data, subject: Subject) -> None:
    with suppress(FormulaError):
        formula = parse(data["formula"], data["regions"], ["r1"])
        text = to_text(formula, data["regions"])
        _require(parse(text, data["regions"], ["r1"]) == formula, "printing changes it")


def driving(data: Data, subject: Subject) -> None:
    problem = Problem.from_dict(data)
    try:
        simulation = deploy(problem, laps=1, alternatives=0, backend=subject.backend).simulation
    except InfeasibleError:
        return
    assert problem.unicycle and simulation
    trial = simulation.plan
    _require(trial.followed and trial.satisfied and not trial.missed, "the robots leave the plan")
    for samples in trace_of(trial).samples:
        for *_, v, omega in (sample.state for sample in samples):
            worst = max(
                abs(v) / problem.unicycle.max_speed, abs(omega) / problem.unicycle.max_turn_rate
            )
            _require(worst <= 1 + 1e-9, "a robot passes its limits")


def dispatch(data: Data, subject: Subject) -> None:
    given = Problem.from_dict(data)
    weak = [replace(moment, type="weak") for moment in given.sync or ()]
    problem = with_positions(given.replace(sync=weak))
    if has_deadlock(problem.require_run(), problem.team, plan_of(problem)):
        return
    random = Random(seed := to_json(problem.to_dict()))  # so that a finding can be replayed
    holds = not subject.refute(problem, reduce=True)
    settings = DispatchSettings(laps=random.randint(1, 4), ahead=random.choice((1, 2, 5, None)))
    rehearsal = Rehearsal(problem, settings, seed, holds)
    for faults in (0, 0.1, 0.4):  # each drive meets the stale states of those before
        rehearsal.run(faults)
        rehearsal.line_up()


@st.composite
def _planned(draw: st.DrawFn) -> Problem:
    """A problem with a plan; now and then its formula fails even in lockstep."""
    problem = draw(generators.problems())
    formula = f"!({problem.formula})" if draw(st.integers(0, 9)) == 9 else problem.formula
    return problem.replace(formula=formula, sync=draw(generators.sync_plans(problem.require_run())))


_AWKWARD = st.sampled_from(
    ["no", "010", "1e3", "~", "null", "G", "Fa", "U", "true", "a b", 'é"', "<<"]
)
_NAMES = _AWKWARD | st.text(st.characters(exclude_categories=["Cc", "Cs"]), min_size=1, max_size=5)


@st.composite
def _oddly_named(draw: st.DrawFn) -> Problem:
    names = draw(
        st.lists(_NAMES.map(partial(normalize, "NFC")), min_size=3, max_size=3, unique=True)
    )
    return Problem(
        formula=to_text(draw(generators.formulas(names, names[:2])), names),
        regions={name: [name] for name in names},
        robots=(Robot(names[0]), Robot(names[1])),
        run=Run([names[:2]], [names[1:]]),
        sync=(Moment(1, "weak", tuple(names[:1])),),
    )


_WORDS = st.sampled_from([*'GFXURWMab!&|()."1 ', "->", "[]", "<>", "count", ">=", "r1", "xor", "¬"])
_TEXTS = st.text() | st.lists(_WORDS, max_size=12).map("".join)


class Property(NamedTuple):
    check: Callable[[Data, Subject], None]
    examples: st.SearchStrategy[Data]
    share: int
    """Its part of a campaign's examples, in per cent."""
    needs_signals: bool = False
    """Whether it is only for back ends that understand signals and parties."""


def _of(problems: st.SearchStrategy[Problem]) -> st.SearchStrategy[Data]:
    return problems.map(Problem.to_dict)


PROPERTIES = {
    each.check.__name__.replace("_", "-"): each
    for each in (
        Property(verdict, _of(_planned()), 16),
        Property(never_refuted, _of(generators.problems()), 10),
        Property(agreement, _of(_planned()), 6),
        Property(reductions, _of(_planned()), 6),
        Property(minimum, _of(generators.problems(max_moments=4)), 5),
        Property(signals, _of(signalled()), 11, True),
        Property(bodies, _of(near_misses(bodies=True)), 4, True),
        Property(clocks, _of(near_misses()), 8, True),
        Property(fewest_signals, _of(generators.problems(max_moments=4) | fleets()), 2, True),
        Property(large_parties, _of(ordered_parties()), 1, True),
        Property(
            dispatch,
            _of(relays() | signalled() | near_misses() | near_misses(bodies=True)),
            3,
            True,
        ),
        Property(monotony, _of(_planned()), 3),
        Property(all_strong, _of(_planned()), 3),
        Property(renaming, _of(_planned()), 3),
        Property(planner, _of(generators.missions()), 5),
        Property(errands, _of(errand_missions()), 3),
        Property(round_trip, _of(_oddly_named() | generators.missions()), 5),
        Property(parser, _TEXTS.map(lambda t: {"formula": t, "regions": {"a": [], "b": []}}), 5),
        Property(driving, _of(generators.map_missions()), 1),
    )
}
