"""What must be true of every example. Each property raises `Falsified` where it is not."""

from collections.abc import Callable
from typing import NamedTuple

from hypothesis import strategies as st

from mrrc_verify.fuzzing.errand_generators import errand_missions
from mrrc_verify.fuzzing.generators import missions, problems, problems_with_plans
from mrrc_verify.fuzzing.map_generators import map_missions
from mrrc_verify.fuzzing.properties import execution, planning, synchronization, text, verification
from mrrc_verify.fuzzing.properties.common import Example
from mrrc_verify.fuzzing.signal_generators import (
    fleets,
    near_misses,
    ordered_parties,
    relays,
    signalled,
)
from mrrc_verify.fuzzing.subject import Subject
from mrrc_verify.fuzzing.text_generators import formula_texts, oddly_named_problems
from mrrc_verify.problem import Problem


class Property(NamedTuple):
    """A check, with the examples that it is run on."""

    check: Callable[[Example, Subject], None]
    examples: st.SearchStrategy[Example]
    share: int
    """Its part of a campaign's examples, in per cent."""
    needs_signals: bool = False
    """Whether it is only for back ends that understand signals and parties."""


def _files(strategy: st.SearchStrategy[Problem]) -> st.SearchStrategy[Example]:
    return strategy.map(Problem.to_dict)


PROPERTIES = {
    "verdict": Property(verification.verdict, _files(problems_with_plans()), share=16),
    "never-refuted": Property(synchronization.never_refuted, _files(problems()), share=10),
    "agreement": Property(verification.agreement, _files(problems_with_plans()), share=6),
    "reductions": Property(verification.reductions, _files(problems_with_plans()), share=6),
    "minimum": Property(synchronization.minimum, _files(problems(max_moments=4)), share=5),
    "signals": Property(verification.signals, _files(signalled()), share=11, needs_signals=True),
    "bodies": Property(
        verification.bodies, _files(near_misses(bodies=True)), share=4, needs_signals=True
    ),
    "clocks": Property(verification.signals, _files(near_misses()), share=8, needs_signals=True),
    "fewest-signals": Property(
        synchronization.fewest_signals,
        _files(problems(max_moments=4) | fleets()),
        share=2,
        needs_signals=True,
    ),
    "large-parties": Property(
        synchronization.large_parties, _files(ordered_parties()), share=1, needs_signals=True
    ),
    "dispatch": Property(
        execution.dispatch,
        _files(relays() | signalled() | near_misses() | near_misses(bodies=True)),
        share=3,
        needs_signals=True,
    ),
    "monotony": Property(verification.monotony, _files(problems_with_plans()), share=3),
    "all-strong": Property(verification.all_strong, _files(problems_with_plans()), share=3),
    "renaming": Property(verification.renaming, _files(problems_with_plans()), share=3),
    "planner": Property(planning.planner, _files(missions()), share=5),
    "errands": Property(planning.errands, _files(errand_missions()), share=3),
    "round-trip": Property(text.round_trip, _files(oddly_named_problems() | missions()), share=5),
    "parser": Property(text.parser, formula_texts(), share=5),
    "driving": Property(execution.driving, _files(map_missions()), share=1),
}
