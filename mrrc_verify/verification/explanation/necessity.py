"""Shows why each moment of a plan is needed, by what can happen without it."""

from collections.abc import Iterator
from typing import NamedTuple

from mrrc_verify.base.errors import NoAnswerError
from mrrc_verify.problem.run import Moment, SyncPlan
from mrrc_verify.problem.specification import plan_of
from mrrc_verify.verification.checker import Checker
from mrrc_verify.verification.explanation.story import Counterexample, explain


class Need(NamedTuple):
    moment: Moment
    rest: SyncPlan
    known: bool
    """False if the checker gave no answer."""
    without_it: Counterexample | None = None


def needs(checker: Checker) -> Iterator[Need]:
    plan = plan_of(checker.problem)
    for moment in plan.sync:
        rest = plan._replace(sync=tuple(other for other in plan.sync if other != moment))
        try:
            refuted = checker.refutation(rest)
        except NoAnswerError:
            yield Need(moment, rest.sync, known=False)
        else:
            yield Need(moment, rest.sync, True, refuted and explain(*refuted))
