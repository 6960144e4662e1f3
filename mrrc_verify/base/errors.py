"""Every error that the package raises, under one root."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches


class MrrcError(Exception):
    """The root of all errors of this package."""


class ProblemError(MrrcError):
    """Bad input. `path` leads to the offending entry, as in ``("run", "suffix", 2)``."""

    def __init__(self, cause: str, path: Sequence[str | int] = (), source: str = "") -> None:
        super().__init__(cause, tuple(path), source)
        self.cause = cause
        self.path = tuple(path)
        self.source = source
        """The file and line, where they are known."""

    def __str__(self) -> str:
        return ": ".join(filter(None, (self.source, dotted(self.path), self.cause)))


class FormulaError(ProblemError):
    """A formula that cannot be read. `column` counts from 1."""

    column = 1


class InfeasibleError(MrrcError):
    """No run or sync plan satisfies the mission, or the plan given to `deploy` does not."""


class NoAnswerError(MrrcError):
    """The question stays open: nothing is known either way."""


class LimitError(NoAnswerError):
    """A limit on time, memory or search effort was reached."""


class BackendError(NoAnswerError):
    """A model checker is missing, failed, or gave an answer that does not stand up."""


class InternalError(NoAnswerError):
    """A self-check failed, which is a fault in this package."""


def dotted(path: Sequence[str | int]) -> str:
    """An entry of a file, as in `run.suffix[2]`."""
    steps = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in path)
    return steps.removeprefix(".")


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """A clause to append to a message about an unknown name; empty if nothing is near."""
    folded = {candidate.casefold(): candidate for candidate in known}
    if near := get_close_matches(name.casefold(), folded, n=1, cutoff=0.5):
        return f"; did you mean {folded[near[0]]!r}?"
    return f"; known: {', '.join(folded.values())}" if 0 < len(folded) <= 12 else ""
