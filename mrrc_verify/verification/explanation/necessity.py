"""Shows why each moment of a plan is needed, by what can happen without it."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from mrrc_verify.base.errors import NoAnswerError
from mrrc_verify.problem.run import Moment, SyncPlan
from mrrc_verify.verification.checker import Checker
from mrrc_verify.verification.explanation.story import Counterexample, explain


class Need(NamedTuple):
    moment: Moment
    rest: SyncPlan
    known: bool
    """False if the checker gave no answer."""
    without_it: Counterexample | None = None


def needs(checker: Checker) -> Iterator[Need]:
    for moment in checker.query.sync:
        rest = tuple(other for other in checker.query.sync if other != moment)
        try:
            execution = checker.counterexample(rest)
        except NoAnswerError:
            yield Need(moment, rest, known=False)
        else:
            found = explain(replace(checker.query, sync=rest), execution) if execution else None
            yield Need(moment, rest, True, found)
