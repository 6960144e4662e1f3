"""What to do next about a plan that is violated. Each piece of advice works when followed."""

from mrrc_verify.base.display import shortened
from mrrc_verify.formula import Formula, Mission
from mrrc_verify.formula.mission import evaluator
from mrrc_verify.formula.rewriting import conjuncts
from mrrc_verify.problem import Problem
from mrrc_verify.verification.automaton import Acceptance
from mrrc_verify.verification.backend import Query
from mrrc_verify.verification.collisions import banned_by


def broken_in_lockstep(query: Query) -> Formula | None:
    """A conjunct that the run itself breaks. Without one, some sync plan holds."""
    truth = evaluator(query.mission, query.run.prefix, query.run.suffix)
    return next((part for part in conjuncts(query.mission.formula) if not truth.holds(part)), None)


def in_words(part: Formula, mission: Mission) -> str:
    """What it means that this conjunct is false."""
    return str(banned_by(part, mission) or f"{shortened(part, 70)} is false")


def another_plan(acceptance: Acceptance) -> str:
    option = " --acceptance paper" * (acceptance == "paper")
    return (
        f"Other timings may break it too. `mrrc-verify sync{option}` finds a whole plan that "
        "holds, in one step."
    )


def another_run(problem: Problem) -> str:
    if problem.has_world:
        return "`mrrc-verify plan` looks for another run."
    return "Change the run or the formula; given a `graph`, `mrrc-verify plan` looks for a run."
