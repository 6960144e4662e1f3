"""What a report opens with: the verdict, who gave it, the costs, and what is proven of them."""

from typing import Any, NamedTuple

from mrrc_verify.base.display import figure, plural
from mrrc_verify.planning.criteria import cost_of
from mrrc_verify.problem import Problem
from mrrc_verify.problem.run import traffic_in_words
from mrrc_verify.verification.backend import Verdict
from mrrc_verify.verification.explanation.vacuity import caveats

_MEANINGS = {
    Verdict.HOLDS: "no timing can break the mission",
    Verdict.VIOLATED: "some timing breaks the mission",
}
_GIVEN = "as given; not proven least"


class Headline(NamedTuple):
    verdict: Verdict
    checker: str
    reason: str
    notes: tuple[str, ...]
    broken: tuple[str, ...]
    """The names of the requirements that the counterexample breaks."""
    run_proof: str | None = None
    sync_proof: str | None = None
    """What the stage proved of its cost; None for a part that was given."""
    dependency_graph: tuple[str, str] | None = None
    """Its messages, and the plan's pace beside its own."""

    def facts(self, problem: Problem) -> dict[str, Any]:
        """Each card has a title, a figure, and a line under it."""
        run, sync = problem.require_run(), problem.sync or ()
        moves = sum(len(run.movers(at)) for at in run.moments)
        weight = cost_of(problem, run) if problem.has_world else moves
        cost = plural(moves, "move")
        if weight != moves:
            cost = f"{figure(weight)}, in {cost}"
        handshakes = traffic_in_words(run, run.handshakes(sync), "handshake")
        messages = traffic_in_words(run, run.messages(sync, problem.signals or ()), "message")
        if problem.signals:
            handshakes, messages = messages, plural(len(problem.signals), "signal")
            messages += f" and {plural(len(sync), 'moment')}" * bool(sync)
        beside = [["Dependency graph", *self.dependency_graph]] if self.dependency_graph else []
        doubts = [*problem.warnings, *self.notes]
        if self.verdict:
            doubts += caveats(problem.mission, run, notes=())
        return {
            "verdict": self.verdict.value,
            "cards": [
                ["Verdict", self.verdict.value, self.reason or _MEANINGS[self.verdict]],
                [
                    "Checker",
                    self.checker,
                    "collisions " + "not " * (not problem.avoid_collisions) + "checked",
                ],
                ["Cost of the run", cost, self.run_proof or _GIVEN],
                ["Synchronization", handshakes, f"{self.sync_proof or _GIVEN}; {messages}"],
                *beside,
            ],
            "doubts": doubts,
            "requirements": [
                {"name": name, "formula": text, "broken": name in self.broken}
                for name, text in problem.requirements.items()
            ],
        }
