"""Runs the properties in seeded batches, on any executor."""

import math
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
from typing import NamedTuple
from unittest.mock import patch

from hypothesis import HealthCheck, Phase, Verbosity, given, seed, settings
from hypothesis.errors import Flaky

from mrrc_verify.base.display import Displayed, plural, printable, table
from mrrc_verify.base.errors import LimitError, ProblemError, did_you_mean
from mrrc_verify.base.log import progress
from mrrc_verify.fuzzing.coverage import MISSION, RUN, mission_shapes, run_shapes
from mrrc_verify.fuzzing.properties import PROPERTIES
from mrrc_verify.fuzzing.properties.common import Example, Falsified
from mrrc_verify.fuzzing.shrinking import shrunk_problem
from mrrc_verify.fuzzing.subject import Subject, Synchronizer
from mrrc_verify.problem import Problem
from mrrc_verify.storage.document import Document
from mrrc_verify.storage.output import to_yaml, write_files
from mrrc_verify.verification.backend import FEATURES, Backend
from mrrc_verify.verification.registry import get_backend

_ONE_THREAD = threading.Lock()  # Hypothesis trips over modules that another thread is importing
_BATCH_SIZE = 150
_PLANNER_PROPERTIES = "planner", "errands"
_SKIPPED = "cut short by a limit"


@dataclass(frozen=True)
class Finding:
    """An example that falsifies a property."""

    property: str
    complaint: str
    example: Example
    """The shrunk example, as the content of a problem file."""
    _subject: Subject = field(repr=False)

    def save(self, path: str | Path) -> str:
        """Write the problem file, and return the command that replays it, which the file holds."""
        words = ["mrrc-verify", "fuzz", f"--replay={path}", "--property", self.property]
        command = shlex.join([*words, *self._subject.command_options()])
        comments = [f"{self.property}: {self.complaint}", command]
        header = "".join(f"# {printable(comment)}\n" for comment in comments)
        write_files({Path(path): header + to_yaml(self.example)})
        return command


@dataclass(frozen=True)
class Campaign(Displayed):
    """What `fuzz` tried, the shapes that it reached, and what it found."""

    examples: Counter[str]
    """How many were run, by property."""
    coverage: Counter[str]
    findings: list[Finding]

    def __str__(self) -> str:
        run_rows = []
        mission_rows = []
        for shape, count in self.coverage.most_common():
            row = [shape, f"{count:,}", f"{count / self._population_of(shape):.0%}"]
            if shape.startswith(MISSION):
                mission_rows.append(row)
            else:
                run_rows.append(row)
        return "\n".join(
            [
                f"{self.examples.total():,} examples, {plural(len(self.findings), 'finding')}",
                *table([[name, f"{count:,}"] for name, count in self.examples.items()]),
                "Covered:",
                *table(run_rows + mission_rows),
            ]
        )

    def _population_of(self, shape: str) -> int:
        """The number of examples that could have had this shape."""
        if shape.startswith(MISSION):
            return self.coverage[MISSION]
        if shape == _SKIPPED:
            return self.examples.total()
        return self.coverage[RUN]


class _Batch(NamedTuple):
    """Some examples of one property. It is the unit of work for an executor."""

    property: str
    seed: str
    size: int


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
    subject = _checked_subject(backend, synchronizer, properties)
    if properties:
        names = list(properties)
    elif synchronizer:
        names = ["never-refuted"]
    else:
        names = [name for name in PROPERTIES if _suits(name, backend)]
    batches = _batches(names, examples, seed)
    if executor:
        futures = [executor.submit(_run_batch, subject, batch) for batch in batches]
        results = (future.result() for future in futures)
    else:
        futures = []
        results = (_run_batch(subject, batch) for batch in batches)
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
    subject = _checked_subject(backend, synchronizer, [property])
    document = Document(Path(path))
    with document.located():
        if property != "parser":  # whose examples need be no valid problems
            Problem.from_dict(document.data)
    return _check(subject, property, document.data)


