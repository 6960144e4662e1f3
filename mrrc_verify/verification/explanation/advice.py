"""What to do next about a plan that is violated. Each piece of advice works when followed."""

from collections.abc import Sequence

from mrrc_verify.base.display import shortened
from mrrc_verify.formula import Formula, Mission
from mrrc_verify.formula.mission import evaluator
from mrrc_verify.formula.rewriting import conjuncts
from mrrc_verify.problem import Problem
from mrrc_verify.problem.requirements import Requirement, name_of
from mrrc_verify.problem.run import Run
from mrrc_verify.verification.automaton import Acceptance
from mrrc_verify.verification.collisions import banned_by

_FLEET = 6  # past so many robots, handshakes against collisions are slow to find, and dear
DEADLOCK_ADVICE = (
    "Drop one of these waits, or let `mrrc-verify sync --signals` find a plan that holds."
)


def broken_in_lockstep(mission: Mission, run: Run) -> Formula | None:
    """A conjunct that the run itself breaks. Without one, some sync plan holds."""
    truth = evaluator(mission, run.prefix, run.suffix)
    return next((part for part in conjuncts(mission.formula) if not truth.holds(part)), None)


def in_words(part: Formula, mission: Mission, requirements: Sequence[Requirement]) -> str:
    """What it means that this conjunct is false."""
    if (name := name_of(part, requirements)) is not None:
        return f"requirement {name!r} is broken: {shortened(part, 70)} is false"
    return str(banned_by(part, mission) or f"{shortened(part, 70)} is false")


def another_plan(problem: Problem, acceptance: Acceptance) -> str:
    fleet = problem.avoid_collisions and len(problem.team) > _FLEET
    option = " --signals" * bool(problem.signals or fleet)
    option = " --acceptance paper" if acceptance == "paper" else option
    return (
        f"Other timings may break it too. `mrrc-verify sync{option}` finds a whole plan that "
        "holds, in one step."
    )


def another_run(problem: Problem) -> str:
    if problem.has_world:
        return "`mrrc-verify plan` looks for another run."
    return "Change the run or the formula; given a `graph`, `mrrc-verify plan` looks for a run."


def costly(problem: Problem) -> list[str]:
    """A line that points to signals, if handshakes send far more than a message a robot."""
    messages = problem.require_run().messages(problem.sync or ())
    if problem.signals or max(messages) <= 2 * len(problem.team):
        return []
    return ["  --signals finds a plan of one-way signals, which mostly needs far fewer messages"]
