"""Properties of a verdict: it is right, and nothing irrelevant changes it."""

from contextlib import suppress
from dataclasses import replace

from mrrc_verify.base.errors import InfeasibleError
from mrrc_verify.formula import Atom, Formula, to_text
from mrrc_verify.formula.syntax import substitute
from mrrc_verify.fuzzing.interleaving import InterleavedStateSpace, interleave
from mrrc_verify.fuzzing.properties.common import Example, Falsified, require
from mrrc_verify.fuzzing.properties.synchronization import fewest_signals
from mrrc_verify.fuzzing.subject import Subject
from mrrc_verify.problem import Problem, Robot
from mrrc_verify.problem.run import Moment, Run, lockstep
from mrrc_verify.verification.automaton import Acceptance
from mrrc_verify.verification.unfolding import Deadlock

_AWKWARD_NAME = "-- */ é"  # begins or ends a comment in the checkers' languages


def verdict(example: Example, subject: Subject, reduce: bool = False) -> None:
    """The back end agrees with the interleavings, and its counterexample is one of them."""
    problem = Problem.from_dict(example)
    counterexample = subject.refute(problem, reduce=reduce)
    schedules = InterleavedStateSpace(problem)
    refutation = schedules.refutation()
    if refutation and refutation.kind == "deadlock":
        raise Falsified("the strategies deadlock")
    if not counterexample:
        if refutation:
            raise Falsified(f"it is said to hold, but interleaving finds a {refutation.kind}")
        return
    require(refutation, "it is said to be violated, but no interleaving breaks it")
    require(schedules.allows(counterexample), "the counterexample is no execution")
    satisfied = problem.mission.satisfied_by(counterexample.prefix, counterexample.cycle)
    if satisfied and not problem.avoid_collisions:
        raise Falsified("the counterexample satisfies the formula")


def signals(example: Example, subject: Subject, unreduced: bool = True) -> None:
    """The verdict on a plan with signals is right, whichever reduction is off.

    With `unreduced`, the query is also checked with no reduction at all.
    """
    problem = Problem.from_dict(example)
    try:
        violated = bool(subject.refute(problem, reduce=not unreduced))
    except Deadlock:
        refutation = interleave(problem)
        deadlocks = refutation is not None and refutation.kind == "deadlock"
        require(deadlocks, "it is said to deadlock, and does not")
        return
    verdict(example, subject, reduce=not unreduced)
    variants: list[tuple[str, ...]] = [(), ("implied",), ("projection",), ("clocks",)]
    if unreduced:
        variants.append(("all",))
    for without in variants:
        again = bool(subject.refute(problem, reduce=True, without=without))
        require(again == violated, f"the verdict changes when reduced without {without}")


def bodies(example: Example, subject: Subject) -> None:
    """Verdicts and plans are also right for robots that have a radius."""
    # As one formula, the bans on steps are too many untils.
    signals(example, subject, unreduced=False)
    if subject.backend is None:
        fewest_signals(example, subject)


def monotony(example: Example, subject: Subject) -> None:
    """A plan that holds still does when any moment is made strong for the whole team."""
    problem = Problem.from_dict(example)
    if subject.refute(problem) is not None:
        return
    for added in lockstep(problem.require_run()):
        others = [moment for moment in problem.sync or () if moment.at != added.at]
        stricter = problem.replace(sync=[*others, added])
        require(not subject.refute(stricter), f"{added} breaks it")


def all_strong(example: Example, subject: Subject) -> None:
    """Lockstep holds exactly when the run itself satisfies the formula."""
    problem = Problem.from_dict(example).replace(avoid_collisions=False)
    run = problem.require_run()
    holds = subject.refute(problem.replace(sync=lockstep(run))) is None
    require(holds == problem.mission.satisfied_by(run.prefix, run.suffix), "lockstep differs")


def agreement(example: Example, subject: Subject) -> None:
    """The back end agrees with the reference checker, under both kinds of acceptance."""
    problem = Problem.from_dict(example)
    for_whole_team = [Moment(moment.at, moment.type) for moment in problem.sync or ()]
    cases: dict[Acceptance, Problem] = {
        "fair": problem,
        "paper": problem.replace(sync=for_whole_team[:1]),
    }
    for acceptance, case in cases.items():
        holds = not subject.refute(case, acceptance)
        holds_by_reference = not Subject("reference").refute(case, acceptance)
        complaint = f"the reference disagrees, under {acceptance} acceptance"
        require(holds == holds_by_reference, complaint)


def renaming(example: Example, subject: Subject) -> None:
    """The verdict depends neither on the robots' names nor on their order."""
    problem = Problem.from_dict(example)
    renamed = _renamed_and_reversed(problem)
    require(bool(subject.refute(problem)) == bool(subject.refute(renamed)), "renaming changes it")


def _renamed_and_reversed(problem: Problem) -> Problem:
    """Each robot takes the next one's name, and the team is listed backwards."""
    run = problem.require_run()
    new_names = dict(zip(problem.team, (*problem.team[1:], _AWKWARD_NAME), strict=True))

    def renamed_atom(node: Formula) -> Formula | None:
        if isinstance(node, Atom) and node.robot:
            return replace(node, robot=new_names[node.robot])
        return None

    def renamed_moment(moment: Moment) -> Moment:
        if not moment.robots:
            return moment
        return replace(moment, robots=tuple(new_names[name] for name in moment.robots))

    prefix = [cells[::-1] for cells in run.prefix]
    suffix = [cells[::-1] for cells in run.suffix]
    return problem.replace(
        formula=to_text(substitute(problem.mission.formula, renamed_atom)),
        robots=[Robot(name) for name in reversed(new_names.values())],
        run=Run(prefix, suffix),
        sync=[renamed_moment(moment) for moment in problem.sync or ()],
    )


def reductions(example: Example, subject: Subject) -> None:
    """No reduction changes the verdict, or the least number of handshakes."""
    problem = Problem.from_dict(example)
    variants = [(), ("conjuncts",), ("projection",), ("witnesses",), ("all",)]
    verdicts = {not subject.refute(problem, reduce=True, without=names) for names in variants}
    require(len(verdicts) == 1, "a reduction changes the verdict")
    with suppress(InfeasibleError):
        reduced = subject.synchronize(problem, reduce=True, without=())
        unreduced = subject.synchronize(problem, reduce=True, without=("all",))
        require(reduced.handshakes == unreduced.handshakes, "a reduction changes the minimum")
