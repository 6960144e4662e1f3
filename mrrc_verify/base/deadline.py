"""Time limits."""

import math
import time

from mrrc_verify.base.errors import LimitError, ProblemError


class Deadline:
    """The instant at which work must stop. `Deadline(None)` never comes."""

    def __init__(self, seconds: float | None) -> None:
        if seconds is not None and not seconds >= 0:
            raise ProblemError(f"a timeout is a number of seconds from 0 up, not {seconds}")
        self._end = math.inf if seconds is None else time.monotonic() + seconds

    @property
    def remaining(self) -> float | None:
        return None if self._end == math.inf else max(0.0, self._end - time.monotonic())

    @property
    def passed(self) -> bool:
        return time.monotonic() >= self._end

    def share(self, fraction: float) -> "Deadline":
        """An earlier deadline, which leaves time for what must follow."""
        remaining = self.remaining
        return Deadline(None if remaining is None else remaining * fraction)

    def at_most(self, seconds: float) -> "Deadline":
        return Deadline(min(seconds, max(0.0, self._end - time.monotonic())))

    def check(self) -> None:
        if self.passed:
            raise LimitError("the time limit was reached; allow more with --timeout")


NEVER = Deadline(None)
