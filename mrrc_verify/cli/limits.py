"""Holds a command to its time and memory, even inside a C library that would hang or abort."""

import os
import sys
from collections.abc import Callable
from contextlib import suppress

from mrrc_verify.base.deadline import Deadline
from mrrc_verify.base.errors import LimitError
from mrrc_verify.base.isolation import isolated

_OVERTIME = 1.0  # seconds past the timeout in which a stage may still hand in its best result
_BYTES_PER_MEGABYTE = 2**20


def within_limits(work: Callable[[], int], seconds: float | None, megabytes: int | None) -> int:
    """Under a limit of ours or the system's, do the work in a child process and watch it."""
    if seconds is None and megabytes is None and not _system_has_limit():
        return work()

    if megabytes and not hasattr(os, "fork"):
        raise LimitError("--memory-limit needs a system whose processes can fork")
    watch = _memory_watch(megabytes) if megabytes else None
    deadline = Deadline(None if seconds is None else seconds + _OVERTIME)
    return isolated(work, deadline, watch)


def _system_has_limit() -> bool:
    if sys.platform == "win32":
        return False
    import resource  # Windows has none

    soft_limit, _ = resource.getrlimit(resource.RLIMIT_AS)
    return soft_limit != resource.RLIM_INFINITY


def _memory_watch(megabytes: int) -> Callable[[int], None]:
    """A function that raises `LimitError` if a process and its descendants hold too much."""
    import psutil  # before the work begins: after Ctrl-C in an import, Python ignores our status

    def watch(child: int) -> None:
        total = 0
        with suppress(psutil.Error):
            worker = psutil.Process(child)
            for process in (worker, *worker.children(recursive=True)):
                total += process.memory_info().rss
        if total > megabytes * _BYTES_PER_MEGABYTE:
            raise LimitError(f"the memory limit of {megabytes} MB was reached; allow more")

    return watch
