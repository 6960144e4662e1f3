"""What a verdict does not cover. These are no warnings, since each may well be meant."""

from collections.abc import Iterator
from dataclasses import replace

from mrrc_verify.base.deadline import Deadline
from mrrc_verify.base.display import shortened
from mrrc_verify.base.errors import NoAnswerError
from mrrc_verify.formula import Const, Formula, Op
from mrrc_verify.formula.mission import evaluator
from mrrc_verify.formula.rewriting import conjuncts, normal_form
from mrrc_verify.formula.syntax import TRUE, is_temporal, op, operands_of, substitute
from mrrc_verify.problem import Problem
from mrrc_verify.problem.requirements import Requirement
from mrrc_verify.problem.specification import plan_of, radii_of, requirements_of
from mrrc_verify.verification.checker import Checker
from mrrc_verify.verification.explanation.vacuity import constants
from mrrc_verify.verification.settings import CheckSettings

_SECONDS_FOR_CHECKS = 10  # a note is not worth a longer wait


def notes_on_any_verdict(problem: Problem) -> tuple[str, ...]:
    if problem.avoid_collisions or len(problem.team) < 2 or not any(radii_of(problem)):
        return ()
    return ("bodies were not checked against each other: that takes `avoid_collisions: true`",)


def notes_on_holds(
    problem: Problem, settings: CheckSettings, deadline: Deadline
) -> tuple[str, ...]:
    """For a plan that holds. A rule is named only if it is proven that no timing triggers it."""
    candidates = list(_untriggered_in_lockstep(problem))
    if not candidates:
        return notes_on_any_verdict(problem)
    backend = None if settings.backend == "all" else settings.backend
    until = deadline.share(0.5).at_most(_SECONDS_FOR_CHECKS)
    checker = Checker(problem, replace(settings, backend=backend, reduce=True), until)
    fixed: dict[Formula, Formula] = {
        constant.atom: Const(constant.value) for constant in constants(problem.mission, checker.run)
    }
    notes = [
        f"never triggered: {requirement} (its premise, {shortened(premise, 60)}, is never met)"
        for requirement, premise, never in candidates
        if normal_form(substitute(never, fixed.get)) == TRUE or _is_proven(checker, never)
    ]
    return (*notes_on_any_verdict(problem), *notes)


def _untriggered_in_lockstep(problem: Problem) -> Iterator[tuple[Requirement, Formula, Formula]]:
    """Each such rule, its premise, and the formula which says that the premise never holds."""
    rules = [
        (requirement, premise, never)
        for requirement in requirements_of(problem)
        for premise, never in dict(_premises(requirement.formula)).items()
    ]
    if rules:
        run = problem.require_run()
        lockstep = evaluator(problem.mission, run.prefix, run.suffix)
        yield from (rule for rule in rules if lockstep.holds(rule[2]))


def _premises(formula: Formula) -> Iterator[tuple[Formula, Formula]]:
    for conjunct in conjuncts(formula):
        always = operands_of("G", conjunct)
        premise = _premise(always[0] if always else conjunct)
        if premise is not None:
            absent = op("!", premise)
            yield premise, op("G", absent) if always else absent


def _premise(rule: Formula) -> Formula | None:
    """The p of `p -> q`, or of a response that is spelt `!p | F q`."""
    match rule:
        case Op("->", (premise, _)):
            return premise
        case Op("|", (Op("!", (premise,)), response)) if is_temporal(response):
            return premise
    return None


def _is_proven(checker: Checker, formula: Formula) -> bool:
    try:
        return checker.asking(formula).holds(plan_of(checker.problem))
    except NoAnswerError:
        return False
