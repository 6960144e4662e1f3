"""Warnings and progress on standard error."""

import logging
import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from mrrc_verify.base.log import news, progress


class Refused(BaseException):
    """A warning under `--strict`. It is no `Exception`, so that no stage takes it for its own."""


class _Handler(logging.Handler):
    """Prints warnings, and on a terminal keeps one line of progress up to date."""

    def __init__(self, strict: bool) -> None:
        super().__init__()
        self.strict = strict
        self.said: set[str] = set()
        self.due = time.monotonic() + 0.5  # quick work stays quiet

    def emit(self, record: logging.LogRecord) -> None:
        if record.name == news.name:
            clear_progress()
            print(time.strftime("%H:%M:%S"), record.getMessage(), file=sys.stderr, flush=True)
        elif record.levelno >= logging.WARNING:
            clear_progress()
            for line in record.getMessage().split("\n"):
                if line not in self.said:
                    self.said.add(line)
                    print(f"mrrc-verify: warning: {line}", file=sys.stderr)
            if self.strict:
                raise Refused
        elif time.monotonic() >= self.due:
            self.due = time.monotonic() + 0.1
            line = record.getMessage()[: shutil.get_terminal_size().columns - 1]
            print(f"\r{line}\x1b[K\r", end="", file=sys.stderr, flush=True)


def clear_progress() -> None:
    """Wipe the progress line, before a result is printed over it."""
    if sys.stderr.isatty():
        print("\x1b[K", end="", file=sys.stderr, flush=True)


@contextmanager
def reporting(strict: bool) -> Iterator[None]:
    logger, handler = logging.getLogger("mrrc_verify"), _Handler(strict)
    logger.addHandler(handler)
    progress.setLevel(logging.INFO if sys.stderr.isatty() else logging.WARNING)
    news.setLevel(logging.INFO)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        clear_progress()