def _checked_subject(
    backend: str | Backend | None, synchronizer: str | Synchronizer | None, names: Collection[str]
) -> Subject:
    """A mistake in the set-up must not pass for a finding."""
    for name in names:
        if name not in PROPERTIES:
            raise ProblemError(f"unknown property {name!r}{did_you_mean(name, PROPERTIES)}")
        if not _suits(name, backend):
            raise ProblemError(f"{name} needs a back end that understands signals and parties")
    get_backend(backend).version()
    subject = Subject(backend, synchronizer)
    subject.load_synchronizer()
    return subject


def _suits(name: str, backend: str | Backend | None) -> bool:
    return not PROPERTIES[name].needs_signals or FEATURES.issubset(get_backend(backend).understands)


def _batches(names: list[str], examples: int, seed: int) -> Iterator[_Batch]:
    """Share the examples out round by round, so that every property gets its turn early."""
    total_share = sum(PROPERTIES[name].share for name in names)
    quotas = {name: examples * PROPERTIES[name].share // total_share for name in names}
    quotas[names[0]] += examples - sum(quotas.values())  # what rounding left over
    rounds = math.ceil(max(quotas.values()) / _BATCH_SIZE)
    for round_number in range(rounds):
        for name in names:
            remaining = quotas[name] - round_number * _BATCH_SIZE
            if remaining > 0:
                yield _Batch(name, f"{seed} {name} {round_number}", min(_BATCH_SIZE, remaining))


def _check(subject: Subject, name: str, example: Example) -> Finding | None:
    """A crash is a finding too, but a limit that is reached is none."""
    try:
        PROPERTIES[name].check(example, subject)
    except LimitError:
        raise
    except Exception as error:
        kind = "" if isinstance(error, Falsified) else f"{type(error).__name__}: "
        return Finding(name, re.sub(r"\s+", " ", f"{kind}{error}"), example, subject)
    return None


class _StopBatch(BaseException):
    """Ends a batch without Hypothesis's own shrinking."""


@contextmanager
def _without_literals() -> Iterator[None]:
    """Hypothesis draws on the literals of the local modules loaded so far, which spoils a seed.

    It has no setting for that. Versions that lack these names are left as they are.
    """
    with ExitStack() as stack:
        with suppress(ImportError, AttributeError):
            providers = import_module("hypothesis.internal.conjecture.providers")
            no_constants = providers.Constants
            stack.enter_context(
                patch.multiple(providers, _get_local_constants=no_constants, CONSTANTS_CACHE={})
            )
        yield


def _record_example(campaign: Campaign, name: str, example: Example) -> None:
    campaign.examples[name] += 1
    if "run" in example and name != "round-trip":
        campaign.coverage.update(run_shapes(Problem.from_dict(example)))
    if name in _PLANNER_PROPERTIES:
        campaign.coverage.update(mission_shapes(Problem.from_dict(example)))


def _run_batch(subject: Subject, batch: _Batch) -> Campaign:
    """Try the batch's examples, and shrink the first that fails."""
    name = batch.property
    result = Campaign(Counter(), Counter(), [])

    @seed(batch.seed)
    @settings(
        max_examples=batch.size,
        database=None,
        deadline=None,
        phases=(Phase.generate, Phase.shrink),
        report_multiple_bugs=False,
        suppress_health_check=list(HealthCheck),
        verbosity=Verbosity.quiet,
    )
    @given(PROPERTIES[name].examples)
    def attempt(example: Example) -> None:
        if not result.findings:  # the attempts at shrinking do not count
            _record_example(result, name, example)
        try:
            finding = _check(subject, name, example)
        except LimitError:
            result.coverage[_SKIPPED] += 1
            return
        if finding:
            result.findings[:] = [finding]  # the last to fail is the smallest
            if "run" in example or name in _PLANNER_PROPERTIES:
                raise _StopBatch  # `shrunk_problem` is quicker for these
            raise Falsified

    def fails(problem: Problem) -> bool:
        with suppress(LimitError):
            if finding := _check(subject, name, problem.to_dict()):
                result.findings[:] = [finding]
                return True
        return False

    try:
        with _ONE_THREAD, _without_literals():
            attempt()
    except _StopBatch:
        shrunk_problem(Problem.from_dict(result.findings[0].example), fails)
    except (Falsified, Flaky):
        pass
    return result
