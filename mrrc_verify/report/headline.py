"""What a report opens with: the verdict, who gave it, the costs, and what is proven of them."""

from typing import Any, NamedTuple

from mrrc_verify.base.display import plural
from mrrc_verify.problem import Problem
from mrrc_verify.problem.specification import plan_of
from mrrc_verify.report.wording import objective_in_words, other_measures, traffic_in_words
from mrrc_verify.verification.backend import Verdict
from mrrc_verify.verification.explanation.vacuity import caveats

_MEANINGS = {
    Verdict.HOLDS: "no timing can break the mission",
    Verdict.VIOLATED: "some timing breaks the mission",
}
_GIVEN = "as given; not proven least"


class Card(NamedTuple):
    """One of the boxes at the top of the page."""

    title: str
    figure: str
    remark: str


class Headline(NamedTuple):
    """What the stages found out about a problem."""

    verdict: Verdict
    checker: str
    reason: str
    notes: tuple[str, ...]
    broken: tuple[str, ...]
    """The names of the requirements that the counterexample breaks."""
    run_proof: str = _GIVEN
    """What the planner proved of the run's cost."""
    sync_proof: str = _GIVEN
    """What the search proved of the sync plan's cost."""
    counts_messages: bool = False
    """Whether that search was for the fewest messages, and not the fewest handshakes."""
    dependency_graph: Card | None = None


def headline_data(headline: Headline, problem: Problem) -> dict[str, Any]:
    """The top of the page, as the player reads it."""
    doubts = [*problem.warnings, *headline.notes]
    if headline.verdict:
        doubts += caveats(problem.mission, problem.require_run(), notes=())
    requirements = [
        {"name": name, "formula": formula, "broken": name in headline.broken}
        for name, formula in problem.requirements.items()
    ]
    return {
        "verdict": headline.verdict.value,
        "cards": cards(headline, problem),
        "doubts": doubts,
        "requirements": requirements,
    }


def cards(headline: Headline, problem: Problem) -> list[Card]:
    meaning = headline.reason or _MEANINGS[headline.verdict]
    collisions = "collisions checked" if problem.avoid_collisions else "collisions not checked"
    found = [
        Card("Verdict", headline.verdict.value, meaning),
        Card("Checker", headline.checker, collisions),
        _run_card(problem, headline.run_proof),
        _sync_card(problem, headline),
    ]
    if headline.dependency_graph:
        found.append(headline.dependency_graph)
    return found


def _run_card(problem: Problem, proof: str) -> Card:
    """Its figure is what the objective measures, since the proof speaks of that."""
    remark = "; ".join([proof, *other_measures(problem)])
    return Card("The run", objective_in_words(problem), remark)


def _sync_card(problem: Problem, headline: Headline) -> Card:
    """Its figure is what the search made least: messages with signals, and otherwise handshakes."""
    run = problem.require_run()
    sync, signals = plan_of(problem)
    messages = traffic_in_words(run, run.messages(sync, signals), "message")
    if not (signals or headline.counts_messages):
        handshakes = traffic_in_words(run, run.handshakes(sync), "handshake")
        return Card("Synchronization", handshakes, f"{headline.sync_proof}; {messages}")
    entries = plural(len(signals), "signal")
    if sync:
        entries += f" and {plural(len(sync), 'moment')}"
    return Card("Synchronization", messages, f"{headline.sync_proof}; {entries}")
