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

# Past so many robots, handshakes against collisions are slow to find, and send many messages.
_MOST_ROBOTS_FOR_HANDSHAKES = 6
# Handshakes that send more than this are so dear that signals are worth a try.
_MOST_MESSAGES_A_ROBOT = 2
_FORMULA_WIDTH = 70  # characters

DEADLOCK_ADVICE = (
    "Drop one of these waits, or let `mrrc-verify sync --signals` find a plan that holds."
)


def broken_in_lockstep(mission: Mission, run: Run) -> Formula | None:
    """A conjunct that the run itself breaks. Without one, some sync plan holds."""
    truth = evaluator(mission, run.prefix, run.suffix)
    return next((part for part in conjuncts(mission.formula) if not truth.holds(part)), None)


def in_words(part: Formula, mission: Mission, requirements: Sequence[Requirement]) -> str:
    """What it means that this conjunct is false."""
    is_false = f"{shortened(part, _FORMULA_WIDTH)} is false"
    name = name_of(part, requirements)
    if name is not None:
        return f"requirement {name!r} is broken: {is_false}"
    if collision := banned_by(part, mission):
        return str(collision)
    return is_false


def another_plan(problem: Problem, acceptance: Acceptance) -> str:
    """The advice for a run that holds under some other sync plan."""
    is_fleet = problem.avoid_collisions and len(problem.team) > _MOST_ROBOTS_FOR_HANDSHAKES
    if acceptance == "paper":
        option = " --acceptance paper"
    elif problem.signals or is_fleet:
        option = " --signals"
    else:
        option = ""
    return (
        f"Other timings may break it too. `mrrc-verify sync{option}` finds a whole plan that "
        "holds, in one step."
    )


def another_run(problem: Problem) -> str:
    """The advice for a run that breaks the mission even in lockstep."""
    if problem.has_world:
        return "`mrrc-verify plan` looks for another run."
    return "Change the run or the formula; given a `graph`, `mrrc-verify plan` looks for a run."


def signals_hint(problem: Problem) -> list[str]:
    """A line that points to signals, if handshakes send far more than a message a robot."""
    messages = problem.require_run().messages(problem.sync or ())
    if problem.signals or max(messages) <= _MOST_MESSAGES_A_ROBOT * len(problem.team):
        return []
    return ["  --signals finds a plan of one-way signals, which mostly needs far fewer messages"]
