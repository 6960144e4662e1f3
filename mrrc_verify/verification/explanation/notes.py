"""What a verdict does not cover. These are not warnings, since each may well be meant."""

from dataclasses import replace
from typing import NamedTuple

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

# A note is not worth a longer wait than this, nor more of the time that is left.
_SECONDS_FOR_CHECKS = 10
_SHARE_FOR_CHECKS = 0.5

_PREMISE_WIDTH = 60  # characters


class _ConditionalRule(NamedTuple):
    """A requirement that asks for something only if its premise is met."""

    requirement: Requirement
    premise: Formula
    never_triggered: Formula
    """The formula which says that the premise is not met wherever the rule applies."""

    def __str__(self) -> str:
        premise = shortened(self.premise, _PREMISE_WIDTH)
        return f"{self.requirement} (its premise, {premise}, is never met)"


def notes_on_any_verdict(problem: Problem) -> tuple[str, ...]:
    """The notes that apply whether or not the plan holds."""
    if problem.avoid_collisions or len(problem.team) < 2 or not any(radii_of(problem)):
        return ()
    return ("bodies were not checked against each other: that takes `avoid_collisions: true`",)


def notes_on_holds(
    problem: Problem, settings: CheckSettings, deadline: Deadline
) -> tuple[str, ...]:
    """The notes on a plan that holds. A rule is named only if no timing can trigger it."""
    candidates = _untriggered_in_lockstep(problem)
    if not candidates:
        return notes_on_any_verdict(problem)
    backend = None if settings.backend == "all" else settings.backend
    until = deadline.share(_SHARE_FOR_CHECKS).at_most(_SECONDS_FOR_CHECKS)
    checker = Checker(problem, replace(settings, backend=backend, reduce=True), until)
    constant_atoms: dict[Formula, Formula] = {
        constant.atom: Const(constant.value) for constant in constants(problem.mission, checker.run)
    }
    notes = list(notes_on_any_verdict(problem))
    for rule in candidates:
        simplified = normal_form(substitute(rule.never_triggered, constant_atoms.get))
        if simplified == TRUE or _is_proven(checker, rule.never_triggered):
            notes.append(f"never triggered: {rule}")
    return tuple(notes)


def _untriggered_in_lockstep(problem: Problem) -> list[_ConditionalRule]:
    """The rules whose premise the run itself never meets."""
    rules = []
    for requirement in requirements_of(problem):
        rules += _conditional_rules(requirement)
    if not rules:
        return []
    run = problem.require_run()
    lockstep = evaluator(problem.mission, run.prefix, run.suffix)
    return [rule for rule in rules if lockstep.holds(rule.never_triggered)]


def _conditional_rules(requirement: Requirement) -> list[_ConditionalRule]:
    """One rule for each different premise among the requirement's conjuncts."""
    by_premise = {}
    for conjunct in conjuncts(requirement.formula):
        always = operands_of("G", conjunct)
        premise = _premise(always[0] if always else conjunct)
        if premise is None:
            continue
        never_triggered = op("!", premise)
        if always:
            never_triggered = op("G", never_triggered)
        by_premise[premise] = _ConditionalRule(requirement, premise, never_triggered)
    return list(by_premise.values())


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
