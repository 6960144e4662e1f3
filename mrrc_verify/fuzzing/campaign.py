"""Runs the properties in seeded batches, on any executor."""

import re
import shlex
import threading
from collections import Counter
from collections.abc import Collection, Iterator
from concurrent.futures import Executor
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from unittest.mock import patch

from hypothesis import HealthCheck, Phase, Verbosity, given, seed, settings
from hypothesis.errors import Flaky

from mrrc_verify.base.display import Displayed, plural, printable, table
from mrrc_verify.base.errors import LimitError, ProblemError, did_you_mean
from mrrc_verify.base.log import progress
from mrrc_verify.fuzzing.coverage import MISSION, mission_shapes, shapes
from mrrc_verify.fuzzing.properties import PROPERTIES, Data, Falsified
from mrrc_verify.fuzzing.shrinking import shrunk_problem
from mrrc_verify.fuzzing.subject import Subject, Synchronizer
from mrrc_verify.problem import Problem
from mrrc_verify.storage.document import Document
from mrrc_verify.storage.output import to_yaml, write_files
from mrrc_verify.verification.backend import FEATURES, Backend
from mrrc_verify.verification.registry import get_backend

_ONE_THREAD = threading.Lock()  # Hypothesis trips over modules that another thread is importing
_BATCH = 150
_OF_THE_PLANNER = "planner", "errands"
_SKIPPED = "cut short by a limit"


@dataclass(frozen=True)
class Finding:
    """An example that falsifies a property."""

    property: str
    complaint: str
    example: Data
    """The shrunk example, as the content of a problem file."""
    _subject: Subject = field(repr=False)

    def save(self, path: str | Path) -> str:
        """Write the problem file, and return the command that replays it, which the file holds."""
        words = ["mrrc-verify", "fuzz", f"--replay={path}", "--property", self.property]
        if backend := self._subject.backend:
            words += ["--backend", backend if isinstance(backend, str) else backend.name]
        if function := self._subject.synchronizer:
            name = f"{getattr(function, '__module__', '')}:{getattr(function, '__name__', '')}"
            words += ["--synchronizer", function if isinstance(function, str) else name]
        notes = (f"{self.property}: {self.complaint}", shlex.join(words))
        comments = map(printable, notes)
        write_files({Path(path): "".join(f"# {c}\n" for c in comments) + to_yaml(self.example)})
        return notes[1]


@dataclass(frozen=True)
class Campaign(Displayed):
    """What `fuzz` tried, the shapes that it reached, and what it found."""

    examples: Counter[str]
    """How many were run, by property."""
    coverage: Counter[str]
    findings: list[Finding]

    def __str__(self) -> str:
        of_runs, of_missions = [], []
        for shape, count in self.coverage.most_common():
            if shape.startswith(MISSION):
                of_missions.append([shape, f"{count:,}", f"{count / self.coverage[MISSION]:.0%}"])
            elif shape == _SKIPPED:
                of_runs.append([shape, f"{count:,}", f"{count / self.examples.total():.0%}"])
            else:
                of_runs.append([shape, f"{count:,}", f"{count / self.coverage['a run']:.0%}"])
        return "\n".join(
            [
                f"{self.examples.total():,} examples, {plural(len(self.findings), 'finding')}",
                *table([[name, f"{count:,}"] for name, count in self.examples.items()]),
                "Covered:",
                *table(of_runs + of_missions),
            ]
        )


def fuzz(
    *,
    examples: int = 1000,
    seed: int = 0,
    backend: str | Backend | None = None,
    synchronizer: str | Synchronizer | None = None,
    properties: Collection[str] = (),
    executor: Executor | None = None,
) -> Campaign:
    """Try about so many examples, shared among the properties, until the first finding.

    A synchronizer, or its `module:function`, takes a problem and returns moments and signals. By
    default it is tested by `never-refuted` alone; without one, every property runs that the back
    end understands.
    """
    subject = _subject(backend, synchronizer, properties)
    fitting = [name for name in PROPERTIES if _fits(name, backend)]
    names = list(properties or (["never-refuted"] if synchronizer else fitting))
    batches = [
        (subject, name, f"{seed} {name} {n}", size) for n, name, size in _batches(names, examples)
    ]
    futures = [executor.submit(_run, *batch) for batch in batches] if executor else []
    results = (f.result() for f in futures) if executor else (_run(*batch) for batch in batches)
    total = Campaign(Counter(), Counter(), [])
    try:
        for result in results:
            total.examples.update(result.examples)
            total.coverage.update(result.coverage)
            total.findings.extend(result.findings)
            progress.info("fuzz: %d of %d examples", total.examples.total(), examples)
            if total.findings:
                break
    finally:
        for future in futures:
            future.cancel()
    return total


