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
    """Who waits for whom, if the plan is violated by a deadlock."""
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
        return {str(constant.atom): constant.value for constant in found}

    def __bool__(self) -> bool:
        return self.verdict is Verdict.HOLDS

    def __str__(self) -> str:
        lines = [f"{self.verdict} ({self.backend}): {self._meaning()}"]
        for opinion in self.opinions:
            reason = f" ({opinion.reason})" if opinion.reason else ""
            lines.append(f"  {opinion.backend}: {opinion.verdict}{reason}")
        if self.verdict is Verdict.HOLDS:
            lines += caveats(self.problem.mission, self.problem.require_run(), self.notes)
            if self.warnings:
                lines += ["  but is this the problem that you meant?", f"  {self.warnings[0]}"]
        else:
            lines += [f"  {note}" for note in self.notes]
        return "\n".join(lines)

    def _meaning(self) -> str:
        if self.counterexample:
            return f"this timing breaks the mission.\n{self.counterexample.story}\n{self.advice}"
        if self.deadlock:
            return f"{self.deadlock}\n{self.advice}"
        return self.reason or "no timing can break the mission."

    def write_report(self, path: str | Path) -> None:
        """Write a page that shows the verdict, and plays the counterexample if there is one."""
        write_files({Path(path): self._page()})

    def _page(self) -> str:
        return verification_page(self.problem, self.counterexample, headline_of(self))

    def _repr_html_(self) -> str:
        return framed(self._page()) if self.counterexample else super()._repr_html_()

    def to_dict(self) -> dict[str, Any]:
        """What `verify --json` prints."""
        counterexample = None
        if self.counterexample is not None:
            counterexample = {
                "prefix": [list(cells) for cells in self.counterexample.prefix],
                "cycle": [list(cells) for cells in self.counterexample.cycle],
            }
        data: dict[str, Any] = {
            "verdict": self.verdict.value,
            "backend": self.backend,
            "counterexample": counterexample,
            "broken": list(broken_requirements(self)),
            "warnings": list(self.warnings),
            "constant_atoms": self.constant_atoms,
        }
        if self.notes:
            data["notes"] = list(self.notes)
        if self.deadlock:
            data["deadlock"] = True
        if self.opinions:
            data["opinions"] = {opinion.backend: opinion.verdict.value for opinion in self.opinions}
        return data


def broken_requirements(verification: Verification) -> tuple[str, ...]:
    """The names of the requirements that the counterexample breaks."""
    if verification.counterexample is None:
        return ()
    return verification.counterexample.requirements


def headline_of(verification: Verification) -> Headline:
    """The top of a report, for a run and a sync plan that were both given."""
    checker = verification.backend
    if verification.opinions:
        checker = ", ".join(opinion.backend for opinion in verification.opinions)
    reason = verification.reason
    if not reason:
        reason = verification.deadlock.partition(".")[0]  # its first sentence
    broken = broken_requirements(verification)
    return Headline(verification.verdict, checker, reason, verification.notes, broken)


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
    settings = CheckSettings(backend, acceptance, reduce, without)
    return verified(problem, settings, Deadline(timeout))


def verified(problem: Problem, settings: CheckSettings, deadline: Deadline) -> Verification:
    """The verdict of one back end or of all, with notes on what it does not cover."""
    problem.require_run()
    if settings.backend == "all":
        result = _ask_every_backend(problem, settings, deadline)
    else:
        result = _ask_one_backend(problem, settings, deadline)
    if result.verdict is Verdict.HOLDS:
        return replace(result, notes=notes_on_holds(problem, settings, deadline))
    return replace(result, notes=notes_on_any_verdict(problem))


def holding(verification: Verification) -> Verification:
    """The same verification if the plan holds. Any other verdict raises an error."""
    if verification.verdict is Verdict.UNKNOWN:
        raise NoAnswerError(verification.reason)
    if verification.verdict is Verdict.VIOLATED:
        raise InfeasibleError(f"the given sync plan is {verification}")
    return verification


def _ask_one_backend(problem: Problem, settings: CheckSettings, deadline: Deadline) -> Verification:
    name = str(getattr(settings.backend, "name", settings.backend))  # in case it fails to load
    try:
        checker = Checker(problem, settings, deadline)
        name = checker.backend.name
        refutation = checker.refutation(plan_of(problem))
    except NoAnswerError as error:
        return Verification(problem, Verdict.UNKNOWN, name, reason=str(error))
    except Deadlock as deadlock:
        return Verification(
            problem, Verdict.VIOLATED, name, advice=DEADLOCK_ADVICE, deadlock=str(deadlock)
        )
    if refutation is None:
        return Verification(problem, Verdict.HOLDS, name)
    counterexample = explain(*refutation)
    if counterexample.remedy:
        advice = another_plan(problem, settings.acceptance)
    else:
        advice = another_run(problem)
    return Verification(problem, Verdict.VIOLATED, name, counterexample, advice=advice)


def _ask_every_backend(
    problem: Problem, settings: CheckSettings, deadline: Deadline
) -> Verification:
    names = []
    for name, available, detail in backends():
        if available:
            names.append(name)
        else:
            warn("skipping %s: %s", name, detail)
    opinions = []
    for asked, name in enumerate(names):
        equal_share = deadline.share(1 / (len(names) - asked))
        opinions.append(_ask_one_backend(problem, replace(settings, backend=name), equal_share))
    return _combined(problem, opinions)


def _combined(problem: Problem, opinions: list[Verification]) -> Verification:
    """One verdict if all agree. A replayed counterexample outweighs a checker without answer."""
    verdicts = {opinion.verdict for opinion in opinions}
    answers = ", ".join(f"{opinion.backend}: {opinion.verdict}" for opinion in opinions)
    if Verdict.HOLDS in verdicts and Verdict.VIOLATED in verdicts:
        reason = f"THE BACK ENDS DISAGREE ({answers}). Do not trust this plan; please report this"
    elif Verdict.VIOLATED in verdicts or verdicts == {Verdict.HOLDS}:
        decided = next(opinion for opinion in opinions if opinion.verdict is not Verdict.UNKNOWN)
        return replace(decided, backend="all", opinions=tuple(opinions))
    else:
        reason = f"not every back end gave a verdict ({answers})"
    return Verification(problem, Verdict.UNKNOWN, "all", reason=reason, opinions=tuple(opinions))
