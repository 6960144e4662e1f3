"""Checks a problem's sync plan."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from mrrc_verify.base.deadline import Deadline
from mrrc_verify.base.display import Displayed
from mrrc_verify.base.errors import InfeasibleError, NoAnswerError
from mrrc_verify.base.log import warn
from mrrc_verify.problem import Problem
from mrrc_verify.problem.specification import plan_of
from mrrc_verify.report.headline import Headline
from mrrc_verify.report.page import framed, verification_page
from mrrc_verify.storage.output import write_files
from mrrc_verify.verification.automaton import Acceptance
from mrrc_verify.verification.backend import Backend, Verdict
from mrrc_verify.verification.checker import Checker
from mrrc_verify.verification.explanation.advice import DEADLOCK_ADVICE, another_plan, another_run
from mrrc_verify.verification.explanation.notes import notes_on_any_verdict, notes_on_holds
from mrrc_verify.verification.explanation.story import Counterexample, explain
from mrrc_verify.verification.explanation.vacuity import caveats, constants
from mrrc_verify.verification.registry import backends
from mrrc_verify.verification.settings import CheckSettings
from mrrc_verify.verification.unfolding import Deadlock


@dataclass(frozen=True)
class Verification(Displayed):
    """A verdict. It counts as true only when the plan holds."""

    problem: Problem = field(repr=False)
    verdict: Verdict
    backend: str
    counterexample: Counterexample | None = None
    reason: str = ""
    """Why the verdict is unknown, and what to do next."""
    opinions: tuple["Verification", ...] = ()
    """For the back end `all`, the result of each one."""
    advice: str = ""
    """What to do about a violation."""
    deadlock: str = ""
    """Who waits for whom, if the plan is violated by a circle of waits."""
    notes: tuple[str, ...] = ()
    """What the verdict does not cover: unchecked bodies, and rules that are never triggered."""

    @property
    def warnings(self) -> tuple[str, ...]:
        """What is valid in the problem, but probably not meant."""
        return self.problem.warnings

    @property
    def constant_atoms(self) -> dict[str, bool]:
        """The atoms that no timing of the run can change, each with its truth."""
        found = constants(self.problem.mission, self.problem.require_run())
        return {str(each.atom): each.value for each in found}

    def __bool__(self) -> bool:
        return self.verdict is Verdict.HOLDS

    def __str__(self) -> str:
        meaning = self.reason or "no timing can break the mission."
        if self.counterexample:
            meaning = f"this timing breaks the mission.\n{self.counterexample.story}\n{self.advice}"
        elif self.deadlock:
            meaning = f"{self.deadlock}\n{self.advice}"
        each = [f"  {o.backend}: {o.verdict}{o.reason and f' ({o.reason})'}" for o in self.opinions]
        if self:
            each += caveats(self.problem.mission, self.problem.require_run(), self.notes)
            each += [f"  but is this the problem that you meant?\n  {w}" for w in self.warnings[:1]]
        else:
            each += [f"  {note}" for note in self.notes]
        return "\n".join([f"{self.verdict} ({self.backend}): {meaning}", *each])

    def write_report(self, path: str | Path) -> None:
        """Write a page that shows the verdict, and plays the counterexample if there is one."""
        write_files({Path(path): self._page()})

    def _page(self) -> str:
        return verification_page(self.problem, self.counterexample, self._headline())

    def _headline(self) -> Headline:
        checker = ", ".join(each.backend for each in self.opinions) or self.backend
        reason = self.reason or self.deadlock.partition(".")[0]
        return Headline(self.verdict, checker, reason, self.notes, self._broken)

    @property
    def _broken(self) -> tuple[str, ...]:
        return self.counterexample.requirements if self.counterexample else ()

    def _repr_html_(self) -> str:
        return framed(self._page()) if self.counterexample else super()._repr_html_()

    def to_dict(self) -> dict[str, Any]:
        """What `verify --json` prints."""
        data: dict[str, Any] = {"verdict": self.verdict.value, "backend": self.backend}
        data["counterexample"] = (found := self.counterexample) and {
            "prefix": list(map(list, found.prefix)),
            "cycle": list(map(list, found.cycle)),
        }
        data["broken"] = list(self._broken)
        data |= {"warnings": list(self.warnings), "constant_atoms": self.constant_atoms}
        if self.notes:
            data["notes"] = list(self.notes)
        if self.deadlock:
            data["deadlock"] = True
        if self.opinions:
            data["opinions"] = {each.backend: each.verdict.value for each in self.opinions}
        return data


def verify(
    problem: Problem,
    *,
    backend: str | Backend | None = None,
    acceptance: Acceptance = "fair",
    timeout: float | None = None,
    reduce: bool = False,
    without: Collection[str] = (),
) -> Verification:
    """Whether every execution of the problem's run, under its sync plan, satisfies the mission.

    A checker that is missing, fails or runs out of time gives the verdict `unknown`.
    `backend="all"` asks each available one. `reduce` applies the reductions to a back end that
    by default gets the query whole; `without` switches reductions off by name.
    """
    return verified(problem, CheckSettings(backend, acceptance, reduce, without), Deadline(timeout))


def verified(problem: Problem, settings: CheckSettings, deadline: Deadline) -> Verification:
    problem.require_run()
    if settings.backend == "all":
        result = _all_opinions(problem, settings, deadline)
    else:
        result = _opinion(problem, settings, deadline)
    if result.verdict is Verdict.HOLDS:
        return replace(result, notes=notes_on_holds(problem, settings, deadline))
    return replace(result, notes=notes_on_any_verdict(problem))


def _all_opinions(problem: Problem, settings: CheckSettings, deadline: Deadline) -> Verification:
    names = []
    for name, available, detail in backends():
        if available:
            names.append(name)
        else:
            warn("skipping %s: %s", name, detail)
    opinions = [
        _opinion(problem, replace(settings, backend=name), deadline.share(1 / (len(names) - n)))
        for n, name in enumerate(names)
    ]
    return _together(problem, opinions)


def holding(verification: Verification) -> Verification:
    """For a stage that needs the plan to hold."""
    if verification.verdict is Verdict.UNKNOWN:
        raise NoAnswerError(verification.reason)
    if verification.verdict is Verdict.VIOLATED:
        raise InfeasibleError(f"the given sync plan is {verification}")
    return verification


def _opinion(problem: Problem, settings: CheckSettings, deadline: Deadline) -> Verification:
    name = str(getattr(settings.backend, "name", settings.backend))
    try:
        checker = Checker(problem, settings, deadline)
        name = checker.backend.name
        refuted = checker.refutation(plan_of(problem))
    except NoAnswerError as error:
        return Verification(problem, Verdict.UNKNOWN, name, reason=str(error))
    except Deadlock as circle:
        return Verification(
            problem, Verdict.VIOLATED, name, advice=DEADLOCK_ADVICE, deadlock=str(circle)
        )
    if refuted is None:
        return Verification(problem, Verdict.HOLDS, name)
    found = explain(*refuted)
    advice = another_plan(problem, settings.acceptance) if found.remedy else another_run(problem)
    return Verification(problem, Verdict.VIOLATED, name, found, advice=advice)


def _together(problem: Problem, opinions: list[Verification]) -> Verification:
    """One verdict if all agree. A replayed counterexample outweighs a checker without answer."""
    verdicts = {opinion.verdict for opinion in opinions}
    said = ", ".join(f"{opinion.backend}: {opinion.verdict}" for opinion in opinions)
    if verdicts >= {Verdict.HOLDS, Verdict.VIOLATED}:
        reason = f"THE BACK ENDS DISAGREE ({said}). Do not trust this plan; please report this"
    elif Verdict.VIOLATED in verdicts or verdicts == {Verdict.HOLDS}:
        decided = next(opinion for opinion in opinions if opinion.verdict is not Verdict.UNKNOWN)
        return replace(decided, backend="all", opinions=tuple(opinions))
    else:
        reason = f"not every back end gave a verdict ({said})"
    return Verification(problem, Verdict.UNKNOWN, "all", reason=reason, opinions=tuple(opinions))