def replay(
    path: str | Path,
    property: str,
    *,
    backend: str | Backend | None = None,
    synchronizer: str | Synchronizer | None = None,
) -> Finding | None:
    """Check one property on a saved example."""
    subject, document = _subject(backend, synchronizer, [property]), Document(Path(path))
    with document.located():
        if property != "parser":
            Problem.from_dict(document.data)
    return _check(subject, property, document.data)


def _subject(
    backend: str | Backend | None, synchronizer: str | Synchronizer | None, names: Collection[str]
) -> Subject:
    """A mistake in the set-up must not pass for a finding."""
    for name in names:
        if name not in PROPERTIES:
            raise ProblemError(f"unknown property {name!r}{did_you_mean(name, PROPERTIES)}")
        if not _fits(name, backend):
            raise ProblemError(f"{name} needs a back end that understands signals and parties")
    get_backend(backend).version()
    (subject := Subject(backend, synchronizer)).function()
    return subject


def _fits(name: str, backend: str | Backend | None) -> bool:
    return not PROPERTIES[name].needs_signals or FEATURES.issubset(get_backend(backend).understands)


def _batches(names: list[str], examples: int) -> Iterator[tuple[int, str, int]]:
    """Round by round, so that every property gets its turn early."""
    whole = sum(PROPERTIES[name].share for name in names)
    left = {name: examples * PROPERTIES[name].share // whole for name in names}
    left[names[0]] += examples - sum(left.values())
    for number in range(-(-max(left.values()) // _BATCH)):
        for name in names:
            if (size := min(_BATCH, left[name] - number * _BATCH)) > 0:
                yield number, name, size


def _check(subject: Subject, name: str, example: Data) -> Finding | None:
    try:
        PROPERTIES[name].check(example, subject)
    except LimitError:
        raise
    except Exception as error:
        kind = "" if isinstance(error, Falsified) else f"{type(error).__name__}: "
        return Finding(name, re.sub(r"\s+", " ", f"{kind}{error}"), example, subject)
    return None


class _Stop(BaseException):
    """Ends a batch without Hypothesis's own shrinking."""


@contextmanager
def _without_literals() -> Iterator[None]:
    """Hypothesis draws on the literals of the local modules loaded so far, which spoils a seed.

    It has no setting for that. Versions that lack these names are left as they are.
    """
    with ExitStack() as stack:
        with suppress(ImportError, AttributeError):
            providers = import_module("hypothesis.internal.conjecture.providers")
            none = providers.Constants
            stack.enter_context(
                patch.multiple(providers, _get_local_constants=none, CONSTANTS_CACHE={})
            )
        yield


def _run(subject: Subject, name: str, key: str, size: int) -> Campaign:
    result = Campaign(Counter(), Counter(), [])

    @seed(key)
    @settings(
        max_examples=size,
        database=None,
        deadline=None,
        phases=(Phase.generate, Phase.shrink),
        report_multiple_bugs=False,
        suppress_health_check=list(HealthCheck),
        verbosity=Verbosity.quiet,
    )
    @given(PROPERTIES[name].examples)
    def attempt(example: Data) -> None:
        if not result.findings:
            result.examples[name] += 1
            if "run" in example and name != "round-trip":
                result.coverage.update(shapes(Problem.from_dict(example)))
            if name in _OF_THE_PLANNER:
                result.coverage.update(mission_shapes(Problem.from_dict(example)))
        try:
            finding = _check(subject, name, example)
        except LimitError:
            result.coverage[_SKIPPED] += 1
            return
        if finding:
            result.findings[:] = [finding]  # the last to fail is the smallest
            raise _Stop if "run" in example or name in _OF_THE_PLANNER else Falsified

    def fails(problem: Problem) -> bool:
        with suppress(LimitError):
            if finding := _check(subject, name, problem.to_dict()):
                result.findings[:] = [finding]
                return True
        return False

    try:
        with _ONE_THREAD, _without_literals():
            attempt()
    except _Stop:
        shrunk_problem(Problem.from_dict(result.findings[0].example), fails)
    except (Falsified, Flaky):
        pass
    return result
